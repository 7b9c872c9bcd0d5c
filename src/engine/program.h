// A module as it lives in a VM: its constants made values, its globals given boxes, its natives
// found and its functions lowered.
#ifndef GVM_ENGINE_PROGRAM_H
#define GVM_ENGINE_PROGRAM_H

#include "engine/code.h"

// An instruction that holds a global's value as a constant: see lower/folding.h.
typedef struct FoldedUse {
    struct FoldedUse *next;
    Instruction *instruction;
} FoldedUse;

// Each array parallels one of the module's, and lies in the module's arena.
struct gvm_module {
    gvm_module *next;
    gvm_vm *vm;
    Module *module;
    Code *codes;
    Value *constants;
    Value *namespaces;
    Value *globals; // Boxes. What they hold is a root, so a store to one needs no barrier.
    const char **global_types; // For debuggers; NULL where the language gave none.
    FoldedUse **folded_uses;
    Value *natives;
    Value fallbacks[OPCODE_COUNT];
    Value describer;
    bool stepping;
    bool shares_globals;  // With the programs before it or after, as a prompt's entries do.
    bool reads_receivers; // Its instructions look at the receivers of calling frames.
};

typedef gvm_module Program;

// Frees the newest program, which could not be made ready to run.
void program_discard(gvm_vm *vm, Program *program);

void programs_mark(gvm_vm *vm);
void programs_destroy(gvm_vm *vm);

// The function as a value: the same one each time.
gvm_status program_function(gvm_vm *vm, Code *code, Value *function);

// The name of a global, which is its key in its namespace.
gvm_status program_global_key(gvm_vm *vm, const CoreGlobal *global, Value *key);

// Sets a global, which makes it a field of its namespace if it has one.
gvm_status program_store_global(gvm_vm *vm, const Program *program, size_t global, Value value);

// NULL if the module has none for that instruction.
static inline const Native *program_fallback(const Program *program, gvm_opcode opcode) {
    const Value fallback = program->fallbacks[opcode];
    return value_has_tag(fallback, TAG_FUNCTION) ? value_pointer(fallback) : NULL;
}

#endif
