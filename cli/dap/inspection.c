// The requests that look at a program: threads, frames, variables and sources.
#include "dap/adapter.h"

#include "debug/variables.h"
#include "display.h"
#include "files.h"

#include <stdlib.h>

enum {
    BRIEF_WIDTH = 120,
    FULL_WIDTH = 4000
};

// ---- Sources --------------------------------------------------------------------------------

json_t *adapter_describe_source(const Adapter *adapter, const char *path) {
    const Sources *sources = &adapter->debugger.sources;
    const SourceFile *file = sources_find_exactly(sources, path);
    if (!file || !file->text) {
        return NULL;
    }
    json_t *source = json_pack("{s:o}", "name", channel_string(text_of(path_name(path))));
    char *resolved = path_resolve(path);
    if (resolved) {
        json_object_set_new(source, "path",
                            channel_string(text_of(*path == '/' ? path : resolved)));
    } else {
        json_object_set_new(source, "sourceReference",
                            json_integer(file - sources->files.items + 1));
    }
    free(resolved);
    return source;
}

const SourceFile *adapter_find_source(const Adapter *adapter, size_t reference) {
    const Sources *sources = &adapter->debugger.sources;
    return reference - 1 < sources->files.count ? &sources->files.items[reference - 1] : NULL;
}

json_t *dap_source(Adapter *adapter, const json_t *arguments) {
    const SourceFile *file =
        adapter_find_source(adapter, member_count(arguments, "sourceReference"));
    if (!file || !file->text) {
        return adapter_refuse(adapter, "there is no such source");
    }
    return json_pack("{s:o}", "content",
                     channel_string((gvm_text){file->text->bytes, file->text->length}));
}

// ---- Threads and frames ---------------------------------------------------------------------

json_t *dap_threads(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    json_t *list = json_array();
    Threads threads = debugger_threads(&adapter->debugger);
    for (size_t i = 0; i < threads.count; i++) {
        gvm_thread_info thread = threads.items[i];
        json_t *name =
            json_sprintf("Thread %u%s", (unsigned)thread.id, thread.parked ? " (waiting)" : "");
        json_array_append_new(list,
                              json_pack("{s:I, s:o}", "id", (json_int_t)thread.id, "name", name));
    }
    VECTOR_FREE(heap, &threads);
    return json_pack("{s:o}", "threads", list);
}

static Display display_in(const Adapter *adapter, Buffer *text, size_t width) {
    return (Display){adapter->debugger.host.vm, adapter->debugger.module, width, text};
}

static json_t *describe_frame(Adapter *adapter, const gvm_frame *frame) {
    Handles *handles = &adapter->handles;
    VECTOR_PUSH(&handles->arena.allocator, &handles->frames, *frame);
    json_t *source = frame->line > 0 ? adapter_describe_source(adapter, frame->file) : NULL;
    Buffer name = {.allocator = &handles->arena.allocator};
    buffer_add_string(&name, frame->function);
    if (!source) {
        Display display = display_in(adapter, &name, BRIEF_WIDTH);
        buffer_add_string(&name, ": ");
        display_instruction(&display, frame);
    }
    return json_pack("{s:I, s:o, s:I, s:i, s:o*}", "id", (json_int_t)handles->frames.count, "name",
                     channel_string(buffer_text(&name)), "line",
                     source ? (json_int_t)frame->line - 1 + adapter->first_line : 0, "column",
                     source ? adapter->first_column : 0, "source", source);
}

// The positions that a request for `count` items from `start` covers, where 0 asks for all.
typedef struct Page {
    size_t start;
    size_t end;
} Page;

static Page page_of(const json_t *arguments, const char *start, const char *count, size_t total) {
    Page page = {member_count(arguments, start), total};
    size_t wanted = member_count(arguments, count);
    page.end = wanted > 0 && page.start + wanted < total ? page.start + wanted : total;
    return page;
}

json_t *dap_stack_trace(Adapter *adapter, const json_t *arguments) {
    gvm_thread_id thread = (gvm_thread_id)member_count(arguments, "threadId");
    gvm_frame frame;
    if (!debugger_top_frame(&adapter->debugger, thread, &frame)) {
        return adapter_refuse(adapter, "there is no thread %u", (unsigned)thread);
    }
    Page page = page_of(arguments, "startFrame", "levels", SIZE_MAX);
    json_t *frames = json_array();
    size_t level = 0;
    do {
        if (level >= page.start && level < page.end) {
            json_array_append_new(frames, describe_frame(adapter, &frame));
        }
        level++;
    } while (debugger_caller_frame(&frame));
    return json_pack("{s:o, s:I}", "stackFrames", frames, "totalFrames", (json_int_t)level);
}

json_t *dap_exception_info(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    if (adapter->stop->reason != STOP_ERROR) {
        return adapter_refuse(adapter, "the program did not stop at an error");
    }
    return json_pack("{s:s, s:o, s:s}", "exceptionId", "Uncaught error", "description",
                     channel_string(text_of(adapter->stop->message)), "breakMode", "unhandled");
}

// ---- Variables ------------------------------------------------------------------------------

