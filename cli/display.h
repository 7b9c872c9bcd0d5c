// Values and places as short text, the same for the tracer and both debuggers.
//
// Invariant: what is added is one line of valid UTF-8, whatever the program holds.
#ifndef GVM_CLI_DISPLAY_H
#define GVM_CLI_DISPLAY_H

#include "heap.h"

#include <gvm/debug.h>
#include <gvm/gvm.h>

// Adds to `text` from a program's state.
typedef struct Display {
    gvm_vm *vm;
    const gvm_module *module;
    size_t width; // A value is cut short at about this many bytes.
    Buffer *text;
} Display;

// `type` is a binding's, or NULL.
void display_value(const Display *display, gvm_value value, const char *type);

// A value's own text form: for the names of fields.
void display_name(const Display *display, gvm_value name);

void display_instruction(const Display *display, const gvm_frame *frame);

// "FILE:LINE", or the file alone in a program without lines.
void display_place(Buffer *text, const gvm_frame *frame);

// "no KIND named 'WORD'", with "did you mean" if the suggestion found anything.
void display_unknown(Buffer *text, const char *kind, const Suggestion *suggestion);

// Whether gvm_entry() can look inside the value.
bool value_has_entries(gvm_value value);

// The type of the elements of a container of that type, or "" if its name does not tell.
gvm_text value_entry_type(const char *type);

// A frame's stack is its thread's side stack with its own operands on top.
size_t stack_depth(const gvm_frame *frame);
gvm_value stack_entry(const gvm_frame *frame, size_t index);

#endif
