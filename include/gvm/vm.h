// Creating a VM, loading and running programs, and bounding what they may do.
//
//     gvm_vm *vm = gvm_new(&(gvm_config){.output = {write_to_stdout, NULL}});
//     gvm_input input = {.name = "hello.gs", .bytes = text, .size = strlen(text)};
//     gvm_module *module;
//     if (gvm_load(vm, &input, &module) != GVM_OK || gvm_run(vm, module, NULL) != GVM_OK) {
//         fprintf(stderr, "%s\n%s", gvm_last_error(vm)->message, gvm_last_error(vm)->trace);
//     }
//     gvm_free(vm);
//
// The library never exits, aborts or prints by itself, and a VM stays usable after any error.
#ifndef GVM_VM_H
#define GVM_VM_H

#include <gvm/common.h>

// ---- Creating -------------------------------------------------------------------------------

// Supplies every byte that a VM uses. `resize` allocates when `block` is NULL, frees when
// `new_size` is 0, and otherwise works as realloc() does. It may return NULL at any time.
// Blocks are aligned as malloc()'s, at addresses below 2^48.
typedef struct gvm_allocator {
    void *(*resize)(void *data, void *block, size_t old_size, size_t new_size);
    void *data;
} gvm_allocator;

// Supplies the files that a program imports. `load` sends the file at `path` to `contents` and
// returns true, or returns false when there is no such file.
typedef struct gvm_loader {
    bool (*load)(void *data, const char *path, gvm_writer contents);
    void *data;
} gvm_loader;

// Supplies standard input. `read` stores up to `capacity` bytes and their count, which is 0 at
// the end of input. With nothing to give yet, it may block, or call gvm_park() and return
// GVM_PARKED; gvm_wake_and_retry() then has it asked again. One that blocks may break off with
// GVM_INTERRUPTED, and is asked again unless an interrupt or the deadline has stopped the run.
typedef struct gvm_reader {
    gvm_status (*read)(gvm_vm *vm, void *data, char *bytes, size_t capacity, size_t *count);
    void *data;
} gvm_reader;

// Any part may be left zero: malloc(), output dropped, no input, no files to import.
typedef struct gvm_config {
    gvm_allocator allocator;
    gvm_writer output;
    gvm_writer error_output; // Errors that a script reports and survives.
    gvm_reader input;
    gvm_loader loader;
} gvm_config;

// The library's version, which may be newer than the header's GVM_VERSION.
GVM_API const char *gvm_version(void);

// A VM with no limits and no permissions, or NULL when memory runs out. `config` may be NULL.
GVM_API gvm_vm *gvm_new(const gvm_config *config);

// Frees the VM with its modules, values and handles. Not to be called from one of its natives.
GVM_API void gvm_free(gvm_vm *vm);

// Replaces the source of standard input.
GVM_API void gvm_set_input(gvm_vm *vm, gvm_reader input);

// What scripts see as their command line: the command, the program, then its arguments.
// The strings are not copied.
GVM_API void gvm_set_arguments(gvm_vm *vm, size_t count, const char *const *arguments);

// ---- Loading --------------------------------------------------------------------------------

typedef enum gvm_input_flag {
    GVM_OPTIMISE = 1,  // Propagate constants and drop dead stores first.
    GVM_DUMP_STATE = 2 // A glVM program prints its machine's report in place of its final stack.
} gvm_input_flag;

// A program in any supported form. Nothing here needs to outlive the call that takes it.
typedef struct gvm_input {
    const char *name; // Its path: for messages, for finding imports, and for its extension.
    const void *bytes;
    size_t size;
    const char *language; // "golem", "gscript" or "glvm"; NULL decides by content and extension.
    unsigned flags;       // Any of gvm_input_flag.
} gvm_input;

// Compiles and verifies the input and finds the natives that it names. Runs nothing.
GVM_API gvm_status gvm_load(gvm_vm *vm, const gvm_input *input, gvm_module **module);

// ---- Running --------------------------------------------------------------------------------
//
// `result` may be NULL in each of these.

// Runs the module from its start until every thread that it forks has ended.
GVM_API gvm_status gvm_run(gvm_vm *vm, gvm_module *module, gvm_value *result);

// The module's global, or else its exported function, of that name; GVM_ERROR if it has neither.
// "Space.name" picks the global of one namespace, such as a GScript module.
GVM_API gvm_status gvm_find(gvm_vm *vm, gvm_module *module, const char *name, gvm_value *value);

// Calls a function and returns when it does. Threads that it forked and that are still going
// stay for gvm_continue(), or join the run around it. A native may call this too: it should
// return any status but GVM_OK and GVM_ERROR to its own caller, and a run that is stopped inside
// such a callback cannot be continued.
GVM_API gvm_status gvm_invoke(gvm_vm *vm, gvm_value function, size_t count, const gvm_value *args,
                              gvm_value *result);

// Goes on with every suspended thread until all have ended. `result` is that of the last
// gvm_run() or gvm_invoke() to finish.
GVM_API gvm_status gvm_continue(gvm_vm *vm, gvm_value *result);

// Drops every suspended thread. Does nothing when called from a native.
GVM_API void gvm_cancel(gvm_vm *vm);

// ---- Errors ---------------------------------------------------------------------------------

// No string in it is NULL. It lasts until the next call that can fail.
typedef struct gvm_error {
    gvm_status status;
    const char *message; // For GVM_REFUSED, every diagnostic with its source line and caret.
    const char *trace;   // A line "  at FUNCTION (FILE:LINE)" for each frame, innermost first.
    const char *file;    // Where it happened: "" and 0 when unknown.
    uint32_t line;
    gvm_value thrown; // For GVM_ERROR, the value that was thrown.
    int exit_code;    // For GVM_EXITED.
} gvm_error;

GVM_API const gvm_error *gvm_last_error(const gvm_vm *vm);

// ---- Limits ---------------------------------------------------------------------------------

#define GVM_UNLIMITED UINT64_MAX

// Allows `units` more of work: one for each call and each turn of a loop, and more for long
// built-in operations. A program stops at the same place on every machine. A long operation may
// overdraw the tank, and the next filling pays the debt.
GVM_API void gvm_set_fuel(gvm_vm *vm, uint64_t units);

// The units used since the VM was created.
GVM_API uint64_t gvm_fuel_used(const gvm_vm *vm);

// Caps everything that the VM allocates, compiling included.
GVM_API void gvm_set_memory_limit(gvm_vm *vm, uint64_t bytes);

GVM_API size_t gvm_memory_used(const gvm_vm *vm);

// Sets the deadline this long from now. Time spent waiting counts.
GVM_API void gvm_set_timeout(gvm_vm *vm, uint64_t milliseconds);

// Stops the current run, or else the next, with GVM_INTERRUPTED. Alone in this API, it is safe
// from another OS thread and from a signal handler.
GVM_API void gvm_interrupt(gvm_vm *vm);

// Frees all garbage now, and finalises it.
GVM_API void gvm_collect(gvm_vm *vm);

// ---- Permissions ----------------------------------------------------------------------------

typedef enum gvm_permission {
    GVM_FILES = 1,
    GVM_NETWORK = 2,
    GVM_ENVIRONMENT = 4,
    GVM_NATIVE_LIBRARIES = 8,
    GVM_ALL_PERMISSIONS = 15
} gvm_permission;

// Sets what scripts may reach: any of gvm_permission, or 0 for nothing.
GVM_API void gvm_set_permissions(gvm_vm *vm, unsigned permissions);

#endif
