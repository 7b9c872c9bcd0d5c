// Fast paths for the elements of arrays, bytes and strings, and the fields of records.
#include "engine/interpret/specialise/choose.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

static bool is_past_the_end(const Sample *sample) {
    const Value index = sample->operands[1];
    return value_is_small(index) && value_small(index) >= sample->length;
}

static Op choose_read(const Instruction *pc, const Sample *sample) {
    const Value container = sample->operands[0];
    const bool is_lenient = sample->opcode == GVM_OP_GET_INDEX;
    if (value_is_bytes(container)) {
        return OP_GET_BYTE;
    }
    if (is_lenient && value_is_string(container)) {
        return OP_GET_CHARACTER;
    }
    if (!value_is_array(container)) {
        return OP_GENERIC;
    }
    if (is_lenient && is_past_the_end(sample) && pc->op != OP_GET_CHARACTER) {
        return OP_FIND_ELEMENT;
    }
    return widen(pc, OP_GET_ELEMENT, OP_GENERIC);
}

static Op choose_write(const Instruction *pc, const Sample *sample) {
    if (value_is_object(sample->operands[0])) {
        return OP_GENERIC;
    }
    return is_past_the_end(sample) ? OP_PUT_ELEMENT : widen(pc, OP_SET_ELEMENT, OP_GENERIC);
}

// Each of the three takes all that the one before it does.
static Op choose_length(const Instruction *pc, Value sequence) {
    const Op op = value_is_string(sequence)  ? OP_STRING_LENGTH
                  : value_is_bytes(sequence) ? OP_BYTES_LENGTH
                                             : OP_LENGTH;
    return pc->op == OP_GENERIC || (pc->op >= OP_LENGTH && pc->op < op) ? op : OP_GENERIC;
}

static bool reads_length(const Sample *sample) {
    return !value_is_object(sample->operands[0]) &&
           text_is(string_text(value_string(sample->operands[1])), "length");
}

Op choose_for_elements(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    switch (sample->opcode) {
    case GVM_OP_LENGTH:
        return choose_length(pc, sample->operands[0]);
    case GVM_OP_GET_FIELD:
        return reads_length(sample) ? choose_length(pc, sample->operands[0]) : OP_GENERIC;
    case GVM_OP_GET_INDEX:
    case GVM_OP_GET_ELEMENT:
        return choose_read(pc, sample);
    case GVM_OP_SET_INDEX:
        return choose_write(pc, sample);
    case GVM_OP_CODE_POINT:
        return OP_CODE_POINT;
    case GVM_OP_SET_ELEMENT:
        return OP_SET_ELEMENT;
    case GVM_OP_APPEND:
        return OP_APPEND;
    case GVM_OP_SHARE:
        return OP_SHARE;
    case GVM_OP_WITH_ELEMENT:
        return value_is_bytes(sample->operands[1]) ? OP_WITH_BYTE
                                                   : widen(pc, OP_WITH_ELEMENT, OP_GENERIC);
    case GVM_OP_WITH_APPENDED:
        return value_is_bytes(sample->operands[0]) ? OP_WITH_APPENDED_BYTE
                                                   : widen(pc, OP_WITH_APPENDED, OP_GENERIC);
    case GVM_OP_WITH_JOINED:
        return OP_WITH_JOINED;
    case GVM_OP_GET_SLOT:
    case GVM_OP_WITH_SLOT:
        pc->d = (uint32_t)instruction_origin(pc)->operand;
        return sample->opcode == GVM_OP_GET_SLOT ? OP_GET_SLOT : OP_WITH_SLOT;
    default:
        return OP_GENERIC;
    }
}
