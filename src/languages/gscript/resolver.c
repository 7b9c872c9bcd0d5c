// Decides what each name means, and notes how each variable and each `this` is used.
#include "languages/gscript/program.h"

#include "module/module.h"

typedef struct Resolver {
    Program *program;
    Arena *arena;
    Unit *unit;
    Body *body;
    VECTOR(Variable *) handlers; // The variables of the open `catch` clauses.
    size_t time;
    const Node *surveyed; // The last top-level statement that survey_definitions() has seen.
    bool may_have_left;   // The top level has passed a `return`.
} Resolver;

// ---- Declarations ---------------------------------------------------------------------------

void gscript_declare_fields(Arena *arena, Body *body) {
    for (size_t i = 0; i < body->assignments.count; i++) {
        const Assignment *assignment = &body->assignments.items[i];
        if (assignment->through_this || !gscript_find(&body->local_names, assignment->name)) {
            Variable *field = gscript_declare_field(arena, body, assignment->name);
            if (assignment->end < field->visible_from) {
                field->visible_from = assignment->end;
            }
        }
    }
    body->assignments.count = 0;
}

// The nearest declaration. The current body's fields count only if visible at `offset`.
static Variable *find_declared(const Resolver *resolver, gvm_text name, uint32_t offset) {
    size_t open = resolver->handlers.count;
    for (const Body *body = resolver->body; body != NULL; body = body->outer) {
        for (; open > 0 && resolver->handlers.items[open - 1]->owner == body; open--) {
            if (text_equal(resolver->handlers.items[open - 1]->name, name)) {
                return resolver->handlers.items[open - 1];
            }
        }
        Variable *local = gscript_find(&body->local_names, name);
        if (local != NULL) {
            return local;
        }
        Variable *field = gscript_find(&body->field_names, name);
        if (field != NULL && (body != resolver->body || offset >= field->visible_from)) {
            return field;
        }
    }
    return NULL;
}

static void declare_implicit_locals(Resolver *resolver, Body *body) {
    for (size_t i = 0; i < body->assignments.count; i++) {
        const Assignment *assignment = &body->assignments.items[i];
        if (!assignment->through_this && find_declared(resolver, assignment->name, 0) == NULL) {
            gscript_declare_local(resolver->arena, body, assignment->name);
        }
    }
}

static void note_assigned_field(Resolver *resolver, gvm_text name) {
    Program *program = resolver->program;
    if (map_find(&program->assigned_fields, name) == NULL) {
        map_put(&resolver->arena->allocator, &program->assigned_fields, name, 0);
        VECTOR_PUSH(&resolver->arena->allocator, &program->assigned_field_list, name);
    }
}

static Variable *find_imported(Unit *unit, gvm_text name) {
    for (size_t i = unit->imports.count; i > 0; i--) {
        Variable *export = gscript_find(&unit->imports.items[i - 1].unit->body->field_names, name);
        if (export != NULL) {
            return export;
        }
    }
    for (size_t i = 0; i < unit->imports.count; i++) {
        if (text_equal(span_text(unit->imports.items[i].name), name)) {
            return &unit->imports.items[i].unit->variable;
        }
    }
    return text_equal(unit->name, name) ? &unit->variable : NULL;
}

// ---- Uses -----------------------------------------------------------------------------------

static void use_local(Resolver *resolver, Variable *local) {
    Body *home = local->owner->frame;
    for (Body *frame = resolver->body->frame; frame != home; frame = frame->outer->frame) {
        gscript_capture(resolver->arena, frame, local);
    }
    if (local->first_statement == 0) {
        local->first_statement = local->owner->statements;
    }
    local->last_statement = local->owner->statements;

    // In a loop, a write that comes earlier in the text may still come later in time.
    if (home != resolver->body->frame && local->first_capture == 0) {
        local->first_capture = home->loop_depth > 0 ? home->loop_start : resolver->time;
    }
}

// `this` in a function might be a module, whose field of that name is then not all it seems.
static void use_receiver_field(Resolver *resolver, Body *body, gvm_text name) {
    body->uses_this = true;
    if (body->kind == BODY_FUNCTION) {
        map_put(&resolver->arena->allocator, &resolver->program->receiver_fields, name, 0);
    }
}

static bool in_function(const Body *body) {
    while (body->kind == BODY_OBJECT) {
        body = body->outer;
    }
    return body->kind == BODY_FUNCTION;
}

static void use_global(Resolver *resolver, Node *node) {
    Variable *global = node->variable;
    const Node *definition = global->definition;
    node->settled =
        definition != NULL && (global->owner->unit != resolver->unit ||
                               in_function(resolver->body) || definition->offset < node->offset);
    if (node_is_written(node)) {
        global->writes++;
    } else if (!node_leads(node, NODE_NEW) && !(node->settled && node_leads(node, NODE_CALL))) {
        global->escapes = true;
    }
}

