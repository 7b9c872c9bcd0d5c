// The builder's calls that add functions and fill the selected one.
#include "module/draft.h"

// NULL when the call that asks should do nothing.
static CoreFunction *selected_function(gvm_builder *builder) {
    if (!builder_is_open(builder)) {
        return NULL;
    }
    if (builder->selected == GVM_NONE) {
        builder_refuse(builder, "no function has been added yet");
        return NULL;
    }
    return &builder->module->functions.items[builder->selected];
}

static Draft *selected_draft(gvm_builder *builder) {
    return selected_function(builder) != NULL ? &builder->drafts.items[builder->selected] : NULL;
}

static Allocator *module_memory(gvm_builder *builder) {
    return &builder->module->arena.allocator;
}

gvm_index gvm_add_function(gvm_builder *builder, const gvm_signature *signature) {
    if (builder == NULL || !builder_has_room(builder, "functions", builder->drafts.count)) {
        return GVM_NONE;
    }
    if (signature == NULL) {
        builder_refuse(builder, "a function needs a signature");
        return GVM_NONE;
    }
    CoreFunction function = {.signature = *signature};
    function.signature.name = builder_copy_name(builder, signature->name);
    function.locals = function_arguments(&function);
    Draft draft = {.source = GVM_NONE};
    bool pushed = VECTOR_PUSH(&builder->scratch.allocator, &builder->drafts, draft) &&
                  VECTOR_PUSH(module_memory(builder), &builder->module->functions, function);
    if (!builder_check_memory(builder, pushed) || !builder_is_open(builder)) {
        return GVM_NONE;
    }
    builder->selected = (gvm_index)builder->drafts.count - 1;
    return builder->selected;
}

void gvm_select_function(gvm_builder *builder, gvm_index function) {
    if (!builder_is_open(builder)) {
        return;
    }
    if ((size_t)function >= builder->drafts.count) {
        builder_refuse(builder, "there is no function %d to select", function);
        return;
    }
    builder->selected = function;
}

gvm_index gvm_add_local(gvm_builder *builder) {
    CoreFunction *function = selected_function(builder);
    if (function == NULL || !builder_has_room(builder, "locals", function->locals)) {
        return GVM_NONE;
    }
    return (gvm_index)function->locals++;
}

gvm_index gvm_add_capture(gvm_builder *builder) {
    CoreFunction *function = selected_function(builder);
    if (function == NULL || !builder_has_room(builder, "captures", function->captures)) {
        return GVM_NONE;
    }
    return (gvm_index)function->captures++;
}

void builder_add_slots(gvm_builder *builder, uint32_t locals, uint32_t captures) {
    CoreFunction *function = selected_function(builder);
    if (function != NULL &&
        builder_has_room(builder, "locals", (size_t)function->locals + locals) &&
        builder_has_room(builder, "captures", (size_t)function->captures + captures)) {
        function->locals += locals;
        function->captures += captures;
    }
}

// ---- Labels and handlers --------------------------------------------------------------------

gvm_index gvm_add_label(gvm_builder *builder) {
    Draft *draft = selected_draft(builder);
    if (draft == NULL || !builder_has_room(builder, "labels", draft->labels.count)) {
        return GVM_NONE;
    }
    bool pushed = VECTOR_PUSH(&builder->scratch.allocator, &draft->labels, GVM_NONE);
    return builder_check_memory(builder, pushed) ? (gvm_index)draft->labels.count - 1 : GVM_NONE;
}

void gvm_place_label(gvm_builder *builder, gvm_index label) {
    const CoreFunction *function = selected_function(builder);
    if (function == NULL) {
        return;
    }
    Draft *draft = &builder->drafts.items[builder->selected];
    if ((size_t)label >= draft->labels.count) {
        builder_refuse(builder, "there is no label %d to place", label);
    } else if (draft->labels.items[label] != GVM_NONE) {
        builder_refuse(builder, "label %d is placed twice", label);
    } else {
        draft->labels.items[label] = (gvm_index)function->code.count;
    }
}

