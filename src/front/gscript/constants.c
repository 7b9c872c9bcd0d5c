// Most module fields are assigned once, with a function or a number. Proving that lets their uses
// be constants and direct calls.
//
// A field can change through its name, which the resolver counts, or through the module's object.
// Code gets hold of that object by naming the module, or as the `this` of a function, which a bare
// call hands down from the top level. So a field is safe if no function touches that name on its
// `this`, and the object never becomes an ordinary value.
#include "front/gscript/program.h"

const Node *gscript_constant(const Node *use) {
    return use->settled && use->variable->constant ? use->variable->definition : NULL;
}

static bool is_touched(const Program *program, const Variable *global) {
    return map_find(&program->receiver_fields, global->name) != NULL;
}

// Whether the function's `this` is always a new object.
static bool is_only_constructed(const Program *program, const Body *function) {
    const Variable *global = function->defines;
    return global != NULL && !global->escapes && !global->called && !is_touched(program, global) &&
           !function->unit->leaks;
}

static bool may_leak_any_module(const Program *program) {
    for (size_t i = 0; i < program->bodies.count; i++) {
        const Body *body = program->bodies.items[i];
        if (body->kind == BODY_FUNCTION && body->leaks_this &&
            !is_only_constructed(program, body)) {
            return true;
        }
    }
    return false;
}

static void link_definitions(const Unit *unit) {
    for (Variable *field = unit->body->fields.first; field != NULL; field = field->next) {
        if (field->definition != NULL && field->definition->kind == NODE_FUNCTION) {
            field->definition->body->defines = field;
        }
    }
}

static void mark_constants(const Program *program, const Unit *unit) {
    for (Variable *field = unit->body->fields.first; field != NULL; field = field->next) {
        const Node *value = field->definition;
        field->constant = value != NULL && field->writes == 1 && !is_touched(program, field) &&
                          (value->kind != NODE_FUNCTION || value->body->captures.count == 0);
    }
}

static bool needs_receiver(const Body *body) {
    bool calls_are_known =
        body->kind == BODY_MODULE || (body->defines != NULL && body->defines->constant);
    return body->uses_this || !calls_are_known;
}

// A function goes without a receiver if neither it nor anything that it calls can look at `this`.
static void drop_receivers(Program *program) {
    Allocator *allocator = &program->arena->allocator;
    for (size_t i = 0; i < program->global_calls.count; i++) {
        const GlobalCall *call = &program->global_calls.items[i];
        const Node *callee = gscript_constant(call->callee);
        if (callee == NULL) {
            call->caller->uses_this = true;
        } else if (callee->kind == NODE_FUNCTION) {
            VECTOR_PUSH(allocator, &callee->body->callers, call->caller);
        }
    }
    VECTOR(Body *) pending = {0};
    for (size_t i = 0; i < program->bodies.count; i++) {
        Body *body = program->bodies.items[i];
        body->has_receiver = needs_receiver(body);
        if (body->has_receiver) {
            VECTOR_PUSH(allocator, &pending, body);
        }
    }
    while (pending.count > 0) {
        const Body *callee = pending.items[--pending.count];
        for (size_t i = 0; i < callee->callers.count; i++) {
            Body *caller = callee->callers.items[i];
            if (!caller->has_receiver) {
                caller->has_receiver = true;
                VECTOR_PUSH(allocator, &pending, caller);
            }
        }
    }
}

void gscript_find_constants(Program *program) {
    for (size_t i = 0; i < program->units.count; i++) {
        link_definitions(program->units.items[i]);
    }
    if (may_leak_any_module(program)) {
        return;
    }
    for (size_t i = 0; i < program->units.count; i++) {
        if (!program->units.items[i]->leaks) {
            mark_constants(program, program->units.items[i]);
        }
    }
    drop_receivers(program);
}
