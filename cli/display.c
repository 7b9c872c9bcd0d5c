#include "display.h"

#include <stdlib.h>
#include <string.h>

enum {
    DEEPEST_DESCRIBED = 16,
    DEEPEST_SKETCHED = 3
};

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

gvm_text value_entry_type(const char *type) {
    if (text_ends_with(text_of(type), "[]")) {
        return (gvm_text){type, strlen(type) - strlen("[]")};
    }
    return text_of(strcmp(type, "str") == 0 ? "char" : "");
}

// Takes the count of values inside this one from `budget`; false if that is not enough.
static bool is_small(gvm_vm *vm, gvm_value value, int depth, size_t *budget) {
    size_t count = value_has_entries(value) ? gvm_length(vm, value) : 0;
    if (count > *budget || (count > 0 && depth == DEEPEST_DESCRIBED)) {
        return false;
    }
    *budget -= count;
    for (size_t i = 0; i < count; i++) {
        gvm_value entry;
        if (gvm_entry(vm, value, i, NULL, &entry) != GVM_OK ||
            !is_small(vm, entry, depth + 1, budget)) {
            return false;
        }
    }
    return true;
}

static void add_value(const Display *display, gvm_value value, const char *type, int depth);

// As many of a container's first entries as fit.
static void add_sketch(const Display *display, gvm_value container, const char *type, int depth) {
    Buffer *text = display->text;
    const bool is_array = gvm_kind_of(container) == GVM_ARRAY;
    const size_t count = gvm_length(display->vm, container);
    const size_t end = text->length + (depth < DEEPEST_SKETCHED ? display->width : 0);
    char *entry_type = heap_copy(value_entry_type(type));
    size_t shown = 0;
    buffer_add_byte(text, is_array ? '[' : '{');
    for (; shown < count && text->length < end; shown++) {
        gvm_value name = gvm_undefined();
        gvm_value entry = gvm_undefined();
        gvm_entry(display->vm, container, shown, &name, &entry);
        Display rest = *display;
        rest.width = end - text->length;
        if (gvm_kind_of(name) != GVM_UNDEFINED) {
            display_name(&rest, name);
            buffer_add_string(text, ": ");
        }
        add_value(&rest, entry, entry_type, depth + 1);
        buffer_add_string(text, shown + 1 < count ? ", " : "");
    }
    if (shown < count) {
        buffer_format(text, "<%zu more>", count - shown);
    }
    buffer_add_byte(text, is_array ? ']' : '}');
    free(entry_type);
}

static void add_value(const Display *display, gvm_value value, const char *type, int depth) {
    // The language would describe all of a huge structure, only for nearly all of it to be cut.
    size_t budget = display->width;
    if (!is_small(display->vm, value, 0, &budget)) {
        add_sketch(display, value, type, depth);
        return;
    }
    gvm_value string = gvm_undefined();
    gvm_status status = gvm_describe(display->vm, display->module, value, type, &string);
    add_string(display, status, string);
}

void display_value(const Display *display, gvm_value value, const char *type) {
    add_value(display, value, type ? type : "", 0);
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
