#include "debug/debugger.h"

#include "console.h"
#include "files.h"

#include <stdlib.h>
#include <string.h>

enum {
    ATTENTION_PERIOD = 50 // In milliseconds.
};

// ---- Frames and threads ---------------------------------------------------------------------

static bool skip_hidden(gvm_frame *frame) {
    gvm_frame visible = *frame;
    while (visible.hidden) {
        if (!gvm_caller_frame(&visible)) {
            return false;
        }
    }
    *frame = visible;
    return true;
}

bool debugger_top_frame(const Debugger *debugger, gvm_thread_id thread, gvm_frame *frame) {
    if (!debugger->running || !gvm_top_frame(debugger->host.vm, thread, frame)) {
        return false;
    }
    skip_hidden(frame);
    return true;
}

bool debugger_caller_frame(gvm_frame *frame) {
    gvm_frame caller = *frame;
    // From a hidden frame, all the rest are hidden too.
    if (!gvm_caller_frame(&caller) || !(frame->hidden || skip_hidden(&caller))) {
        return false;
    }
    *frame = caller;
    return true;
}

Threads debugger_threads(const Debugger *debugger) {
    Threads threads = {0};
    if (debugger->running) {
        size_t count = gvm_list_threads(debugger->host.vm, NULL, 0);
        if (VECTOR_RESERVE(heap, &threads, count)) {
            threads.count = gvm_list_threads(debugger->host.vm, threads.items, count);
        }
    }
    return threads;
}

// ---- Stopping -------------------------------------------------------------------------------

void debugger_resume(Debugger *debugger, Motion motion, gvm_thread_id thread,
                     const gvm_frame *frame) {
    debugger->motion = motion;
    debugger->thread = thread;
    debugger->height = frame ? frame->height : 0;
}

// Inspecting runs natives, which the clock must not stop.
static void set_attention(Debugger *debugger, bool periodic) {
    if (debugger->interface.attend) {
        debugger->fuel_used = gvm_fuel_used(debugger->host.vm);
        debugger->has_stepped = false;
        gvm_set_timeout(debugger->host.vm, periodic ? debugger->period : GVM_UNLIMITED);
    }
}

static void stop_for(Debugger *debugger, Stop stop) {
    stop.thread = gvm_current_thread(debugger->host.vm);
    gvm_thread_info oldest;
    if (stop.thread == 0 && gvm_list_threads(debugger->host.vm, &oldest, 1) > 0) {
        stop.thread = oldest.id;
    }
    set_attention(debugger, false);
    debugger->interface.stopped(debugger->interface.data, &stop);
    set_attention(debugger, true);
}

static bool completes_motion(Debugger *debugger, const gvm_frame *frame, Arrival arrival) {
    Motion motion = debugger->motion;
    if (frame->height < debugger->height) {
        // The call has returned. If that was into hidden code, any place beyond it will do.
        debugger->motion = MOTION_STEP_INSTRUCTION;
        motion = MOTION_STEP_INSTRUCTION;
    }
    // At the start of the run there is no frame yet whose calls could be stepped over.
    bool steps_over =
        debugger->thread != 0 && (motion == MOTION_NEXT || motion == MOTION_NEXT_INSTRUCTION);
    if (steps_over && frame->at_entry && frame->height == debugger->height) {
        debugger->motion = MOTION_FINISH; // A tail call has taken the frame's place.
        return false;
    }
    if (frame->hidden || motion == MOTION_FINISH ||
        (steps_over && frame->height > debugger->height)) {
        return false;
    }
    if (motion == MOTION_STEP || motion == MOTION_NEXT) {
        // Lines whose text cannot be shown mean nothing to the user.
        return arrival != ARRIVAL_NONE ||
               source_file_line_count(sources_find_exactly(&debugger->sources, frame->file)) == 0;
    }
    return true;
}

static void consider_step(Debugger *debugger) {
    gvm_thread_id thread = gvm_current_thread(debugger->host.vm);
    gvm_frame frame;
    if (!gvm_top_frame(debugger->host.vm, thread, &frame)) {
        return;
    }
    Arrival arrival = progress_step(&debugger->progress, thread, &frame);
    const Breakpoint *met =
        arrival == ARRIVAL_NONE
            ? NULL
            : breakpoints_meet(&debugger->breakpoints, &frame, arrival == ARRIVAL_FIRST_LINE);
    bool moving = debugger->motion != MOTION_CONTINUE &&
                  (debugger->thread == 0 || debugger->thread == thread);
    if (met) {
        stop_for(debugger, (Stop){.reason = STOP_BREAKPOINT, .breakpoint = met});
    } else if (moving && completes_motion(debugger, &frame, arrival)) {
        stop_for(debugger, (Stop){.reason = STOP_STEP});
    }
}

static void consider_error(Debugger *debugger) {
    host_describe_failure(&debugger->host, GVM_ERROR, &debugger->failure);
    if (!debugger->ignores_errors) {
        char *message = heap_copy(text_of(gvm_last_error(debugger->host.vm)->message));
        stop_for(debugger, (Stop){.reason = STOP_ERROR, .message = message});
        free(message);
    }
}

