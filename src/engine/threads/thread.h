// A green thread: a growable stack of frames, and a side stack. Nothing of it lies on the C stack.
//
// Invariant: `pc` and `base` are those of the innermost frame whenever anything but the
// interpreter's fast paths is running.
#ifndef GVM_ENGINE_THREADS_THREAD_H
#define GVM_ENGINE_THREADS_THREAD_H

#include "engine/code.h"

#include <gvm/debug.h>

enum {
    // Depth is checked only when a stack doubles, so calls may nest up to twice as deep.
    THREAD_MAX_DEPTH = 200000,
    THREAD_MAX_REGISTERS = 1 << 25,
    THREAD_MAX_SIDE = 1 << 24
};

typedef enum ThreadState {
    THREAD_READY,
    THREAD_RUNNING,
    THREAD_PARKED,
    THREAD_ENDED
} ThreadState;

// What a thread does first when it next runs.
typedef enum Resumption {
    RESUME_EXECUTING,
    RESUME_WITH_RESULT, // Its instruction yields `resume_value`.
    RESUME_THROWING     // Its instruction throws `resume_value`.
} Resumption;

typedef struct Thread Thread;
struct Thread {
    Instruction *pc;
    Value *base;
    Value *stack;
    Value *limit;
    VECTOR(Value) side;
    uint32_t start_count; // The arguments of its first call, which lie after the callee.

    gvm_thread_id id;
    ThreadState state;
    Resumption resumption;
    Value resume_value;
    bool yielding;   // The interpreter should return to the scheduler.
    bool reported;   // It paused at this step or breakpoint, and must not do so again.
    bool at_entry;   // It has made no step in its innermost call.
    bool has_caller; // The host started it, and wants its result.

    // The scheduler's.
    gvm_ticket ticket;
    uint32_t slot;
    struct Run *run;
    Thread *outer; // The thread whose native waits for this one.
    Thread *next_ready;
    Thread *older;
    Thread *newer;
};

typedef struct Frame {
    Instruction *pc;
    Value *base;
} Frame;

static inline Frame thread_frame(const Thread *thread) {
    return (Frame){thread->pc, thread->base};
}

// Whether it is the frame that a thread makes its first call from, which belongs to no function.
static inline bool frame_is_bottom(Frame frame) {
    return code_of(frame.pc)->program == NULL;
}

static inline Frame frame_caller(Frame frame) {
    Instruction *call = link_call(frame.base[code_of(frame.pc)->arguments]);
    return (Frame){call, frame.base - call->b};
}

// A thread that will call `function` from the instruction `start`; NULL when memory runs out.
Thread *thread_new(gvm_vm *vm, Instruction *start, Value function, size_t count, const Value *args);

// A copy as the fork instruction describes it; NULL when memory runs out.
Thread *thread_copy(gvm_vm *vm, const Thread *thread);

// Gives a copy's frames boxes of their own: locals that shared a box share its copy. The collector
// must be able to see the copy.
gvm_status thread_separate_boxes(gvm_vm *vm, const Thread *original, Thread *copy);

void thread_free(gvm_vm *vm, Thread *thread);
void thread_mark(gvm_vm *vm, Thread *thread);

// Makes sure of `count` registers from `base` on. The stack may move.
gvm_status thread_reserve(gvm_vm *vm, Thread *thread, size_t count);

// Completes the thread's instruction with its result: stores it, jumps on it, or drops it.
void thread_complete(gvm_vm *vm, Thread *thread, Value result);

// Takes the jump of the thread's instruction.
void thread_jump(gvm_vm *vm, Thread *thread);

// Counts a call or a backward jump.
static inline void thread_tick(gvm_vm *vm, Thread *thread) {
    thread->yielding = --vm->meter.ticks <= 0;
}

// The side stack's entry at an index as side_load takes it, or NULL.
INLINE Value *thread_side_entry(const Thread *thread, Value index) {
    const int64_t given = value_small(index);
    const size_t position = (size_t)given + (given < 0 ? thread->side.count : 0);
    return position < thread->side.count ? &thread->side.items[position] : NULL;
}

// Sets the side stack's depth, filling it with undefined.
gvm_status thread_resize_side(gvm_vm *vm, Thread *thread, size_t depth);

#endif
