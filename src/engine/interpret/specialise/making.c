// Fast paths for making values that fit a small cell.
#include "engine/interpret/specialise/choose.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

static Op if_row_fits(const Instruction *pc, size_t header, Op op) {
    return header + pc->c * sizeof(Value) <= HEAP_MAX_SMALL ? op : OP_GENERIC;
}

Op choose_for_making(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    const Program *program = code_of(pc)->program;
    const uint32_t operand = (uint32_t)instruction_origin(pc)->operand;
    switch (sample->opcode) {
    case GVM_OP_NEW_BOX:
        return OP_NEW_BOX;
    case GVM_OP_NEW_CLOSURE:
        pc->code = &program->codes[operand];
        return if_row_fits(pc, sizeof(Closure), OP_NEW_CLOSURE);
    case GVM_OP_NEW_RECORD:
        pc->layout = &program->module->layouts.items[operand];
        return if_row_fits(pc, sizeof(Record), OP_NEW_RECORD);
    case GVM_OP_NEW_ARRAY:
        return if_row_fits(pc, sizeof(Sequence), OP_NEW_ARRAY);
    case GVM_OP_NEW_BYTES:
        return sizeof(Sequence) + pc->c <= HEAP_MAX_SMALL ? OP_NEW_BYTES : OP_GENERIC;
    case GVM_OP_NEW_OBJECT:
        return OP_NEW_OBJECT;
    case GVM_OP_NEW_RECEIVER:
        return in_form(pc, OP_NEW_RECEIVER);
    default:
        return OP_GENERIC;
    }
}
