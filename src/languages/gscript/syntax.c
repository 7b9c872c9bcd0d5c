#include "languages/gscript/syntax.h"

uint32_t gscript_count_nodes(const Node *node) {
    uint32_t count = 0;
    for (; node != NULL; node = node->next) {
        count++;
    }
    return count;
}

void gscript_walk(Node *root, Visitor visitor, void *context) {
    Node *node = root;
    for (;;) {
        visitor.enter(context, node);
        if (node->first != NULL) {
            node = node->first;
            continue;
        }
        while (node != root && node->next == NULL) {
            visitor.leave(context, node);
            node = node->parent;
        }
        visitor.leave(context, node);
        if (node == root) {
            return;
        }
        node = node->next;
    }
}

Body *gscript_new_body(Arena *arena, BodyKind kind, Body *outer, Unit *unit) {
    Body *body = arena_allocate(arena, 1, sizeof *body);
    body->kind = kind;
    body->outer = outer;
    body->unit = unit;
    body->name = text_of(kind == BODY_OBJECT ? "<object>" : "<function>");
    body->self = (Variable){.name = text_of("this"), .owner = body};
    body->has_receiver = true;
    body->function = GVM_NONE;
    return body;
}

Variable *gscript_find(const Map *names, gvm_text name) {
    const size_t *address = map_find(names, name);
    return address == NULL ? NULL : (Variable *)*address;
}

Variable *gscript_new_variable(Arena *arena, Body *owner, gvm_text name) {
    Variable *variable = arena_allocate(arena, 1, sizeof *variable);
    *variable = (Variable){.name = name, .owner = owner, .visible_from = UINT32_MAX};
    return variable;
}

void gscript_list_variable(VariableList *list, Variable *variable) {
    if (list->last == NULL) {
        list->first = variable;
    } else {
        list->last->next = variable;
    }
    list->last = variable;
}

static Variable *declare(Arena *arena, Body *body, Map *names, VariableList *list, gvm_text name) {
    Variable *variable = gscript_find(names, name);
    if (variable == NULL) {
        variable = gscript_new_variable(arena, body, name);
        map_put(&arena->allocator, names, name, (size_t)variable);
        gscript_list_variable(list, variable);
    }
    return variable;
}

Variable *gscript_declare_local(Arena *arena, Body *body, gvm_text name) {
    return declare(arena, body, &body->local_names, &body->locals, name);
}

Variable *gscript_declare_field(Arena *arena, Body *body, gvm_text name) {
    Variable *field = declare(arena, body, &body->field_names, &body->fields, name);
    field->kind = body->kind == BODY_MODULE ? VARIABLE_GLOBAL : VARIABLE_FIELD;
    return field;
}

Capture *gscript_capture(Arena *arena, Body *frame, Variable *variable) {
    gvm_text address = {(const char *)&variable, sizeof variable};
    const size_t *position = map_find(&frame->capture_positions, address);
    if (position != NULL) {
        return &frame->captures.items[*position];
    }
    address.bytes = arena_copy(arena, address.bytes, address.length);
    map_put(&arena->allocator, &frame->capture_positions, address, frame->captures.count);
    VECTOR_PUSH(&arena->allocator, &frame->captures, (Capture){variable, GVM_NONE});
    return &VECTOR_LAST(&frame->captures);
}
