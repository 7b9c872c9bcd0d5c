// The interpreter's state while it runs, and what every handler shares. All of it is inlined, and
// the compiler keeps the state in machine registers.
//
// Invariant: a handler that misses has changed nothing. A handler changes `pc`, `base` and `ticks`
// only through the functions below.
#ifndef GVM_ENGINE_INTERPRET_HANDLERS_MACHINE_H
#define GVM_ENGINE_INTERPRET_HANDLERS_MACHINE_H

#include "engine/interpret/steps.h"
#include "engine/threads/thread.h"

typedef struct Machine {
    Instruction *pc;
    Value *base;
    int64_t ticks;
    gvm_vm *vm;
    Thread *thread;
    gvm_status status; // Why a handler failed.

    // These are known at compile time, so that one handler serves every form and step of its op.
    bool with_constant;
    bool has_jumped; // An earlier step of the same handler has.
    bool has_result; // The last step has left it below.
    int lead;        // How far `pc` has stepped past its pinned register.
    int step;        // 0 does for any step that forwards nothing, and is no variant.

    // What can be forwarded: see steps.h.
    Value result;
    Value container;
    double accumulator;
} Machine;

typedef enum Outcome {
    NEXT,
    JUMPED,
    MISSED,
    EXPIRED, // It jumped, and the time slice is over.
    FAILED
} Outcome;

// Where the state is pinned (dispatch/registers.h), a Machine is a copy that is written through.
#ifdef MACHINE_IS_PINNED
#define PINNED(...) __VA_ARGS__
#else
#define PINNED(...) (void)m
#endif

INLINE void set_pc(Machine *m, Instruction *pc) {
    m->pc = pc;
    PINNED(pinned_pc = pc, m->lead = 0);
}

INLINE void set_base(Machine *m, Value *base) {
    m->base = base;
    PINNED(pinned_base = base);
}

INLINE void set_ticks(Machine *m, int64_t ticks) {
    m->ticks = ticks;
    PINNED(pinned_ticks = (int64_t)((uint64_t)ticks - 1));
}

// Changes nothing, but ends the life of the old copy. Otherwise the compiler would keep that in
// registers of its own, past a call or for the sake of a rare path.
INLINE void machine_refresh(Machine *m) {
    PINNED(__asm__ volatile(""
                            : "+r"(pinned_pc), "+r"(pinned_base), "+r"(pinned_ticks),
                              "+r"(pinned_vm), "+r"(pinned_thread)));
    PINNED(m->pc = pinned_pc + m->lead);
    PINNED(m->base = pinned_base);
    PINNED(m->ticks = (int64_t)((uint64_t)pinned_ticks + 1));
    PINNED(m->vm = pinned_vm);
    PINNED(m->thread = pinned_thread);
}

// Brings the pinned register up to `pc`. Between the steps of one handler it may lag.
INLINE void catch_up(Machine *m) {
    machine_refresh(m);
    set_pc(m, m->pc);
}

// Before calling anything that may allocate, fail or look at the thread.
INLINE void machine_save(const Machine *m) {
    machine_refresh((Machine *)m);
    m->thread->pc = m->pc;
    m->thread->base = m->base;
    m->vm->meter.ticks = m->ticks;
}

INLINE void machine_load(Machine *m) {
    set_pc(m, m->thread->pc);
    set_base(m, m->thread->base);
    set_ticks(m, m->vm->meter.ticks);
}

// Ends a handler that saved the state and called the runtime.
INLINE Outcome conclude(Machine *m, gvm_status status) {
    machine_refresh(m);
    set_ticks(m, m->vm->meter.ticks);
    if (UNLIKELY(status != GVM_OK)) {
        m->status = status;
        return FAILED;
    }
    return NEXT;
}

INLINE Value first(const Machine *m) {
    return m->step & FORWARDS_B           ? m->result
           : m->step & FORWARDS_CONTAINER ? m->container
                                          : m->base[m->pc->b];
}

INLINE Value second(const Machine *m) {
    return m->with_constant       ? m->pc->constant
           : m->step & FORWARDS_C ? m->result
                                  : m->base[m->pc->c];
}

INLINE Value third(const Machine *m) {
    return m->step & FORWARDS_D ? m->result : m->base[m->pc->d];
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
#ifdef MACHINE_IS_PINNED
    return LIKELY(address < pinned_address_limit);
#else
    return LIKELY(address >> TAG_SHIFT == 0);
#endif
}

INLINE Outcome yield(Machine *m, Value value) {
    m->base[m->pc->a] = value;
    m->result = value;
    m->has_result = true;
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
    machine_refresh(m);
    set_ticks(m, m->ticks - 1);
#ifdef MACHINE_IS_PINNED
    return UNLIKELY(pinned_ticks < 0) ? EXPIRED : JUMPED;
#else
    return UNLIKELY(m->ticks <= 0) ? EXPIRED : JUMPED;
#endif
}

INLINE Outcome jump(Machine *m) {
    set_pc(m, m->pc->target);
    return JUMPED;
}

INLINE Outcome jump_back(Machine *m) {
    jump(m);
    return tick(m);
}

INLINE Outcome jump_if(Machine *m, bool condition) {
    if (op_selects(m->step & STEP_OP_MASK)) {
        const Instruction *move = m->pc + 1 + 2 * (size_t)condition;
        set_pc(m, m->pc + SELECTION_LENGTH - 1);
        return yield(m, move->constant);
    }
    // The test that a backward jump leads to seldom ends the loop.
    if (m->has_jumped ? LIKELY(!condition) : !condition) {
        return NEXT;
    }
    return UNLIKELY(m->pc->jump < 0) ? jump_back(m) : jump(m);
}

INLINE Outcome handle_miss(const Machine *m) {
    (void)m;
    return MISSED;
}

#endif