static gvm_status on_event(gvm_vm *vm, gvm_event event, void *data) {
    Debugger *debugger = data;
    if (debugger->motion == MOTION_ABANDON) {
        gvm_interrupt(vm); // This is a native's callback, which would not pause.
    } else if (event == GVM_EVENT_STEP) {
        debugger->has_stepped = true;
        consider_step(debugger);
    } else if (event == GVM_EVENT_BREAKPOINT) {
        stop_for(debugger, (Stop){.reason = STOP_INSTRUCTION});
    } else {
        consider_error(debugger);
    }
    return debugger->motion == MOTION_ABANDON ? GVM_PAUSED : GVM_OK;
}

// ---- Running --------------------------------------------------------------------------------

static bool goes_on_after(Debugger *debugger, gvm_status status) {
    const Interface *interface = &debugger->interface;
    if ((status != GVM_INTERRUPTED && status != GVM_TIMED_OUT) || console_is_broken() ||
        debugger->motion == MOTION_ABANDON) {
        return false;
    }
    // A native that the clock stops begins again, so a long one needs a longer period to finish in.
    bool stalled = !debugger->has_stepped && gvm_fuel_used(debugger->host.vm) > debugger->fuel_used;
    debugger->period = stalled ? 2 * debugger->period : ATTENTION_PERIOD;
    if (status == GVM_INTERRUPTED || (interface->attend && interface->attend(interface->data))) {
        stop_for(debugger, (Stop){.reason = STOP_PAUSE});
    }
    set_attention(debugger, true);
    return debugger->motion != MOTION_ABANDON;
}

int debugger_run(Debugger *debugger, Motion motion, Buffer *report) {
    gvm_vm *vm = debugger->host.vm;
    debugger->running = true;
    debugger->period = ATTENTION_PERIOD;
    debugger_resume(debugger, motion, 0, NULL);
    set_attention(debugger, true);
    gvm_status status = gvm_run(vm, debugger->module, NULL);
    while (goes_on_after(debugger, status)) {
        status = gvm_continue(vm, NULL);
    }
    set_attention(debugger, false);
    debugger->running = false;

    if (debugger->failure.length > 0) {
        buffer_add_text(report, buffer_text(&debugger->failure));
    } else if (debugger->motion != MOTION_ABANDON) {
        host_describe_failure(&debugger->host, status, report);
    }
    int exit_status = host_exit_status(&debugger->host, status);
    gvm_cancel(vm);
    return exit_status;
}

// ---- Loading --------------------------------------------------------------------------------

static void unload(Debugger *debugger) {
    sources_free(&debugger->sources);
    progress_free(&debugger->progress);
    buffer_free(&debugger->input);
    buffer_free(&debugger->failure);
    host_close(&debugger->host);
    debugger->host = debugger->setup;
    debugger->input = debugger->failure = (Buffer){.allocator = heap};
    debugger->input_used = 0;
    debugger->module = NULL;
}

void debugger_free(Debugger *debugger) {
    unload(debugger);
    breakpoints_free(&debugger->breakpoints);
}

static void prepare(Debugger *debugger) {
    // A binary may name any file as its source.
    sources_load(&debugger->sources, debugger->module, !debugger->host.options->sandbox);
    gvm_function_info function;
    debugger->progress.by_lines = false;
    for (size_t i = 0; gvm_module_function(debugger->module, i, &function); i++) {
        if (!function.hidden && !debugger->progress.by_lines) {
            debugger->progress.by_lines =
                function.line > 0 || gvm_next_code_line(debugger->module, function.file, 1) > 0;
        }
    }
    Buffer ignored = {.allocator = heap};
    for (size_t i = 0; i < debugger->breakpoints.list.count; i++) {
        breakpoint_bind(&debugger->breakpoints.list.items[i], debugger->module, &debugger->sources,
                        &ignored);
    }
    buffer_free(&ignored);
}

static bool check_read(const char *path, int error, Buffer *problem) {
    if (error != 0) {
        buffer_format(problem, "gvm: error: cannot read '%s': %s\n", path, strerror(error));
    }
    return error == 0;
}

bool debugger_load(Debugger *debugger, Buffer *problem) {
    unload(debugger);
    Host *host = &debugger->host;
    const char *path = host->options->operands.items[0];
    gvm_status status = host_open(host);
    gvm_input input;
    if (status == GVM_OK) {
        if (!check_read(path, host_read(host, path, &input), problem)) {
            return false;
        }
        gvm_set_hook(host->vm, GVM_EVENT_STEP | GVM_EVENT_BREAKPOINT | GVM_EVENT_UNCAUGHT, on_event,
                     debugger);
        status = gvm_load(host->vm, &input, &debugger->module);
    }
    if (status != GVM_OK) {
        debugger->module = NULL;
        host_describe_failure(host, status, problem);
        return false;
    }
    prepare(debugger);
    return true;
}

static gvm_status read_input(gvm_vm *vm, void *data, char *bytes, size_t capacity, size_t *count) {
    (void)vm;
    Debugger *debugger = data;
    gvm_text input = buffer_text(&debugger->input);
    size_t left = input.length - debugger->input_used;
    *count = left < capacity ? left : capacity;
    memcpy(bytes, input.bytes + debugger->input_used, *count);
    debugger->input_used += *count;
    return GVM_OK;
}

bool debugger_set_input(Debugger *debugger, const char *path, Buffer *problem) {
    gvm_set_input(debugger->host.vm, (gvm_reader){read_input, debugger});
    return check_read(path, file_read(path, buffer_writer(&debugger->input)), problem);
}
