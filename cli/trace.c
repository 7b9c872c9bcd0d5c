#include "trace.h"

#include "console.h"
#include "display.h"

enum {
    INSTRUCTION_COLUMN = 32,
    STACK_COLUMN = 64,
    VALUE_WIDTH = 40,
    VALUES_SHOWN = 16
};

static void advance_to(Buffer *line, size_t column) {
    do {
        buffer_add_byte(line, ' ');
    } while (line->length < column);
}

static void add_stack(const Display *display, const gvm_frame *frame) {
    size_t depth = stack_depth(frame);
    size_t first = depth > VALUES_SHOWN ? depth - VALUES_SHOWN : 0;
    buffer_add_byte(display->text, '[');
    if (first > 0) {
        buffer_format(display->text, "<%zu more>", first);
    }
    for (size_t i = first; i < depth; i++) {
        buffer_add_string(display->text, i > 0 ? ", " : "");
        display_value(display, stack_entry(frame, i), NULL);
    }
    buffer_add_byte(display->text, ']');
}

void trace_step(gvm_vm *vm, Buffer *line) {
    gvm_thread_id thread = gvm_current_thread(vm);
    gvm_frame frame;
    if (!gvm_top_frame(vm, thread, &frame) || frame.hidden) {
        return;
    }
    const Display display = {vm, frame.module, VALUE_WIDTH, line};
    buffer_truncate(line, 0);
    if (thread > 1) {
        buffer_format(line, "(thread %u) ", (unsigned)thread);
    }
    display_place(line, &frame);
    buffer_format(line, " %s", frame.function);
    advance_to(line, INSTRUCTION_COLUMN);
    display_instruction(&display, &frame);
    advance_to(line, STACK_COLUMN);
    add_stack(&display, &frame);
    buffer_add_byte(line, '\n');
    if (!console_write_error(NULL, line->bytes, line->length)) {
        gvm_interrupt(vm); // Nobody is reading any more.
    }
}
