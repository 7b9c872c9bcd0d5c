// A stopped program's variables, and the paths that lead into them, such as `shop.items[i].price`.
// Nothing here runs the program's code or changes its state.
//
// Invariant: what is found lasts until the program next runs.
#ifndef GVM_CLI_DEBUG_VARIABLES_H
#define GVM_CLI_DEBUG_VARIABLES_H

#include "base/arena.h"
#include "heap.h"

#include <gvm/debug.h>
#include <gvm/gvm.h>

typedef VECTOR(gvm_binding) Bindings;

// Where to look. All that is returned lives in `arena`.
typedef struct Inspector {
    gvm_vm *vm;
    const gvm_module *module;
    const gvm_frame *frame; // NULL when nothing is running: then there are only globals.
    Arena *arena;
} Inspector;

// The frame's variables; where the program names none, its locals as `local0`, `local1` and so on.
Bindings variables_of_frame(const Inspector *inspector);

// The globals that the frame sees by their bare names; with no frame, those of every namespace.
Bindings variables_of_module(const Inspector *inspector);

// A container's field by its name, or its element as "[position]".
gvm_binding variables_entry(const Inspector *inspector, const gvm_binding *container,
                            size_t position);

// Follows a path, or adds to `problem` why it leads nowhere.
bool variables_evaluate(const Inspector *inspector, const char *text, gvm_binding *result,
                        Buffer *problem);

#endif
