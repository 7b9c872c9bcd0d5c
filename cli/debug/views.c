// The debugger's commands that show the program's state.
#include "debug/terminal.h"

#include "console.h"
#include "debug/variables.h"
#include "display.h"

#include <stdlib.h>
#include <string.h>

enum {
    BRIEF_WIDTH = 120,
    FULL_WIDTH = 4000,
    LINES_LISTED = 10,
    ROWS_SHOWN = 50 // Of calls, operands and heap values, unless the user asks for more.
};

static Display display_in(Terminal *terminal, size_t width) {
    buffer_truncate(&terminal->text, 0);
    return (Display){terminal->debugger.host.vm, terminal->debugger.module, width, &terminal->text};
}

// Ends the line.
static void print_value(Terminal *terminal, gvm_value value, const char *type, size_t width) {
    Display display = display_in(terminal, width);
    display_value(&display, value, type);
    puts(buffer_text(display.text).bytes);
}

// ---- Places ---------------------------------------------------------------------------------

static void print_frame(Terminal *terminal, const gvm_frame *frame) {
    buffer_truncate(&terminal->text, 0);
    display_place(&terminal->text, frame);
    console_print(stdout, STYLE_NAME, "%s", frame->function);
    printf("%s%s\n", terminal->text.length > 0 ? " at " : "", buffer_text(&terminal->text).bytes);
}

static bool print_line(const SourceFile *file, uint32_t line, bool current) {
    gvm_text text;
    if (!source_file_line(file, line, &text)) {
        return false;
    }
    console_print(stdout, STYLE_MARK, "%s", current ? "=>" : "  ");
    console_print(stdout, STYLE_FAINT, "%4u |", (unsigned)line);
    printf("%s%.*s\n", text.length > 0 ? " " : "", TEXT_FORMAT(text));
    return true;
}

void view_heading(Terminal *terminal) {
    print_frame(terminal, &terminal->frame);
}

void view_position(Terminal *terminal, bool with_instruction) {
    const gvm_frame *frame = &terminal->frame;
    const SourceFile *file = sources_find_exactly(&terminal->debugger.sources, frame->file);
    bool has_line = print_line(file, frame->line, true);
    if (!has_line || with_instruction) {
        Display display = display_in(terminal, BRIEF_WIDTH);
        display_instruction(&display, frame);
        console_print(stdout, has_line ? STYLE_FAINT : STYLE_MARK, "%s",
                      has_line ? "       :" : "=>");
        printf(" %s\n", buffer_text(display.text).bytes);
    }
}

static void list_around(Terminal *terminal, const char *path, uint32_t line) {
    terminal->listed_file = sources_find_exactly(&terminal->debugger.sources, path);
    terminal->listed_line = line > LINES_LISTED / 2 ? line - LINES_LISTED / 2 : 1;
}

static bool choose_listing(Terminal *terminal, const char *argument) {
    if (!*argument && terminal->listed_file) {
        return true;
    }
    if (!*argument && terminal->has_frame) {
        list_around(terminal, terminal->frame.file, terminal->frame.line);
        return true;
    }
    Breakpoint place;
    if (!terminal_find_place(terminal, *argument ? argument : "1", &place)) {
        return false;
    }
    list_around(terminal, place.path, *argument ? place.line : 1);
    breakpoint_free(&place);
    return true;
}

void view_list(Terminal *terminal, const char *argument) {
    if (!choose_listing(terminal, argument)) {
        return;
    }
    const SourceFile *file = terminal->listed_file;
    uint32_t count = source_file_line_count(file);
    if (count == 0 && terminal->has_frame && !*argument) {
        view_position(terminal, true);
    } else if (count == 0) {
        console_error("there is no source text; 'gvm dis' lists the instructions");
    } else if (terminal->listed_line > count) {
        console_error("%s has only %u lines", file->path, (unsigned)count);
    }
    bool holds_frame =
        count > 0 && terminal->has_frame && strcmp(file->path, terminal->frame.file) == 0;
    for (int i = 0; i < LINES_LISTED && terminal->listed_line <= count; i++) {
        uint32_t line = terminal->listed_line++;
        print_line(file, line, holds_frame && line == terminal->frame.line);
    }
}

void view_breakpoints(Terminal *terminal, const char *argument) {
    (void)argument;
    const Breakpoints *breakpoints = &terminal->debugger.breakpoints;
    if (breakpoints->list.count == 0) {
        puts("No breakpoints.");
    }
    for (size_t i = 0; i < breakpoints->list.count; i++) {
        const Breakpoint *breakpoint = &breakpoints->list.items[i];
        printf("%-3d %s", breakpoint->number, breakpoint->name);
        if (breakpoint->kind == BREAK_AT_LINE) {
            printf(":%u", (unsigned)breakpoint->line);
        }
        printf(", hit %zu time%s%s\n", breakpoint->hits, breakpoint->hits == 1 ? "" : "s",
               breakpoint->path ? "" : ", no longer in the program");
    }
}

