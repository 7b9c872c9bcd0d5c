// The places at which the user wants to stop. They outlive any one run of the program.
//
// Invariant: a number is never used twice.
#ifndef GVM_CLI_DEBUG_BREAKPOINTS_H
#define GVM_CLI_DEBUG_BREAKPOINTS_H

#include "debug/sources.h"

typedef enum BreakpointKind {
    BREAK_AT_LINE,
    BREAK_AT_FUNCTION
} BreakpointKind;

typedef struct Breakpoint {
    int number;
    BreakpointKind kind;
    char *name;    // The file or function, as it was asked for.
    uint32_t line; // Moves down to the first line that has code, once bound.
    char *path;    // The module's own name for the file; NULL while not bound.
    size_t hits;
} Breakpoint;

// A zeroed Breakpoints is empty. A pointer into it lasts until the next change.
typedef struct Breakpoints {
    VECTOR(Breakpoint) list;
    int last_number;
} Breakpoints;

void breakpoints_free(Breakpoints *breakpoints);

// A breakpoint that is not bound, and belongs to the caller until it is added.
Breakpoint breakpoint_new(BreakpointKind kind, const char *name, uint32_t line);
void breakpoint_free(Breakpoint *breakpoint);

// Finds its place in a module, or adds to `problem` why there is none.
bool breakpoint_bind(Breakpoint *breakpoint, const gvm_module *module, const Sources *sources,
                     Buffer *problem);

Breakpoint *breakpoints_add(Breakpoints *breakpoints, Breakpoint breakpoint);
void breakpoints_remove(Breakpoints *breakpoints, size_t position);

// The first breakpoint met on coming to the frame's line, which is `first` in its call or not.
Breakpoint *breakpoints_meet(Breakpoints *breakpoints, const gvm_frame *frame, bool first);

// The first function called that, or "Something.that"; false if there is none.
bool function_find(const gvm_module *module, const char *name, gvm_function_info *function);

#endif