static Variable *find_meaning(Resolver *resolver, const Node *node) {
    gvm_text name = node_name(node);
    Variable *variable =
        find_declared(resolver, name, node_is_overwritten(node) ? UINT32_MAX : node->offset);
    if (variable == NULL) {
        variable = find_imported(resolver->unit, name);
    }
    // A field of `this`, which at a top level may be one that is declared further down.
    return variable != NULL ? variable : gscript_find(&resolver->body->field_names, name);
}

static void use_module(Unit *module, const Node *node) {
    module->leaks |= !node_leads(node, NODE_FIELD);
}

static void resolve_name(Resolver *resolver, Node *node) {
    Variable *variable = find_meaning(resolver, node);
    node->variable = variable;
    if (variable == NULL) {
        use_receiver_field(resolver, resolver->body, node_name(node));
        return;
    }
    switch (variable->kind) {
    case VARIABLE_LOCAL:
        use_local(resolver, variable);
        break;
    case VARIABLE_FIELD:
        note_assigned_field(resolver, variable->name);
        use_local(resolver, &variable->owner->self);
        use_receiver_field(resolver, variable->owner, variable->name);
        break;
    case VARIABLE_GLOBAL:
        use_global(resolver, node);
        break;
    case VARIABLE_MODULE:
        use_module(variable->owner->unit, node);
        break;
    }
}

static void resolve_this(Resolver *resolver, const Node *node) {
    Body *body = resolver->body;
    body->uses_this = true;
    if (body->kind == BODY_MODULE) {
        use_module(body->unit, node);
    } else if (node_leads(node, NODE_FIELD)) {
        use_receiver_field(resolver, body, node_name(node->parent));
    } else {
        body->leaks_this = body->kind == BODY_FUNCTION;
    }
}

// The top level of the module that the node is sure to yield, or NULL.
static Body *module_of(const Resolver *resolver, const Node *node) {
    if (node->kind == NODE_THIS && resolver->body->kind == BODY_MODULE) {
        return resolver->body;
    }
    return node_names_module(node) ? node->variable->owner : NULL;
}

static void resolve_field(Resolver *resolver, Node *node) {
    const Body *module = module_of(resolver, node->first);
    gvm_text name = node_name(node);
    if (node_is_overwritten(node)) {
        note_assigned_field(resolver, name);
    }
    if (module == NULL) {
        return;
    }
    if (text_is(name, "fields") || text_is(name, "ref")) {
        // What these mean depends on whether the field has been set yet.
        module->unit->leaks = true;
        return;
    }
    node->variable = gscript_find(&module->field_names, name);
    if (node->variable != NULL) {
        use_global(resolver, node);
    }
}

// The body whose `this` the callee may get, or NULL if it gets some other value.
static Body *giver_of_this(const Resolver *resolver, const Node *callee) {
    if (callee->kind != NODE_FIELD || !node_is_method(callee) || callee->first->kind == NODE_THIS) {
        return resolver->body;
    }
    return module_of(resolver, callee->first);
}

static void resolve_call(Resolver *resolver, const Node *call) {
    Body *giver = giver_of_this(resolver, call->first);
    if (call->first->settled) {
        VECTOR_PUSH(&resolver->arena->allocator, &resolver->program->global_calls,
                    (GlobalCall){giver, call->first});
    } else if (giver != NULL) {
        giver->calls_unknown = true;
    }
}

// The store comes after the value, and so after any closure in it: `var f = () -> { f() }`.
static void record_write(Resolver *resolver, Variable *variable) {
    if (variable != NULL && variable->kind == VARIABLE_LOCAL) {
        variable->last_write = resolver->time;
        variable->written_inside |= variable->owner->frame != resolver->body->frame;
    }
}

// ---- Definitions ----------------------------------------------------------------------------

static bool is_literal(const Node *node) {
    NodeKind kind = node->kind;
    return kind == NODE_INTEGER || kind == NODE_FLOAT || kind == NODE_STRING || kind == NODE_TRUE ||
           kind == NODE_FALSE || kind == NODE_FUNCTION || kind == NODE_NATIVE_VALUE;
}

// No function can run in a stretch of quiet statements. So a function that is made there, and can
// only be called later, may count on every definition in the stretch, even those below it.
static void survey_definitions(Resolver *resolver, const Node *statement) {
    for (; statement != NULL && !statement->loud; statement = statement->next) {
        resolver->surveyed = statement;
        if (statement->kind != NODE_ASSIGN || statement->first->kind != NODE_NAME) {
            continue;
        }
        gvm_text name = node_name(statement->first);
        Variable *field = gscript_find(&resolver->body->field_names, name);
        const Node *value = statement->first->next;
        if (field != NULL && is_literal(value) &&
            gscript_find(&resolver->body->local_names, name) == NULL) {
            field->definition = value;
        }
    }
}