// ---- Frames and threads ---------------------------------------------------------------------

void view_backtrace(Terminal *terminal, const char *argument) {
    size_t shown = ROWS_SHOWN;
    gvm_frame frame;
    if (!terminal_read_count(argument, &shown) || !terminal_require_frame(terminal)) {
        return;
    }
    size_t level = 0;
    for (bool more = debugger_top_frame(&terminal->debugger, terminal->thread, &frame); more;
         more = debugger_caller_frame(&frame), level++) {
        if (level < shown) {
            printf("#%-2zu ", level);
            print_frame(terminal, &frame);
        }
    }
    if (level > shown) {
        printf("(%zu more; 'backtrace %zu' shows all)\n", level - shown, level);
    }
}

static void show_level(Terminal *terminal, size_t level) {
    size_t previous = terminal->level;
    if (!terminal_select(terminal, terminal->thread, level)) {
        console_error("the outermost frame is #%zu", terminal->level);
        terminal_select(terminal, terminal->thread, previous);
        return;
    }
    printf("#%-2zu ", level);
    view_heading(terminal);
    view_position(terminal, false);
}

void view_frame(Terminal *terminal, const char *argument) {
    size_t level = terminal->level;
    if (terminal_read_count(argument, &level) && terminal_require_frame(terminal)) {
        show_level(terminal, level);
    }
}

void view_up(Terminal *terminal, const char *argument) {
    size_t count = 1;
    if (terminal_read_count(argument, &count) && terminal_require_frame(terminal)) {
        show_level(terminal, terminal->level + count);
    }
}

void view_down(Terminal *terminal, const char *argument) {
    size_t count = 1;
    if (!terminal_read_count(argument, &count) || !terminal_require_frame(terminal)) {
        return;
    }
    if (count > terminal->level) {
        console_error("the innermost frame is #0");
    } else {
        show_level(terminal, terminal->level - count);
    }
}

void view_threads(Terminal *terminal, const char *argument) {
    (void)argument;
    if (!terminal_require_frame(terminal)) {
        return;
    }
    Threads threads = debugger_threads(&terminal->debugger);
    for (size_t i = 0; i < threads.count; i++) {
        gvm_thread_info thread = threads.items[i];
        gvm_frame frame;
        if (debugger_top_frame(&terminal->debugger, thread.id, &frame)) {
            printf("%c %-3u %-8s", thread.id == terminal->thread ? '*' : ' ', (unsigned)thread.id,
                   thread.parked ? "waiting" : "ready");
            print_frame(terminal, &frame);
        }
    }
    VECTOR_FREE(heap, &threads);
}

void view_thread(Terminal *terminal, const char *argument) {
    size_t number = terminal->thread;
    gvm_frame frame;
    if (!terminal_read_count(argument, &number) || !terminal_require_frame(terminal)) {
        return;
    }
    if (!debugger_top_frame(&terminal->debugger, (gvm_thread_id)number, &frame)) {
        console_error("there is no thread %zu", number);
        return;
    }
    terminal->thread = (gvm_thread_id)number;
    printf("[Thread %zu]\n", number);
    show_level(terminal, 0);
}

// ---- Values ---------------------------------------------------------------------------------

static Inspector inspector_of(const Terminal *terminal, Arena *arena) {
    arena_init(arena, heap);
    return (Inspector){terminal->debugger.host.vm, terminal->debugger.module,
                       terminal->has_frame ? &terminal->frame : NULL, arena};
}

static void print_binding(Terminal *terminal, const gvm_binding *binding, size_t width) {
    console_print(stdout, STYLE_NAME, "%s", binding->name);
    printf(" = ");
    print_value(terminal, binding->value, binding->type, width);
}

static void print_bindings(Terminal *terminal, Bindings (*list)(const Inspector *inspector),
                           const char *none) {
    Arena arena;
    Inspector inspector = inspector_of(terminal, &arena);
    Bindings bindings = list(&inspector);
    if (bindings.count == 0) {
        puts(none);
    }
    for (size_t i = 0; i < bindings.count; i++) {
        print_binding(terminal, &bindings.items[i], BRIEF_WIDTH);
    }
    arena_free(&arena);
}

void view_locals(Terminal *terminal, const char *argument) {
    (void)argument;
    if (terminal_require_frame(terminal)) {
        print_bindings(terminal, variables_of_frame, "No locals.");
    }
}

