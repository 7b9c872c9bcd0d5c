// Assembling an instruction and its operand.
#include "languages/core/assembler.h"

#include <math.h>
#include <string.h>

void assembler_learn_opcodes(Assembler *assembler) {
    Arena *arena = assembler->compilation->arena;
    Mnemonic *mnemonics = arena_allocate(arena, OPCODE_COUNT, sizeof *mnemonics);
    for (size_t i = 0; i < OPCODE_COUNT; i++) {
        mnemonics[i] = opcode_mnemonic((gvm_opcode)i);
        map_put(&arena->allocator, &assembler->opcodes, text_of(mnemonics[i].text), i);
    }
}

static void suggest_opcode(Diagnostics *diagnostics, const Word *word) {
    Mnemonic mnemonics[OPCODE_COUNT];
    Suggestion suggestion = {.word = word->text};
    suggestion_consider(&suggestion, text_of("push"));
    for (size_t i = 0; i < OPCODE_COUNT; i++) {
        mnemonics[i] = opcode_mnemonic((gvm_opcode)i);
        suggestion_consider(&suggestion, text_of(mnemonics[i].text));
    }
    diagnostics_suggest(diagnostics, word->span, &suggestion);
}

gvm_opcode assembler_take_opcode(Assembler *assembler) {
    const Word *word = assembler_take(assembler, "an instruction");
    const size_t *found = map_find(&assembler->opcodes, word->text);
    if (found != NULL && word->kind == WORD_PLAIN) {
        return (gvm_opcode)*found;
    }
    Diagnostics *diagnostics = assembler->compilation->diagnostics;
    if (assembler_error(assembler, word->span, "unknown instruction '%.*s'",
                        TEXT_FORMAT(word->text)) &&
        diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN) {
        suggest_opcode(diagnostics, word);
    }
    return GVM_OP_NOP;
}

// ---- Operands -------------------------------------------------------------------------------

// A float has a point or an exponent, so an int that is too large is not quietly rounded.
static bool read_float(gvm_text text, double *number) {
    if (text_is(text, "inf") || text_is(text, "-inf") || text_is(text, "nan")) {
        double magnitude = text_is(text, "nan") ? NAN : INFINITY;
        *number = text.bytes[0] == '-' ? -magnitude : magnitude;
        return true;
    }
    bool marked = false;
    for (size_t i = 0; i < text.length; i++) {
        if (strchr("+-.0123456789eE", text.bytes[i]) == NULL) {
            return false;
        }
        marked |= strchr(".eE", text.bytes[i]) != NULL;
    }
    return marked && text_read_double(text, number) == text.length;
}

static gvm_index take_constant(Assembler *assembler) {
    gvm_builder *builder = assembler->builder;
    bool is_bytes = assembler_accept(assembler, "bytes");
    const Word *word = assembler_take(assembler, is_bytes ? "a string" : "a constant");
    int64_t integer;
    double number;
    if (word->kind == WORD_STRING) {
        return (is_bytes ? gvm_add_bytes : gvm_add_string)(builder, word->text.bytes,
                                                           word->text.length);
    }
    if (!is_bytes && text_to_int(word->text, &integer)) {
        return gvm_add_int(builder, integer);
    }
    if (!is_bytes && read_float(word->text, &number)) {
        return gvm_add_float(builder, number);
    }
    assembler_error(assembler, word->span, "expected %sa string in quotes",
                    is_bytes ? "" : "a 64-bit int, a float or ");
    return 0;
}

static gvm_index take_field_name(Assembler *assembler) {
    gvm_text name = assembler_take(assembler, "a field's name")->text;
    return gvm_add_string(assembler->builder, name.bytes, name.length);
}

static gvm_index take_native(Assembler *assembler) {
    const char *name = assembler_take_name(assembler, "a native's name");
    int64_t count =
        assembler_take_number(assembler, "its count of arguments", 0, MODULE_MAX_ARGUMENTS);
    return gvm_add_native(assembler->builder, name, (uint32_t)count,
                          assembler_accept(assembler, "optional"));
}

static gvm_kind take_kind(Assembler *assembler) {
    const Word *word = assembler_take(assembler, "a kind of value");
    Suggestion suggestion = {.word = word->text};
    for (gvm_kind kind = GVM_UNDEFINED; kind <= GVM_FOREIGN; kind++) {
        if (text_is(word->text, kind_name(kind))) {
            return kind;
        }
        suggestion_consider(&suggestion, text_of(kind_name(kind)));
    }
    if (assembler_error(assembler, word->span, "unknown kind '%.*s'", TEXT_FORMAT(word->text))) {
        diagnostics_suggest(assembler->compilation->diagnostics, word->span, &suggestion);
    }
    return GVM_UNDEFINED;
}

static int32_t take_operand(Assembler *assembler, OperandKind kind) {
    switch (kind) {
    case OPERAND_NONE:
        return 0;
    case OPERAND_INT:
        return (int32_t)assembler_take_number(assembler, "an int", INT32_MIN, INT32_MAX);
    case OPERAND_COUNT:
        return (int32_t)assembler_take_number(assembler, "a count", 0, INT32_MAX);
    case OPERAND_KIND:
        return (int32_t)take_kind(assembler);
    case OPERAND_LABEL:
        return assembler_take_label(assembler);
    case OPERAND_NAME:
        return take_field_name(assembler);
    case OPERAND_CONSTANT:
        return take_constant(assembler);
    case OPERAND_NATIVE:
        return take_native(assembler);
    default:
        return assembler_take_entry(assembler, table_of_operand(kind));
    }
}

// `push` stands for whichever instruction pushes its literal.
static void emit_push(Assembler *assembler) {
    gvm_builder *builder = assembler->builder;
    int64_t integer;
    if (assembler_accept(assembler, "undefined")) {
        gvm_emit(builder, GVM_OP_PUSH_UNDEFINED);
    } else if (assembler_accept(assembler, "false")) {
        gvm_emit(builder, GVM_OP_PUSH_FALSE);
    } else if (assembler_accept(assembler, "true")) {
        gvm_emit(builder, GVM_OP_PUSH_TRUE);
    } else if (assembler_at_number(assembler) &&
               text_to_int(assembler_peek(assembler)->text, &integer)) {
        assembler->next++;
        gvm_emit_int(builder, integer);
    } else {
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, take_constant(assembler));
    }
}

void assembler_emit_instruction(Assembler *assembler) {
    assembler_mark_next(assembler, PART_INSTRUCTION);
    if (assembler->own_source != GVM_NONE) {
        uint32_t line = span_line(assembler->line->words[0].span);
        gvm_set_position(assembler->builder, assembler->own_source, line);
    }
    if (assembler_accept(assembler, "push")) {
        emit_push(assembler);
        return;
    }
    gvm_opcode opcode = assembler_take_opcode(assembler);
    int32_t operand = take_operand(assembler, opcode_info(opcode)->operand);
    gvm_emit_with(assembler->builder, opcode, operand);
}
