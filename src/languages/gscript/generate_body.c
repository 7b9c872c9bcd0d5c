// Functions, object literals and top levels, and the module that holds them.
#include "languages/gscript/generator.h"

#include "languages/gscript/runtime/runtime.h"

enum {
    // A body with more locals gives each a slot only from the first statement that mentions it to
    // the last, so that a huge function still fits in a frame.
    MAX_LASTING_LOCALS = 1000
};

static const char *c_string(const Program *program, gvm_text text) {
    return arena_copy(program->arena, text.bytes, text.length);
}

// ---- Locals ---------------------------------------------------------------------------------

// `is_fresh` tells that no code has run in the frame, so that any slot is still undefined.
static void open_local(Generator *generator, Variable *local, bool is_fresh) {
    if (!local->parameter) {
        local->index = gscript_take_slot(generator);
    }
    if (variable_is_boxed(local)) {
        if (local->parameter) {
            emit_with(generator, GVM_OP_LOAD_LOCAL, local->index);
        } else {
            emit(generator, GVM_OP_PUSH_UNDEFINED);
        }
        emit(generator, GVM_OP_NEW_BOX);
        emit_with(generator, GVM_OP_STORE_LOCAL, local->index);
    } else if (!is_fresh) {
        emit(generator, GVM_OP_PUSH_UNDEFINED);
        emit_with(generator, GVM_OP_STORE_LOCAL, local->index);
    }
    gscript_show_local(generator, local);
}

typedef VECTOR(Variable *) Variables;

// The locals to open before a statement and to close after it.
typedef struct Lifetimes {
    Variables opening;
    Variables closing;
} Lifetimes;

static bool is_lasting(const Body *body, const Variable *local) {
    return local->kind == VARIABLE_LOCAL &&
           (local->parameter || body->local_names.count <= MAX_LASTING_LOCALS);
}

// An entry for each statement, from 1; NULL if every local lasts for the whole body.
static const Lifetimes *plan_lifetimes(Arena *arena, const Body *body) {
    if (body->local_names.count <= MAX_LASTING_LOCALS) {
        return NULL;
    }
    Lifetimes *plan = arena_allocate(arena, (size_t)body->statements + 1, sizeof *plan);
    for (Variable *local = body->locals.first; local != NULL; local = local->next) {
        if (local->kind == VARIABLE_LOCAL && !local->parameter) {
            VECTOR_PUSH(&arena->allocator, &plan[local->first_statement].opening, local);
            VECTOR_PUSH(&arena->allocator, &plan[local->last_statement].closing, local);
        }
    }
    return plan;
}

// A prompt shows the value of an expression that ends its entry.
static bool is_echoed(const Generator *generator, const Node *statement) {
    const Program *program = generator->program;
    return program->compilation->interactive && generator->body == program->main->body &&
           statement->next == NULL && node_is_query(statement);
}

static void emit_statements(Generator *generator) {
    const Lifetimes *plan = plan_lifetimes(generator->program->arena, generator->body);
    size_t number = 1;
    for (const Node *node = generator->body->node->first; node != NULL; node = node->next) {
        for (size_t i = 0; plan != NULL && i < plan[number].opening.count; i++) {
            set_line(generator, node->line);
            open_local(generator, plan[number].opening.items[i], false);
        }
        if (is_echoed(generator, node)) {
            gscript_emit_value(generator, node);
            gvm_emit_native(generator->builder, GSCRIPT_NATIVE("echo"), 1);
            emit(generator, GVM_OP_POP);
        } else {
            gscript_emit_statement(generator, node);
        }
        for (size_t i = 0; plan != NULL && i < plan[number].closing.count; i++) {
            gscript_close_local(generator, plan[number].closing.items[i]);
        }
        number++;
    }
}

static void open_locals(Generator *generator, bool is_fresh) {
    for (Variable *local = generator->body->locals.first; local != NULL; local = local->next) {
        if (is_lasting(generator->body, local)) {
            open_local(generator, local, is_fresh);
        }
    }
}

static void close_locals(Generator *generator) {
    for (Variable *local = generator->body->locals.first; local != NULL; local = local->next) {
        if (is_lasting(generator->body, local)) {
            gscript_close_local(generator, local);
        }
    }
}

// ---- Frames ---------------------------------------------------------------------------------

