#include "engine/threads/unwind.h"

#include "base/text.h"
#include "engine/program.h"
#include "runtime/object.h"

enum {
    TRACE_INNER_FRAMES = 20,
    TRACE_OUTER_FRAMES = 10
};

// ---- Catching -------------------------------------------------------------------------------

// NULL if no handler covers the instruction.
static Instruction *handler_for(gvm_vm *vm, const Instruction *pc) {
    const Code *code = code_of(pc);
    const uint32_t position = instruction_position(pc);
    meter_spend(&vm->meter, code->function->handlers.count / METER_BYTES_PER_UNIT);
    for (size_t i = 0; i < code->function->handlers.count; i++) {
        const CoreHandler *handler = &code->function->handlers.items[i];
        if (handler->start <= position && position < handler->end) {
            return &code->entry[code->handler_entries[i]];
        }
    }
    return NULL;
}

// Lets the language that threw decide what its handlers get.
static gvm_status prepare(gvm_vm *vm, Thread *thread, Value *exception) {
    const Native *fallback = program_fallback(code_of(thread->pc)->program, GVM_OP_THROW);
    thread->resume_value = *exception;
    const gvm_status status =
        fallback ? native_call(vm, fallback, &thread->resume_value, 1, exception) : GVM_OK;
    if (status == GVM_ERROR) {
        *exception = vm->failure.error.thrown;
    } else if (status != GVM_OK) {
        thread->resumption = RESUME_THROWING;
        return status;
    }
    thread->resume_value = VALUE_UNDEFINED;
    return GVM_OK;
}

gvm_status unwind_to_handler(gvm_vm *vm, Thread *thread) {
    for (Frame frame = thread_frame(thread); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        Instruction *handler = handler_for(vm, frame.pc);
        if (handler) {
            Value exception = vm->failure.error.thrown;
            GVM_TRY(prepare(vm, thread, &exception));
            error_stop(vm, GVM_OK);
            thread->pc = handler;
            thread->base = frame.base;
            frame.base[code_operand(code_of(handler), 0)] = exception;
            // A handler may lie before the code that it covers, which makes a loop.
            vm->meter.ticks--;
            thread->yielding = handler <= frame.pc && vm->meter.ticks <= 0;
            return GVM_OK;
        }
    }
    return GVM_ERROR;
}

// ---- Reporting ------------------------------------------------------------------------------

static gvm_status find_message(gvm_vm *vm, Value thrown, Value *message) {
    if (value_is_object(thrown)) {
        GVM_TRY(gvm_get_field(vm, thrown, "message", message));
        if (value_is_string(*message)) {
            return GVM_OK;
        }
    }
    return gvm_to_text(vm, thrown, message);
}

// Finding the words may itself reach a limit, which is then why the run stopped.
static gvm_status describe_thrown(gvm_vm *vm) {
    const Value thrown = vm->failure.error.thrown;
    Value message = VALUE_UNDEFINED;
    GVM_TRY(heap_pin(vm, thrown));
    const gvm_status status = find_message(vm, thrown, &message);
    if (status != GVM_OK && status != GVM_ERROR) {
        return error_stop(vm, status);
    }
    gvm_throw(vm, thrown);
    error_set_message(vm, status == GVM_OK ? string_text(value_string(message))
                                           : text_of("a value that cannot be shown was thrown"));
    return GVM_ERROR;
}

static bool next_visible(gvm_frame *frame, bool found) {
    while (found && frame->hidden) {
        found = gvm_caller_frame(frame);
    }
    return found;
}

static void add_frame(Buffer *trace, const gvm_frame *frame) {
    buffer_format(trace, "  at %s (%s", *frame->function ? frame->function : "?", frame->file);
    if (frame->line > 0) {
        buffer_format(trace, ":%u", frame->line);
    }
    buffer_add_string(trace, ")\n");
}

static void record_trace(gvm_vm *vm, const Thread *thread) {
    gvm_frame top;
    if (!next_visible(&top, gvm_top_frame(vm, thread->id, &top))) {
        return;
    }
    size_t depth = 1;
    for (gvm_frame frame = top; next_visible(&frame, gvm_caller_frame(&frame));) {
        depth++;
    }
    Buffer *trace = &vm->failure.trace;
    buffer_truncate(trace, 0);
    gvm_frame frame = top;
    for (size_t i = 0; i < depth; i++) {
        if (i < TRACE_INNER_FRAMES || i + TRACE_OUTER_FRAMES >= depth) {
            add_frame(trace, &frame);
        } else if (i == TRACE_INNER_FRAMES) {
            buffer_format(trace, "  ... %zu more\n", depth - i - TRACE_OUTER_FRAMES);
        }
        next_visible(&frame, gvm_caller_frame(&frame));
    }
    vm->failure.error.trace = buffer_text(trace).bytes;
    error_set_place(vm, top.file, top.line);
}

gvm_status unwind_report(gvm_vm *vm, const Thread *thread, gvm_status status, bool outermost) {
    const gvm_error *error = &vm->failure.error;
    if (error->status != status) {
        error_stop(vm, status);
    }
    // An error that comes from a callback was reported there, where its frames were.
    if (*error->trace == '\0') {
        if (status == GVM_ERROR) {
            status = describe_thrown(vm);
        }
        if (thread && status != GVM_PARKED && status != GVM_PAUSED) {
            record_trace(vm, thread);
        }
    }
    if (status == GVM_ERROR && outermost) {
        // Whatever the debugger's own calls record, the error that ended the run must survive.
        Failure failure;
        error_set_aside(vm, &failure);
        hook_notify(vm, GVM_EVENT_UNCAUGHT);
        error_restore(vm, &failure);
    }
    return status;
}
