// Left alone, GCC merges the ends of the handlers, which spoils their jump prediction, and packs
// the machine's state into vector registers.
#if defined(__GNUC__) && !defined(__clang__) && defined(__OPTIMIZE__)
#pragma GCC optimize("no-gcse,no-crossjumping,no-tree-tail-merge,no-tree-vectorize")
#pragma GCC optimize("no-math-errno,fp-contract=off")
#endif

#include "engine/interpret/interpreter.h"

#include "engine/interpret/bind.h"
#include "engine/interpret/execute.h"
#include "engine/interpret/handlers/handlers.h"
#include "engine/interpret/tier.h"

// Deals with anything but going on to the next instruction; false if the interpreter must return.
INLINE bool recover(Machine *m, Outcome outcome) {
    outcome = outcome == MISSED ? handle_not_a_number(m) : outcome;
    if (outcome == NEXT || outcome == JUMPED) {
        m->pc += outcome == NEXT;
        return true;
    }
    machine_save(m);
    if (outcome == EXPIRED) {
        m->status = GVM_OK;
        return false;
    }
    m->status = outcome == MISSED ? execute_instruction(m->vm, m->thread)
                                  : execute_failure(m->vm, m->thread, m->status);
    machine_load(m);
    return m->status == GVM_OK && !m->thread->yielding;
}

#if INTERPRETER_IS_THREADED

// Each handler ends in a jump of its own, which the processor predicts far better than one shared
// jump. A fused handler runs two or three instructions for the price of one such jump; if one of
// them misses, `pc` is at that one, and nothing more is needed.

#define VARIANT(name, handler, has_constant, how)                                                  \
    INLINE Outcome run_##name(Machine *m) {                                                        \
        m->with_constant = (has_constant);                                                         \
        m->variation = (how);                                                                      \
        const Outcome outcome = handle_##handler(m);                                               \
        m->variation = PLAIN;                                                                      \
        return outcome;                                                                            \
    }
#define PAIR(first, second)
#include "engine/interpret/variants.def"
#undef VARIANT
#undef PAIR

// Gives the accumulator a new value that costs nothing, so that the old need not survive a call.
INLINE void forget_accumulator(Machine *m) {
#if defined(__x86_64__)
    __asm__ volatile("" : "=x"(m->accumulator));
#else
    m->accumulator = 0;
#endif
}

// The accumulator has the last instruction's result already, unless the thread came here another
// way. The arithmetic need not wait for this test, so long as the compiler cannot see through it.
INLINE void check_accumulator(Machine *m) {
    const Value result = m->base[m->pc[-1].a];
    uint64_t bits = value_from_float(m->accumulator).bits;
    __asm__("" : "+r"(bits));
    if (UNLIKELY(bits != result.bits)) {
        __asm__ volatile("");
        m->accumulator = value_float(result);
    }
}

#define BEGIN(name)                                                                                \
    m.variation = PLAIN;                                                                           \
    if (reads_accumulator(OP_##name)) {                                                            \
        check_accumulator(&m);                                                                     \
    }

#define STEP(name)                                                                                 \
    switch (run_##name(&m)) {                                                                      \
    case NEXT:                                                                                     \
        if (!fills_accumulator(OP_##name)) {                                                       \
            forget_accumulator(&m);                                                                \
        }                                                                                          \
        m.pc++;                                                                                    \
        break;                                                                                     \
    case JUMPED:                                                                                   \
        forget_accumulator(&m);                                                                    \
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
#define INSTRUCTION(name, handler, has_constant)  [OP_##name] = &&only_##name,
#define VARIANT(name, handler, has_constant, how) [OP_##name] = &&only_##name,
#define PAIR(first, second)                       [FUSED_##first##_##second] = &&first##_then_##second,
#define LOOP_TEST(first, test)                    [FUSED_##first##_LOOP_##test] = &&first##_then_loop_##test,
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef VARIANT
#undef PAIR
#undef LOOP_TEST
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
#define INSTRUCTION(name, function, has_constant)                                                  \
    only_##name: BEGIN(name) STEP(name) goto next;
#define VARIANT(name, function, has_constant, how) INSTRUCTION(name, function, has_constant)
#define PAIR(first, second)                                                                        \
    first##_then_##second: BEGIN(first) STEP(first) STEP(second) goto next;
// The test is far from the jump, and may have been rewritten since the three were bound.
#define LOOP_TEST(first, test)                                                                     \
    first##_then_loop_##test:                                                                      \
    BEGIN(first) STEP(first)                                                                       \
    if (UNLIKELY(run_LOOP(&m) == EXPIRED)) { goto expired; }                                       \
    m.variation = GOES_ON; \
    if (LIKELY(m.pc->op == OP_##test)) { STEP(test) }                                              \
    goto next;
#include "engine/instructions.def"
#include "engine/interpret/fusions.def"
#include "engine/interpret/variants.def"
#undef INSTRUCTION
#undef VARIANT
#undef PAIR
#undef LOOP_TEST
    // clang-format on

entry : {
    const Instruction *entered = m.pc;
    machine_save(&m);
    m.status = vm->tier->enter(vm, thread);
    machine_load(&m);
    if (m.status != GVM_OK || thread->yielding) {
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

#else

INLINE Outcome run_any(Machine *m) {
    switch ((Op)m->pc->op) {
#define INSTRUCTION(name, handler, has_constant)                                                   \
    case OP_##name:                                                                                \
        return run_##name(m);
#include "engine/instructions.def"
#undef INSTRUCTION
    default:
        return MISSED;
    }
}

static gvm_status interpret(gvm_vm *vm, Thread *thread) {
    Machine m = {.vm = vm, .thread = thread};
    machine_load(&m);
    for (;;) {
        const Outcome outcome = run_any(&m);
        if (outcome == NEXT) {
            m.pc++;
        } else if (outcome != JUMPED && !recover(&m, outcome)) {
            return m.status;
        }
    }
}

static const void *const *handler_table(void) {
    return NULL;
}

#endif

void interpreter_prepare(Code *code) {
    code->handlers = handler_table();
    bind_code(code);
}

void interpreter_adopt(gvm_vm *vm, const Program *program) {
    for (size_t i = 0; i < program->module->functions.count; i++) {
        if (vm->tier) {
            vm->tier->adopt(vm, &program->codes[i]);
        }
        interpreter_prepare(&program->codes[i]);
    }
}

gvm_status interpreter_run(gvm_vm *vm, Thread *thread) {
    thread->yielding = false;
    GVM_TRY(execute_resumption(vm, thread));
    return thread->yielding ? GVM_OK : interpret(vm, thread);
}