// `frame` is the client's number for one; any other number stands for no frame.
static Inspector inspector_of(Adapter *adapter, size_t frame) {
    Handles *handles = &adapter->handles;
    return (Inspector){adapter->debugger.host.vm, adapter->debugger.module,
                       frame - 1 < handles->frames.count ? &handles->frames.items[frame - 1] : NULL,
                       &handles->arena};
}

static json_int_t add_reference(Adapter *adapter, Reference reference) {
    Handles *handles = &adapter->handles;
    VECTOR_PUSH(&handles->arena.allocator, &handles->references, reference);
    return (json_int_t)handles->references.count;
}

json_t *dap_scopes(Adapter *adapter, const json_t *arguments) {
    static const char *const names[] = {[REFERENCE_LOCALS] = "Locals",
                                        [REFERENCE_GLOBALS] = "Globals",
                                        [REFERENCE_STACK] = "Stack"};
    size_t frame = member_count(arguments, "frameId");
    if (!inspector_of(adapter, frame).frame) {
        return adapter_refuse(adapter, "there is no frame %zu", frame);
    }
    json_t *scopes = json_array();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        Reference reference = {.kind = (ReferenceKind)i, .frame = frame};
        json_array_append_new(
            scopes, json_pack("{s:s, s:I, s:b, s:s*}", "name", names[i], "variablesReference",
                              add_reference(adapter, reference), "expensive", false,
                              "presentationHint", i == REFERENCE_LOCALS ? "locals" : NULL));
    }
    return json_pack("{s:o}", "scopes", scopes);
}

// The members that a variable and the result of an evaluation share, with the text under `key`.
static json_t *describe_value(Adapter *adapter, const gvm_binding *binding, const char *key,
                              size_t width) {
    Buffer text = {.allocator = heap};
    Display display = display_in(adapter, &text, width);
    display_value(&display, binding->value, binding->type);
    const char *type = *binding->type ? binding->type : gvm_type_name(display.vm, binding->value);
    size_t entries = value_has_entries(binding->value) ? gvm_length(display.vm, binding->value) : 0;
    Reference reference = {.kind = REFERENCE_CONTAINER, .container = *binding};
    json_t *result = json_pack("{s:o, s:o, s:I}", key, channel_string(buffer_text(&text)), "type",
                               channel_string(text_of(type)), "variablesReference",
                               entries > 0 ? add_reference(adapter, reference) : 0);
    if (entries > 0) {
        bool indexed = gvm_kind_of(binding->value) == GVM_ARRAY;
        json_object_set_new(result, indexed ? "indexedVariables" : "namedVariables",
                            json_integer((json_int_t)entries));
    }
    buffer_free(&text);
    return result;
}

static void add_variable(Adapter *adapter, json_t *list, gvm_binding binding) {
    json_t *variable = describe_value(adapter, &binding, "value", BRIEF_WIDTH);
    json_object_set_new(variable, "name", channel_string(text_of(binding.name)));
    json_array_append_new(list, variable);
}

static void add_members(Adapter *adapter, json_t *list, Reference reference,
                        const json_t *arguments) {
    const Inspector inspector = inspector_of(adapter, reference.frame);
    if (reference.kind == REFERENCE_CONTAINER) {
        Page page = page_of(arguments, "start", "count",
                            gvm_length(inspector.vm, reference.container.value));
        for (size_t i = page.start; i < page.end; i++) {
            add_variable(adapter, list, variables_entry(&inspector, &reference.container, i));
        }
    } else if (reference.kind == REFERENCE_STACK) {
        Page page = page_of(arguments, "start", "count", stack_depth(inspector.frame));
        for (size_t i = page.start; i < page.end; i++) {
            add_variable(adapter, list,
                         (gvm_binding){arena_format(inspector.arena, "[%zu]", i), "",
                                       stack_entry(inspector.frame, i)});
        }
    } else {
        Bindings bindings = reference.kind == REFERENCE_LOCALS ? variables_of_frame(&inspector)
                                                               : variables_of_module(&inspector);
        Page page = page_of(arguments, "start", "count", bindings.count);
        for (size_t i = page.start; i < page.end; i++) {
            add_variable(adapter, list, bindings.items[i]);
        }
    }
}

json_t *dap_variables(Adapter *adapter, const json_t *arguments) {
    size_t number = member_count(arguments, "variablesReference");
    if (number - 1 >= adapter->handles.references.count) {
        return adapter_refuse(adapter, "there is no variable %zu", number);
    }
    Reference reference = adapter->handles.references.items[number - 1];
    bool indexed = reference.kind == REFERENCE_CONTAINER &&
                   gvm_kind_of(reference.container.value) == GVM_ARRAY;
    const char *filter = member_string(arguments, "filter");
    json_t *list = json_array();
    if (!filter || text_is(text_of(filter), indexed ? "indexed" : "named")) {
        add_members(adapter, list, reference, arguments);
    }
    return json_pack("{s:o}", "variables", list);
}

json_t *dap_evaluate(Adapter *adapter, const json_t *arguments) {
    const Inspector inspector = inspector_of(adapter, member_count(arguments, "frameId"));
    const char *expression = member_string(arguments, "expression");
    gvm_binding binding;
    if (!variables_evaluate(&inspector, expression ? expression : "", &binding,
                            &adapter->problem)) {
        return NULL;
    }
    return describe_value(adapter, &binding, "result", FULL_WIDTH);
}
