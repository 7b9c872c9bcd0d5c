#include "module/optimiser.h"

#include "module/verifier.h"

enum {
    ROUNDS = 2,   // The second folds across the labels that the first made needless.
    MAX_HOPS = 16 // A chain of jumps may be long, or a circle.
};

static const CoreInstruction NO_RESULT = {.opcode = GVM_OP_NOP};

static bool is_jump(CoreInstruction instruction) {
    return opcode_info(instruction.opcode)->operand == OPERAND_LABEL;
}

static bool is_bool(CoreInstruction instruction) {
    return instruction.opcode == GVM_OP_PUSH_TRUE || instruction.opcode == GVM_OP_PUSH_FALSE;
}

// ---- Folding --------------------------------------------------------------------------------

static CoreInstruction push_bool(bool truth) {
    return (CoreInstruction){.opcode = truth ? GVM_OP_PUSH_TRUE : GVM_OP_PUSH_FALSE};
}

// Within 32 bits the generic and the typed instructions agree, so a result beyond is left alone.
static CoreInstruction push_int(int64_t number) {
    bool fits = number >= INT32_MIN && number <= INT32_MAX;
    return fits ? (CoreInstruction){.opcode = GVM_OP_PUSH_INT, .operand = (int32_t)number}
                : NO_RESULT;
}

static CoreInstruction fold_ints(gvm_opcode opcode, int64_t a, int64_t b) {
    switch (opcode) {
    case GVM_OP_ADD:
    case GVM_OP_IADD:
        return push_int(a + b);
    case GVM_OP_SUB:
    case GVM_OP_ISUB:
        return push_int(a - b);
    case GVM_OP_MUL:
    case GVM_OP_IMUL:
        return push_int(a * b);
    case GVM_OP_DIV:
    case GVM_OP_IDIV:
        return b != 0 ? push_int(a / b) : NO_RESULT;
    case GVM_OP_MOD:
    case GVM_OP_IMOD:
        return b != 0 ? push_int(a % b) : NO_RESULT;
    case GVM_OP_BIT_AND:
        return push_int(a & b);
    case GVM_OP_BIT_OR:
        return push_int(a | b);
    case GVM_OP_BIT_XOR:
        return push_int(a ^ b);
    case GVM_OP_EQ:
    case GVM_OP_IEQ:
        return push_bool(a == b);
    case GVM_OP_NE:
    case GVM_OP_INE:
        return push_bool(a != b);
    case GVM_OP_LT:
    case GVM_OP_ILT:
        return push_bool(a < b);
    case GVM_OP_LE:
    case GVM_OP_ILE:
        return push_bool(a <= b);
    case GVM_OP_GT:
    case GVM_OP_IGT:
        return push_bool(a > b);
    case GVM_OP_GE:
    case GVM_OP_IGE:
        return push_bool(a >= b);
    default:
        return NO_RESULT;
    }
}

static CoreInstruction fold_two(gvm_opcode opcode, CoreInstruction a, CoreInstruction b) {
    if (a.opcode == GVM_OP_PUSH_INT && b.opcode == GVM_OP_PUSH_INT) {
        return fold_ints(opcode, a.operand, b.operand);
    }
    if (is_bool(a) && is_bool(b) && opcode == GVM_OP_AND) {
        return a.opcode == GVM_OP_PUSH_TRUE ? b : a;
    }
    if (is_bool(a) && is_bool(b) && opcode == GVM_OP_OR) {
        return a.opcode == GVM_OP_PUSH_TRUE ? a : b;
    }
    return NO_RESULT;
}

static bool only_pushes(CoreInstruction instruction) {
    switch (instruction.opcode) {
    case GVM_OP_PUSH_UNDEFINED:
    case GVM_OP_PUSH_INT:
    case GVM_OP_PUSH_CONSTANT:
    case GVM_OP_PUSH_FUNCTION:
    case GVM_OP_LOAD_LOCAL:
    case GVM_OP_LOAD_GLOBAL:
    case GVM_OP_LOAD_CAPTURE:
    case GVM_OP_DUP:
        return true;
    default:
        return is_bool(instruction);
    }
}

