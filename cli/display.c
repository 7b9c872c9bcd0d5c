#include "display.h"

static void add_one_line(Buffer *line, gvm_text text, size_t width) {
    size_t done = 0;
    while (done < text.length && done < width) {
        uint32_t code_point;
        size_t length = utf8_decode((gvm_text){text.bytes + done, text.length - done}, &code_point);
        if (length > 0 && code_point >= ' ' && code_point != '\x7F') {
            buffer_add(line, text.bytes + done, length);
            done += length;
        } else if (text.bytes[done] == '\n') {
            buffer_add_string(line, "\\n");
            done++;
        } else {
            buffer_format(line, "\\x%02x", (unsigned char)text.bytes[done++]);
        }
    }
    if (done < text.length) {
        buffer_add_string(line, "...");
    }
}

static void add_string(const Display *display, gvm_status status, gvm_value string) {
    gvm_text text;
    if (status != GVM_OK || gvm_as_text(display->vm, string, &text) != GVM_OK) {
        text = text_of("<unreadable>");
    }
    add_one_line(display->text, text, display->width);
}

bool value_has_entries(gvm_value value) {
    gvm_kind kind = gvm_kind_of(value);
    return kind == GVM_ARRAY || kind == GVM_OBJECT || kind == GVM_RECORD;
}

void display_value(const Display *display, gvm_value value, const char *type) {
    // Describing a long container takes long, only for nearly all of it to be cut.
    if (value_has_entries(value) && gvm_length(display->vm, value) > display->width) {
        buffer_format(display->text, "<%s of %zu>", gvm_type_name(display->vm, value),
                      gvm_length(display->vm, value));
        return;
    }
    gvm_value string = gvm_undefined();
    gvm_status status =
        gvm_describe(display->vm, display->module, value, type && *type ? type : NULL, &string);
    add_string(display, status, string);
}

void display_name(const Display *display, gvm_value name) {
    gvm_value string = gvm_undefined();
    gvm_status status = gvm_to_text(display->vm, name, &string);
    add_string(display, status, string);
}

void display_instruction(const Display *display, const gvm_frame *frame) {
    Buffer instruction = {.allocator = heap};
    gvm_write_instruction(display->vm, frame, buffer_writer(&instruction));
    add_one_line(display->text, buffer_text(&instruction), display->width);
    buffer_free(&instruction);
}

void display_place(Buffer *text, const gvm_frame *frame) {
    add_one_line(text, text_of(frame->file), SIZE_MAX);
    if (frame->line > 0) {
        buffer_format(text, ":%u", (unsigned)frame->line);
    }
}

void display_unknown(Buffer *text, const char *kind, const Suggestion *suggestion) {
    buffer_format(text, "no %s named '", kind);
    add_one_line(text, suggestion->word, SIZE_MAX);
    buffer_add_byte(text, '\'');
    if (suggestion->best.bytes) {
        buffer_add_string(text, "; did you mean '");
        add_one_line(text, suggestion->best, SIZE_MAX);
        buffer_add_string(text, "'?");
    }
}

// ---- The stack ------------------------------------------------------------------------------

typedef bool (*Probe)(const gvm_frame *frame, size_t index, gvm_value *value);

// By doubling and halving, as a side stack may hold millions of values.
static size_t count_entries(const gvm_frame *frame, Probe probe) {
    gvm_value value;
    size_t step = 1;
    while (probe(frame, step - 1, &value)) {
        step *= 2;
    }
    size_t count = 0;
    for (; step > 0; step /= 2) {
        count += probe(frame, count + step - 1, &value) ? step : 0;
    }
    return count;
}

size_t stack_depth(const gvm_frame *frame) {
    return count_entries(frame, gvm_side_operand) + count_entries(frame, gvm_frame_operand);
}

gvm_value stack_entry(const gvm_frame *frame, size_t index) {
    gvm_value value = gvm_undefined();
    if (!gvm_side_operand(frame, index, &value)) {
        gvm_frame_operand(frame, index - count_entries(frame, gvm_side_operand), &value);
    }
    return value;
}
