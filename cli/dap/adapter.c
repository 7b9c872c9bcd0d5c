#include "dap/adapter.h"

#include "commands.h"
#include "console.h"

#include <stdlib.h>
#include <string.h>

enum {
    OUTPUT_BATCH = 16 << 10
};

json_t *adapter_refuse(Adapter *adapter, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&adapter->problem, format, arguments);
    va_end(arguments);
    return NULL;
}

const char *member_string(const json_t *object, const char *name) {
    return json_string_value(json_object_get(object, name));
}

size_t member_count(const json_t *object, const char *name) {
    json_int_t number = json_integer_value(json_object_get(object, name));
    return number < 0 ? 0 : number > INT32_MAX ? INT32_MAX : (size_t)number;
}

// ---- The program's streams ------------------------------------------------------------------

static void send_output(Adapter *adapter, const char *category, gvm_text text) {
    if (text.length > 0) {
        channel_notify(
            &adapter->channel, "output",
            json_pack("{s:s, s:o}", "category", category, "output", channel_string(text)));
    }
}

// The length of a character at the end that may yet be completed.
static size_t unfinished_length(gvm_text text) {
    for (size_t length = 1; length < UTF8_MAX_LENGTH && length <= text.length; length++) {
        gvm_text tail = {text.bytes + text.length - length, length};
        uint32_t code_point;
        if (((unsigned char)tail.bytes[0] & 0xC0) != 0x80) {
            return utf8_decode(tail, &code_point) == 0 ? length : 0;
        }
    }
    return 0;
}

static void flush_output(Adapter *adapter) {
    gvm_text text = buffer_text(&adapter->output);
    size_t kept = adapter->debugger.running ? unfinished_length(text) : 0;
    if (text.length > kept) {
        send_output(adapter, "stdout", (gvm_text){text.bytes, text.length - kept});
        memmove(adapter->output.bytes, text.bytes + text.length - kept, kept);
        buffer_truncate(&adapter->output, kept);
    }
}

static bool write_output(void *data, const char *bytes, size_t length) {
    Adapter *adapter = data;
    buffer_add(&adapter->output, bytes, length);
    if (adapter->output.length >= OUTPUT_BATCH) {
        flush_output(adapter);
    }
    return true;
}

static bool write_error_output(void *data, const char *bytes, size_t length) {
    flush_output(data);
    send_output(data, "stderr", (gvm_text){bytes, length});
    return true;
}

// Standard input carries the protocol, so a program has none unless the launch names a file.
// NOLINTNEXTLINE(readability-non-const-parameter): the signature is gvm_reader's.
static gvm_status read_nothing(gvm_vm *vm, void *data, char *bytes, size_t capacity,
                               size_t *count) {
    (void)vm;
    (void)data;
    (void)bytes;
    (void)capacity;
    *count = 0;
    return GVM_OK;
}

// ---- Requests that move the program ---------------------------------------------------------

static json_t *resume(Adapter *adapter, const json_t *arguments, Motion by_line,
                      Motion by_instruction) {
    gvm_thread_id thread = (gvm_thread_id)member_count(arguments, "threadId");
    const char *granularity = member_string(arguments, "granularity");
    gvm_frame frame;
    if (!debugger_top_frame(&adapter->debugger, thread, &frame)) {
        return adapter_refuse(adapter, "there is no thread %u", (unsigned)thread);
    }
    bool fine = granularity && strcmp(granularity, "instruction") == 0;
    debugger_resume(&adapter->debugger, fine ? by_instruction : by_line, thread, &frame);
    adapter->stop = NULL;
    return NULL;
}

static json_t *next(Adapter *adapter, const json_t *arguments) {
    return resume(adapter, arguments, MOTION_NEXT, MOTION_NEXT_INSTRUCTION);
}

static json_t *step_in(Adapter *adapter, const json_t *arguments) {
    return resume(adapter, arguments, MOTION_STEP, MOTION_STEP_INSTRUCTION);
}

static json_t *step_out(Adapter *adapter, const json_t *arguments) {
    return resume(adapter, arguments, MOTION_FINISH, MOTION_FINISH);
}

static json_t *go_on(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    debugger_resume(&adapter->debugger, MOTION_CONTINUE, 0, NULL);
    adapter->stop = NULL;
    return json_pack("{s:b}", "allThreadsContinued", true);
}

static json_t *pause_program(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    if (!adapter->debugger.running) {
        return adapter_refuse(adapter, "the program is not running");
    }
    adapter->pause_wanted = !adapter->stop;
    return NULL;
}

static json_t *finish_configuration(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    adapter->configured = true;
    return NULL;
}

static json_t *terminate(Adapter *adapter, const json_t *arguments) {
    (void)arguments;
    debugger_resume(&adapter->debugger, MOTION_ABANDON, 0, NULL);
    adapter->stop = NULL;
    adapter->configured = true;
    return NULL;
}

static json_t *disconnect(Adapter *adapter, const json_t *arguments) {
    adapter->disconnecting = true;
    return terminate(adapter, arguments);
}

// ---- Routing --------------------------------------------------------------------------------

static const struct {
    const char *command;
    Handler *handler;
    bool needs_stop;
} routes[] = {
    {"initialize", dap_initialize, false},
    {"launch", dap_launch, false},
    {"setBreakpoints", dap_set_breakpoints, false},
    {"setFunctionBreakpoints", dap_set_function_breakpoints, false},
    {"setExceptionBreakpoints", dap_set_exception_breakpoints, false},
    {"configurationDone", finish_configuration, false},
    {"threads", dap_threads, false},
    {"source", dap_source, false},
    {"pause", pause_program, false},
    {"terminate", terminate, false},
    {"disconnect", disconnect, false},
    {"continue", go_on, true},
    {"next", next, true},
    {"stepIn", step_in, true},
    {"stepOut", step_out, true},
    {"stackTrace", dap_stack_trace, true},
    {"scopes", dap_scopes, true},
    {"variables", dap_variables, true},
    {"evaluate", dap_evaluate, true},
    {"exceptionInfo", dap_exception_info, true},
};