// A function that a named constructor or object makes is "Owner.name".
static const char *function_name(const Program *program, const Body *body) {
    const Body *owner = body->outer;
    bool is_member = owner != NULL && owner->kind != BODY_MODULE && owner->is_named &&
                     gscript_find(&owner->field_names, body->name) != NULL;
    return is_member ? arena_format(program->arena, "%.*s.%.*s", TEXT_FORMAT(owner->name),
                                    TEXT_FORMAT(body->name))
                     : c_string(program, body->name);
}

static gvm_index add_function(const Program *program, gvm_builder *builder, Body *body) {
    if (body->function == GVM_NONE) {
        gvm_signature signature = {.name = function_name(program, body),
                                   .parameters = body->parameters,
                                   .flags = (body->has_receiver ? GVM_RECEIVER : 0) |
                                            (body->unit->bundled ? GVM_HIDDEN : 0)};
        body->function = gvm_add_function(builder, &signature);
    }
    return body->function;
}

gvm_index gscript_function_of(Generator *generator, Body *body) {
    add_function(generator->program, generator->builder, body);
    gvm_select_function(generator->builder, generator->frame->function);
    return body->function;
}

// Whether only object literals lie between the frame and the variable's own, which is then pending.
static bool is_in_pending_call(const Body *frame, const Variable *variable) {
    while (frame != variable->owner->frame && frame->kind == BODY_OBJECT) {
        frame = frame->outer->frame;
    }
    return frame == variable->owner->frame;
}

// fork() copies the boxes that it finds in locals. A closure must keep the variable that it
// captured, but an object literal must go on with the same copy as the call around it, and so moves
// the box to a local.
static void open_capture(Generator *generator, Capture *capture) {
    const Variable *variable = capture->variable;
    gvm_variable shown = {.storage = GVM_IN_CAPTURE,
                          .index = gvm_add_capture(generator->builder),
                          .boxed = variable_is_boxed(variable),
                          .start = GVM_NONE,
                          .end = GVM_NONE};
    if (variable == &variable->owner->self) {
        gvm_text owner = variable->owner->is_named ? variable->owner->name : text_of("outer");
        shown.name = arena_format(generator->program->arena, "this$%.*s", TEXT_FORMAT(owner));
        shown.type = "object";
    } else {
        shown.name = c_string(generator->program, variable->name);
    }
    if (shown.boxed && is_in_pending_call(generator->frame, variable)) {
        capture->slot = gscript_take_slot(generator);
        emit_with(generator, GVM_OP_LOAD_CAPTURE, shown.index);
        emit_with(generator, GVM_OP_STORE_LOCAL, capture->slot);
        shown.storage = GVM_IN_LOCAL;
        shown.index = capture->slot;
    }
    gvm_name_variable(generator->builder, &shown);
}

static void open_frame(Generator *generator) {
    Body *body = generator->body;
    gvm_index next = 0;
    // A debugger should first stop where the variables are in place.
    set_line(generator, generator->program->compilation->stepping ? 0 : body->node->line);
    if (body->has_receiver) {
        body->self.index = next++;
        gscript_show_local(generator, &body->self);
    }
    for (Variable *local = body->locals.first; local && local->parameter; local = local->next) {
        local->index = next++;
    }
    open_locals(generator, true);
    for (size_t i = 0; i < body->captures.count; i++) {
        open_capture(generator, &body->captures.items[i]);
    }
}

void gscript_emit_leave(Generator *generator) {
    if (generator->body != generator->frame) {
        emit_with(generator, GVM_OP_JUMP, generator->exits.on_return);
        return;
    }
    if (generator->body->kind == BODY_OBJECT) {
        gscript_emit_this(generator);
    } else {
        emit(generator, GVM_OP_PUSH_UNDEFINED);
    }
    emit(generator, GVM_OP_RETURN);
}

static void generate_frame(Program *program, gvm_builder *builder, Body *body) {
    Generator generator = {.program = program, .builder = builder, .frame = body, .body = body};
    gvm_select_function(builder, add_function(program, builder, body));
    open_frame(&generator);
    emit_statements(&generator);
    if (!body->ends_in_return) {
        // A top level has no closing brace to stop at.
        set_line(&generator, body->kind == BODY_MODULE ? 0 : body->end_line);
        gscript_emit_leave(&generator);
    }
    close_locals(&generator);
    if (body->has_receiver) {
        gscript_close_local(&generator, &body->self);
    }
}

