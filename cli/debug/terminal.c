#include "debug/terminal.h"

#include "commands.h"
#include "console.h"
#include "display.h"
#include "files.h"

#include <stdlib.h>
#include <string.h>

static const char blanks[] = " \t";

// ---- Arguments ------------------------------------------------------------------------------

static bool read_natural(const char *text, size_t *number) {
    int64_t read;
    bool valid = text_to_int(text_of(text), &read) && read >= 0 && read <= INT32_MAX;
    *number = valid ? (size_t)read : *number;
    return valid;
}

bool terminal_read_count(const char *argument, size_t *count) {
    if (*argument && !read_natural(argument, count)) {
        console_error("expected a number, not '%s'", argument);
        return false;
    }
    return true;
}

static const char *current_file(const Terminal *terminal) {
    const Debugger *debugger = &terminal->debugger;
    const char *program = debugger->host.options->operands.items[0];
    if (terminal->has_frame) {
        return terminal->frame.file;
    }
    if (sources_find(&debugger->sources, program) || debugger->sources.files.count == 0) {
        return program;
    }
    return debugger->sources.files.items[0].path;
}

static Breakpoint parse_place(const Terminal *terminal, const char *text) {
    const char *colon = strrchr(text, ':');
    size_t line = terminal->frame.line;
    if (*text == '\0' || read_natural(text, &line)) {
        return breakpoint_new(BREAK_AT_LINE, current_file(terminal), (uint32_t)line);
    }
    if (colon && read_natural(colon + 1, &line)) {
        Breakpoint place = breakpoint_new(BREAK_AT_LINE, text, (uint32_t)line);
        place.name[colon - text] = '\0';
        return place;
    }
    return breakpoint_new(BREAK_AT_FUNCTION, text, 0);
}

bool terminal_find_place(Terminal *terminal, const char *text, Breakpoint *place) {
    const Debugger *debugger = &terminal->debugger;
    *place = parse_place(terminal, text);
    if (!breakpoint_bind(place, debugger->module, &debugger->sources, &terminal->text)) {
        console_error("%s", buffer_text(&terminal->text).bytes);
        breakpoint_free(place);
        return false;
    }
    return true;
}

bool terminal_require_frame(const Terminal *terminal) {
    if (!terminal->has_frame) {
        console_error("the program is not running; 'run' or 'start' begins it");
    }
    return terminal->has_frame;
}

bool terminal_select(Terminal *terminal, gvm_thread_id thread, size_t level) {
    terminal->thread = thread;
    terminal->level = 0;
    terminal->listed_file = NULL;
    terminal->has_frame = debugger_top_frame(&terminal->debugger, thread, &terminal->frame);
    while (terminal->has_frame && terminal->level < level &&
           debugger_caller_frame(&terminal->frame)) {
        terminal->level++;
    }
    return terminal->has_frame && terminal->level == level;
}

// ---- Breakpoints ----------------------------------------------------------------------------

static void do_break(Terminal *terminal, const char *argument) {
    Breakpoint place;
    if ((*argument || terminal_require_frame(terminal)) &&
        terminal_find_place(terminal, argument, &place)) {
        const Breakpoint *added = breakpoints_add(&terminal->debugger.breakpoints, place);
        display_place(&terminal->text, &(gvm_frame){.file = added->path, .line = added->line});
        printf("Breakpoint %d at %s\n", added->number, buffer_text(&terminal->text).bytes);
    }
}

static void do_delete(Terminal *terminal, const char *argument) {
    Breakpoints *breakpoints = &terminal->debugger.breakpoints;
    size_t count = breakpoints->list.count;
    size_t number = 0;
    if (!terminal_read_count(argument, &number)) {
        return;
    }
    for (size_t i = count; i-- > 0;) {
        if (!*argument || (size_t)breakpoints->list.items[i].number == number) {
            breakpoints_remove(breakpoints, i);
        }
    }
    if (*argument && breakpoints->list.count == count) {
        console_error("there is no breakpoint %zu", number);
    }
}

// ---- Moving ---------------------------------------------------------------------------------

