// A program in Golem bytecode: what the compiler, the .gvm reader and the listing reader produce,
// and what everything after them consumes.
//
// Invariant: in a sealed program every address is at most `code.count`, and a `hlt` stands there,
// just past the end. The instructions alone decide what a program does. The rest, which only the
// compiler fills in, gives names and saves work.
#ifndef GVM_LANGUAGES_GOLEM_BYTECODE_PROGRAM_H
#define GVM_LANGUAGES_GOLEM_BYTECODE_PROGRAM_H

#include "base/vector.h"
#include "languages/front.h"
#include "languages/golem/runtime/runtime.h"
#include "module/opcodes.h"

#include <gvm/value.h>

typedef enum Opcode {
#define INSTRUCTION(name, mnemonic, operands, pops, pushes, core) GOLEM_##name,
#include "languages/golem/bytecode/instructions.def"
#undef INSTRUCTION
    GOLEM_OPCODE_COUNT,
    GOLEM_FIRST_EXTENSION = GOLEM_NONE
} Opcode;

typedef enum Operands {
    OPERANDS_NONE,
    OPERANDS_VALUE,
    OPERANDS_STRING,
    OPERANDS_INT,
    OPERANDS_COUNT,
    OPERANDS_ADDRESS,
    OPERANDS_CALL, // An address and a count.
    OPERANDS_OUTER // A count and an int.
} Operands;

typedef struct InstructionInfo {
    const char *mnemonic;
    Operands operands;
    int pops;
    int pushes;
    gvm_opcode core;
} InstructionInfo;

typedef struct Syscall {
    const char *name;
    const char *native;
    const char *library;
    const char *parameters;
    char result;
} Syscall;

enum {
    GOLEM_LINKAGE = 3 // The slots between a call's arguments and its frame.
};

typedef struct Constant {
    gvm_kind kind; // GVM_INT, GVM_FLOAT, GVM_BOOL or GVM_BYTES.
    union {
        int32_t integer;
        double number;
        bool truth;
        gvm_text text;
    };
} Constant;

typedef struct Instruction {
    Opcode opcode;
    bool is_scalar; // What it pushes is known to be an int, a float or a bool.
    union {
        Constant value;
        struct {
            int32_t first;
            int32_t second; // For `class`: 0, or one more than its place among the classes.
        };
    };
    Span span;
} Instruction;

typedef struct FunctionName {
    const char *name;
    int32_t entry;
    int32_t parameters;
    bool is_exported;
    bool is_hidden;
    bool takes_only_scalars;
} FunctionName;

typedef struct VariableName {
    const char *name;
    const char *type;
    int32_t function; // Its place among the functions, or GVM_NONE at the top level.
    Opcode load;      // With `slot`, the instruction that reads it.
    int32_t slot;
    int32_t start, end; // The addresses between which it is in scope.
    bool is_exported;   // It outlives the run, for the host or the prompt's next entry.
} VariableName;

typedef struct ClassName {
    const char *name;
    const char **fields;
} ClassName;

typedef struct Program {
    VECTOR(Instruction) code;
    VECTOR(FunctionName) functions; // In order of entry.
    VECTOR(VariableName) variables;
    VECTOR(ClassName) classes;
    bool is_typed; // Every operand is of the kind that its instruction wants.
} Program;

const InstructionInfo *golem_instruction_info(Opcode opcode);
const Syscall *golem_syscall(int32_t number);
bool golem_is_builtin_library(gvm_text name);

int golem_operand_count(Opcode opcode);
bool golem_has_address(Opcode opcode);
bool golem_is_jump(Opcode opcode);
bool golem_is_return(Opcode opcode);
bool golem_falls_through(Opcode opcode);

// Whether it reads, or writes, a slot of the stack.
bool golem_is_load(Opcode opcode);
bool golem_is_store(Opcode opcode);

// How many values it takes, leaving out a call's receiver. Not for a native library's syscall.
int32_t golem_pops(const Instruction *instruction);

// Gives a decoded instruction its operands, of which it has the right count. Returns what is
// wrong with them, or NULL.
const char *golem_set_operands(Instruction *instruction, const Constant *operands);

// Checks addresses and syscall numbers, and adds the final `hlt`; false if the program is refused.
bool golem_seal(Compilation *compilation, Program *program);

// An instruction is deleted by making it `reserve 0`, which does nothing.
void golem_delete(Instruction *instruction);
bool golem_is_deleted(const Instruction *instruction);

// Closes the gaps that deleted instructions leave in a sealed program.
void golem_compact(Arena *arena, Program *program);

#endif
