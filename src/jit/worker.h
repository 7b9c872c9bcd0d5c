// Loads the compiler and runs it, on a thread of its own that the VM never waits for.
//
// Invariant: while a task is under way, the worker and its compiler belong to that thread. If the
// VM is freed meanwhile, the thread frees them.
#ifndef GVM_JIT_WORKER_H
#define GVM_JIT_WORKER_H

#include "jit/contract.h"

#include <stdatomic.h>

typedef struct Worker {
    atomic_int state;
    bool eager; // Each task is done at once, by the caller.
    const Plugin *plugin;
    Compiler *compiler; // NULL until it is loaded, and after that if it could not be.
    char path[];
} Worker;

// Starts loading the compiler; NULL when memory runs out.
Worker *worker_start(const char *path, bool eager);

bool worker_is_busy(const Worker *worker);

// Starts finishing the job that the compiler has translated.
void worker_finish_job(Worker *worker);

// `worker` may be NULL.
void worker_dismiss(Worker *worker);

#endif
