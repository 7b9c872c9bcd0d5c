#include "engine/interpret/refold.h"

#include "engine/interpret/bind.h"
#include "engine/interpret/specialise/promotion.h"
#include "engine/interpret/tier.h"
#include "engine/program.h"

static bool owns(const Program *program, const Box *box) {
    const size_t global = box_watch_number(box);
    return global < program->module->globals.count && value_box(program->globals[global]) == box;
}

// A fast path may have been chosen for the old value, so the instruction starts afresh.
static void patch(Instruction *pc, Value value) {
    demote_constant(pc);
    pc->constant = value;
    if (pc->op != OP_GENERIC && pc->op != OP_MOVE_K && pc->op != OP_RETURN_K) {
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
