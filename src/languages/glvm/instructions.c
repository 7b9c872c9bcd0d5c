// Translates the instructions that stay within a frame.
//
// Most are one core instruction, whose fallback has glVM's rules for the operands that it does not
// cover. No glVM value is undefined, so undefined stands for an unbound variable or absent field.
#include "languages/glvm/translator.h"

#include <gvm/value.h>

static gvm_index add_text(gvm_builder *builder, gvm_text text) {
    return gvm_add_string(builder, text.bytes, text.length);
}

void glvm_emit_data(GlvmTranslator *translator) {
    const GlvmProgram *program = translator->flow.program;
    gvm_builder *builder = translator->builder;
    gvm_index *homes = arena_allocate(translator->flow.arena, program->data.count, sizeof *homes);
    for (size_t i = 0; i < program->data.count; i++) {
        const gvm_glvm_value *value = &program->data.items[i];
        if (value->kind == GVM_GLVM_STRING) {
            homes[i] = add_text(builder, value->text);
        } else if (value->kind == GVM_GLVM_FLOAT) {
            homes[i] = gvm_add_global(builder, NULL, GVM_NONE);
            gvm_emit_float(builder, value->number);
            gvm_emit_native(builder, "glvm.float", 1);
            gvm_emit_with(builder, GVM_OP_STORE_GLOBAL, homes[i]);
        }
    }
    translator->homes = homes;
}

static void emit_push(GlvmTranslator *translator, const GlvmInstruction *instruction) {
    gvm_builder *builder = translator->builder;
    const gvm_glvm_value *value = glvm_operand(translator->flow.program, instruction);
    switch (value->kind) {
    case GVM_GLVM_INT:
        gvm_emit_int(builder, value->integer);
        break;
    case GVM_GLVM_FLOAT:
        gvm_emit_with(builder, GVM_OP_LOAD_GLOBAL, translator->homes[instruction->operand]);
        break;
    case GVM_GLVM_STRING:
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, translator->homes[instruction->operand]);
        break;
    case GVM_GLVM_BOOL:
        gvm_emit(builder, value->truth ? GVM_OP_PUSH_TRUE : GVM_OP_PUSH_FALSE);
        break;
    }
}

// Unless the top value is defined, calls `native`, which raises an error about `name`.
static void emit_defined_check(gvm_builder *builder, const char *native, gvm_index name) {
    gvm_index defined = gvm_add_label(builder);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_UNDEFINED);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, defined);
    gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, name);
    gvm_emit_native(builder, native, 1);
    gvm_emit(builder, GVM_OP_RETURN);
    gvm_place_label(builder, defined);
}

static void emit_get(GlvmTranslator *translator, const GlvmNode *node) {
    gvm_builder *builder = translator->builder;
    gvm_index name = translator->homes[node->instruction->operand];
    if (node->variable < translator->locals.count) {
        gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, translator->locals.items[node->variable]);
    } else {
        gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, translator->overflow);
        gvm_emit_with(builder, GVM_OP_GET_FIELD, name);
    }
    if (!node->is_bound) {
        emit_defined_check(builder, "glvm.unbound_variable", name);
    }
}

static void emit_set(GlvmTranslator *translator, const GlvmNode *node) {
    gvm_builder *builder = translator->builder;
    if (node->variable < translator->locals.count) {
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, translator->locals.items[node->variable]);
    } else {
        gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, translator->overflow);
        gvm_emit(builder, GVM_OP_SWAP);
        gvm_emit_with(builder, GVM_OP_SET_FIELD, translator->homes[node->instruction->operand]);
    }
}

static void emit_get_field(GlvmTranslator *translator, const GlvmInstruction *instruction) {
    gvm_builder *builder = translator->builder;
    gvm_index name = translator->homes[instruction->operand];
    // The core instruction would take this name to ask for the length of an array or a string.
    if (text_is(glvm_operand(translator->flow.program, instruction)->text, "length")) {
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, name);
        gvm_emit_native(builder, "glvm.get_field", 2);
    } else {
        gvm_emit_with(builder, GVM_OP_GET_FIELD, name);
    }
    emit_defined_check(builder, "glvm.absent_field", name);
}

static void emit_native(GlvmTranslator *translator, const GlvmInstruction *instruction) {
    const GlvmNative *native =
        glvm_find_native(glvm_operand(translator->flow.program, instruction)->text);
    gvm_emit_native(translator->builder, native->full_name, native->pops);
    if (native->pushes == 0) {
        gvm_emit(translator->builder, GVM_OP_POP);
    }
}

// The instruction's operands are held.
static void emit_operation(GlvmTranslator *translator, const GlvmNode *node, GlvmEffect effect) {
    gvm_builder *builder = translator->builder;
    const GlvmInstruction *instruction = node->instruction;
    gvm_opcode core = glvm_opcode_info(instruction->opcode)->core;
    switch (instruction->opcode) {
    case GVM_GLVM_PUSH:
        emit_push(translator, instruction);
        break;
    case GVM_GLVM_GET:
        emit_get(translator, node);
        break;
    case GVM_GLVM_SET:
        emit_set(translator, node);
        break;
    case GVM_GLVM_JE:
    case GVM_GLVM_JNE:
        gvm_emit(builder, GVM_OP_EQ);
        gvm_emit_with(builder, core, translator->labels[node->target]);
        break;
    case GVM_GLVM_J:
    case GVM_GLVM_JT:
    case GVM_GLVM_JF:
        gvm_emit_with(builder, core, translator->labels[node->target]);
        break;
    case GVM_GLVM_ARRAY:
    case GVM_GLVM_STRUCT:
        gvm_emit_with(builder, core, (int32_t)effect.pops);
        break;
    case GVM_GLVM_GETFIELD:
        emit_get_field(translator, instruction);
        break;
    case GVM_GLVM_SETFIELD:
        gvm_emit_with(builder, core, translator->homes[instruction->operand]);
        break;
    case GVM_GLVM_NATIVE:
        emit_native(translator, instruction);
        break;
    default:
        gvm_emit(builder, core);
        break;
    }
}

void glvm_emit_instruction(GlvmTranslator *translator, const GlvmNode *node) {
    const GlvmProgram *program = translator->flow.program;
    const GlvmInstruction *instruction = node->instruction;
    GlvmEffect effect = glvm_effect(program, instruction);
    if (translator->function.form == GLVM_GENERAL) {
        if (instruction->opcode == GVM_GLVM_ARRAY && effect.pops > translator->held) {
            glvm_spill(translator);
            gvm_emit_int(translator->builder, glvm_operand(program, instruction)->integer);
            glvm_gather(translator);
            translator->held = 1;
            return;
        }
        bool jumps = glvm_opcode_info(instruction->opcode)->operand == GLVM_OPERAND_LABEL;
        if (jumps && translator->held > effect.pops) {
            glvm_spill(translator);
        }
        glvm_hold(translator, effect.pops);
    }
    emit_operation(translator, node, effect);
    translator->held = translator->held - effect.pops + effect.pushes;
}
