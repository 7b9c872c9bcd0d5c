// Translates a checked glVM program to core code.
#ifndef GVM_LANGUAGES_GLVM_TRANSLATE_H
#define GVM_LANGUAGES_GLVM_TRANSLATE_H

#include "languages/glvm/program.h"

// What becomes of the final stack.
typedef enum GlvmEnding {
    GLVM_PRINT_STACK,
    GLVM_PRINT_REPORT,
    GLVM_KEEP_STATE // For a stepped machine, in the two globals below.
} GlvmEnding;

#define GLVM_NEXT_GLOBAL  "next"  // The position of the instruction about to run.
#define GLVM_STACK_GLOBAL "stack" // The final stack as an array, once there is one.

typedef struct GlvmOptions {
    gvm_index source;
    GlvmEnding ending;
    bool stepping; // Marks each instruction as a step, with the whole stack on the side stack.
} GlvmOptions;

// Needs a protected arena.
void glvm_translate(const GlvmProgram *program, GlvmOptions options, Arena *arena,
                    gvm_builder *builder);

#endif
