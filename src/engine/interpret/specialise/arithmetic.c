// Fast paths for arithmetic, logic and joining strings.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/promotion.h"
#include "runtime/sequence.h"

// The fast paths of an instruction, by the operands that they take. OP_GENERIC stands for none.
typedef struct FastPaths {
    uint8_t any;
    uint8_t ints;
    uint8_t floats;
    uint8_t mixed;
} FastPaths;

static const FastPaths FAST_PATHS[OPCODE_COUNT] = {
    [GVM_OP_ADD] = {.ints = OP_ADD, .floats = OP_FADD, .mixed = OP_MIXED_ADD},
    [GVM_OP_ADD_ASSIGN] = {.ints = OP_ADD, .floats = OP_FADD, .mixed = OP_MIXED_ADD},
    [GVM_OP_SUB] = {.ints = OP_SUB, .floats = OP_FSUB, .mixed = OP_MIXED_SUB},
    [GVM_OP_MUL] = {.ints = OP_MUL, .floats = OP_FMUL, .mixed = OP_MIXED_MUL},
    [GVM_OP_DIV] = {.ints = OP_DIV, .floats = OP_FDIV, .mixed = OP_MIXED_DIV},
    [GVM_OP_MOD] = {.ints = OP_MOD, .floats = OP_MIXED_MOD, .mixed = OP_MIXED_MOD},
    [GVM_OP_NEG] = {.ints = OP_NEG, .floats = OP_FNEG, .mixed = OP_MIXED_NEG},
    [GVM_OP_SQRT] = {.ints = OP_MIXED_SQRT, .floats = OP_FSQRT, .mixed = OP_MIXED_SQRT},
    [GVM_OP_BIT_AND] = {.ints = OP_BIT_AND},
    [GVM_OP_BIT_OR] = {.ints = OP_BIT_OR},
    [GVM_OP_BIT_XOR] = {.ints = OP_BIT_XOR},
    [GVM_OP_SHL] = {.ints = OP_SHL},
    [GVM_OP_SHR] = {.ints = OP_SHR},
    [GVM_OP_IADD] = {.ints = OP_IADD},
    [GVM_OP_ISUB] = {.ints = OP_ISUB},
    [GVM_OP_IMUL] = {.ints = OP_IMUL},
    [GVM_OP_IDIV] = {.ints = OP_IDIV},
    [GVM_OP_IMOD] = {.ints = OP_IMOD},
    [GVM_OP_ISHL] = {.ints = OP_ISHL},
    [GVM_OP_ISHR] = {.ints = OP_ISHR},
    [GVM_OP_FADD] = {.floats = OP_FADD},
    [GVM_OP_FSUB] = {.floats = OP_FSUB},
    [GVM_OP_FMUL] = {.floats = OP_FMUL},
    [GVM_OP_FDIV] = {.floats = OP_FDIV},
    [GVM_OP_FNEG] = {.any = OP_FNEG},
    [GVM_OP_FSQRT] = {.any = OP_FSQRT},
    [GVM_OP_INT_TO_FLOAT] = {.ints = OP_INT_TO_FLOAT},
    [GVM_OP_FLOAT_TO_INT] = {.any = OP_FLOAT_TO_INT},
    [GVM_OP_AND] = {.any = OP_AND},
    [GVM_OP_OR] = {.any = OP_OR},
};

static bool is_plain_number(Value value) {
    return value_is_small(value) || value_is_float(value);
}

// Whether a generic instruction on two ints has met, or made, one that is not small.
static bool has_gone_wide(const Sample *sample) {
    const Value *operands = sample->operands;
    return sample->opcode <= GVM_OP_SHR && sample->opcode != GVM_OP_NEG &&
           value_is_int(operands[0]) && value_is_int(operands[1]) &&
           !(values_are_small(operands[0], operands[1]) && value_is_small(*sample->result));
}

// The narrowest op that takes the sample's operands.
static Op narrowest(const Instruction *pc, const Sample *sample) {
    const gvm_opcode opcode = sample->opcode;
    const FastPaths paths = FAST_PATHS[opcode];
    const Value a = sample->operands[0];
    const Value b = opcode_info(opcode)->pops == 1 ? a : sample->operands[1];
    if (opcode == GVM_OP_ADD_ASSIGN && value_is_array(a)) {
        return in_form(pc, OP_APPEND_ASSIGN);
    }
    if (paths.ints == OP_ADD && (value_is_string(a) || value_is_string(b))) {
        const bool joins =
            !(pc->flags & SWAPPED) && !program_fallback(code_of(pc)->program, opcode);
        return joins ? in_form(pc, OP_JOIN) : OP_ANY_OPERATOR;
    }
    if (has_gone_wide(sample)) {
        return in_form(pc, OP_WIDE);
    }
    if (!is_plain_number(a) || !is_plain_number(b) ||
        (value_is_int(*sample->result) && !value_is_small(*sample->result))) {
        return OP_ANY_OPERATOR;
    }
    if (values_are_small(a, b)) {
        return in_form(pc, paths.ints);
    }
    const bool are_floats = value_is_float(a) && value_is_float(b);
    return in_form(pc, are_floats || (can_promote_constant(pc) && paths.floats != paths.mixed)
                           ? paths.floats
                           : paths.mixed);
}

// The narrowest op that takes all that two others do.
static Op widest(const Instruction *pc, FastPaths paths, Op one, Op other) {
    const Op ints = in_form(pc, paths.ints);
    const Op floats = in_form(pc, paths.floats);
    const Op mixed = in_form(pc, paths.mixed);
    const Op wide = in_form(pc, OP_WIDE);
    if (one == OP_GENERIC || one == other) {
        return other;
    }
    if ((one == ints && other == wide) || (one == wide && other == ints)) {
        return wide;
    }
    if ((one == ints || one == floats || one == mixed) &&
        (other == ints || other == floats || other == mixed)) {
        return mixed;
    }
    // One odd operand should not slow all the rest.
    return pc->flags & HAS_MISSED ? OP_ANY_OPERATOR : OP_GENERIC;
}

// Sets d * 2^c to just above 2^64 / divisor, or to 0 if there is no use in that.
static void set_reciprocal(Instruction *pc, int64_t divisor) {
    uint64_t reciprocal = divisor > 1 ? UINT64_MAX / (uint64_t)divisor : 0;
    for (pc->c = 0; reciprocal >= UINT32_MAX; pc->c++) {
        reciprocal >>= 1;
    }
    pc->d = (uint32_t)reciprocal + (divisor > 1);
}

static Op choose_arithmetic(Instruction *pc, const Sample *sample) {
    const Op op = widest(pc, FAST_PATHS[sample->opcode], (Op)pc->op, narrowest(pc, sample));
    if (op == OP_WIDE || op == OP_WIDE_K) {
        pc->d = sample->opcode == GVM_OP_ADD_ASSIGN ? GVM_OP_ADD : sample->opcode;
    } else if (op == OP_DIV_K || op == OP_MOD_K) {
        set_reciprocal(pc, value_small(pc->constant));
    } else if (op >= OP_FADD && op <= OP_FDIV_K && (pc->flags & WITH_CONSTANT)) {
        promote_constant(pc);
    }
    return op;
}

Op choose_for_arithmetic(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    const FastPaths paths = FAST_PATHS[sample->opcode];
    if (sample->opcode == GVM_OP_NOT) {
        return OP_NOT;
    }
    return paths.ints || paths.floats ? choose_arithmetic(pc, sample) : paths.any;
}
