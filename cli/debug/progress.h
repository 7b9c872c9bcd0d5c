// Turns steps, which are instructions, into arrivals at lines. It remembers the line that each
// pending call is on, so that returning into the middle of a line is no arrival, while going round
// a loop that fits on one line is.
//
// Invariant: it is shown every step of every thread.
#ifndef GVM_CLI_DEBUG_PROGRESS_H
#define GVM_CLI_DEBUG_PROGRESS_H

#include "heap.h"

#include <gvm/debug.h>

typedef enum Arrival {
    ARRIVAL_NONE,
    ARRIVAL_LINE,
    ARRIVAL_FIRST_LINE // The first of this call.
} Arrival;

typedef struct Visit Visit;
typedef VECTOR(Visit) Visits;

// Start from `(Progress){.by_lines = ...}`.
typedef struct Progress {
    bool by_lines;          // Otherwise the program has none, and each step counts as one.
    VECTOR(Visits) threads; // By the thread's number; each has its outermost call first.
} Progress;

void progress_free(Progress *progress);

Arrival progress_step(Progress *progress, gvm_thread_id thread, const gvm_frame *frame);

#endif
