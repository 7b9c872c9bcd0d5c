// Takes turns among threads, a time slice each, and waits for those that are parked.
//
// Each call from the host is a run, which owns the thread that it starts and all that they fork,
// and schedules no others. A run that stops at a limit leaves its threads ownerless, for
// gvm_continue() to adopt. A native that calls back starts a run inside the current one, on a new
// thread, so the native's own arguments never move.
#ifndef GVM_ENGINE_THREADS_SCHEDULER_H
#define GVM_ENGINE_THREADS_SCHEDULER_H

#include "engine/threads/thread.h"

enum {
    SCHEDULER_MAX_THREADS = 200000
};

// Where a ticket finds its thread.
typedef struct ThreadSlot {
    Thread *thread;
    uint32_t next_free;
} ThreadSlot;

// Runs the thread until it ends or its slice does, which gives GVM_OK, or until an instruction
// gives a status that no handler catches. That instruction will then be the next to run.
typedef gvm_status (*Runner)(gvm_vm *vm, Thread *thread);

typedef struct Scheduler {
    Runner runner;
    struct Run *run;
    Thread *current; // Running, or ran last.
    Thread *first_ready;
    Thread *last_ready;
    Thread *oldest;
    Thread *newest;
    VECTOR(ThreadSlot) slots;
    uint32_t first_free_slot; // Plus one, or 0.
    size_t thread_count;
    size_t parked_count;
    gvm_thread_id last_id;
    uint64_t last_ticket;
    gvm_poller poller;
    Value result;
    gvm_status abandoned; // The limit that stopped a callback, and so must end the runs around it.

    // The bottom frame of every thread: a header, its first call, and its end.
    Code bottom;
    Instruction bottom_code[3];
} Scheduler;

void scheduler_init(Scheduler *scheduler, Runner runner);
void scheduler_destroy(gvm_vm *vm);
void scheduler_mark(gvm_vm *vm);

// Starts a copy of the running thread, at the same instruction.
gvm_status scheduler_fork(gvm_vm *vm, Thread **child);

#endif
