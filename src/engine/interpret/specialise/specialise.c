#include "engine/interpret/specialise/specialise.h"

#include "engine/interpret/bind.h"
#include "engine/interpret/specialise/singles.h"

void specialise_as(Instruction *pc, Op op) {
    if (op == OP_GENERIC || op == pc->op) {
        pc->flags |= pc->flags & HAS_RUN ? HAS_MISSED : HAS_RUN;
        return;
    }
    pc->flags = (pc->flags | HAS_RUN) & ~HAS_MISSED;
    pc->op = (uint8_t)op;
    bind_again(pc);
}

// The first subject that has a fast path for the instruction decides.
static Op choose(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    static const Chooser choosers[] = {
        choose_for_fields, choose_for_elements, choose_for_variables, choose_for_calls,
        choose_for_making, choose_for_jumps,    choose_for_arithmetic};
    // These come here most, for rare values and for refills, so they skip the search.
    if (sample->opcode >= GVM_OP_ADD && sample->opcode <= GVM_OP_JUMP_IF_FALSE) {
        const Op test = choose_for_jumps(vm, pc, sample);
        return test != OP_GENERIC ? test : choose_for_arithmetic(vm, pc, sample);
    }
    if (opcode_makes_value(sample->opcode)) {
        return choose_for_making(vm, pc, sample);
    }
    Op op = OP_GENERIC;
    for (size_t i = 0; i < COUNT_OF(choosers) && op == OP_GENERIC; i++) {
        op = choosers[i](vm, pc, sample);
    }
    return op;
}

// A fast path for covered operands is chosen as if they had come first. The others will miss it.
static void replace_fallback(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    pc->op = OP_GENERIC;
    const Op op = choose(vm, pc, sample);
    specialise_as(pc, op == OP_GENERIC ? OP_FALLBACK : op);
    pc->flags |= HAS_MISSED;
}

void specialise_operation(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    // Fuel must not depend on how often an instruction is looked at.
    const int64_t ticks = vm->meter.ticks;
    if (pc->op >= OP_FALLBACK && pc->op <= OP_GET_TOKEN) {
        replace_fallback(vm, pc, sample);
    } else {
        specialise_as(pc, op_is_on_singles(pc->op) ? OP_GENERIC : choose(vm, pc, sample));
    }
    vm->meter.ticks = ticks;
}
