#include "engine/interpret/bind.h"

enum {
    NONE = OP_GENERIC,
    KEY_FACTOR = HANDLER_OF_ENTRIES // Makes one number of two ops or variants.
};

// The instruction that many after this one, if one handler may run both; or NULL.
static const Instruction *following(const Instruction *pc, size_t distance) {
    const bool exists = pc->index + distance < code_of(pc)->length;
    return exists && !(pc[distance].flags & IS_ENTRY) ? pc + distance : NULL;
}

// ---- Variants -------------------------------------------------------------------------------

static int form_of(const Instruction *pc) {
    return (pc->flags & WITH_CONSTANT) != 0;
}

static bool compares_floats(const Instruction *pc) {
    return pc->op >= OP_IF_FLT && pc->op <= OP_IF_FGE_K;
}

static int float_chain_for(const Instruction *pc) {
    if (pc->index == 0 || !fills_accumulator(pc[-1].op)) {
        return NONE;
    }
    const bool first = pc->b == pc[-1].a;
    const bool second = pc->c == pc[-1].a;
    switch (pc->op) {
    case OP_FADD:
        return first || second ? OP_CHAIN_FADD : NONE;
    case OP_FMUL:
        return first || second ? OP_CHAIN_FMUL : NONE;
    case OP_FSUB:
        return first ? OP_CHAIN_FSUB : second ? OP_CHAIN_FSUB_FROM : NONE;
    case OP_FDIV:
        return first ? OP_CHAIN_FDIV : second ? OP_CHAIN_FDIV_INTO : NONE;
    case OP_FADD_K:
        return first ? OP_CHAIN_FADD_K : NONE;
    case OP_FSUB_K:
        return first ? OP_CHAIN_FSUB_K : NONE;
    case OP_FMUL_K:
        return first ? OP_CHAIN_FMUL_K : NONE;
    case OP_FDIV_K:
        return first ? OP_CHAIN_FDIV_K : NONE;
    case OP_FSQRT:
        return first ? OP_CHAIN_FSQRT : NONE;
    default:
        return first && compares_floats(pc) ? OP_CHAIN_IF + form_of(pc) : NONE;
    }
}

static bool is_wide(const Instruction *pc) {
    return pc && (pc->op == OP_WIDE || pc->op == OP_WIDE_K);
}

static bool commutes(gvm_opcode opcode) {
    return opcode == GVM_OP_ADD || opcode == GVM_OP_MUL ||
           (opcode >= GVM_OP_BIT_AND && opcode <= GVM_OP_BIT_XOR);
}

// The next instruction must pop this one's result, so that nothing else can read it.
static bool starts_wide_chain(const Instruction *pc) {
    const Instruction *next = following(pc, 1);
    if (!is_wide(pc) || !is_wide(next) ||
        pc->a < code_operand(code_of(pc), instruction_origin(next)->depth - 2U)) {
        return false;
    }
    const bool first = next->b == pc->a;
    const bool second = next->op == OP_WIDE && next->c == pc->a;
    return first != second && (first || commutes(next->d));
}

static bool starts_selection(const Instruction *pc) {
    return (pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE)) && following(pc, SELECTION_LENGTH) &&
           instruction_target(pc) == pc + 3 && pc[1].op == OP_MOVE_K && pc[2].op == OP_JUMP &&
           instruction_target(pc + 2) == pc + SELECTION_LENGTH && pc[3].op == OP_MOVE_K &&
           pc[1].a == pc[3].a;
}

static int selection_for(const Instruction *pc) {
    if (!starts_selection(pc)) {
        return NONE;
    }
    if (pc->op >= OP_IF_LT && pc->op <= OP_IF_FGE_K) {
        return (compares_floats(pc) ? OP_SELECT_FLOATS : OP_SELECT_INTS) + form_of(pc);
    }
    // The two tables list the rest in the same order.
    return pc->op >= OP_IF_ORDERED && pc->op <= OP_IF_KIND
               ? OP_SELECT_ORDERED + (pc->op - OP_IF_ORDERED)
               : NONE;
}

// The handlers that can run an instruction. A float chain gives way to the plain op where only that
// has a fusion.
typedef struct Choices {
    int best;
    int next_best;
    size_t length; // How many instructions they run.
} Choices;

static Choices choices_for(const Instruction *pc) {
    const int selection = selection_for(pc);
    if (selection != NONE) {
        return (Choices){selection, selection, SELECTION_LENGTH};
    }
    if (starts_wide_chain(pc)) {
        return (Choices){OP_CHAIN_WIDE, OP_CHAIN_WIDE, 1};
    }
    const int chain = float_chain_for(pc);
    return (Choices){chain != NONE ? chain : pc->op, pc->op, 1};
}

// ---- Fusions --------------------------------------------------------------------------------

static int fused_pair(int one, int other) {
    switch (one * KEY_FACTOR + other) {
#define VARIANT(name, handler, with_constant, variation)
#define PAIR(first, second)                                                                        \
    case OP_##first *KEY_FACTOR + OP_##second:                                                     \
        return FUSED_##first##_##second;
#define LOOP_TEST(first, test)
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef VARIANT
#undef PAIR
#undef LOOP_TEST
    default:
        return NONE;
    }
}

static int fused_loop(int one, const Instruction *next) {
    if (next->op != OP_LOOP || (instruction_target(next)->flags & IS_ENTRY)) {
        return NONE;
    }
    switch (one * KEY_FACTOR + instruction_target(next)->op) {
#define PAIR(first, second)
#define LOOP_TEST(first, test)                                                                     \
    case OP_##first *KEY_FACTOR + OP_##test:                                                       \
        return FUSED_##first##_LOOP_##test;
#include "engine/interpret/fusions.def"
#undef PAIR
#undef LOOP_TEST
    default:
        return NONE;
    }
}

static int handler_number(const Instruction *pc) {
    if (pc->flags & IS_ENTRY) {
        return HANDLER_OF_ENTRIES;
    }
    if (pc->op == OP_GENERIC) {
        return OP_GENERIC;
    }
    const Choices one = choices_for(pc);
    const Instruction *next = following(pc, one.length);
    if (!next) {
        return one.best;
    }
    const Choices other = choices_for(next);
    const int fusions[] = {fused_loop(one.best, next), fused_pair(one.best, other.best),
                           fused_pair(one.next_best, other.best),
                           fused_pair(one.next_best, other.next_best)};
    for (size_t i = 0; i < COUNT_OF(fusions); i++) {
        if (fusions[i] != NONE) {
            return fusions[i];
        }
    }
    return one.best;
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
    for (size_t back = 0; back <= SELECTION_LENGTH && back <= instruction->index; back++) {
        bind(instruction - back);
    }
    if (following(instruction, 1)) {
        bind(instruction + 1);
    }
}
