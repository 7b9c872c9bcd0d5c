// The core that the terminal debugger and the debug adapter share: it loads a program, runs it,
// and decides where to stop.
//
// The frames of an uncaught error exist only inside the VM's hook, so every stop is served from
// there: debugger_run() calls the interface's `stopped`, which talks to the user and returns once
// it has chosen how to go on.
//
// Invariant: a Debugger does not move while it has a program.
#ifndef GVM_CLI_DEBUG_DEBUGGER_H
#define GVM_CLI_DEBUG_DEBUGGER_H

#include "debug/breakpoints.h"
#include "debug/progress.h"
#include "host.h"

typedef enum Motion {
    MOTION_CONTINUE,
    MOTION_STEP,             // To the next line, into calls.
    MOTION_NEXT,             // To the next line, over calls.
    MOTION_FINISH,           // Out of the call.
    MOTION_STEP_INSTRUCTION, // The same as step and next, by instructions.
    MOTION_NEXT_INSTRUCTION,
    MOTION_ABANDON // Drop the run.
} Motion;

typedef enum StopReason {
    STOP_STEP,
    STOP_BREAKPOINT,
    STOP_INSTRUCTION, // The program's own breakpoint instruction.
    STOP_PAUSE,
    STOP_ERROR // Uncaught: going on ends the run.
} StopReason;

typedef struct Stop {
    StopReason reason;
    gvm_thread_id thread;
    const Breakpoint *breakpoint; // Lasts until the breakpoints next change.
    const char *message;          // For STOP_ERROR.
} Stop;

typedef struct Interface {
    // Ends with a call of debugger_resume().
    void (*stopped)(void *data, const Stop *stop);

    // Optional. Called several times a second while the program runs or waits; true pauses it.
    bool (*attend)(void *data);

    void *data;
} Interface;

// Start from a zeroed one with `setup` and `interface` filled in.
typedef struct Debugger {
    Host setup; // Not opened: the pattern for the host of each load.
    Interface interface;
    Breakpoints breakpoints;
    bool ignores_errors;

    Host host;
    gvm_module *module; // NULL when there is no program.
    Sources sources;
    Progress progress;
    Buffer input; // The program's standard input, after debugger_set_input().
    size_t input_used;
    bool running; // Inside debugger_run().

    Motion motion;
    gvm_thread_id thread; // The one that the motion applies to; 0 for whichever comes first.
    size_t height;        // That of the frame which the motion began in.
    Buffer failure;       // The report on an uncaught error, made before inspecting disturbs it.

    uint64_t period;    // The milliseconds between calls of `attend`.
    uint64_t fuel_used; // At the start of this period.
    bool has_stepped;   // During it.
} Debugger;

// Reads the program afresh into a new VM and binds the breakpoints, or adds a report to `problem`.
bool debugger_load(Debugger *debugger, Buffer *problem);

// Has the loaded program read this file, or adds a report to `problem`.
bool debugger_set_input(Debugger *debugger, const char *path, Buffer *problem);

void debugger_free(Debugger *debugger);

// Runs a newly loaded program to its end, adds any failure to `report`, and gives its exit status.
int debugger_run(Debugger *debugger, Motion motion, Buffer *report);

// Chooses how to go on. The motion counts from `frame`, which may be NULL for the first and last.
void debugger_resume(Debugger *debugger, Motion motion, gvm_thread_id thread,
                     const gvm_frame *frame);

// The frames that users see: those that are not hidden, unless the thread has no others.
bool debugger_top_frame(const Debugger *debugger, gvm_thread_id thread, gvm_frame *frame);
bool debugger_caller_frame(gvm_frame *frame);

typedef VECTOR(gvm_thread_info) Threads;

// The live threads, to be freed.
Threads debugger_threads(const Debugger *debugger);

#endif
