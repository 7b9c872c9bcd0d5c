// Dispatch by tail calls. Each handler is a small function, so the compiler allocates its registers
// well however many there are. In one function, GCC stops trying at about 500 handlers, and Clang
// takes minutes.
//
// The state goes from one to the next in pinned registers (registers.h), or else as arguments.
#ifndef GVM_ENGINE_INTERPRET_DISPATCH_TAIL_H
#define GVM_ENGINE_INTERPRET_DISPATCH_TAIL_H

#include "engine/interpret/dispatch/stepping.h"

#ifdef MACHINE_IS_PINNED
#define PARAMETERS       double accumulator
#define STATE(m)         (m).accumulator
#define GIVEN_MACHINE    pinned_machine(accumulator)
#define TAIL_CALL(to, m) return (to)(STATE(m))
#else
#define PARAMETERS                                                                                 \
    Instruction *pc, Value *base, int64_t ticks, gvm_vm *vm, Thread *thread, double accumulator
#define STATE(m) (m).pc, (m).base, (m).ticks, (m).vm, (m).thread, (m).accumulator
#define GIVEN_MACHINE                                                                              \
    {                                                                                              \
        .pc = pc, .base = base, .ticks = ticks, .vm = vm, .thread = thread,                        \
        .accumulator = accumulator                                                                 \
    }
#define TAIL_CALL(to, m) __attribute__((musttail)) return (to)(STATE(m))
#endif

// Gives what the interpreter does, once some handler has no next one to call.
typedef gvm_status (*Handler)(PARAMETERS);

static const void *const *handler_table(void);

INLINE Machine pinned_machine(double accumulator) {
    Machine m = {.accumulator = accumulator};
    machine_refresh(&m);
    return m;
}

// The pinned registers are up to date.
INLINE Handler next_handler(Machine *m) {
    m->lead = 0;
    machine_refresh(m);
    return (Handler)m->pc->handler;
}

#define GO_ON(m)                                                                                   \
    do {                                                                                           \
        const Handler next = next_handler(&(m));                                                   \
        TAIL_CALL(next, m);                                                                        \
    } while (false)

// A handler that has failed passes its status in the accumulator.
#define RECOVERY(name, outcome)                                                                    \
    static NOINLINE gvm_status name(PARAMETERS) {                                                  \
        Machine m = GIVEN_MACHINE;                                                                 \
        m.status = (outcome) == FAILED ? (gvm_status)accumulator : GVM_OK;                         \
        if (!recover(&m, outcome)) {                                                               \
            return m.status;                                                                       \
        }                                                                                          \
        GO_ON(m);                                                                                  \
    }

RECOVERY(missed, MISSED)
RECOVERY(expired, EXPIRED)
RECOVERY(failed, FAILED)

static gvm_status entry(PARAMETERS) {
    Machine m = GIVEN_MACHINE;
    const Instruction *entered = m.pc;
    if (!enter_machine_code(&m)) {
        return m.status;
    }
    const Handler next = (Handler)(m.pc == entered ? handler_table()[m.pc->op] : m.pc->handler);
    TAIL_CALL(next, m);
}

static gvm_status unbound(PARAMETERS) {
    Machine m = GIVEN_MACHINE;
    bind_instruction(m.pc);
    GO_ON(m);
}

#define STEP(name, position)                                                                       \
    switch (step_##name(&m, position)) {                                                           \
    case NEXT:                                                                                     \
        break;                                                                                     \
    case JUMPED:                                                                                   \
        GO_ON(m);                                                                                  \
    case MISSED:                                                                                   \
        catch_up(&m);                                                                              \
        TAIL_CALL(missed, m);                                                                      \
    case EXPIRED:                                                                                  \
        TAIL_CALL(expired, m);                                                                     \
    case FAILED:                                                                                   \
        catch_up(&m);                                                                              \
        m.accumulator = m.status;                                                                  \
        TAIL_CALL(failed, m);                                                                      \
    }

#define HANDLER(name, steps)                                                                       \
    static gvm_status name(PARAMETERS) {                                                           \
        Machine m = GIVEN_MACHINE;                                                                 \
        steps catch_up(&m);                                                                        \
        GO_ON(m);                                                                                  \
    }

#define INSTRUCTION(name, handler, has_constant) HANDLER(only_##name, STEP(name, 0))
#define VARIANT                                  INSTRUCTION
#define FUSION(name, steps)                      HANDLER(fused_##name, steps)
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef FUSION

static const void *const *handler_table(void) {
    static const void *const handlers[] = {
        [HANDLER_OF_ENTRIES] = (const void *)entry,
        [HANDLER_OF_UNBOUND] = (const void *)unbound,
#define INSTRUCTION(name, handler, has_constant) [OP_##name] = (const void *)only_##name,
#define FUSION(name, steps)                      [FUSED_##name] = (const void *)fused_##name,
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef VARIANT
#undef FUSION
    };
    return handlers;
}

static gvm_status interpret(gvm_vm *vm, Thread *thread) {
    Machine m = {.vm = vm, .thread = thread};
    PINNED(const CallersRegisters callers = pin_registers(vm, thread));
    machine_load(&m);
    const gvm_status status = ((Handler)m.pc->handler)(STATE(m));
    PINNED(unpin_registers(callers));
    return status;
}

#endif
