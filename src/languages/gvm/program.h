// A GVM program as plain data, the same whether it came from a .gsc file or from assembly. Where a
// file has byte offsets, a program has positions: the numbers of instructions in their function.
//
// Invariant: once gsc_check() has added no diagnostic, every position, string constant and type in
// the program exists, and no path runs off a function's end.
#ifndef GVM_LANGUAGES_GVM_PROGRAM_H
#define GVM_LANGUAGES_GVM_PROGRAM_H

#include "base/vector.h"
#include "languages/front.h"
#include "languages/gvm/instructions.h"

enum {
    GSC_MAX_ARGUMENTS = 255, // Of a function or a native.
    GSC_MAX_SLOTS = 60000,
    GSC_MAX_NAME = 1024 // Bytes in the name of a function or slot, and in a DEBUG location.
};

// The position of no instruction.
#define GSC_NOWHERE UINT32_MAX

typedef struct GscInstruction {
    const GscForm *form;
    GscType type;
    int32_t value; // The integer operand: a position for a jump, the location for DEBUG.
    int32_t line;  // For DEBUG.
    gvm_text name; // The string operand.
    Span span;

    // gsc_check() sets these.
    uint32_t handler; // Where what it throws is caught, or GSC_NOWHERE.
    bool reachable;
    bool is_target; // A reachable jump or throw leads here.
} GscInstruction;

typedef struct GscRow {
    uint32_t start;
    uint32_t end;
    uint32_t handler;
} GscRow;

typedef struct GscFunction {
    gvm_text name; // Empty for none.
    uint32_t parameters;
    VECTOR(gvm_text) slots; // The names of `this`, the parameters and the locals.
    VECTOR(GscRow) rows;
    VECTOR(GscInstruction) code;
    Span span;
} GscFunction;

typedef struct GscNative {
    gvm_text name; // Empty for none.
    int32_t count; // Of the values that it pops, class and method included.
} GscNative;

typedef struct GscProgram {
    GscEdition edition;
    VECTOR(gvm_text) strings;
    VECTOR(uint32_t) constants; // Indexes into `strings`.
    VECTOR(GscNative) natives;
    VECTOR(GscFunction) functions;
} GscProgram;

static inline gvm_text gsc_constant(const GscProgram *program, int32_t index) {
    return program->strings.items[program->constants.items[index]];
}

static inline bool gsc_is_function(const GscProgram *program, int32_t number) {
    return number >= 0 && (size_t)number < program->functions.count;
}

static inline bool gsc_is_native(const GscProgram *program, int32_t number) {
    return number >= 0 && (size_t)number < program->natives.count;
}

// Each of these two fills a zeroed program, as far as the compilation's source allows.
void gsc_read(Compilation *compilation, GscProgram *program);
void gsc_assemble(Compilation *compilation, GscProgram *program);

// Applies the rules that both sources share, and works out the flow of control.
void gsc_check(Compilation *compilation, GscProgram *program);

// Writes a .gsc file for a checked program of the current edition.
void gsc_write(Compilation *compilation, const GscProgram *program, Buffer *output);

// Emits core code for a checked program.
void gsc_translate(Compilation *compilation, const GscProgram *program, gvm_builder *builder);

#endif
