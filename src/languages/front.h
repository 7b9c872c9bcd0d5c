// What a front end is: a set of functions from one kind of input to core code and other formats.
//
// All of them run under arena_protect() on the compilation's arena, and refuse an input by adding
// to its diagnostics. Each language keeps what its compiled programs need at run time in a
// `runtime` folder, which is all that a build without compilers has of it.
#ifndef GVM_LANGUAGES_FRONT_H
#define GVM_LANGUAGES_FRONT_H

#include "base/diagnostics.h"

#include <gvm/builder.h>
#include <gvm/native.h>
#include <gvm/tools.h>

enum {
    // How deep a compiler lets syntax nest. Its recursion then fits in a small C stack.
    FRONT_MAX_NESTING = 200
};

typedef struct Compilation {
    gvm_vm *vm;
    Arena *arena;
    Diagnostics *diagnostics;
    const Source *source;
    gvm_loader loader;
    unsigned flags; // Any of gvm_input_flag.
    bool stepping;  // A debugger will step the result: mark steps, keep every variable readable.

    // At a prompt, `source` is the new entry and `history` holds those that compiled before it,
    // whose declarations it sees and whose statements do not run again. The module shares with the
    // previous entry's each namespace, and each named global, of the same name.
    bool interactive;
    const Source *const *history;
    size_t history_count;
    bool incomplete; // The front end sets this when the first error is that the entry ends early.
} Compilation;

typedef struct Front {
    void (*compile)(Compilation *compilation, gvm_builder *builder);

    // Writes one of the formats that core code cannot give; false if this input has no such form.
    // May be NULL. GVM_FORMAT_LISTING then shows core code.
    bool (*convert)(Compilation *compilation, gvm_format format, Buffer *output);
} Front;

// An input's text or bytes as a source; NULL, with a diagnostic, when it is too large.
const Source *compilation_read(Compilation *compilation, const char *path, gvm_text contents,
                               bool is_binary);

// The decoded text of a file to import, or NULL when the host's loader has none.
const Source *compilation_import(Compilation *compilation, const char *path);

// `name` in the folder that holds `source`.
const char *compilation_path_beside(Compilation *compilation, const Source *source, gvm_text name);

// Whether gvm_find_native() finds it.
bool compilation_has_native(const Compilation *compilation, gvm_text library, gvm_text name);

// Adds a source to the module, with its text if that will be stepped.
gvm_index compilation_add_source(const Compilation *compilation, gvm_builder *builder,
                                 const Source *source, const char *unit);

#endif