// Whether `a` and the instruction after it do the same as `result`, which may be a nop.
static bool fold_one(CoreInstruction instruction, CoreInstruction a, CoreInstruction *result) {
    *result = NO_RESULT;
    if (instruction.opcode == GVM_OP_POP) {
        return only_pushes(a);
    }
    if (is_bool(a) && is_jump(instruction) && instruction.opcode != GVM_OP_JUMP) {
        if ((a.opcode == GVM_OP_PUSH_TRUE) == (instruction.opcode == GVM_OP_JUMP_IF_TRUE)) {
            *result = (CoreInstruction){.opcode = GVM_OP_JUMP, .operand = instruction.operand};
        }
        return true;
    }
    if (is_bool(a) && instruction.opcode == GVM_OP_NOT) {
        *result = push_bool(a.opcode == GVM_OP_PUSH_FALSE);
    } else if (a.opcode == GVM_OP_PUSH_INT && instruction.opcode == GVM_OP_NEG) {
        *result = push_int(-(int64_t)a.operand);
    }
    return result->opcode != GVM_OP_NOP;
}

// The instruction keeps its source line.
static void replace(CoreInstruction *instruction, CoreInstruction replacement) {
    instruction->opcode = replacement.opcode;
    instruction->operand = replacement.operand;
}

static bool *find_targets(const CoreFunction *function, Arena *arena) {
    bool *is_target = arena_allocate(arena, function->code.count, sizeof *is_target);
    for (size_t i = 0; i < function->code.count; i++) {
        if (is_jump(function->code.items[i])) {
            is_target[function->code.items[i].operand] = true;
        }
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        is_target[function->handlers.items[i].target] = true;
    }
    return is_target;
}

// Leaves a nop where an instruction is folded away. `run` has the others since the last label.
static void fold_constants(CoreFunction *function, Arena *arena) {
    const bool *is_target = find_targets(function, arena);
    CoreInstruction **run = arena_allocate(arena, function->code.count, sizeof *run);
    size_t length = 0;
    for (size_t i = 0; i < function->code.count; i++) {
        CoreInstruction *instruction = &function->code.items[i];
        length = is_target[i] ? 0 : length;
        CoreInstruction result = NO_RESULT;
        if (length >= 2) {
            result = fold_two(instruction->opcode, *run[length - 2], *run[length - 1]);
        }
        if (result.opcode != GVM_OP_NOP) {
            replace(run[--length], NO_RESULT);
            replace(run[--length], NO_RESULT);
            replace(instruction, result);
        } else if (length >= 1 && fold_one(*instruction, *run[length - 1], &result)) {
            replace(run[--length], NO_RESULT);
            replace(instruction, result);
        }
        if (instruction->opcode != GVM_OP_NOP) {
            run[length++] = instruction;
        }
    }
}

static void thread_jumps(CoreFunction *function) {
    CoreInstruction *code = function->code.items;
    for (size_t i = 0; i < function->code.count; i++) {
        for (int hops = 0; is_jump(code[i]) && hops < MAX_HOPS; hops++) {
            if (code[code[i].operand].opcode != GVM_OP_JUMP) {
                break;
            }
            code[i].operand = code[code[i].operand].operand;
        }
    }
}

static void simplify(CoreFunction *function, Arena *arena) {
    fold_constants(function, arena);
    thread_jumps(function);
}

// ---- Closing the gaps -----------------------------------------------------------------------