void gvm_add_handler(gvm_builder *builder, gvm_index start, gvm_index end, gvm_index handler) {
    CoreFunction *function = selected_function(builder);
    if (function != NULL && builder_has_room(builder, "handlers", function->handlers.count)) {
        CoreHandler row = {(uint32_t)start, (uint32_t)end, (uint32_t)handler};
        builder_check_memory(builder,
                             VECTOR_PUSH(module_memory(builder), &function->handlers, row));
    }
}

// ---- Instructions ---------------------------------------------------------------------------

static void emit(gvm_builder *builder, gvm_opcode opcode, bool has_operand, int32_t operand) {
    CoreFunction *function = selected_function(builder);
    if (function == NULL || !builder_has_room(builder, "instructions", function->code.count)) {
        return;
    }
    if ((size_t)opcode >= OPCODE_COUNT) {
        builder_refuse(builder, "there is no opcode %d", (int)opcode);
        return;
    }
    if (!has_operand && opcode_info(opcode)->operand != OPERAND_NONE) {
        builder_refuse(builder, "%s needs an operand", opcode_mnemonic(opcode).text);
        return;
    }
    // The count is only a hint, which a compiler should not have to cap for a huge literal.
    if (opcode == GVM_OP_NEW_OBJECT && operand > MODULE_MAX_ARGUMENTS) {
        operand = MODULE_MAX_ARGUMENTS;
    }
    const Draft *draft = &builder->drafts.items[builder->selected];
    CoreInstruction instruction = {
        .opcode = (uint16_t)opcode,
        .operand = operand,
        .source = draft->source,
        .line = draft->line,
    };
    builder_check_memory(builder,
                         VECTOR_PUSH(module_memory(builder), &function->code, instruction));
}

void gvm_emit(gvm_builder *builder, gvm_opcode opcode) {
    emit(builder, opcode, false, 0);
}

void gvm_emit_with(gvm_builder *builder, gvm_opcode opcode, int32_t operand) {
    emit(builder, opcode, true, operand);
}

void gvm_emit_int(gvm_builder *builder, int64_t number) {
    if (number >= INT32_MIN && number <= INT32_MAX) {
        gvm_emit_with(builder, GVM_OP_PUSH_INT, (int32_t)number);
    } else {
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, gvm_add_int(builder, number));
    }
}

void gvm_emit_float(gvm_builder *builder, double number) {
    gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, gvm_add_float(builder, number));
}

void gvm_emit_string(gvm_builder *builder, const char *bytes, size_t length) {
    gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, gvm_add_string(builder, bytes, length));
}

void gvm_emit_native(gvm_builder *builder, const char *name, uint32_t count) {
    gvm_emit_with(builder, GVM_OP_CALL_NATIVE, gvm_add_native(builder, name, count, false));
}

// ---- For traces and debuggers ---------------------------------------------------------------

void gvm_set_position(gvm_builder *builder, gvm_index source, uint32_t line) {
    Draft *draft = selected_draft(builder);
    if (draft != NULL) {
        draft->source = source;
        draft->line = source != GVM_NONE ? line : 0;
    }
}

// An original instruction that became no code gives its place to the next.
void gvm_mark_step(gvm_builder *builder, const char *text) {
    CoreFunction *function = selected_function(builder);
    if (function == NULL) {
        return;
    }
    CoreStep step = {(uint32_t)function->code.count, builder_copy_name(builder, text)};
    if (function->steps.count > 0 && VECTOR_LAST(&function->steps).position == step.position) {
        function->steps.count--;
    }
    builder_check_memory(builder, VECTOR_PUSH(module_memory(builder), &function->steps, step));
}

void gvm_name_variable(gvm_builder *builder, const gvm_variable *variable) {
    CoreFunction *function = selected_function(builder);
    if (function == NULL || !builder_has_room(builder, "variables", function->variables.count)) {
        return;
    }
    if (variable == NULL || variable->name == NULL) {
        builder_refuse(builder, "a variable needs a name");
        return;
    }
    gvm_variable copy = *variable;
    copy.name = builder_copy(builder, variable->name);
    copy.type = builder_copy(builder, variable->type);
    builder_check_memory(builder, VECTOR_PUSH(module_memory(builder), &function->variables, copy));
}
