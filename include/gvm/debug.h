// Stepping, sampling and inspecting a program, whatever its language.
//
// Inspection works inside a hook or a native, and while a run is suspended. A frame is good until
// the program next runs.
#ifndef GVM_DEBUG_H
#define GVM_DEBUG_H

#include <gvm/common.h>

// ---- Hooks ----------------------------------------------------------------------------------

typedef enum gvm_event {
    GVM_EVENT_STEP = 1,       // An instruction is about to run.
    GVM_EVENT_BREAKPOINT = 2, // A breakpoint instruction ran.
    GVM_EVENT_UNCAUGHT = 4,   // An error will end the run: gvm_last_error() has it, and the
                              // frames are still there.
    GVM_EVENT_SAMPLE = 8      // A time slice ended, as one does every few thousand units of fuel.
} gvm_event;

// Returns GVM_OK to go on, or GVM_PAUSED to suspend the run. An uncaught error ends it anyway.
typedef gvm_status (*gvm_hook)(gvm_vm *vm, gvm_event event, void *data);

// Has `hook` called for `events`, any of gvm_event. Only modules loaded while GVM_EVENT_STEP is
// among them can be stepped or show their variables and operands exactly. They run several times
// slower; all others run at full speed.
GVM_API void gvm_set_hook(gvm_vm *vm, unsigned events, gvm_hook hook, void *data);

// ---- Threads and frames ---------------------------------------------------------------------

// Threads are numbered from 1 in order of creation.
typedef uint32_t gvm_thread_id;

typedef struct gvm_thread_info {
    gvm_thread_id id;
    bool parked;
} gvm_thread_info;

// The thread that is running or ran last; 0 if it has ended.
GVM_API gvm_thread_id gvm_current_thread(const gvm_vm *vm);

// Stores up to `capacity` of the live threads, oldest first, and returns how many there are.
GVM_API size_t gvm_list_threads(const gvm_vm *vm, gvm_thread_info *threads, size_t capacity);

// No string in it is NULL.
typedef struct gvm_frame {
    const gvm_module *module;
    const char *function;
    const char *file;
    const char *unit;
    uint32_t line;        // 0 when unknown.
    uint32_t instruction; // The position in the function's core code.
    size_t height;        // Greater in a callee than in its caller, and constant during a call.
    bool hidden;          // Library or glue code, which users would rather not see.
    bool at_entry;        // The step about to run is the call's first.
    const void *cursor[3];
} gvm_frame;

// A thread's innermost frame, and then each caller's in turn; false when there is none.
GVM_API bool gvm_top_frame(const gvm_vm *vm, gvm_thread_id thread, gvm_frame *frame);
GVM_API bool gvm_caller_frame(gvm_frame *frame);

// Writes the frame's current instruction, in the program's own instruction set where it has one.
GVM_API gvm_status gvm_write_instruction(gvm_vm *vm, const gvm_frame *frame, gvm_writer output);

// ---- Values ---------------------------------------------------------------------------------

typedef struct gvm_binding {
    const char *name;
    const char *type; // "" when the language gave none.
    gvm_value value;
} gvm_binding;

// Entry `index` of the frame's named variables that are in scope; false past the last.
GVM_API bool gvm_frame_variable(const gvm_frame *frame, size_t index, gvm_binding *binding);

// Entry `index` of the module's named globals. `space` gets its namespace's name, or "".
GVM_API bool gvm_module_global(const gvm_module *module, size_t index, const char **space,
                               gvm_binding *binding);

// A local by number, named or not; false past the last.
GVM_API bool gvm_frame_local(const gvm_frame *frame, size_t index, gvm_value *value);

// An entry of the frame's operand stack or its thread's side stack, from the bottom.
GVM_API bool gvm_frame_operand(const gvm_frame *frame, size_t index, gvm_value *value);
GVM_API bool gvm_side_operand(const gvm_frame *frame, size_t index, gvm_value *value);

// A value as the module's language shows it, as a string. `type` is a binding's, or NULL.
GVM_API gvm_status gvm_describe(gvm_vm *vm, const gvm_module *module, gvm_value value,
                                const char *type, gvm_value *result);

// Calls `visit` for each value on the heap, with the bytes that it takes. Call gvm_collect() first
// to leave out garbage. `visit` must not allocate from the VM.
GVM_API void gvm_walk_heap(gvm_vm *vm, void (*visit)(gvm_value value, size_t size, void *data),
                           void *data);

// ---- Modules --------------------------------------------------------------------------------

// Entry `index` of the module's sources. `text->bytes` is NULL unless the module carries the text.
GVM_API bool gvm_module_source(const gvm_module *module, size_t index, const char **path,
                               gvm_text *text);

typedef struct gvm_function_info {
    const char *name;
    const char *file;
    uint32_t line; // That of its first instruction.
    bool hidden;
} gvm_function_info;

GVM_API bool gvm_module_function(const gvm_module *module, size_t index, gvm_function_info *info);

// The first line of that source, from `line` on, at which a run can stop; 0 if there is none.
GVM_API uint32_t gvm_next_code_line(const gvm_module *module, const char *path, uint32_t line);

#endif
