// Calls, constructions and natives.
#include "languages/gscript/generator.h"

#include "languages/gscript/runtime/runtime.h"

#include <string.h>

// Natives that an instruction does the common part of. They are its fallback for the rest.
static const struct {
    const char *name;
    uint32_t count;
    gvm_opcode opcode;
} instructions[] = {
    {"gs.util.Math.sqrt", 1, GVM_OP_SQRT},
    {"gs.util.Text.charCode", 2, GVM_OP_CODE_POINT},
};

// ---- Natives --------------------------------------------------------------------------------

// Natives are optional: a program that imports Time must load where nothing can sleep.
static gvm_index add_native(Generator *generator, const char *name, int64_t count) {
    return gvm_add_native(generator->builder, name, (uint32_t)count, true);
}

static const char *native_name(const Node *native) {
    return native->first->literal.text.bytes;
}

static int64_t native_count(const Node *native) {
    return native->first->next->literal.integer;
}

void gscript_emit_native_value(Generator *generator, const Node *native) {
    emit_with(generator, GVM_OP_PUSH_NATIVE,
              add_native(generator, native_name(native), native_count(native)));
}

static void emit_native_call(Generator *generator, const char *name, uint32_t count) {
    for (size_t i = 0; i < COUNT_OF(instructions); i++) {
        if (count == instructions[i].count && strcmp(name, instructions[i].name) == 0) {
            gvm_set_fallback(generator->builder, instructions[i].opcode, name);
            emit(generator, instructions[i].opcode);
            return;
        }
    }
    emit_with(generator, GVM_OP_CALL_NATIVE, add_native(generator, name, count));
}

// The full name of the native that the call is sure to reach, or NULL. Asking the VM keeps internal
// libraries out of reach: what it does not know is looked up, and refused, at run time.
static const char *known_native(const Generator *generator, const Node *class_name) {
    const Node *method = class_name->next;
    if (class_name->kind != NODE_STRING || method == NULL || method->kind != NODE_STRING) {
        return NULL;
    }
    if (!generator->body->unit->bundled &&
        !compilation_has_native(generator->program->compilation, class_name->literal.text,
                                method->literal.text)) {
        return NULL;
    }
    return arena_format(generator->program->arena, "%s.%s", class_name->literal.text.bytes,
                        method->literal.text.bytes);
}

// The arguments are evaluated before the search can fail, so they wait in slots.
static void emit_computed_native(Generator *generator, const Node *call) {
    uint32_t count = gscript_emit_values(generator, call->first);
    set_line(generator, call->line);
    if (count == 1) {
        emit(generator, GVM_OP_PUSH_UNDEFINED);
    }
    count = count > 2 ? count - 2 : 0;
    gvm_index *slots = arena_allocate(generator->program->arena, count, sizeof *slots);
    for (uint32_t i = count; i > 0; i--) {
        slots[i - 1] = gscript_take_slot(generator);
        emit_with(generator, GVM_OP_STORE_LOCAL, slots[i - 1]);
    }
    gvm_emit_native(generator->builder, GSCRIPT_NATIVE("find_native"), 2);
    for (uint32_t i = 0; i < count; i++) {
        emit_with(generator, GVM_OP_LOAD_LOCAL, slots[i]);
        gscript_release_slot(generator, slots[i]);
    }
    emit_with(generator, GVM_OP_CALL, count);
}

void gscript_emit_native_call(Generator *generator, const Node *call) {
    const char *name = known_native(generator, call->first);
    if (name == NULL) {
        emit_computed_native(generator, call);
    } else if (generator->body->unit->bundled && strcmp(name, "gs.system.Thread.end") == 0) {
        emit(generator, GVM_OP_HALT);
    } else {
        uint32_t count = gscript_emit_values(generator, call->first->next->next);
        set_line(generator, call->line);
        emit_native_call(generator, name, count);
    }
}

// ---- Calls ----------------------------------------------------------------------------------

bool gscript_is_direct(const Node *call) {
    const Node *target = gscript_constant(call->first);
    if (target == NULL) {
        return false;
    }
    uint32_t count = gscript_count_nodes(call->first->next);
    return (target->kind == NODE_FUNCTION && target->body->parameters == count) ||
           (target->kind == NODE_NATIVE_VALUE && native_count(target) == count);
}

