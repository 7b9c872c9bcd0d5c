#include "engine/interpret/specialise/specialise.h"

#include "engine/interpret/interpreter.h"
#include "engine/interpret/specialise/field_cache.h"
#include "engine/program.h"
#include "runtime/object.h"
#include "runtime/operation.h"
#include "runtime/sequence.h"

// The shortcuts of an instruction, by the operands that they take. OP_GENERIC stands for none.
typedef struct Shortcuts {
    uint8_t any;
    uint8_t ints;
    uint8_t floats;
    uint8_t mixed;
} Shortcuts;

static const Shortcuts SHORTCUTS[OPCODE_COUNT] = {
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
    [GVM_OP_NEW_BOX] = {.any = OP_NEW_BOX},
    [GVM_OP_LOAD_BOX] = {.any = OP_LOAD_BOX},
    [GVM_OP_STORE_BOX] = {.any = OP_STORE_BOX},
    [GVM_OP_NEW_RECEIVER] = {.any = OP_NEW_RECEIVER},
    [GVM_OP_CODE_POINT] = {.any = OP_CODE_POINT},
    [GVM_OP_SET_ELEMENT] = {.any = OP_SET_ELEMENT},
    [GVM_OP_APPEND] = {.any = OP_APPEND},
    [GVM_OP_SHARE] = {.any = OP_SHARE},
    [GVM_OP_SIDE_PUSH] = {.any = OP_SIDE_PUSH},
    [GVM_OP_SIDE_POP] = {.any = OP_SIDE_POP},
    [GVM_OP_SIDE_DEPTH] = {.any = OP_SIDE_DEPTH},
    [GVM_OP_SIDE_LOAD] = {.any = OP_SIDE_LOAD},
    [GVM_OP_SIDE_STORE] = {.any = OP_SIDE_STORE},
};

void specialise_as(Instruction *pc, Op op) {
    if (op == OP_GENERIC || op == pc->op) {
        pc->flags |= pc->flags & HAS_RUN ? HAS_MISSED : HAS_RUN;
        return;
    }
    pc->flags = (pc->flags | HAS_RUN) & ~HAS_MISSED;
    pc->op = (uint8_t)op;
    interpreter_rebind(pc);
}

// The form of a two-operand op that suits the instruction.
static Op in_form(const Instruction *pc, Op op) {
    return op != OP_GENERIC && (pc->flags & WITH_CONSTANT) ? op + 1 : op;
}

// `narrow` while that is all the instruction has met, and otherwise `wide`, if there is one.
static Op widen(const Instruction *pc, Op narrow, Op wide) {
    return pc->op == OP_GENERIC || pc->op == narrow ? narrow : wide;
}

// ---- Arithmetic -----------------------------------------------------------------------------

static bool is_plain_number(Value value) {
    return value_is_small(value) || value_is_float(value);
}

static Op choose_for_numbers(const Instruction *pc, Shortcuts shortcuts, Value a, Value b) {
    if (!is_plain_number(a) || !is_plain_number(b)) {
        return OP_GENERIC;
    }
    const Op mixed = in_form(pc, shortcuts.mixed);
    if (value_is_small(a) != value_is_small(b)) {
        return mixed;
    }
    return widen(pc, in_form(pc, value_is_small(a) ? shortcuts.ints : shortcuts.floats), mixed);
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
    return choose_for_numbers(pc, SHORTCUTS[opcode], a, opcode_info(opcode)->pops == 1 ? a : b);
}

// ---- Tests ----------------------------------------------------------------------------------

// The orders of its first operand to its second in which the instruction jumps.
static unsigned jumping_orders(const Instruction *pc, gvm_opcode opcode) {
    const unsigned all = ORDER_LESS | ORDER_EQUAL | ORDER_GREATER;
    const unsigned orders =
        (comparison_orders(opcode) ^ (pc->flags & JUMPS_IF_FALSE ? all : 0)) & all;
    const bool is_symmetric = !(orders & ORDER_LESS) == !(orders & ORDER_GREATER);
    return (pc->flags & SWAPPED) && !is_symmetric ? orders ^ (ORDER_LESS | ORDER_GREATER) : orders;
}

