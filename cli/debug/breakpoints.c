#include "debug/breakpoints.h"

#include "display.h"
#include "files.h"

#include <stdlib.h>
#include <string.h>

// ---- Functions by name ----------------------------------------------------------------------

static const char *unqualified(const char *function) {
    const char *dot = strrchr(function, '.');
    return dot ? dot + 1 : function;
}

static bool is_called(const char *function, const char *name) {
    return strcmp(function, name) == 0 || strcmp(unqualified(function), name) == 0;
}

bool function_find(const gvm_module *module, const char *name, gvm_function_info *function) {
    for (size_t i = 0; gvm_module_function(module, i, function); i++) {
        if (!function->hidden && is_called(function->name, name)) {
            return true;
        }
    }
    return false;
}

// ---- Binding --------------------------------------------------------------------------------

static bool bind_function(Breakpoint *breakpoint, const gvm_module *module, Buffer *problem) {
    gvm_function_info function;
    if (function_find(module, breakpoint->name, &function)) {
        breakpoint->path = heap_copy(text_of(function.file));
        breakpoint->line = function.line;
        return true;
    }
    Suggestion suggestion = {.word = text_of(breakpoint->name)};
    for (size_t i = 0; gvm_module_function(module, i, &function); i++) {
        if (!function.hidden) {
            suggestion_consider(&suggestion, text_of(function.name));
            suggestion_consider(&suggestion, text_of(unqualified(function.name)));
        }
    }
    display_unknown(problem, "function", &suggestion);
    return false;
}

static bool bind_line(Breakpoint *breakpoint, const gvm_module *module, const Sources *sources,
                      Buffer *problem) {
    const SourceFile *file = sources_find(sources, breakpoint->name);
    if (!file) {
        Suggestion suggestion = {.word = text_of(breakpoint->name)};
        for (size_t i = 0; i < sources->files.count; i++) {
            suggestion_consider(&suggestion, text_of(path_name(sources->files.items[i].path)));
        }
        display_unknown(problem, "source file", &suggestion);
        return false;
    }
    uint32_t line = gvm_next_code_line(module, file->path, breakpoint->line);
    if (line == 0) {
        buffer_format(problem, "%s has no code at or after line %u", file->path,
                      (unsigned)breakpoint->line);
        return false;
    }
    breakpoint->path = heap_copy(text_of(file->path));
    breakpoint->line = line;
    return true;
}

bool breakpoint_bind(Breakpoint *breakpoint, const gvm_module *module, const Sources *sources,
                     Buffer *problem) {
    free(breakpoint->path);
    breakpoint->path = NULL;
    return breakpoint->kind == BREAK_AT_FUNCTION ? bind_function(breakpoint, module, problem)
                                                 : bind_line(breakpoint, module, sources, problem);
}

// ---- The list -------------------------------------------------------------------------------

Breakpoint breakpoint_new(BreakpointKind kind, const char *name, uint32_t line) {
    return (Breakpoint){.kind = kind, .name = heap_copy(text_of(name)), .line = line};
}

void breakpoint_free(Breakpoint *breakpoint) {
    free(breakpoint->name);
    free(breakpoint->path);
}

Breakpoint *breakpoints_add(Breakpoints *breakpoints, Breakpoint breakpoint) {
    breakpoint.number = ++breakpoints->last_number;
    VECTOR_PUSH(heap, &breakpoints->list, breakpoint);
    return &VECTOR_LAST(&breakpoints->list);
}

void breakpoints_remove(Breakpoints *breakpoints, size_t position) {
    Breakpoint *removed = &breakpoints->list.items[position];
    breakpoint_free(removed);
    breakpoints->list.count--;
    memmove(removed, removed + 1, (breakpoints->list.count - position) * sizeof *removed);
}

void breakpoints_free(Breakpoints *breakpoints) {
    for (size_t i = 0; i < breakpoints->list.count; i++) {
        breakpoint_free(&breakpoints->list.items[i]);
    }
    VECTOR_FREE(heap, &breakpoints->list);
}

static bool is_met(const Breakpoint *breakpoint, const gvm_frame *frame, bool first) {
    if (!breakpoint->path) {
        return false;
    }
    if (breakpoint->kind == BREAK_AT_FUNCTION) {
        return first && !frame->hidden && is_called(frame->function, breakpoint->name);
    }
    return breakpoint->line == frame->line && strcmp(breakpoint->path, frame->file) == 0;
}

Breakpoint *breakpoints_meet(Breakpoints *breakpoints, const gvm_frame *frame, bool first) {
    Breakpoint *met = NULL;
    for (size_t i = 0; i < breakpoints->list.count; i++) {
        Breakpoint *breakpoint = &breakpoints->list.items[i];
        if (is_met(breakpoint, frame, first)) {
            breakpoint->hits++;
            met = met ? met : breakpoint;
        }
    }
    return met;
}
