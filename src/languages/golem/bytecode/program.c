#include "languages/golem/bytecode/program.h"

#include <string.h>

static const InstructionInfo instructions[] = {
#define INSTRUCTION(name, mnemonic, operands, pops, pushes, core)                                  \
    {mnemonic, OPERANDS_##operands, pops, pushes, GVM_OP_##core},
#include "languages/golem/bytecode/instructions.def"
#undef INSTRUCTION
};

static const Syscall syscalls[] = {
#define SYSCALL(name, library, parameters, result, implementation)                                 \
    {#name, "golem." #name, #library, parameters, result},
#define MATH(name, function) {#name, "golem." #name, "math", "f", 'f'},
#include "languages/golem/runtime/syscalls.def"
#undef MATH
#undef SYSCALL
};

const InstructionInfo *golem_instruction_info(Opcode opcode) {
    return &instructions[opcode];
}

const Syscall *golem_syscall(int32_t number) {
    return &syscalls[number];
}

bool golem_is_builtin_library(gvm_text name) {
    return text_is(name, "core") || text_is(name, "math") || text_is(name, "io");
}

int golem_operand_count(Opcode opcode) {
    switch (instructions[opcode].operands) {
    case OPERANDS_NONE:
        return 0;
    case OPERANDS_CALL:
    case OPERANDS_OUTER:
        return 2;
    default:
        return 1;
    }
}

bool golem_has_address(Opcode opcode) {
    return golem_is_jump(opcode) || opcode == GOLEM_INVOKE;
}

bool golem_is_jump(Opcode opcode) {
    return opcode == GOLEM_JMP || opcode == GOLEM_JMPF;
}

bool golem_is_return(Opcode opcode) {
    return opcode == GOLEM_RET || opcode == GOLEM_RETVIRTUAL;
}

bool golem_falls_through(Opcode opcode) {
    return opcode != GOLEM_HLT && opcode != GOLEM_JMP && !golem_is_return(opcode);
}

bool golem_is_load(Opcode opcode) {
    return opcode == GOLEM_LOAD || opcode == GOLEM_GLOAD || opcode == GOLEM_LDARG0 ||
           opcode == GOLEM_UPVAL;
}

bool golem_is_store(Opcode opcode) {
    return opcode == GOLEM_STORE || opcode == GOLEM_GSTORE || opcode == GOLEM_SETARG0 ||
           opcode == GOLEM_UPSTORE;
}

int32_t golem_pops(const Instruction *instruction) {
    switch (instruction->opcode) {
    case GOLEM_SYSCALL:
        return (int32_t)strlen(syscalls[instruction->first].parameters);
    case GOLEM_INVOKE:
        return instruction->second;
    case GOLEM_ARR:
    case GOLEM_STR:
        return instruction->first;
    default:
        return instructions[instruction->opcode].pops;
    }
}

const char *golem_set_operands(Instruction *instruction, const Constant *operands) {
    Operands kind = instructions[instruction->opcode].operands;
    if (kind == OPERANDS_NONE) {
        return NULL;
    }
    if (kind == OPERANDS_VALUE || kind == OPERANDS_STRING) {
        instruction->value = operands[0];
        return kind == OPERANDS_VALUE || operands[0].kind == GVM_BYTES ? NULL : "takes a string";
    }
    bool has_second = golem_operand_count(instruction->opcode) == 2;
    if (operands[0].kind != GVM_INT || (has_second && operands[1].kind != GVM_INT)) {
        return has_second ? "takes two ints" : "takes an int";
    }
    instruction->first = operands[0].integer;
    instruction->second = has_second ? operands[1].integer : 0;
    if ((kind != OPERANDS_INT && instruction->first < 0) ||
        (kind == OPERANDS_CALL && instruction->second < 0)) {
        return "cannot take a negative number";
    }
    return NULL;
}

static bool loads_native_library(const Program *program) {
    for (size_t i = 0; i < program->code.count; i++) {
        const Instruction *instruction = &program->code.items[i];
        if (instruction->opcode == GOLEM_LDLIB &&
            !golem_is_builtin_library(instruction->value.text)) {
            return true;
        }
    }
    return false;
}

bool golem_seal(Compilation *compilation, Program *program) {
    Diagnostics *diagnostics = compilation->diagnostics;
    bool has_more_syscalls = loads_native_library(program);
    Span last = {compilation->source, 0, 0};
    for (size_t i = 0; i < program->code.count; i++) {
        const Instruction *instruction = &program->code.items[i];
        last = instruction->span;
        if (golem_has_address(instruction->opcode) &&
            (size_t)instruction->first > program->code.count) {
            diagnostics_error(diagnostics, last, "address %d is past the program's end",
                              instruction->first);
        } else if (instruction->opcode == GOLEM_SYSCALL && !has_more_syscalls &&
                   instruction->first >= GOLEM_SYSCALL_COUNT) {
            diagnostics_error(diagnostics, last, "unknown syscall %d", instruction->first);
        }
    }
    VECTOR_PUSH(&compilation->arena->allocator, &program->code,
                (Instruction){.opcode = GOLEM_HLT, .span = last});
    program->code.count--;
    return diagnostics->error_count == 0;
}

void golem_delete(Instruction *instruction) {
    *instruction = (Instruction){.opcode = GOLEM_RESERVE, .span = instruction->span};
}

bool golem_is_deleted(const Instruction *instruction) {
    return instruction->opcode == GOLEM_RESERVE && instruction->first == 0;
}

static void relocate(Program *program, const int32_t *addresses) {
    for (size_t i = 0; i < program->code.count; i++) {
        Instruction *instruction = &program->code.items[i];
        if (golem_has_address(instruction->opcode)) {
            instruction->first = addresses[instruction->first];
        }
    }
    for (size_t i = 0; i < program->functions.count; i++) {
        program->functions.items[i].entry = addresses[program->functions.items[i].entry];
    }
    for (size_t i = 0; i < program->variables.count; i++) {
        VariableName *variable = &program->variables.items[i];
        variable->start = addresses[variable->start];
        variable->end = addresses[variable->end];
    }
}

void golem_compact(Arena *arena, Program *program) {
    int32_t *addresses = arena_allocate(arena, program->code.count + 1, sizeof *addresses);
    int32_t kept = 0;
    for (size_t i = 0; i <= program->code.count; i++) {
        addresses[i] = kept;
        if (!golem_is_deleted(&program->code.items[i])) {
            program->code.items[kept++] = program->code.items[i];
        }
    }
    program->code.count = (size_t)kept - 1;
    relocate(program, addresses);
}