static void resume(Terminal *terminal, Motion motion) {
    // As in gdb, only `finish` counts from the selected frame.
    if (motion != MOTION_FINISH) {
        terminal_select(terminal, terminal->thread, 0);
    }
    debugger_resume(&terminal->debugger, motion, terminal->thread,
                    terminal->has_frame ? &terminal->frame : NULL);
    terminal->resumed = true;
}

static void begin(Terminal *terminal, Motion motion, const char *argument) {
    if (*argument && *argument != '<') {
        console_error("expected '< FILE'; the program's arguments go on the command line");
        return;
    }
    if (*argument) {
        free(terminal->input_path);
        terminal->input_path = heap_copy(text_of(argument + 1 + strspn(argument + 1, blanks)));
    }
    resume(terminal, MOTION_ABANDON);
    terminal->wants_run = true;
    terminal->motion = motion;
    terminal->repeats = 0;
}

static void move(Terminal *terminal, Motion motion, const char *argument) {
    size_t count = 1;
    if (!terminal_read_count(argument, &count) || count == 0) {
        return;
    }
    if (!terminal->has_run && motion != MOTION_FINISH) {
        begin(terminal, motion, "");
    } else if (terminal->debugger.running || terminal_require_frame(terminal)) {
        resume(terminal, motion);
        terminal->motion = motion;
    }
    terminal->repeats = count - 1;
}

static void do_run(Terminal *terminal, const char *argument) {
    begin(terminal, MOTION_CONTINUE, argument);
}

static void do_start(Terminal *terminal, const char *argument) {
    begin(terminal, MOTION_STEP, argument);
}

static void do_quit(Terminal *terminal, const char *argument) {
    (void)argument;
    resume(terminal, MOTION_ABANDON);
    terminal->quitting = true;
}

// ---- The commands ---------------------------------------------------------------------------

static void do_help(Terminal *terminal, const char *argument);

typedef struct Verb {
    const char *name;
    const char *alias;
    const char *argument;
    const char *summary;
    void (*perform)(Terminal *terminal, const char *argument); // NULL for a motion.
    Motion motion;
} Verb;

// clang-format off
static const Verb verbs[] = {
    {"break",       "b",     "[PLACE]",  "Stop at LINE, FILE:LINE or FUNCTION",       .perform = do_break},
    {"delete",      "d",     "[N]",      "Remove a breakpoint, or all",               .perform = do_delete},
    {"breakpoints", "",      "",         "List the breakpoints",                      .perform = view_breakpoints},
    {"run",         "r",     "[< FILE]", "Run the program from its start",            .perform = do_run},
    {"start",       "",      "[< FILE]", "The same, stopping at the first line",      .perform = do_start},
    {"continue",    "c",     "[N]",      "Go on to the next breakpoint",              .motion = MOTION_CONTINUE},
    {"step",        "s",     "[N]",      "Go to the next line, into calls",           .motion = MOTION_STEP},
    {"next",        "n",     "[N]",      "Go to the next line, over calls",           .motion = MOTION_NEXT},
    {"finish",      "fin",   "",         "Go on until the selected call returns",     .motion = MOTION_FINISH},
    {"stepi",       "si",    "[N]",      "Run one instruction, into calls",           .motion = MOTION_STEP_INSTRUCTION},
    {"nexti",       "ni",    "[N]",      "Run one instruction, over calls",           .motion = MOTION_NEXT_INSTRUCTION},
    {"backtrace",   "bt",    "[N]",      "List the pending calls",                    .perform = view_backtrace},
    {"frame",       "f",     "[N]",      "Select or show a call",                     .perform = view_frame},
    {"up",          "",      "[N]",      "Select the caller",                         .perform = view_up},
    {"down",        "",      "[N]",      "Select the callee",                         .perform = view_down},
    {"print",       "p",     "NAME",     "Show a variable, or a part such as a.b[i]", .perform = view_print},
    {"locals",      "",      "",         "Show the variables of the selected call",   .perform = view_locals},
    {"globals",     "",      "",         "Show the global variables",                 .perform = view_globals},
    {"stack",       "",      "[N]",      "Show the operand stack, top first",         .perform = view_stack},
    {"heap",        "",      "[TYPE]",   "Count the live values, or list one type",   .perform = view_heap},
    {"threads",     "",      "",         "List the threads",                          .perform = view_threads},
    {"thread",      "t",     "[N]",      "Select or show a thread",                   .perform = view_thread},
    {"list",        "l",     "[PLACE]",  "Show the source around a place",            .perform = view_list},
    {"help",        "h",     "",         "Show this list",                            .perform = do_help},
    {"quit",        "q",     "",         "Leave the debugger",                        .perform = do_quit},
};
// clang-format on

