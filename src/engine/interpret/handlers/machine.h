// The interpreter's state while it runs, and what every handler shares. All of it is inlined into
// one function, where the compiler keeps the state in machine registers.
//
// Invariant: a handler that misses has changed nothing.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_MACHINE_H
#define GVM_ENGINE_INTERPRET_HANDLERS_MACHINE_H

#include "engine/interpret/bind.h"
#include "engine/threads/thread.h"

// How a handler differs from its op's own: see variants.def.
typedef enum Variation {
    PLAIN,
    CHAINS_FIRST,
    CHAINS_SECOND,
    CHAINS_EITHER,
    SELECTS,
    GOES_ON // The test that ends a loop: it is not expected to jump.
} Variation;

typedef struct Machine {
    Instruction *pc;
    Value *base;
    int64_t ticks;
    gvm_vm *vm;
    Thread *thread;
    gvm_status status;   // Why a handler failed.
    bool with_constant;  // Known at compile time, so that one handler serves two forms;
    Variation variation; // and so is this.
    double accumulator;  // The result of a float instruction, until the end of the next.
} Machine;

typedef enum Outcome {
    NEXT,
    JUMPED,
    MISSED,
    EXPIRED, // It jumped, and the time slice is over.
    FAILED
} Outcome;

// Before calling anything that may allocate, fail or look at the thread.
INLINE void machine_save(const Machine *m) {
    m->thread->pc = m->pc;
    m->thread->base = m->base;
    m->vm->meter.ticks = m->ticks;
}

INLINE void machine_load(Machine *m) {
    m->pc = m->thread->pc;
    m->base = m->thread->base;
    m->ticks = m->vm->meter.ticks;
}

// Ends a handler that saved the state and called the runtime.
INLINE Outcome conclude(Machine *m, gvm_status status) {
    m->ticks = m->vm->meter.ticks;
    if (UNLIKELY(status != GVM_OK)) {
        m->status = status;
        return FAILED;
    }
    return NEXT;
}

INLINE Value first(const Machine *m) {
    return m->base[m->pc->b];
}

INLINE Value second(const Machine *m) {
    return m->with_constant ? m->pc->constant : m->base[m->pc->c];
}

INLINE Value third(const Machine *m) {
    return m->base[m->pc->d];
}

// A constant was checked when the instruction was specialised, so it passes for a small int.
INLINE uint64_t small_evidence(const Machine *m) {
    return m->with_constant ? first(m).bits : first(m).bits & second(m).bits;
}

INLINE bool both_small(const Machine *m) {
    return LIKELY(small_evidence(m) >= SMALL_INT_FLOOR);
}

// The value's cell if it has that tag.
INLINE bool unwrap(Value value, Tag tag, void **cell) {
    const uint64_t address = value.bits ^ TAG_BITS(tag);
    *cell = (void *)(uintptr_t)address;
    return LIKELY(address >> TAG_SHIFT == 0);
}

INLINE Outcome yield(Machine *m, Value value) {
    m->base[m->pc->a] = value;
    return NEXT;
}

INLINE Outcome yield_if(Machine *m, bool valid, Value value) {
    return LIKELY(valid) ? yield(m, value) : MISSED;
}

INLINE Outcome store(const Machine *m, Value *slot, Value value) {
    vm_store(m->vm, slot, value);
    return NEXT;
}

// After a call or a backward jump.
INLINE Outcome tick(Machine *m) {
    return UNLIKELY(--m->ticks <= 0) ? EXPIRED : JUMPED;
}

INLINE Outcome jump_if(Machine *m, bool condition) {
    if (m->variation == SELECTS) {
        const Instruction *move = m->pc + 1 + 2 * (size_t)condition;
        m->base[m->pc[1].a] = move->constant;
        m->pc += SELECTION_LENGTH - 1;
        return NEXT;
    }
    if (m->variation == GOES_ON ? LIKELY(!condition) : !condition) {
        return NEXT;
    }
    const bool loops = m->pc->jump < 0;
    m->pc = instruction_target(m->pc);
    return UNLIKELY(loops) ? tick(m) : JUMPED;
}

INLINE Outcome handle_miss(const Machine *m) {
    (void)m;
    return MISSED;
}

#endif
