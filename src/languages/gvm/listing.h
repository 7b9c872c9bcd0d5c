// Shows a program as assembly, whole or an instruction at a time.
//
// Invariant: every name in a listing is well formed and unique, whatever a .gsc file called it,
// so a whole listing assembles again.
#ifndef GVM_LANGUAGES_GVM_LISTING_H
#define GVM_LANGUAGES_GVM_LISTING_H

#include "languages/gvm/program.h"

typedef struct GscListing {
    const GscProgram *program;
    Arena *arena;
    size_t literal_limit; // Longer strings are cut short.
    const char **function_names;
    const char **native_names;

    // These describe the selected function.
    const GscFunction *function;
    const char **slot_names;
    uint32_t *labels; // For each position and the end, the number of its label or 0.
} GscListing;

GscListing gsc_listing_new(Arena *arena, const GscProgram *program, size_t literal_limit);
void gsc_listing_select(GscListing *listing, size_t function);

// Writes an instruction of the selected function, with no label and no line end.
void gsc_list_instruction(const GscListing *listing, uint32_t position, Buffer *output);

void gsc_list_program(Arena *arena, const GscProgram *program, Buffer *output);

#endif