// The function's own code comes later, from gscript_generate().
void gscript_emit_function(Generator *generator, Body *body) {
    for (size_t i = 0; i < body->captures.count; i++) {
        gscript_emit_storage(generator, body->captures.items[i].variable);
    }
    bool needs_identity = body->repeats && body->kind == BODY_FUNCTION;
    gvm_index function = gscript_function_of(generator, body);
    emit_with(generator,
              needs_identity || body->captures.count > 0 ? GVM_OP_NEW_CLOSURE
                                                         : GVM_OP_PUSH_FUNCTION,
              function);
}

static void emit_inline_object(Generator *generator, Body *body) {
    Exits outer_exits = generator->exits;
    body->self.index = gscript_take_slot(generator);
    emit_with(generator, GVM_OP_STORE_LOCAL, body->self.index);
    gscript_show_local(generator, &body->self);
    generator->body = body;
    generator->exits.on_return = new_label(generator);
    open_locals(generator, false);
    emit_statements(generator);
    place_label(generator, generator->exits.on_return);
    close_locals(generator);
    set_line(generator, body->end_line);
    gscript_emit_this(generator);
    gscript_close_local(generator, &body->self);
    generator->body = body->outer;
    generator->exits = outer_exits;
}

void gscript_emit_object(Generator *generator, Body *body) {
    if (body->frame == body) {
        gscript_emit_function(generator, body);
    }
    gscript_emit_new_object(generator, body->field_names.count);
    if (body->frame == body) {
        emit_with(generator, GVM_OP_CALL_METHOD, 0);
    } else if (body->node->first != NULL) {
        emit_inline_object(generator, body);
    }
}

// ---- The module -----------------------------------------------------------------------------

// Two modules may call themselves the same, but two namespaces may not.
static const char *unique_name(Program *program, Map *taken, gvm_text name) {
    const size_t *earlier = map_find(taken, name);
    size_t count = earlier == NULL ? 1 : *earlier + 1;
    map_put(&program->arena->allocator, taken, name, count);
    return count == 1 ? c_string(program, name)
                      : arena_format(program->arena, "%.*s#%zu", TEXT_FORMAT(name), count);
}

static void add_globals(Program *program, gvm_builder *builder, VariableList list,
                        gvm_index space) {
    for (Variable *variable = list.first; variable != NULL; variable = variable->next) {
        if (variable->kind == VARIABLE_GLOBAL) {
            variable->index = gvm_add_global(builder, c_string(program, variable->name), space);
        }
    }
}

// The main module comes first, so that a host's search for a bare name finds its field.
static void declare_units(Program *program, gvm_builder *builder) {
    Map taken = {0};
    size_t count = program->units.count;
    for (size_t i = 0; i < count; i++) {
        Unit *unit = program->units.items[(i + count - 1) % count];
        unit->space = gvm_add_namespace(builder, unique_name(program, &taken, unit->name));
        unit->source_index = compilation_add_source(program->compilation, builder, unit->source,
                                                    c_string(program, unit->name));
        add_globals(program, builder, unit->body->locals, GVM_NONE);
        add_globals(program, builder, unit->body->fields, unit->space);
    }
}

static void generate_start(Program *program, gvm_builder *builder) {
    gvm_index start =
        gvm_add_function(builder, &(gvm_signature){.name = "<start>", .flags = GVM_HIDDEN});
    for (size_t i = 0; i < program->units.count; i++) {
        Unit *unit = program->units.items[i];
        if (unit->done) {
            continue;
        }
        gvm_index top_level = add_function(program, builder, unit->body);
        gvm_select_function(builder, start);
        if (unit->body->has_receiver) {
            gvm_emit_with(builder, GVM_OP_PUSH_NAMESPACE, unit->space);
        }
        gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, top_level);
        gvm_emit(builder, unit == program->main ? GVM_OP_RETURN : GVM_OP_POP);
    }
}

void gscript_generate(Program *program, gvm_builder *builder) {
    gvm_set_fallback(builder, GVM_OP_GET_FIELD, GSCRIPT_NATIVE("get"));
    gvm_set_fallback(builder, GVM_OP_GET_INDEX, GSCRIPT_NATIVE("get"));
    gvm_set_fallback(builder, GVM_OP_THROW, GSCRIPT_NATIVE("exception"));
    declare_units(program, builder);
    generate_start(program, builder);
    for (size_t i = 0; i < program->bodies.count; i++) {
        Body *body = program->bodies.items[i];
        if (body->frame == body && !body->unit->done) {
            generate_frame(program, builder, body);
        }
    }
}