static void do_help(Terminal *terminal, const char *argument) {
    (void)terminal;
    (void)argument;
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        console_print(stdout, STYLE_NAME, "%-11s %-8s", verbs[i].name, verbs[i].argument);
        printf("  %-3s  %s\n", verbs[i].alias, verbs[i].summary);
    }
}

// By its name, its alias, or the start of its name alone; NULL after reporting that there is none.
static const Verb *find_verb(Terminal *terminal, gvm_text word) {
    Suggestion suggestion = {.word = word};
    const Verb *found = NULL;
    size_t matches = 0;
    for (const Verb *verb = verbs; verb < verbs + COUNT_OF(verbs); verb++) {
        if (text_is(word, verb->name) || text_is(word, verb->alias)) {
            return verb;
        }
        if (strncmp(verb->name, word.bytes, word.length) == 0) {
            found = verb;
            matches++;
        }
        suggestion_consider(&suggestion, text_of(verb->name));
    }
    if (matches == 1) {
        return found;
    }
    display_unknown(&terminal->text, "command", &suggestion);
    console_error("%s%s", buffer_text(&terminal->text).bytes,
                  suggestion.best.bytes ? "" : "; 'help' lists them");
    return NULL;
}

static void execute(Terminal *terminal, const char *line) {
    gvm_text word = {line, strcspn(line, " \t<")};
    const char *argument = line + word.length + strspn(line + word.length, blanks);
    buffer_truncate(&terminal->text, 0);
    if (text_is(word, "info") || text_is(word, "i")) {
        // gdb's `info locals`, `info threads` and `info breakpoints`.
        word = text_of(*argument == 'b' ? "breakpoints" : *argument ? argument : "help");
        argument = "";
    }
    const Verb *verb = find_verb(terminal, text_is(word, "where") ? text_of("backtrace") : word);
    if (!verb) {
        return;
    }
    if (*argument && !*verb->argument && verb->perform != do_help) {
        console_error("'%s' takes no argument", verb->name);
        return;
    }
    if (!terminal->debugger.module && verb->perform != do_run && verb->perform != do_start &&
        verb->perform != do_quit) {
        console_error("there is no program: mend it, then 'run'");
    } else if (verb->perform) {
        verb->perform(terminal, argument);
    } else {
        move(terminal, verb->motion, argument);
    }
    terminal->last_command = !verb->perform || verb->perform == view_list ? verb->name : NULL;
}

// ---- The conversation -----------------------------------------------------------------------

static void take_command(Terminal *terminal) {
    Editor *editor = &terminal->editor;
    InboxResult result = editor_read(editor, "(gvm) ");
    gvm_text line = buffer_text(&editor->line);
    while (line.length > 0 && strchr(blanks, line.bytes[line.length - 1])) {
        buffer_truncate(&editor->line, --line.length);
    }
    const char *command = line.bytes + strspn(line.bytes, blanks);
    editor_remember(editor, command);
    if (result == INBOX_END || console_is_broken()) {
        do_quit(terminal, "");
    } else if (*command && *command != '#') {
        execute(terminal, command);
    } else if (!*command && result == INBOX_OK && editor->terminal && terminal->last_command) {
        execute(terminal, terminal->last_command);
    }
}

static void converse(Terminal *terminal) {
    terminal->resumed = false;
    while (!terminal->resumed) {
        take_command(terminal);
    }
}