// The receiver and the arguments of a direct call to a function.
static uint32_t emit_direct_operands(Generator *generator, const Node *call, const Body *target) {
    const Node *callee = call->first;
    set_line(generator, callee->line);
    if (target->has_receiver && node_is_method(callee)) {
        gscript_emit_value(generator, callee->first);
    } else if (target->has_receiver) {
        gscript_emit_this(generator);
    }
    uint32_t count = gscript_emit_values(generator, callee->next);
    set_line(generator, call->line);
    return count;
}

void gscript_emit_direct_call(Generator *generator, const Node *call) {
    const Node *target = gscript_constant(call->first);
    if (target->kind == NODE_FUNCTION) {
        emit_direct_operands(generator, call, target->body);
        emit_with(generator, GVM_OP_CALL_FUNCTION, gscript_function_of(generator, target->body));
    } else {
        uint32_t count = gscript_emit_values(generator, call->first->next);
        set_line(generator, call->line);
        emit_native_call(generator, native_name(target), count);
    }
}

// Raises a better error than the call would, if its callee is undefined.
static void emit_callee_check(Generator *generator, const Node *callee, uint32_t arguments) {
    const char *message = gscript_explain_undefined(generator->program, generator->body, callee);
    if (message == NULL) {
        return;
    }
    gvm_index defined = new_label(generator);
    emit_with(generator, GVM_OP_PICK, arguments + 1);
    emit(generator, GVM_OP_PUSH_UNDEFINED);
    emit(generator, GVM_OP_NE);
    emit_with(generator, GVM_OP_JUMP_IF_TRUE, defined);
    emit_raise(generator, message);
    place_label(generator, defined);
}

static void emit_call(Generator *generator, const Node *call, gvm_opcode opcode) {
    if (!node_is_method(call->first)) {
        gscript_emit_this(generator);
    }
    uint32_t count = gscript_emit_values(generator, call->first->next);
    set_line(generator, call->line);
    emit_callee_check(generator, call->first, count);
    emit_with(generator, opcode, count);
}

void gscript_finish_call(Generator *generator, const Node *call) {
    emit_call(generator, call, GVM_OP_CALL_METHOD);
}

void gscript_emit_tail_call(Generator *generator, const Node *call) {
    const Node *target = gscript_constant(call->first);
    if (!gscript_is_direct(call)) {
        gscript_emit_value(generator, call->first);
        emit_call(generator, call, GVM_OP_TAIL_CALL_METHOD);
    } else if (target->kind == NODE_NATIVE_VALUE) {
        gscript_emit_direct_call(generator, call);
        emit(generator, GVM_OP_RETURN);
    } else {
        set_line(generator, call->first->line);
        gscript_emit_constant(generator, target);
        uint32_t count = emit_direct_operands(generator, call, target->body);
        emit_with(generator,
                  target->body->has_receiver ? GVM_OP_TAIL_CALL_METHOD : GVM_OP_TAIL_CALL, count);
    }
}

static bool always_returns_this(const Node *function) {
    return function != NULL && function->kind == NODE_FUNCTION && !function->body->returns_other &&
           function->body->ends_in_return;
}

void gscript_emit_new(Generator *generator, const Node *construction) {
    gvm_index object = GVM_NONE;
    gscript_emit_value(generator, construction->first);
    emit(generator, GVM_OP_NEW_RECEIVER);
    if (!always_returns_this(gscript_constant(construction->first))) {
        object = gscript_take_slot(generator);
        emit_with(generator, GVM_OP_STORE_LOCAL, object);
        emit_with(generator, GVM_OP_LOAD_LOCAL, object);
    }
    uint32_t count = gscript_emit_values(generator, construction->first->next);
    set_line(generator, construction->line);
    emit_callee_check(generator, construction->first, count);
    emit_with(generator, GVM_OP_CALL_METHOD, count);
    if (object == GVM_NONE) {
        return;
    }
    gvm_index done = new_label(generator);
    emit(generator, GVM_OP_DUP);
    emit(generator, GVM_OP_PUSH_UNDEFINED);
    emit(generator, GVM_OP_NE);
    emit_with(generator, GVM_OP_JUMP_IF_TRUE, done);
    emit(generator, GVM_OP_POP);
    emit_with(generator, GVM_OP_LOAD_LOCAL, object);
    place_label(generator, done);
    gscript_release_slot(generator, object);
}
