// Fast paths for globals, boxes and the side stack.
#include "engine/interpret/specialise/choose.h"

static Op choose_global_store(Instruction *pc) {
    Box *box = value_box(code_of(pc)->program->globals[instruction_origin(pc)->operand]);
    pc->global = &box->value;
    return box_is_watched(box) ? OP_GENERIC : OP_STORE_GLOBAL;
}

Op choose_for_variables(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    switch (sample->opcode) {
    case GVM_OP_STORE_GLOBAL:
        return choose_global_store(pc);
    case GVM_OP_LOAD_BOX:
        return OP_LOAD_BOX;
    case GVM_OP_STORE_BOX:
        return OP_STORE_BOX;
    case GVM_OP_SIDE_PUSH:
        return OP_SIDE_PUSH;
    case GVM_OP_SIDE_POP:
        return OP_SIDE_POP;
    case GVM_OP_SIDE_DEPTH:
        return OP_SIDE_DEPTH;
    case GVM_OP_SIDE_LOAD:
        return OP_SIDE_LOAD;
    case GVM_OP_SIDE_STORE:
        return OP_SIDE_STORE;
    case GVM_OP_SIDE_RESIZE:
        return OP_SIDE_RESIZE;
    default:
        return OP_GENERIC;
    }
}
