// Reading and changing names, fields and elements.
#include "languages/gscript/generator.h"

#include "languages/gscript/runtime/runtime.h"

// ---- Locals ---------------------------------------------------------------------------------

gvm_index gscript_take_slot(Generator *generator) {
    if (generator->free_slots.count == 0) {
        return gvm_add_local(generator->builder);
    }
    return generator->free_slots.items[--generator->free_slots.count];
}

void gscript_release_slot(Generator *generator, gvm_index slot) {
    VECTOR_PUSH(&generator->program->arena->allocator, &generator->free_slots, slot);
}

void gscript_show_local(Generator *generator, Variable *local) {
    const Body *owner = local->owner;
    const bool holds_fields =
        local == &owner->self && (owner->kind != BODY_FUNCTION || owner->returns_this);
    local->end = new_label(generator);
    gvm_variable shown = {
        .name = arena_copy(generator->program->arena, local->name.bytes, local->name.length),
        .type = holds_fields ? "object" : NULL,
        .storage = GVM_IN_LOCAL,
        .index = local->index,
        .boxed = variable_is_boxed(local),
        .start = label_here(generator),
        .end = local->end};
    gvm_name_variable(generator->builder, &shown);
}

void gscript_close_local(Generator *generator, const Variable *local) {
    place_label(generator, local->end);
    gscript_release_slot(generator, local->index);
}

void gscript_emit_storage(Generator *generator, Variable *local) {
    Body *frame = generator->frame;
    if (local->owner->frame == frame) {
        emit_with(generator, GVM_OP_LOAD_LOCAL, local->index);
        return;
    }
    const Capture *capture = gscript_capture(generator->program->arena, frame, local);
    if (capture->slot == GVM_NONE) {
        emit_with(generator, GVM_OP_LOAD_CAPTURE, capture - frame->captures.items);
    } else {
        emit_with(generator, GVM_OP_LOAD_LOCAL, capture->slot);
    }
}

void gscript_emit_store(Generator *generator, Variable *local) {
    if (variable_is_boxed(local)) {
        gscript_emit_storage(generator, local);
        emit(generator, GVM_OP_STORE_BOX);
    } else {
        emit_with(generator, GVM_OP_STORE_LOCAL, local->index);
    }
}

void gscript_emit_this(Generator *generator) {
    if (generator->body->has_receiver) {
        gscript_emit_storage(generator, &generator->body->self);
    } else {
        emit(generator, GVM_OP_PUSH_UNDEFINED);
    }
}

// ---- Places ---------------------------------------------------------------------------------

// The variable that a name or a module's field is kept in; NULL for what lies in an object.
static Variable *variable_of(const Node *place) {
    if (place->kind == NODE_INDEX || place->variable == NULL) {
        return NULL;
    }
    return place->variable->kind == VARIABLE_FIELD ? NULL : place->variable;
}

// Pushes the object and the key of a place, as far as it has them, and returns how many that is.
static uint32_t emit_parts(Generator *generator, const Node *place) {
    if (variable_of(place) != NULL) {
        return 0;
    }
    if (place->kind != NODE_NAME) {
        return gscript_emit_values(generator, place->first);
    }
    set_line(generator, place->line);
    if (place->variable == NULL) {
        gscript_emit_this(generator);
    } else {
        gscript_emit_storage(generator, &place->variable->owner->self);
    }
    return 1;
}

static void emit_load(Generator *generator, Variable *variable) {
    if (variable->kind == VARIABLE_GLOBAL) {
        emit_with(generator, GVM_OP_LOAD_GLOBAL, variable->index);
    } else if (variable->kind == VARIABLE_MODULE) {
        emit_with(generator, GVM_OP_PUSH_NAMESPACE, variable->owner->unit->space);
    } else {
        gscript_emit_storage(generator, variable);
        if (variable_is_boxed(variable)) {
            emit(generator, GVM_OP_LOAD_BOX);
        }
    }
}

