// Each instruction gets the fusion that saves the most, together with those that can follow it:
//
//     MOVE  GET_FIELD  GET_ELEMENT_b
//     [-------------]  [-----------]    saves a dispatch
//     [--]  [----------------------]    saves a dispatch and a load, so MOVE stays alone
//
// Any choice is correct, so it looks only a few instructions ahead.
#include "engine/interpret/bind.h"

enum {
    NO_REGISTER = -1,
    // The most instructions in a row that one handler runs.
    LONGEST_SPAN = FUSION_MAX_STEPS + SELECTION_LENGTH - 1,
    // What a fusion saves, in about a machine instruction each.
    DISPATCH_GAIN = 3,
    FORWARDING_GAIN = 2
};

// The instruction that many after this one, if one handler may run both; or NULL.
static const Instruction *following(const Instruction *pc, size_t distance) {
    const bool exists = pc->index + distance < code_of(pc)->length;
    return exists && !(pc[distance].flags & IS_ENTRY) ? pc + distance : NULL;
}

// ---- Variants -------------------------------------------------------------------------------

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

static int op_or_variant(const Instruction *pc) {
    if (starts_wide_chain(pc)) {
        return OP_WIDE_CHAIN;
    }
    if (pc->op < OP_IF_LT || pc->op > OP_IF_KIND || !starts_selection(pc)) {
        return pc->op;
    }
    if (pc->op <= OP_IF_FGE_K) {
        return (pc->op < OP_IF_FLT ? OP_SELECT_INTS : OP_SELECT_FLOATS) +
               ((pc->flags & WITH_CONSTANT) != 0);
    }
    // The two tables list the rest in the same order.
    return OP_SELECT_ORDERED + (pc->op - OP_IF_ORDERED);
}

// ---- Fusions --------------------------------------------------------------------------------

// Steps that might be a fusion, or the start of one.
typedef struct Run {
    uint64_t packed_steps;
    int count;
    int gain;
    size_t span;             // The instructions in a row that it covers.
    bool has_jumped;         // So the code after its span is not what follows it.
    const Instruction *next; // NULL if nothing may be added.
    int result;              // The registers that can be forwarded to that.
    int container;
} Run;

typedef struct Choice {
    int handler;
    int gain;
} Choice;

static unsigned possible_forwarding(const Run *run) {
    const Instruction *pc = run->next;
    return (pc->b == run->result ? FORWARDS_B : 0) | (pc->c == run->result ? FORWARDS_C : 0) |
           (pc->d == (uint32_t)run->result ? FORWARDS_D : 0) |
           (pc->b == run->container ? FORWARDS_CONTAINER : 0);
}

// The run with its next instruction added, with no operand forwarded.
static Run with_next(Run run) {
    const Instruction *pc = run.next;
    const int op = op_or_variant(pc);
    const size_t length = op_selects(op) ? SELECTION_LENGTH : 1;
    const Register written = pc[length - 1].a;
    run.packed_steps |= (uint64_t)op << STEP_BITS * run.count;
    run.gain += run.count++ > 0 ? DISPATCH_GAIN : 0;
    run.span += run.has_jumped ? 0 : length;
    run.result = op == OP_LOOP ? run.result : op_is_followed(op) ? NO_REGISTER : written;
    run.container = op_reads_container(op) ? pc->b : run.container;
    run.container = run.container == written ? NO_REGISTER : run.container;
    run.next = op_is_followed(op) ? following(instruction_target(pc), 0) : following(pc, length);
    run.has_jumped |= op_is_followed(op);
    return run;
}

// `gains[n]` is the best that can be gained from n instructions after the run's first.
static void consider(const Run *run, const int *gains, Choice *best) {
    const int gain = run->gain + gains[run->span < LONGEST_SPAN ? run->span : LONGEST_SPAN];
    const int fusion = gain > best->gain ? fusion_of(run->packed_steps) : NO_FUSION;
    if (fusion != NO_FUSION) {
        *best = (Choice){fusion, gain};
    }
}

// Considers each way to go on from `run`: its next instruction, with any subset of the forwarding.
// NOLINTNEXTLINE(misc-no-recursion): it is as deep as a fusion is long.
static void extend(const Run *run, const int *gains, Choice *best) {
    if (run->count == FUSION_MAX_STEPS || !run->next || run->next->op == OP_GENERIC) {
        return;
    }
    const unsigned possible = possible_forwarding(run);
    const Run plain = with_next(*run);
    unsigned subset = 0;
    do {
        const uint64_t packed_steps = plain.packed_steps | (uint64_t)subset
                                                               << STEP_BITS * run->count;
        if (fusion_may_begin(packed_steps)) {
            Run longer = plain;
            longer.packed_steps = packed_steps;
            longer.gain +=
                FORWARDING_GAIN * (!!(subset & FORWARDS_RESULT) + !!(subset & FORWARDS_CONTAINER));
            consider(&longer, gains, best);
            extend(&longer, gains, best);
        }
        subset = (subset - possible) & possible;
    } while (subset != 0);
}

static Choice choose_handler(const Instruction *pc, const int *gains) {
    if (pc->flags & IS_ENTRY) {
        return (Choice){HANDLER_OF_ENTRIES, gains[1]};
    }
    const bool is_chained = pc->index > 0 && op_fills_accumulator(pc[-1].op);
    const Run run = {
        .next = pc, .result = is_chained ? pc[-1].a : NO_REGISTER, .container = NO_REGISTER};
    Choice best = {op_or_variant(pc), 0};
    best.gain = gains[op_selects(best.handler) ? SELECTION_LENGTH : 1];
    extend(&run, gains, &best);
    return best;
}

static void set_handler(Instruction *pc, int handler) {
    const void *const *handlers = code_of(pc)->handlers;
    pc->handler = handlers ? handlers[handler] : NULL;
}

// Binds from `end` back to `start`, having looked a little further.
static void bind_range(const Code *code, size_t start, size_t end) {
    int gains[LONGEST_SPAN + 1] = {0};
    const size_t horizon = end + FUSION_MAX_STEPS;
    for (size_t i = horizon < code->length ? horizon : code->length; i-- > start;) {
        memmove(&gains[1], &gains[0], LONGEST_SPAN * sizeof *gains);
        const Choice choice = choose_handler(&code->entry[i], gains);
        gains[0] = choice.gain;
        if (i < end) {
            set_handler(&code->entry[i], choice.handler);
        }
    }
}

// A jump has no other use for `target`, and an address is quicker to follow than a distance.
static void aim(Instruction *pc) {
    if ((pc->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE) && pc->op != OP_SET_MEMBERS) ||
        pc->op == OP_JUMP || pc->op == OP_LOOP) {
        pc->target = instruction_target(pc);
    }
}

void bind_code(const Code *code) {
    for (size_t i = 0; i < code->length; i++) {
        aim(&code->entry[i]);
    }
    bind_range(code, 0, code->length);
}

void bind_instruction(Instruction *pc) {
    // The handler of a wide chain finds its end by the handlers of its links.
    const Instruction *last = pc;
    while (starts_wide_chain(last)) {
        last++;
    }
    bind_range(code_of(pc), pc->index, last->index + 1U);
}

void bind_again(Instruction *instruction) {
    const size_t index = instruction->index;
    aim(instruction);
    for (size_t back = 0; back < LONGEST_SPAN && back <= index; back++) {
        set_handler(instruction - back, HANDLER_OF_UNBOUND);
    }
    if (op_fills_accumulator(instruction->op) && following(instruction, 1) &&
        instruction[1].op != OP_GENERIC) {
        set_handler(instruction + 1, HANDLER_OF_UNBOUND);
    }
}