// For each position and the end, where it moves to. One that is dropped moves with the next.
static uint32_t *plan_moves(const CoreFunction *function, Arena *arena) {
    size_t count = function->code.count;
    uint32_t *kept_from = arena_allocate(arena, count + 1, sizeof *kept_from);
    for (size_t i = count; i-- > 0;) {
        CoreInstruction instruction = function->code.items[i];
        bool jumps_to_next = instruction.opcode == GVM_OP_JUMP && (size_t)instruction.operand > i &&
                             kept_from[instruction.operand] == kept_from[i + 1];
        bool dropped = jumps_to_next || instruction.opcode == GVM_OP_NOP ||
                       instruction.depth == DEPTH_UNREACHABLE;
        kept_from[i] = kept_from[i + 1] + !dropped;
    }
    uint32_t kept = kept_from[0];
    uint32_t *moves = kept_from;
    for (size_t i = 0; i <= count; i++) {
        moves[i] = kept - kept_from[i];
    }
    return moves;
}

static bool is_reachable(const CoreFunction *function, uint32_t position) {
    return function->code.items[position].depth != DEPTH_UNREACHABLE;
}

static void move_side_tables(CoreFunction *function, const uint32_t *moves) {
    size_t handlers = 0;
    for (size_t i = 0; i < function->handlers.count; i++) {
        CoreHandler row = function->handlers.items[i];
        if (is_reachable(function, row.target) && moves[row.start] != moves[row.end]) {
            function->handlers.items[handlers++] =
                (CoreHandler){moves[row.start], moves[row.end], moves[row.target]};
        }
    }
    function->handlers.count = handlers;

    size_t steps = 0;
    for (size_t i = 0; i < function->steps.count; i++) {
        CoreStep step = function->steps.items[i];
        if (is_reachable(function, step.position)) {
            step.position = moves[step.position];
            steps -= steps > 0 && function->steps.items[steps - 1].position == step.position;
            function->steps.items[steps++] = step;
        }
    }
    function->steps.count = steps;

    for (size_t i = 0; i < function->variables.count; i++) {
        gvm_variable *variable = &function->variables.items[i];
        variable->start = (gvm_index)moves[variable->start];
        variable->end = (gvm_index)moves[variable->end];
    }
}

static void close_gaps(CoreFunction *function, Arena *arena) {
    const uint32_t *moves = plan_moves(function, arena);
    move_side_tables(function, moves);
    for (size_t i = 0; i < function->code.count; i++) {
        CoreInstruction instruction = function->code.items[i];
        if (is_jump(instruction)) {
            instruction.operand = (int32_t)moves[instruction.operand];
        }
        if (moves[i] != moves[i + 1]) {
            function->code.items[moves[i]] = instruction;
        }
    }
    function->code.count = moves[function->code.count];
}

// ---- Passes ---------------------------------------------------------------------------------

typedef struct Pass {
    Module *module;
    void (*rewrite)(CoreFunction *function, Arena *arena);
    Arena arena;
} Pass;

static void rewrite_functions(void *context) {
    Pass *pass = context;
    for (size_t i = 0; i < pass->module->functions.count; i++) {
        pass->rewrite(&pass->module->functions.items[i], &pass->arena);
    }
}

// Verifying after each pass also tells the next one what is reachable.
static gvm_status run_pass(Pass pass, Diagnostics *diagnostics) {
    arena_init(&pass.arena, pass.module->arena.parent);
    bool finished = arena_protect(&pass.arena, rewrite_functions, &pass);
    arena_free(&pass.arena);
    Fault fault;
    gvm_status status = finished ? module_verify(pass.module, &fault) : GVM_OUT_OF_MEMORY;
    if (status == GVM_REFUSED) {
        fault_report(&fault, pass.module, diagnostics);
    }
    return status;
}

gvm_status module_optimise(Module *module, Diagnostics *diagnostics) {
    gvm_status status = GVM_OK;
    for (int round = 0; round < ROUNDS && status == GVM_OK; round++) {
        status = run_pass((Pass){.module = module, .rewrite = simplify}, diagnostics);
        if (status == GVM_OK) {
            status = run_pass((Pass){.module = module, .rewrite = close_gaps}, diagnostics);
        }
    }
    return status;
}
