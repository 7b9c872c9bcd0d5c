// Most module fields are assigned once, with a function or a number. Proving that lets their uses
// be constants and direct calls.
//
// A field can change through its name, which the resolver counts, or through the module's object.
// Code gets hold of that object by naming the module, or as the `this` of a function, which bare
// calls hand down from the top level. So a field is safe if no function touches that name on its
// `this`, and the object never becomes an ordinary value.
#include "languages/gscript/program.h"

const Node *gscript_constant(const Node *use) {
    return use->settled && use->variable->constant ? use->variable->definition : NULL;
}

// Right so long as no function leaks a module.
static void assume_constants(const Program *program, const Unit *unit) {
    for (Variable *field = unit->body->fields.first; field != NULL; field = field->next) {
        const Node *value = field->definition;
        bool is_function = value != NULL && value->kind == NODE_FUNCTION;
        field->constant = value != NULL && field->writes == 1 && !unit->leaks &&
                          map_find(&program->receiver_fields, field->name) == NULL &&
                          (!is_function || value->body->captures.count == 0);
        if (field->constant && is_function) {
            value->body->constant = field;
        }
    }
}

static void forget_constants(const Unit *unit) {
    for (Variable *field = unit->body->fields.first; field != NULL; field = field->next) {
        field->constant = false;
    }
}

static void link_calls(Program *program) {
    Allocator *allocator = &program->arena->allocator;
    for (size_t i = 0; i < program->global_calls.count; i++) {
        Body *caller = program->global_calls.items[i].caller;
        const Node *callee = gscript_constant(program->global_calls.items[i].callee);
        if (callee == NULL) {
            caller->calls_unknown = true;
        } else if (callee->kind == NODE_FUNCTION) {
            VECTOR_PUSH(allocator, &caller->flows[FLOW_MODULE].next, callee->body);
            VECTOR_PUSH(allocator, &callee->body->flows[FLOW_NEED].next, caller);
        }
    }
}

// Marks the bodies that pass the test, and all that the flow reaches from them.
static void spread(Program *program, FlowKind kind, bool (*is_source)(const Body *)) {
    Bodies pending = {0};
    for (size_t i = 0; i < program->bodies.count; i++) {
        if (is_source(program->bodies.items[i])) {
            VECTOR_PUSH(&program->arena->allocator, &pending, program->bodies.items[i]);
        }
    }
    while (pending.count > 0) {
        Flow *flow = &pending.items[--pending.count]->flows[kind];
        for (size_t i = 0; !flow->reached && i < flow->next.count; i++) {
            VECTOR_PUSH(&program->arena->allocator, &pending, flow->next.items[i]);
        }
        flow->reached = true;
    }
}

static bool is_top_level(const Body *body) {
    return body->kind == BODY_MODULE;
}

static bool has_unknown_callers(const Body *body) {
    return body->kind == BODY_FUNCTION && (body->constant == NULL || body->constant->escapes);
}

static bool calls_unknown(const Body *body) {
    return body->calls_unknown;
}

static bool leaks_this(const Body *body) {
    return body->leaks_this;
}

// Whether a body that may have a module for its `this` passes the test.
static bool may_with_module(const Program *program, bool (*test)(const Body *)) {
    for (size_t i = 0; i < program->bodies.count; i++) {
        const Body *body = program->bodies.items[i];
        if (body->flows[FLOW_MODULE].reached && test(body)) {
            return true;
        }
    }
    return false;
}

static bool may_leak_module(Program *program) {
    spread(program, FLOW_MODULE, is_top_level);
    if (may_with_module(program, calls_unknown)) {
        spread(program, FLOW_MODULE, has_unknown_callers);
    }
    return may_with_module(program, leaks_this);
}

// Going without a receiver pays only if every call is direct: any other brings one, and is slower
// for having to drop it.
static bool needs_receiver(const Body *body) {
    return body->uses_this || body->calls_unknown || body->kind == BODY_OBJECT ||
           has_unknown_callers(body);
}

void gscript_find_constants(Program *program) {
    for (size_t i = 0; i < program->units.count; i++) {
        assume_constants(program, program->units.items[i]);
    }
    link_calls(program);
    if (may_leak_module(program)) {
        for (size_t i = 0; i < program->units.count; i++) {
            forget_constants(program->units.items[i]);
        }
        return;
    }
    spread(program, FLOW_NEED, needs_receiver);
    for (size_t i = 0; i < program->bodies.count; i++) {
        Body *body = program->bodies.items[i];
        body->has_receiver = body->flows[FLOW_NEED].reached;
    }
}
