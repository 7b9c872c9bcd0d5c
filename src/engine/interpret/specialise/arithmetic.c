// Fast paths for arithmetic, logic and joining strings.
#include "engine/interpret/specialise/choose.h"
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
    [GVM_OP_MOD] = {.ints = OP_MOD},
    [GVM_OP_NEG] = {.ints = OP_NEG, .floats = OP_FNEG},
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
    [GVM_OP_INT_TO_FLOAT] = {.any = OP_INT_TO_FLOAT},
    [GVM_OP_FLOAT_TO_INT] = {.any = OP_FLOAT_TO_INT},
    [GVM_OP_AND] = {.any = OP_AND},
    [GVM_OP_OR] = {.any = OP_OR},
};

static bool is_plain_number(Value value) {
    return value_is_small(value) || value_is_float(value);
}

static Op choose_for_numbers(const Instruction *pc, FastPaths paths, Value a, Value b) {
    if (!is_plain_number(a) || !is_plain_number(b)) {
        return OP_GENERIC;
    }
    const Op mixed = in_form(pc, paths.mixed);
    if (value_is_small(a) != value_is_small(b)) {
        return mixed;
    }
    return widen(pc, in_form(pc, value_is_small(a) ? paths.ints : paths.floats), mixed);
}

// Whether a generic instruction on two ints has met, or made, one that is not small.
static bool has_gone_wide(const Sample *sample) {
    const Value *operands = sample->operands;
    return sample->opcode <= GVM_OP_SHR && sample->opcode != GVM_OP_NEG &&
           value_is_int(operands[0]) && value_is_int(operands[1]) &&
           !(values_are_small(operands[0], operands[1]) && value_is_small(*sample->result));
}

static Op choose_arithmetic(Instruction *pc, const Sample *sample) {
    const Value a = sample->operands[0];
    const Value b = sample->operands[1];
    const gvm_opcode opcode = sample->opcode;
    if (opcode == GVM_OP_ADD_ASSIGN && value_is_array(a)) {
        return widen(pc, in_form(pc, OP_APPEND_ASSIGN), OP_GENERIC);
    }
    if ((opcode == GVM_OP_ADD || opcode == GVM_OP_ADD_ASSIGN) && !(pc->flags & SWAPPED) &&
        (value_is_string(a) || value_is_string(b)) &&
        !program_fallback(code_of(pc)->program, opcode)) {
        return widen(pc, in_form(pc, OP_JOIN), OP_GENERIC);
    }
    if (has_gone_wide(sample) && (pc->op < OP_FADD || pc->op > OP_MIXED_DIV_K)) {
        pc->d = opcode == GVM_OP_ADD_ASSIGN ? GVM_OP_ADD : opcode;
        return in_form(pc, OP_WIDE);
    }
    return choose_for_numbers(pc, FAST_PATHS[opcode], a, opcode_info(opcode)->pops == 1 ? a : b);
}

Op choose_for_arithmetic(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    const FastPaths paths = FAST_PATHS[sample->opcode];
    if (sample->opcode == GVM_OP_NOT) {
        return OP_NOT;
    }
    return paths.ints || paths.floats ? choose_arithmetic(pc, sample) : paths.any;
}
