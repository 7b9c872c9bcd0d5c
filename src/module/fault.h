// The reason that a module is refused, and the part of it at fault. The builder and the verifier
// know only the module; a reader that remembers where it found each part can point into its file.
#ifndef GVM_MODULE_FAULT_H
#define GVM_MODULE_FAULT_H

#include "base/diagnostics.h"
#include "module/module.h"

typedef enum Part {
    PART_MODULE,
    PART_GLOBAL,
    PART_NATIVE,
    PART_LAYOUT,
    PART_FALLBACK, // Indexed by opcode.
    PART_FUNCTION,

    // These are indexed within `function`.
    PART_INSTRUCTION,
    PART_HANDLER,
    PART_VARIABLE
} Part;

// What does not apply to the part is 0. A PART_FUNCTION has its number in `function`.
typedef struct Place {
    Part part;
    uint32_t function;
    uint32_t index;
} Place;

enum {
    FAULT_MESSAGE_SIZE = 256
};

typedef struct Fault {
    Place place;
    char message[FAULT_MESSAGE_SIZE];
} Fault;

void fault_set(Fault *fault, Place place, const char *format, va_list arguments);

// Reports the fault by its function and instruction, and by its source line if the module has one.
void fault_report(const Fault *fault, const Module *module, Diagnostics *diagnostics);

#endif
