// A main module with all that it imports, and the passes that turn them into one core module:
// load, resolve, find constants, generate.
#ifndef GVM_LANGUAGES_GSCRIPT_PROGRAM_H
#define GVM_LANGUAGES_GSCRIPT_PROGRAM_H

#include "languages/gscript/syntax.h"

// A call that hands a body's `this` to whatever a settled global holds.
typedef struct GlobalCall {
    Body *caller;
    const Node *callee;
} GlobalCall;

typedef struct Program {
    Compilation *compilation;
    Arena *arena;
    Unit *main;
    VECTOR(Unit *) units; // In the order in which they run.

    // From the resolver.
    Bodies bodies;
    VECTOR(GlobalCall) global_calls;
    Map receiver_fields; // The names that functions read or write on their `this`.
    Map assigned_fields; // The names of the fields that any code assigns, on any object.
    VECTOR(gvm_text) assigned_field_list;

    size_t hints; // How many have been asked for.
} Program;

// Parses the compilation's source, and every module that it needs.
void gscript_load(Program *program);

// Turns the assignments that the parser recorded in an object body into its fields.
void gscript_declare_fields(Arena *arena, Body *body);

// Gives every name its variable, and every function its captures.
void gscript_resolve(Program *program);

// Finds the globals that never change, and the functions that need no receiver. Optional.
void gscript_find_constants(Program *program);

// The literal that this node, if it is a use of a global, is sure to yield; otherwise NULL.
const Node *gscript_constant(const Node *use);

// The error to raise if the callee is undefined; NULL if that is too unlikely to pay for a test.
const char *gscript_explain_undefined(Program *program, const Body *body, const Node *callee);

void gscript_generate(Program *program, gvm_builder *builder);

#endif
