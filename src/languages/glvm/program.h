// A glVM program as plain data: code, data entries and labels. The parser and the public builder
// both make one; the listing, the report and the translator read it.
//
// Invariant: only a program that glvm_check() accepted is read, and its readers trust every
// operand.
#ifndef GVM_LANGUAGES_GLVM_PROGRAM_H
#define GVM_LANGUAGES_GLVM_PROGRAM_H

#include "base/diagnostics.h"
#include "base/map.h"
#include "base/vector.h"

#include <gvm/glvm.h>

enum {
    // Every use of a name reads it all, and one short line can use a long name.
    GLVM_MAX_NAME = 1024
};

typedef enum GlvmOperand {
    GLVM_OPERAND_NONE,
    GLVM_OPERAND_VALUE,
    GLVM_OPERAND_COUNT, // An int that is not negative.
    GLVM_OPERAND_LABEL, // This and the rest are names, held in strings.
    GLVM_OPERAND_VARIABLE,
    GLVM_OPERAND_FIELD,
    GLVM_OPERAND_NATIVE
} GlvmOperand;

enum {
#define GLVM_OP(name, operand, pops, pushes, core) GLVM_POSITION_##name,
#include <gvm/glvm_opcodes.def>
#undef GLVM_OP
    GLVM_OPCODE_COUNT
};

typedef struct GlvmOpcodeInfo {
    const char *name;
    GlvmOperand operand;
    int pops; // Negative when the operand decides.
    int pushes;
    gvm_opcode core;
} GlvmOpcodeInfo;

// What the NATIVE instruction can call.
typedef struct GlvmNative {
    const char *name;
    const char *full_name; // As core code calls it.
    uint32_t pops;
    uint32_t pushes;
} GlvmNative;

typedef struct GlvmInstruction {
    gvm_glvm_opcode opcode;
    gvm_index operand; // GVM_NONE for none.
    uint32_t line;
    Span span; // Of the operand, or else the mnemonic. It has no source in a built program.
} GlvmInstruction;

typedef struct GlvmLabel {
    gvm_text name;
    uint32_t position;
    uint32_t line;
    Span span;
} GlvmLabel;

typedef struct GlvmProgram {
    const char *path;
    VECTOR(GlvmInstruction) code;
    VECTOR(gvm_glvm_value) data;
    VECTOR(GlvmLabel) labels; // In order of position.
    Map label_indices;        // From a name to its first definition. glvm_check() fills it.
} GlvmProgram;

const GlvmOpcodeInfo *glvm_opcode_info(gvm_glvm_opcode opcode);

// NULL if there is none of that name.
const GlvmNative *glvm_find_native(gvm_text name);

// Whether a label's name may hold the byte.
bool glvm_is_name_byte(char byte);

// The position that the label stands for; false if it is unknown.
bool glvm_find_label(const GlvmProgram *program, gvm_text name, uint32_t *position);

// Reports every ill-formed label and operand; true if there are no errors at all. Needs a
// protected arena.
bool glvm_check(GlvmProgram *program, Arena *arena, Diagnostics *diagnostics);

static inline const gvm_glvm_value *glvm_operand(const GlvmProgram *program,
                                                 const GlvmInstruction *instruction) {
    return &program->data.items[instruction->operand];
}

#endif
