#include "engine/interpret/refold.h"

#include "engine/interpret/bind.h"
#include "engine/interpret/specialise/promotion.h"
#include "engine/interpret/tier.h"
#include "engine/program.h"

static bool owns(const Program *program, const Box *box) {
    const size_t global = box_watch_number(box);
    return global < program->module->globals.count && value_box(program->globals[global]) == box;
}

// Whether the instruction's op is as right for the new constant as for the old. This keeps a
// counter cheap that was wrongly taken for a constant.
static bool suits(const Instruction *pc, Value value) {
    const Op op = (Op)pc->op;
    const bool is_on_ints =
        (op >= OP_ADD && op <= OP_MUL_K) || (op >= OP_IF_LT && op <= OP_IF_GE_K);
    const bool is_on_floats =
        (op >= OP_FADD && op <= OP_FDIV_K) || (op >= OP_IF_FLT && op <= OP_IF_FGE_K);
    return op == OP_GENERIC || op == OP_MOVE_K || op == OP_RETURN_K ||
           (is_on_ints && value_is_small(value)) || (is_on_floats && value_is_float(value));
}

static void patch(Instruction *pc, Value value) {
    demote_constant(pc);
    pc->constant = value;
    if (!suits(pc, value)) {
        pc->op = OP_GENERIC;
        bind_again(pc);
    }
}

void refold_global(gvm_vm *vm, const Box *box) {
    const Program *program = vm->programs;
    while (!owns(program, box)) {
        program = program->next;
    }
    size_t count = 0;
    for (const FoldedUse *use = program->folded_uses[box_watch_number(box)]; use; use = use->next) {
        patch(use->instruction, box->value);
        if (vm->tier) {
            vm->tier->refold(vm, use->instruction);
        }
        count++;
    }
    meter_spend(&vm->meter, count / METER_BYTES_PER_UNIT);
}
