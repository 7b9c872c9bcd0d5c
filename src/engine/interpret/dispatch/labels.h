// Dispatch by computed goto, with every handler in one function: for builds that cannot rely on
// tail calls.
#ifndef GVM_ENGINE_INTERPRET_DISPATCH_LABELS_H
#define GVM_ENGINE_INTERPRET_DISPATCH_LABELS_H

#include "engine/interpret/dispatch/stepping.h"

// Each handler ends in a jump of its own, which the processor predicts far better than one shared
// jump. A fused handler runs several steps for the price of one such jump.
#define STEP(name, position)                                                                       \
    switch (step_##name(&m, position)) {                                                           \
    case NEXT:                                                                                     \
        break;                                                                                     \
    case JUMPED:                                                                                   \
        goto next;                                                                                 \
    case MISSED:                                                                                   \
        goto missed;                                                                               \
    case EXPIRED:                                                                                  \
        goto expired;                                                                              \
    case FAILED:                                                                                   \
        goto failed;                                                                               \
    }

// With `table` set, only stores the addresses of the handlers there.
static gvm_status dispatch(gvm_vm *vm, Thread *thread, const void *const **table) {
    static const void *const handlers[] = {
        [HANDLER_OF_ENTRIES] = &&entry,
        [HANDLER_OF_UNBOUND] = &&unbound,
#define INSTRUCTION(name, handler, has_constant) [OP_##name] = &&only_##name,
#define VARIANT                                  INSTRUCTION
#define FUSION(name, steps)                      [FUSED_##name] = &&fused_##name,
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef FUSION
    };
    if (table) {
        *table = handlers;
        return GVM_OK;
    }
    Machine m = {.vm = vm, .thread = thread};
    Outcome outcome;
    machine_load(&m);

// The compiler copies this jump to the end of each handler. It makes a shorter one of it when there
// is no other computed goto to merge it with.
next:
    goto *m.pc->handler;

// clang-format off
#define INSTRUCTION(name, function, has_constant) only_##name: STEP(name, 0) goto next;
#define FUSION(name, steps)                       fused_##name: steps goto next;
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef VARIANT
#undef FUSION
    // clang-format on

entry : {
    const Instruction *entered = m.pc;
    if (!enter_machine_code(&m)) {
        return m.status;
    }
    forget_accumulator(&m);
    switch (m.pc == entered ? m.pc->op : OP_COUNT) {
#define INSTRUCTION(name, function, has_constant)                                                  \
    case OP_##name:                                                                                \
        goto only_##name;
#include "engine/instructions.def"
#undef INSTRUCTION
    default:
        goto next;
    }
}
unbound:
    bind_instruction(m.pc);
    forget_accumulator(&m);
    goto next;
missed:
    outcome = MISSED;
    goto exceptional;
expired:
    outcome = EXPIRED;
    goto exceptional;
failed:
    outcome = FAILED;
exceptional:
    if (!recover(&m, outcome)) {
        return m.status;
    }
    forget_accumulator(&m);
    goto next;
}

static const void *const *handler_table(void) {
    const void *const *handlers;
    dispatch(NULL, NULL, &handlers);
    return handlers;
}

static gvm_status interpret(gvm_vm *vm, Thread *thread) {
    return dispatch(vm, thread, NULL);
}

#endif