void view_globals(Terminal *terminal, const char *argument) {
    (void)argument;
    print_bindings(terminal, variables_of_module, "No globals.");
}

void view_print(Terminal *terminal, const char *argument) {
    Arena arena;
    Inspector inspector = inspector_of(terminal, &arena);
    gvm_binding binding;
    if (variables_evaluate(&inspector, argument, &binding, &terminal->text)) {
        binding.name = argument;
        print_binding(terminal, &binding, FULL_WIDTH);
    } else {
        console_error("%s", buffer_text(&terminal->text).bytes);
    }
    arena_free(&arena);
}

void view_stack(Terminal *terminal, const char *argument) {
    size_t shown = ROWS_SHOWN;
    if (!terminal_read_count(argument, &shown) || !terminal_require_frame(terminal)) {
        return;
    }
    size_t depth = stack_depth(&terminal->frame);
    size_t first = depth > shown ? depth - shown : 0;
    for (size_t i = depth; i-- > first;) {
        printf("[%zu] ", i);
        print_value(terminal, stack_entry(&terminal->frame, i), NULL, BRIEF_WIDTH);
    }
    if (first > 0) {
        printf("(%zu more; 'stack %zu' shows all)\n", first, depth);
    } else if (depth == 0) {
        puts("The stack is empty.");
    }
}

// ---- The heap -------------------------------------------------------------------------------

typedef struct Population {
    const char *type;
    size_t count;
    size_t bytes;
} Population;

typedef struct Census {
    const gvm_vm *vm;
    VECTOR(Population) populations;
    const char *wanted;            // The type to list, or "".
    gvm_value members[ROWS_SHOWN]; // Its first values, described after the walk as that allocates.
} Census;

static Population *find_population(const Census *census, const char *type) {
    for (size_t i = 0; i < census->populations.count; i++) {
        if (strcmp(census->populations.items[i].type, type) == 0) {
            return &census->populations.items[i];
        }
    }
    return NULL;
}

static void count_value(gvm_value value, size_t size, void *data) {
    Census *census = data;
    const char *type = gvm_type_name(census->vm, value);
    Population *population = find_population(census, type);
    if (!population) {
        VECTOR_PUSH(heap, &census->populations, (Population){.type = type});
        population = &VECTOR_LAST(&census->populations);
    }
    if (population->count < ROWS_SHOWN && strcmp(type, census->wanted) == 0) {
        census->members[population->count] = value;
    }
    population->count++;
    population->bytes += size;
}

static int by_bytes(const void *left, const void *right) {
    const Population *first = left;
    const Population *second = right;
    if (first->bytes != second->bytes) {
        return first->bytes > second->bytes ? -1 : 1;
    }
    return strcmp(first->type, second->type);
}

static void print_populations(Census *census) {
    Population total = {.type = "total"};
    if (census->populations.count > 0) {
        qsort(census->populations.items, census->populations.count, sizeof total, by_bytes);
    }
    console_print(stdout, STYLE_BOLD, "%10s %12s  %s", "values", "bytes", "type");
    putchar('\n');
    for (size_t i = 0; i <= census->populations.count; i++) {
        const Population row = i < census->populations.count ? census->populations.items[i] : total;
        printf("%10zu %12zu  %s\n", row.count, row.bytes, row.type);
        total.count += row.count;
        total.bytes += row.bytes;
    }
}

static void print_members(Terminal *terminal, const Census *census) {
    const Population *population = find_population(census, census->wanted);
    if (!population) {
        Suggestion suggestion = {.word = text_of(census->wanted)};
        for (size_t i = 0; i < census->populations.count; i++) {
            suggestion_consider(&suggestion, text_of(census->populations.items[i].type));
        }
        display_unknown(&terminal->text, "live values of a type", &suggestion);
        console_error("%s", buffer_text(&terminal->text).bytes);
        return;
    }
    for (size_t i = 0; i < population->count && i < ROWS_SHOWN; i++) {
        print_value(terminal, census->members[i], NULL, BRIEF_WIDTH);
    }
    if (population->count > ROWS_SHOWN) {
        printf("(%zu more)\n", population->count - ROWS_SHOWN);
    }
}

void view_heap(Terminal *terminal, const char *argument) {
    gvm_vm *vm = terminal->debugger.host.vm;
    Census census = {.vm = vm, .wanted = argument};
    gvm_collect(vm);
    gvm_walk_heap(vm, count_value, &census);
    if (*argument) {
        print_members(terminal, &census);
    } else {
        print_populations(&census);
    }
    VECTOR_FREE(heap, &census.populations);
}