static void announce(const Stop *stop, gvm_thread_id previous) {
    if (stop->reason == STOP_PAUSE) {
        putchar('\n'); // After the terminal's "^C".
    }
    if (previous != 0 && previous != stop->thread) {
        printf("[Switching to thread %u]\n", (unsigned)stop->thread);
    }
    if (stop->reason == STOP_BREAKPOINT) {
        printf("Breakpoint %d, ", stop->breakpoint->number);
    } else if (stop->reason == STOP_INSTRUCTION) {
        printf("Breakpoint instruction, ");
    } else if (stop->reason == STOP_PAUSE) {
        printf("Interrupted, ");
    } else if (stop->reason == STOP_ERROR) {
        console_print(stdout, STYLE_ERROR, "Uncaught error:");
        printf(" %s\n", stop->message);
    }
}

static void on_stop(void *data, const Stop *stop) {
    Terminal *terminal = data;
    // Only its name and height are used, which outlast it.
    const gvm_frame before = terminal->has_frame ? terminal->frame : (gvm_frame){0};
    announce(stop, terminal->thread);
    if (terminal_select(terminal, stop->thread, 0)) {
        if (stop->reason != STOP_STEP || terminal->frame.height != before.height ||
            terminal->frame.function != before.function) {
            view_heading(terminal);
        }
        view_position(terminal, terminal->motion == MOTION_STEP_INSTRUCTION ||
                                    terminal->motion == MOTION_NEXT_INSTRUCTION);
    }
    StopReason expected = terminal->motion == MOTION_CONTINUE ? STOP_BREAKPOINT : STOP_STEP;
    if (terminal->repeats > 0 && stop->reason == expected) {
        terminal->repeats--;
        resume(terminal, terminal->motion);
    } else {
        converse(terminal);
    }
}

static void run_program(Terminal *terminal) {
    Debugger *debugger = &terminal->debugger;
    Buffer report = {.allocator = heap};
    terminal->wants_run = false;
    terminal_select(terminal, 0, 0);
    bool loaded = !terminal->has_run || debugger_load(debugger, &report);
    if (loaded &&
        (!terminal->input_path || debugger_set_input(debugger, terminal->input_path, &report))) {
        terminal->has_run = true;
        host_catch_interrupts(&debugger->host);
        int status = debugger_run(debugger, terminal->motion, &report);
        terminal_select(terminal, 0, 0);
        if (debugger->motion != MOTION_ABANDON) {
            console_diagnostics(buffer_text(&report).bytes);
            printf("The program exited with status %d.\n", status);
        }
    } else {
        console_diagnostics(buffer_text(&report).bytes);
    }
    buffer_free(&report);
}

static int debug(Terminal *terminal) {
    Debugger *debugger = &terminal->debugger;
    if (!debugger_load(debugger, &terminal->text)) {
        console_diagnostics(buffer_text(&terminal->text).bytes);
        return STATUS_REFUSED;
    }
    if (terminal->editor.terminal) {
        console_print(stdout, STYLE_FAINT, "Debugging %s. Type 'help' for the commands.",
                      debugger->host.options->operands.items[0]);
        putchar('\n');
    }
    while (!terminal->quitting) {
        if (terminal->wants_run) {
            run_program(terminal);
        } else {
            converse(terminal);
        }
    }
    return STATUS_OK;
}

int command_debug(const Options *options) {
    if (file_is_standard_stream(options->operands.items[0])) {
        console_error(
            "the debugger reads commands on standard input, so the program must be a file");
        return STATUS_REFUSED;
    }
    Terminal terminal = {.text.allocator = heap};
    editor_open(&terminal.editor, ".gvm_debug_history");
    terminal.debugger.setup =
        (Host){.options = options, .input = inbox_reader(&terminal.editor.inbox)};
    terminal.debugger.interface = (Interface){.stopped = on_stop, .data = &terminal};
    int status = debug(&terminal);
    debugger_free(&terminal.debugger);
    editor_close(&terminal.editor);
    buffer_free(&terminal.text);
    free(terminal.input_path);
    return status;
}
