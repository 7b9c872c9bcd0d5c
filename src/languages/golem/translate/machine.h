// The machine's stack, kept on the side stack for an irregular program, with the core functions
// that work on it.
//
// Invariant: the side stack's depth is `sp`. The three linkage slots of a call hold boxes, which no
// Golem value is, so that any use of them can be caught. Slots at or above `sp` are in the attic.
#ifndef GVM_LANGUAGES_GOLEM_TRANSLATE_MACHINE_H
#define GVM_LANGUAGES_GOLEM_TRANSLATE_MACHINE_H

#include <gvm/builder.h>

// By their numbers in the module.
typedef enum MachineFunction {
    MACHINE_LOAD = 1, // (slot)
    MACHINE_STORE,    // (value, slot)
    MACHINE_RESIZE,   // (sp)
    MACHINE_GATHER,   // (empty sequence, count) pops that many values into it.
    MACHINE_OUTER,    // (fp, distance) gives that caller's fp.
    MACHINE_RECEIVER, // (fp) gives the receiver's slot.
    MACHINE_LEAVE     // (fp, count of receivers) returns from a call, and gives its number.
} MachineFunction;

enum {
    MACHINE_ATTIC, // The module's first globals.
    MACHINE_SYSCALLS
};

// Call it after adding function 0, which stays selected and gets the code that sets the globals.
void golem_add_machine(gvm_builder *builder);

#endif