void gscript_emit_field(Generator *generator, const Node *field) {
    gvm_text name = node_name(field);
    bool is_method = node_is_method(field);
    bool lists_fields = text_is(name, "fields");
    if (!lists_fields && !text_is(name, "ref")) {
        emit_named(generator, is_method ? GVM_OP_GET_METHOD : GVM_OP_GET_FIELD, name);
        return;
    }
    if (is_method) {
        emit(generator, GVM_OP_DUP);
    }
    gvm_emit_native(generator->builder,
                    lists_fields ? GSCRIPT_NATIVE("fields") : GSCRIPT_NATIVE("ref"), 1);
    if (is_method) {
        emit(generator, GVM_OP_SWAP);
    }
}

// Replaces a place's parts with its value.
static void emit_read(Generator *generator, const Node *place) {
    const Node *constant = gscript_constant(place);
    set_line(generator, place->line);
    if (constant != NULL) {
        gscript_emit_constant(generator, constant);
    } else if (variable_of(place) != NULL) {
        emit_load(generator, place->variable);
    } else if (place->kind == NODE_NAME) {
        emit_named(generator, GVM_OP_GET_FIELD, node_name(place));
    } else if (place->kind == NODE_FIELD) {
        gscript_emit_field(generator, place);
    } else {
        emit(generator, GVM_OP_GET_INDEX);
    }
}

// Pops a value and a place's parts.
static void emit_write(Generator *generator, const Node *place) {
    Variable *variable = variable_of(place);
    set_line(generator, place->line);
    if (place->kind == NODE_INDEX) {
        emit(generator, GVM_OP_SET_INDEX);
    } else if (variable == NULL) {
        emit_named(generator, GVM_OP_SET_FIELD, node_name(place));
    } else if (variable->kind == VARIABLE_GLOBAL) {
        emit_with(generator, GVM_OP_STORE_GLOBAL, variable->index);
    } else if (variable->kind == VARIABLE_MODULE) {
        emit_raise(generator,
                   arena_format(generator->program->arena, "cannot assign to the module %.*s",
                                TEXT_FORMAT(variable->name)));
    } else {
        gscript_emit_store(generator, variable);
    }
}

void gscript_emit_name(Generator *generator, const Node *name) {
    emit_parts(generator, name);
    emit_read(generator, name);
}

// Sets aside the value on the stack as the result of a change. Above parts it needs a slot.
static gvm_index keep_result(Generator *generator, uint32_t parts) {
    emit(generator, GVM_OP_DUP);
    if (parts == 0) {
        return GVM_NONE;
    }
    gvm_index slot = gscript_take_slot(generator);
    emit_with(generator, GVM_OP_STORE_LOCAL, slot);
    return slot;
}

void gscript_emit_change(Generator *generator, const Node *change, bool wants_value) {
    const Node *place = change->first;
    uint32_t parts = emit_parts(generator, place);
    gvm_index result = GVM_NONE;
    if (change->kind == NODE_UPDATE || change->kind == NODE_STEP) {
        for (uint32_t i = 0; i < parts; i++) {
            emit_with(generator, GVM_OP_PICK, parts - 1);
        }
        emit_read(generator, place);
    }
    if (change->kind == NODE_STEP) {
        result = wants_value ? keep_result(generator, parts) : GVM_NONE;
        // Adding 1 would take a string too.
        set_line(generator, change->line);
        gvm_emit_int(generator->builder, change->token == TOKEN_INCREMENT ? -1 : 1);
        emit(generator, GVM_OP_SUB);
    } else {
        gscript_emit_value(generator, place->next);
        if (change->kind == NODE_UPDATE) {
            set_line(generator, change->line);
            emit(generator, gscript_token_info(change->token)->opcode);
        }
        result = wants_value ? keep_result(generator, parts) : GVM_NONE;
    }
    emit_write(generator, place);
    if (result != GVM_NONE) {
        emit_with(generator, GVM_OP_LOAD_LOCAL, result);
        gscript_release_slot(generator, result);
    }
}
