// A core module: the stack code that every front end produces and the engine lowers. It is plain
// data, the same whether it came from the builder, from assembly or from a .gvb file.
//
// Invariant: the engine sees only modules that module_verify() accepted, and trusts every index,
// count and depth in them.
#ifndef GVM_MODULE_MODULE_H
#define GVM_MODULE_MODULE_H

#include "base/arena.h"
#include "base/vector.h"
#include "module/opcodes.h"

enum {
    MODULE_MAX_FRAME = 65000,    // A function's locals and its deepest stack together.
    MODULE_MAX_ARGUMENTS = 4096, // Of a function or a call; captures and record fields too.
    MODULE_MAX_CODE = 1 << 24,   // Instructions in one function.
    MODULE_MAX_ENTRIES = 1 << 24 // In each table.
};

// The depth of an instruction that no path reaches.
#define DEPTH_UNREACHABLE UINT16_MAX

typedef struct CoreInstruction {
    uint16_t opcode;  // A gvm_opcode.
    uint16_t depth;   // The operands on the stack before it runs. The verifier sets it.
    int32_t operand;  // For a LABEL, the position of the target.
    gvm_index source; // GVM_NONE when unknown.
    uint32_t line;
} CoreInstruction;

// Positions of instructions; `end` is excluded.
typedef struct CoreHandler {
    uint32_t start;
    uint32_t end;
    uint32_t target;
} CoreHandler;

// In order of position, at most one for each.
typedef struct CoreStep {
    uint32_t position;
    const char *text;
} CoreStep;

typedef struct CoreFunction {
    gvm_signature signature; // Its name is never NULL.
    uint32_t locals;         // Counting the receiver and the parameters.
    uint32_t captures;
    uint32_t max_depth; // The verifier sets it.
    VECTOR(CoreInstruction) code;
    VECTOR(CoreHandler) handlers;
    VECTOR(gvm_variable) variables; // `start` and `end` are positions here, never GVM_NONE.
    VECTOR(CoreStep) steps;
} CoreFunction;

typedef struct CoreConstant {
    gvm_kind kind; // GVM_INT, GVM_FLOAT, GVM_STRING or GVM_BYTES.
    union {
        int64_t integer;
        double number;
        gvm_text text; // A zero byte follows it.
    };
} CoreConstant;

typedef struct CoreGlobal {
    const char *name; // May be NULL when `space` is GVM_NONE.
    gvm_index space;
} CoreGlobal;

typedef struct CoreNative {
    const char *name;
    uint32_t count;
    bool optional;
} CoreNative;

typedef struct CoreLayout {
    const char *name;
    uint32_t count;
    const char **fields; // May be NULL.
} CoreLayout;

typedef struct CoreSource {
    const char *path;
    const char *unit; // "" for none.
    gvm_text text;    // `bytes` may be NULL.
} CoreSource;

typedef struct Module {
    Arena arena; // Holds everything below.
    const char *name;
    VECTOR(CoreFunction) functions;
    VECTOR(CoreConstant) constants;
    VECTOR(const char *) namespaces;
    VECTOR(CoreGlobal) globals;
    VECTOR(CoreNative) natives;
    VECTOR(CoreLayout) layouts;
    VECTOR(CoreSource) sources;
    const char *fallbacks[OPCODE_COUNT]; // Names of natives, or NULL.
    const char *describer;
} Module;

// NULL when memory runs out.
Module *module_new(Allocator *allocator, const char *name);

// `module` may be NULL.
void module_free(Module *module);

// The receiver, if there is one, and the parameters.
static inline uint32_t function_arguments(const CoreFunction *function) {
    return function->signature.parameters + ((function->signature.flags & GVM_RECEIVER) != 0);
}

typedef struct StackEffect {
    uint32_t pops;
    uint32_t pushes;
} StackEffect;

// The instruction's operand must be in range.
StackEffect module_stack_effect(const Module *module, CoreInstruction instruction);

// For each position, the first handler row that covers it, or GVM_NONE. The rows must be in range.
// NULL when memory runs out.
gvm_index *function_find_handlers(const CoreFunction *function, Arena *arena);

#endif
