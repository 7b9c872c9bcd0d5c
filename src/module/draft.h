// The builder's state, which builder.c, builder_tables.c and builder_code.c share.
//
// The builder checks only what it needs in order to go on safely, and leaves the rest to the
// verifier. Invariant: until the module is sealed, every jump, handler and variable holds labels
// where a finished module holds positions.
#ifndef GVM_MODULE_DRAFT_H
#define GVM_MODULE_DRAFT_H

#include "base/map.h"
#include "module/builder.h"

// What a function has only while it is being built.
typedef struct Draft {
    VECTOR(gvm_index) labels; // Positions; GVM_NONE until placed.
    gvm_index source;
    uint32_t line;
} Draft;

struct gvm_builder {
    Module *module;
    void *owner;
    gvm_status status; // The first failure.
    Fault fault;       // For GVM_REFUSED.
    bool sealed;
    gvm_index selected;

    Arena scratch; // Holds everything below.
    VECTOR(Draft) drafts;
    Map constants[GVM_BYTES + 1]; // By kind.
    Map natives;
    Buffer key; // Of the native being looked up.
};

// Whether the builder exists and still takes additions.
static inline bool builder_is_open(const gvm_builder *builder) {
    return builder != NULL && builder->status == GVM_OK && !builder->sealed;
}

// Records the first mistake, against the selected function if there is one. Gives false.
bool builder_refuse(gvm_builder *builder, const char *format, ...) GVM_PRINTF(2, 3);

// Passes `allocated` on, and records the lack of memory when it is false.
bool builder_check_memory(gvm_builder *builder, bool allocated);

// Whether the builder is open and a table that has `count` entries may gain another.
bool builder_has_room(gvm_builder *builder, const char *entries, size_t count);

// A copy that the module owns. NULL for NULL, and when memory runs out.
const char *builder_copy(gvm_builder *builder, const char *string);

// The same, but NULL stands for "".
const char *builder_copy_name(gvm_builder *builder, const char *string);

#endif