static Op choose_comparison(Instruction *pc, const Sample *sample) {
    const Value a = sample->operands[0];
    const Value b = sample->operands[1];
    const unsigned orders = jumping_orders(pc, sample->opcode);
    const bool is_equality = sample->opcode == GVM_OP_EQ || sample->opcode == GVM_OP_NE;
    const bool is_typed = sample->opcode > GVM_OP_GE;
    const bool takes_ints = sample->opcode <= GVM_OP_IGE;
    pc->a = (Register)orders;

    // The table of instructions lists the six comparisons in the order of these sets.
    const Op wide =
        is_typed ? OP_GENERIC : in_form(pc, is_equality ? OP_IF_EQUALITY : OP_IF_ORDERED);
    if (values_are_small(a, b) && takes_ints) {
        return widen(pc, in_form(pc, OP_IF_LT + 2 * (orders - 1)), wide);
    }
    if (value_is_float(a) && value_is_float(b) && (!is_typed || !takes_ints)) {
        return widen(pc, in_form(pc, OP_IF_FLT + 2 * (orders - 1)), wide);
    }
    const bool by_identity = pc->flags & WITH_CONSTANT ? value_is_unique(pc->constant)
                                                       : value_is_unique(a) || value_is_unique(b);
    if (is_equality && by_identity) {
        return widen(pc, in_form(pc, orders == ORDER_EQUAL ? OP_IF_SAME : OP_IF_NOT_SAME), wide);
    }
    return wide;
}

static Op choose_truth_test(const Instruction *pc, bool negated) {
    return ((pc->flags & JUMPS_IF_TRUE) != 0) != negated ? OP_IF_TRUE : OP_IF_FALSE;
}

// ---- Containers -----------------------------------------------------------------------------

static Op choose_read(const Instruction *pc, const Sample *sample) {
    const Value container = sample->operands[0];
    const bool is_lenient = sample->opcode == GVM_OP_GET_INDEX;
    if (value_is_bytes(container)) {
        return OP_GET_BYTE;
    }
    if (is_lenient && value_is_string(container)) {
        return OP_GET_CHARACTER;
    }
    const Op narrow = value_is_array(container)                  ? OP_GET_ELEMENT
                      : is_lenient && value_is_object(container) ? OP_GET_KEY
                                                                 : OP_GENERIC;
    return widen(pc, narrow, OP_GENERIC);
}

static Op choose_write(const Instruction *pc, const Sample *sample) {
    if (value_is_object(sample->operands[0])) {
        return widen(pc, OP_SET_KEY, OP_GENERIC);
    }
    const bool appends = value_same(sample->operands[1], value_from_small(sample->length));
    return appends ? OP_PUT_ELEMENT : widen(pc, OP_SET_ELEMENT, OP_GENERIC);
}

// Each of the three takes all that the one before it does.
static Op choose_length(const Instruction *pc, Value sequence) {
    const Op op = value_is_string(sequence)  ? OP_STRING_LENGTH
                  : value_is_bytes(sequence) ? OP_BYTES_LENGTH
                                             : OP_LENGTH;
    return pc->op == OP_GENERIC || (pc->op >= OP_LENGTH && pc->op < op) ? op : OP_GENERIC;
}

static Op choose_field_read(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    const Value container = sample->operands[0];
    if (value_is_object(container)) {
        return field_cache_learn(vm, pc, sample->operands[1], sample->shape, false);
    }
    const bool is_length = text_is(string_text(value_string(sample->operands[1])), "length");
    return is_length ? choose_length(pc, container) : OP_GENERIC;
}

static Op choose_field_write(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    if (!value_is_object(sample->operands[0])) {
        return OP_GENERIC;
    }
    return field_cache_learn(vm, pc, sample->operands[1], sample->shape, true);
}

static Op choose_scope(gvm_vm *vm, Instruction *pc, Value name, const Value *base) {
    if (!(pc->flags & WITH_CONSTANT) || !code_has_receiver(code_of(pc)) ||
        !value_is_object(base[0])) {
        return OP_GENERIC;
    }
    const Key key = key_of_string(vm, name);
    const ShapeId shape = object_shape(value_object(base[0]));
    if (value_string(name)->length >= METER_BYTES_PER_UNIT || shape_find(vm, shape, &key) < 0) {
        return OP_GENERIC;
    }
    pc->d = shape;
    return OP_FIND_SCOPE;
}

// ---- Any operation --------------------------------------------------------------------------

static Op if_row_fits(const Instruction *pc, size_t header, Op op) {
    return header + pc->c * sizeof(Value) <= HEAP_MAX_SMALL ? op : OP_GENERIC;
}