static json_t *route(Adapter *adapter, const char *command, const json_t *arguments) {
    for (size_t i = 0; i < COUNT_OF(routes); i++) {
        if (strcmp(routes[i].command, command) == 0) {
            return routes[i].needs_stop && !adapter->stop ? adapter_refuse(adapter, "notStopped")
                                                          : routes[i].handler(adapter, arguments);
        }
    }
    return adapter_refuse(adapter, "unknown request '%s'", command);
}

static void serve_request(Adapter *adapter) {
    json_t *request = channel_receive(&adapter->channel);
    if (!request) {
        disconnect(adapter, NULL);
        return;
    }
    const char *command = member_string(request, "command");
    buffer_truncate(&adapter->problem, 0);
    json_t *body = route(adapter, command, json_object_get(request, "arguments"));
    if (adapter->problem.length > 0) {
        channel_refuse(&adapter->channel, request, adapter->problem.bytes);
    } else {
        channel_respond(&adapter->channel, request, body);
    }
    if (strcmp(command, "initialize") == 0) {
        channel_notify(&adapter->channel, "initialized", NULL);
    }
    for (size_t i = 0; i < json_array_size(adapter->follow_ups); i++) {
        channel_notify(&adapter->channel, "breakpoint",
                       json_incref(json_array_get(adapter->follow_ups, i)));
    }
    json_array_clear(adapter->follow_ups);
    json_decref(request);
}

// ---- The run --------------------------------------------------------------------------------

static const char *reason_for(const Adapter *adapter, const Stop *stop) {
    switch (stop->reason) {
    case STOP_STEP:
        return adapter->debugger.thread == 0 ? "entry" : "step";
    case STOP_BREAKPOINT:
        return stop->breakpoint->kind == BREAK_AT_FUNCTION ? "function breakpoint" : "breakpoint";
    case STOP_INSTRUCTION:
        return "breakpoint";
    case STOP_PAUSE:
        return "pause";
    default:
        return "exception";
    }
}

static void on_stop(void *data, const Stop *stop) {
    Adapter *adapter = data;
    if (adapter->no_debug) {
        return;
    }
    flush_output(adapter);
    json_t *body = json_pack("{s:s, s:I, s:b}", "reason", reason_for(adapter, stop), "threadId",
                             (json_int_t)stop->thread, "allThreadsStopped", true);
    if (stop->breakpoint) {
        json_object_set_new(body, "hitBreakpointIds", json_pack("[i]", stop->breakpoint->number));
    }
    if (stop->message) {
        json_object_set_new(body, "text", channel_string(text_of(stop->message)));
    }
    channel_notify(&adapter->channel, "stopped", body);

    adapter->pause_wanted = false;
    adapter->stop = stop;
    adapter->handles = (Handles){0};
    arena_init(&adapter->handles.arena, heap);
    while (adapter->stop) {
        serve_request(adapter);
    }
    arena_free(&adapter->handles.arena);
}

static bool attend(void *data) {
    Adapter *adapter = data;
    flush_output(adapter);
    while (!adapter->pause_wanted && adapter->debugger.motion != MOTION_ABANDON &&
           (adapter->channel.closed || inbox_is_ready(&adapter->channel.inbox))) {
        serve_request(adapter);
    }
    bool pausing = adapter->pause_wanted;
    adapter->pause_wanted = false;
    return pausing;
}

static void run_program(Adapter *adapter) {
    adapter->started = true;
    if (adapter->debugger.motion != MOTION_ABANDON) {
        Buffer report = {.allocator = heap};
        bool steps = adapter->stop_on_entry && !adapter->no_debug;
        int status =
            debugger_run(&adapter->debugger, steps ? MOTION_STEP : MOTION_CONTINUE, &report);
        flush_output(adapter);
        send_output(adapter, "stderr", buffer_text(&report));
        buffer_free(&report);
        channel_notify(&adapter->channel, "exited", json_pack("{s:i}", "exitCode", status));
    }
    channel_notify(&adapter->channel, "terminated", NULL);
}

static void serve(Adapter *adapter) {
    adapter->debugger.interface = (Interface){on_stop, attend, adapter};
    adapter->debugger.setup = (Host){
        .options = &adapter->options,
        .output = {write_output, adapter},
        .error_output = {write_error_output, adapter},
        .input = {read_nothing, NULL},
    };
    while (!adapter->disconnecting) {
        if (adapter->launch && adapter->configured && !adapter->started) {
            run_program(adapter);
        } else {
            serve_request(adapter);
        }
    }
}

int command_dap(const Options *options) {
    Adapter adapter = {
        .options = {.command = options->command, .invoked_as = options->invoked_as},
        .first_line = 1,
        .first_column = 1,
        .output.allocator = heap,
        .problem.allocator = heap,
        .follow_ups = json_array(),
    };
    bool opened = channel_open(&adapter.channel);
    if (opened) {
        serve(&adapter);
    } else {
        console_error("cannot write to standard output");
    }
    debugger_free(&adapter.debugger);
    channel_close(&adapter.channel);
    options_free(&adapter.options);
    json_decref(adapter.launch);
    json_decref(adapter.follow_ups);
    free(adapter.program);
    buffer_free(&adapter.output);
    buffer_free(&adapter.problem);
    return opened && !adapter.channel.failed ? STATUS_OK : STATUS_FAILED;
}
