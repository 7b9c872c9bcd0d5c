// Text forms, for a language that shows containers as gvm_to_text() does but has its own quoting.
#ifndef GVM_RUNTIME_FORMAT_H
#define GVM_RUNTIME_FORMAT_H

#include "base/buffer.h"

#include <gvm/value.h>

typedef struct Quoting {
    void (*add_quoted)(Buffer *output, gvm_text text);
    bool outermost; // Whether a string is quoted even outside a container.
} Quoting;

// Appends the value's text form, and charges for it. Lack of memory may show only in `output`.
gvm_status format_value(gvm_vm *vm, Buffer *output, gvm_value value, Quoting quoting);

#endif