static void enter_top_level_statement(Resolver *resolver, const Node *statement) {
    if (resolver->surveyed == NULL && !resolver->may_have_left) {
        survey_definitions(resolver, statement);
    }
    if (resolver->surveyed == statement) {
        resolver->surveyed = NULL;
    }
}

// ---- The walk -------------------------------------------------------------------------------

static void enter_body(Resolver *resolver, Body *body) {
    const Body *outer = body->outer;
    resolver->body = body;
    VECTOR_PUSH(&resolver->arena->allocator, &resolver->program->bodies, body);

    // A handler empties the operand stack, which may hold the expression around the literal.
    bool runs_inline = body->kind == BODY_OBJECT && !body->has_try;
    body->frame = runs_inline ? outer->frame : body;
    body->repeats = outer != NULL && (outer->kind == BODY_FUNCTION || outer->repeats ||
                                      outer->frame->loop_depth > 0);
    if (body->kind == BODY_FUNCTION && !body->returns_this) {
        declare_implicit_locals(resolver, body);
    } else {
        gscript_declare_fields(resolver->arena, body);
    }
}

static void leave_body(Resolver *resolver, const Body *body) {
    resolver->body = body->outer;
    if (body->captures.count > MODULE_MAX_ARGUMENTS) {
        diagnostics_error(resolver->program->compilation->diagnostics,
                          node_span(body->node, body->unit),
                          "this uses %zu variables from around it, and the limit is %d",
                          body->captures.count, MODULE_MAX_ARGUMENTS);
    }
}

// Whether the node is the first part of a loop that runs more than once.
static bool opens_loop(const Node *node) {
    const Node *parent = node->parent;
    return node_is_loop(parent) &&
           node == (parent->kind == NODE_FOR ? parent->first->next : parent->first);
}

static void enter_catch(Resolver *resolver, Node *node) {
    node->variable = gscript_new_variable(resolver->arena, resolver->body, node_name(node));
    record_write(resolver, node->variable);
    VECTOR_PUSH(&resolver->arena->allocator, &resolver->handlers, node->variable);
}

static void leave_catch(Resolver *resolver, const Node *node) {
    resolver->handlers.count--;
    if (variable_is_boxed(node->variable)) {
        gscript_list_variable(&resolver->body->locals, node->variable);
    }
}

static void enter(void *context, Node *node) {
    Resolver *resolver = context;
    if (node->kind == NODE_MODULE) {
        enter_body(resolver, node->body);
        return;
    }
    if (node->parent == resolver->body->node) {
        resolver->body->statements++;
    }
    if (node->parent->kind == NODE_MODULE) {
        enter_top_level_statement(resolver, node);
    }
    Body *frame = resolver->body->frame;
    if (opens_loop(node) && frame->loop_depth++ == 0) {
        frame->loop_start = ++resolver->time;
    }
    resolver->time++;
    if (node->kind == NODE_FUNCTION || node->kind == NODE_OBJECT) {
        enter_body(resolver, node->body);
    } else if (node->kind == NODE_CATCH) {
        enter_catch(resolver, node);
    }
}

static void leave(void *context, Node *node) {
    Resolver *resolver = context;
    resolver->time++;
    switch (node->kind) {
    case NODE_NAME:
        resolve_name(resolver, node);
        break;
    case NODE_THIS:
        resolve_this(resolver, node);
        break;
    case NODE_FIELD:
        resolve_field(resolver, node);
        break;
    case NODE_CALL:
        resolve_call(resolver, node);
        break;
    case NODE_VAR:
    case NODE_ASSIGN:
    case NODE_UPDATE:
    case NODE_STEP:
        record_write(resolver, node->first->kind == NODE_NAME ? node->first->variable : NULL);
        break;
    case NODE_FUNCTION:
    case NODE_OBJECT:
        leave_body(resolver, node->body);
        break;
    case NODE_WHILE:
    case NODE_FOR:
        resolver->body->frame->loop_depth--;
        break;
    case NODE_CATCH:
        leave_catch(resolver, node);
        break;
    case NODE_RETURN:
        resolver->may_have_left |= resolver->body->kind == BODY_MODULE;
        break;
    default:
        break;
    }
}

void gscript_resolve(Program *program) {
    for (size_t i = 0; i < program->units.count; i++) {
        Unit *unit = program->units.items[i];
        unit->variable =
            (Variable){.kind = VARIABLE_MODULE, .name = unit->name, .owner = unit->body};
        gscript_declare_fields(program->arena, unit->body);
    }
    for (size_t i = 0; i < program->units.count; i++) {
        Unit *unit = program->units.items[i];
        Resolver resolver = {.program = program, .arena = program->arena, .unit = unit};
        gscript_walk(unit->tree, (Visitor){enter, leave}, &resolver);
    }
}