// For the instructions whose shortcut needs only something from the module.
static Op choose_by_operand(Instruction *pc, gvm_opcode opcode) {
    const Program *program = code_of(pc)->program;
    const uint32_t operand = (uint32_t)instruction_origin(pc)->operand;
    switch (opcode) {
    case GVM_OP_STORE_GLOBAL:
        pc->global = &value_box(program->globals[operand])->value;
        return OP_STORE_GLOBAL;
    case GVM_OP_CALL_NATIVE:
        pc->native = value_pointer(program->natives[operand]);
        return OP_CALL_NATIVE;
    case GVM_OP_NEW_CLOSURE:
        pc->code = &program->codes[operand];
        return if_row_fits(pc, sizeof(Closure), OP_NEW_CLOSURE);
    case GVM_OP_NEW_RECORD:
        pc->layout = &program->module->layouts.items[operand];
        return if_row_fits(pc, sizeof(Record), OP_NEW_RECORD);
    case GVM_OP_NEW_ARRAY:
        return if_row_fits(pc, sizeof(Sequence), OP_NEW_ARRAY);
    case GVM_OP_NEW_OBJECT:
        pc->c = (Register)object_room_for(operand);
        return OP_NEW_OBJECT;
    case GVM_OP_IS_KIND:
        pc->a = (pc->flags & JUMPS_IF_TRUE) != 0;
        pc->c = (Register)operand;
        return OP_IF_KIND;
    case GVM_OP_GET_SLOT:
    case GVM_OP_WITH_SLOT:
        pc->d = operand;
        return opcode == GVM_OP_GET_SLOT ? OP_GET_SLOT : OP_WITH_SLOT;
    default:
        return SHORTCUTS[opcode].any;
    }
}

static Op choose(gvm_vm *vm, Instruction *pc, const Sample *sample, const Value *base) {
    const gvm_opcode opcode = sample->opcode;
    if (SHORTCUTS[opcode].ints || SHORTCUTS[opcode].floats) {
        return choose_arithmetic(pc, sample);
    }
    switch (opcode) {
    case GVM_OP_NOT:
        return pc->flags & STORES_RESULT ? OP_NOT : choose_truth_test(pc, true);
    case GVM_OP_JUMP_IF_TRUE:
    case GVM_OP_JUMP_IF_FALSE:
        return choose_truth_test(pc, false);
    case GVM_OP_LENGTH:
        return choose_length(pc, sample->operands[0]);
    case GVM_OP_GET_FIELD:
        return choose_field_read(vm, pc, sample);
    case GVM_OP_SET_FIELD:
        return choose_field_write(vm, pc, sample);
    case GVM_OP_GET_INDEX:
    case GVM_OP_GET_ELEMENT:
        return choose_read(pc, sample);
    case GVM_OP_SET_INDEX:
        return choose_write(pc, sample);
    case GVM_OP_WITH_ELEMENT:
        return value_is_bytes(sample->operands[1]) ? OP_WITH_BYTE
                                                   : widen(pc, OP_WITH_ELEMENT, OP_GENERIC);
    case GVM_OP_WITH_APPENDED:
        return value_is_bytes(sample->operands[0]) ? OP_WITH_APPENDED_BYTE
                                                   : widen(pc, OP_WITH_APPENDED, OP_GENERIC);
    case GVM_OP_FIND_SCOPE:
        return choose_scope(vm, pc, sample->operands[0], base);
    default:
        return comparison_orders(opcode) ? choose_comparison(pc, sample)
                                         : choose_by_operand(pc, opcode);
    }
}

Sample specialise_sample(gvm_opcode opcode, const Value *operands, const Value *result) {
    const Value first = operands[0];
    return (Sample){opcode, operands, result,
                    value_is_object(first) ? object_shape(value_object(first)) : SHAPE_NONE,
                    value_is_array(first) ? value_sequence(first)->length : 0};
}

void specialise_operation(gvm_vm *vm, Instruction *pc, const Sample *sample, const Value *base) {
    // Fuel must not depend on how often an instruction is looked at.
    const int64_t ticks = vm->meter.ticks;
    specialise_as(pc, choose(vm, pc, sample, base));
    vm->meter.ticks = ticks;
}

void specialise_call(Instruction *pc, Value callee, bool is_tail_call) {
    Code *code = value_code(callee);
    const Native *native =
        !code && value_has_tag(callee, TAG_FUNCTION) ? value_pointer(callee) : NULL;
    const bool is_new = pc->op == OP_GENERIC;
    if (code && code->pattern == pc->pattern && (is_new || pc->code == code)) {
        pc->code = code;
        specialise_as(pc, is_tail_call && code_may_replace(code, pc) ? OP_TAIL_CALL_KNOWN
                                                                     : OP_CALL_KNOWN);
    } else if (native && is_new && native_accepts(native->native, pc->pattern / 2)) {
        pc->entry = native->native;
        specialise_as(pc, OP_CALL_KNOWN_NATIVE);
    } else {
        pc->code = NULL;
        specialise_as(pc, is_tail_call ? OP_TAIL_CALL_ANY : OP_CALL_ANY);
    }
}
