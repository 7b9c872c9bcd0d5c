// gvm debug. terminal.c reads commands and moves the program; views.c shows its state.
#ifndef GVM_CLI_DEBUG_TERMINAL_H
#define GVM_CLI_DEBUG_TERMINAL_H

#include "debug/debugger.h"
#include "editor.h"

typedef struct Terminal {
    Debugger debugger;
    Editor editor;
    Buffer text; // Scratch space, empty at the start of each command.

    // What the user is looking at. The frame is meaningful only while `has_frame`.
    gvm_thread_id thread;
    gvm_frame frame;
    size_t level;
    bool has_frame;
    const SourceFile *listed_file; // Where a bare `list` goes on from, or NULL.
    uint32_t listed_line;

    // What the user has asked for.
    bool resumed;
    bool quitting;
    bool wants_run;
    bool has_run;
    Motion motion;
    size_t repeats; // How many more times to make the motion.
    char *input_path;
    const char *last_command; // What an empty line repeats, or NULL.
} Terminal;

// A place as `break` and `list` take it, bound; false after reporting why there is none.
bool terminal_find_place(Terminal *terminal, const char *text, Breakpoint *place);

// An optional argument from 0 up; false after reporting anything else.
bool terminal_read_count(const char *argument, size_t *count);

// Whether there is a frame; reports it if not.
bool terminal_require_frame(const Terminal *terminal);

// Looks at a thread's frame, or at its outermost if it has fewer; false in that case.
bool terminal_select(Terminal *terminal, gvm_thread_id thread, size_t level);

// The selected frame's heading, and the line or instruction that it is at.
void view_heading(Terminal *terminal);
void view_position(Terminal *terminal, bool with_instruction);

// The commands of those names.
void view_backtrace(Terminal *terminal, const char *argument);
void view_breakpoints(Terminal *terminal, const char *argument);
void view_down(Terminal *terminal, const char *argument);
void view_frame(Terminal *terminal, const char *argument);
void view_globals(Terminal *terminal, const char *argument);
void view_heap(Terminal *terminal, const char *argument);
void view_list(Terminal *terminal, const char *argument);
void view_locals(Terminal *terminal, const char *argument);
void view_print(Terminal *terminal, const char *argument);
void view_stack(Terminal *terminal, const char *argument);
void view_thread(Terminal *terminal, const char *argument);
void view_threads(Terminal *terminal, const char *argument);
void view_up(Terminal *terminal, const char *argument);

#endif
