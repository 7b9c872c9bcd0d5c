// The requests that set a run up: capabilities, the program and its breakpoints.
#include "dap/adapter.h"

#include "files.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char uncaught_filter[] = "uncaught";

json_t *dap_initialize(Adapter *adapter, const json_t *arguments) {
    adapter->first_line = !json_is_false(json_object_get(arguments, "linesStartAt1"));
    adapter->first_column = !json_is_false(json_object_get(arguments, "columnsStartAt1"));
    static const char *const features[] = {
        "supportsConfigurationDoneRequest", "supportsFunctionBreakpoints",
        "supportsEvaluateForHovers",        "supportsExceptionInfoRequest",
        "supportsSteppingGranularity",      "supportsTerminateRequest",
        "supportsDelayedStackTraceLoading",
    };
    json_t *capabilities =
        json_pack("{s:[{s:s, s:s, s:b}]}", "exceptionBreakpointFilters", "filter", uncaught_filter,
                  "label", "Uncaught errors", "default", true);
    for (size_t i = 0; i < COUNT_OF(features); i++) {
        json_object_set_new(capabilities, features[i], json_true());
    }
    return capabilities;
}

// ---- Breakpoints ----------------------------------------------------------------------------

// Binds the breakpoint if there is a program yet, and says how that went.
static json_t *verify(Adapter *adapter, Breakpoint *breakpoint) {
    const Debugger *debugger = &adapter->debugger;
    Buffer problem = {.allocator = heap};
    bool bound = debugger->module &&
                 breakpoint_bind(breakpoint, debugger->module, &debugger->sources, &problem);
    json_t *result = json_pack("{s:i, s:b}", "id", breakpoint->number, "verified", bound);
    if (!bound) {
        json_object_set_new(result, "reason", json_string(debugger->module ? "failed" : "pending"));
        json_object_set_new(result, "message",
                            channel_string(debugger->module ? buffer_text(&problem)
                                                            : text_of("no program is loaded yet")));
    } else if (breakpoint->line > 0) {
        json_object_set_new(result, "line",
                            json_integer(breakpoint->line - 1 + adapter->first_line));
        json_object_set_new(result, "source", adapter_describe_source(adapter, breakpoint->path));
    }
    buffer_free(&problem);
    return result;
}

// Each request replaces all the breakpoints of one file, or all those of functions.
static json_t *replace(Adapter *adapter, BreakpointKind kind, const char *file,
                       const json_t *wanted) {
    Breakpoints *breakpoints = &adapter->debugger.breakpoints;
    for (size_t i = breakpoints->list.count; i-- > 0;) {
        const Breakpoint *old = &breakpoints->list.items[i];
        if (old->kind == kind &&
            (!file || strcmp(old->name, file) == 0 || file_is_same(old->name, file))) {
            breakpoints_remove(breakpoints, i);
        }
    }
    json_t *results = json_array();
    for (size_t i = 0; i < json_array_size(wanted); i++) {
        const json_t *item = json_array_get(wanted, i);
        const char *name = file ? file : member_string(item, "name");
        size_t line = member_count(item, "line") + 1 - (size_t)adapter->first_line;
        Breakpoint breakpoint = breakpoint_new(kind, name ? name : "", (uint32_t)line);
        json_array_append_new(results, verify(adapter, breakpoints_add(breakpoints, breakpoint)));
    }
    return json_pack("{s:o}", "breakpoints", results);
}

json_t *dap_set_breakpoints(Adapter *adapter, const json_t *arguments) {
    const json_t *source = json_object_get(arguments, "source");
    const SourceFile *carried =
        adapter_find_source(adapter, member_count(source, "sourceReference"));
    const char *path = carried ? carried->path : member_string(source, "path");
    if (!path) {
        return adapter_refuse(adapter, "the source has no path");
    }
    return replace(adapter, BREAK_AT_LINE, path, json_object_get(arguments, "breakpoints"));
}

json_t *dap_set_function_breakpoints(Adapter *adapter, const json_t *arguments) {
    return replace(adapter, BREAK_AT_FUNCTION, NULL, json_object_get(arguments, "breakpoints"));
}

json_t *dap_set_exception_breakpoints(Adapter *adapter, const json_t *arguments) {
    const json_t *filters = json_object_get(arguments, "filters");
    adapter->debugger.ignores_errors = true;
    for (size_t i = 0; i < json_array_size(filters); i++) {
        const char *filter = json_string_value(json_array_get(filters, i));
        if (filter && strcmp(filter, uncaught_filter) == 0) {
            adapter->debugger.ignores_errors = false;
        }
    }
    return NULL;
}

// ---- Launching ------------------------------------------------------------------------------

static bool read_words(Adapter *adapter, const json_t *arguments, const char *name, Words *words) {
    const json_t *list = json_object_get(arguments, name);
    bool valid = !list || json_is_array(list);
    for (size_t i = 0; valid && i < json_array_size(list); i++) {
        valid = json_is_string(json_array_get(list, i));
        VECTOR_PUSH(heap, words, json_string_value(json_array_get(list, i)));
    }
    if (!valid) {
        adapter_refuse(adapter, "'%s' must be a list of strings", name);
    }
    return valid;
}

// Editors know files by their paths from the root, and so must the module.
static char *absolute(const char *path) {
    char *folder = path[0] == '/' ? NULL : path_resolve(".");
    char *whole = heap_format("%s%s%s", folder ? folder : "", folder ? "/" : "", path);
    free(folder);
    return whole;
}

static bool read_options(Adapter *adapter, const json_t *arguments) {
    const char *program = member_string(arguments, "program");
    const char *folder = member_string(arguments, "cwd");
    if (!program) {
        return adapter_refuse(adapter, "'program' must name the file to debug");
    }
    if (folder && chdir(folder) != 0) {
        return adapter_refuse(adapter, "cannot enter '%s': %s", folder, strerror(errno));
    }
    free(adapter->program);
    adapter->program = absolute(program);
    adapter->stop_on_entry = json_is_true(json_object_get(arguments, "stopOnEntry"));
    adapter->no_debug = json_is_true(json_object_get(arguments, "noDebug"));

    Options *options = &adapter->options;
    options_free(options);
    options->language = member_string(arguments, "lang");
    options->sandbox = json_is_true(json_object_get(arguments, "sandbox"));
    VECTOR_PUSH(heap, &options->operands, adapter->program);
    return read_words(adapter, arguments, "args", &options->operands) &&
           (options->sandbox || read_words(adapter, arguments, "libraries", &options->libraries));
}

json_t *dap_launch(Adapter *adapter, const json_t *arguments) {
    Debugger *debugger = &adapter->debugger;
    const char *input = member_string(arguments, "input");
    if (adapter->launch) {
        return adapter_refuse(adapter, "a program has been launched already");
    }
    if (input && file_is_standard_stream(input)) {
        return adapter_refuse(adapter, "'input' must name a file");
    }
    if (!read_options(adapter, arguments) || !debugger_load(debugger, &adapter->problem) ||
        (input && !debugger_set_input(debugger, input, &adapter->problem))) {
        return NULL;
    }
    adapter->launch = json_incref((json_t *)arguments);
    for (size_t i = 0; i < debugger->breakpoints.list.count; i++) {
        json_array_append_new(adapter->follow_ups,
                              json_pack("{s:s, s:o}", "reason", "changed", "breakpoint",
                                        verify(adapter, &debugger->breakpoints.list.items[i])));
    }
    return NULL;
}
