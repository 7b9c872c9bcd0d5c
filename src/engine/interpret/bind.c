#include "engine/interpret/bind.h"

static size_t handler_number(const Instruction *instruction) {
    const Instruction *next = instruction + 1;
    if (instruction->flags & IS_ENTRY) {
        return HANDLER_OF_ENTRIES;
    }
    if (instruction->index + 1U == code_of(instruction)->length || (next->flags & IS_ENTRY)) {
        return instruction->op;
    }
    if (next->op == OP_LOOP && !(instruction_target(next)->flags & IS_ENTRY)) {
        switch (instruction->op * OP_COUNT + instruction_target(next)->op) {
#define PAIR(first, second)
#define LOOP_TEST(first, test)                                                                     \
    case OP_##first *OP_COUNT + OP_##test:                                                         \
        return FUSED_##first##_LOOP_##test;
#include "engine/interpret/fusions.def"
#undef PAIR
#undef LOOP_TEST
        default:
            break;
        }
    }
    switch (instruction->op * OP_COUNT + next->op) {
#define PAIR(first, second)                                                                        \
    case OP_##first *OP_COUNT + OP_##second:                                                       \
        return FUSED_##first##_##second;
#define LOOP_TEST(first, test)
#include "engine/interpret/fusions.def"
#undef PAIR
#undef LOOP_TEST
    default:
        return instruction->op;
    }
}

static void bind(Instruction *instruction) {
    const void *const *handlers = code_of(instruction)->handlers;
    instruction->handler = handlers ? handlers[handler_number(instruction)] : NULL;
}

void bind_code(const Code *code) {
    for (size_t i = 0; i < code->length; i++) {
        bind(&code->entry[i]);
    }
}

void bind_again(Instruction *instruction) {
    bind(instruction);
    if (instruction->index > 0) {
        bind(instruction - 1);
    }
}
