// Adding functions and types written in C.
//
//     static gvm_status twice(gvm_call *call) {
//         double x;
//         GVM_TRY(gvm_as_float(call->vm, call->args[0], &x));
//         call->result = gvm_float(2 * x);
//         return GVM_OK;
//     }
//
//     static const gvm_native natives[] = {{"twice", twice, 1}, {0}};
//     static const gvm_library library = {.name = "app.Numbers", .natives = natives};
//     gvm_add_library(vm, &library, NULL);
//
// GScript now reaches it as native("app.Numbers", "twice", 4), GVM code with NATIVE, and core
// code as the native "app.Numbers.twice". Untrusted code can pass a native anything: only the
// count of arguments is checked for you.
//
// No table in this header is copied. Each must outlive the VM, and many VMs may share it.
#ifndef GVM_NATIVE_H
#define GVM_NATIVE_H

#include <gvm/common.h>

// Returns from the calling function with any status but GVM_OK.
#define GVM_TRY(expression)                                                                        \
    do {                                                                                           \
        gvm_status gvm_tried = (expression);                                                       \
        if (gvm_tried != GVM_OK) {                                                                 \
            return gvm_tried;                                                                      \
        }                                                                                          \
    } while (0)

// ---- Natives --------------------------------------------------------------------------------

typedef struct gvm_call {
    gvm_vm *vm;
    const gvm_value *args;
    size_t count;
    void *data;       // The library's data; NULL in a type's operations and methods.
    gvm_value result; // Starts as undefined.
} gvm_call;

// Returns GVM_OK, or the status that a function of this API gave it.
typedef gvm_status (*gvm_function)(gvm_call *call);

#define GVM_ANY_ARITY (-1)

typedef struct gvm_native {
    const char *name;
    gvm_function function;
    int arity;
} gvm_native;

// A named set of natives: what GScript and GVM call a native class.
typedef struct gvm_library {
    const char *name;
    const gvm_native *natives; // Ends with an entry whose name is NULL.
    bool internal;             // Support for compiled code, hidden from gvm_find_native().
    size_t data_size;          // If not 0, each VM makes this much zeroed data on first use.
    void (*close)(gvm_vm *vm, void *data); // Optional. Runs in gvm_free(), after the finalisers.
} gvm_library;

// Adds a library. Its natives hide those of the same full name that were added before.
GVM_API gvm_status gvm_add_library(gvm_vm *vm, const gvm_library *library, void *data);

// The data of a library that was added.
GVM_API gvm_status gvm_library_data(gvm_vm *vm, const gvm_library *library, void **data);

// A native as a function value; GVM_ERROR if there is none of that name.
GVM_API gvm_status gvm_find_native(gvm_vm *vm, gvm_text library, gvm_text name, gvm_value *result);

// Loads a shared object and calls its `gvm_status gvm_open(gvm_vm *vm)`, which adds libraries and
// types. This is the host's call, so it needs no permission.
GVM_API gvm_status gvm_open_library(gvm_vm *vm, const char *path);

// ---- Inside a native ------------------------------------------------------------------------

// Each of these three gives the status for the native to return.
GVM_API gvm_status gvm_raise(gvm_vm *vm, const char *format, ...) GVM_PRINTF(2, 3);
GVM_API gvm_status gvm_throw(gvm_vm *vm, gvm_value value);
GVM_API gvm_status gvm_exit(gvm_vm *vm, int code);

// GVM_ERROR unless the host gave every one of these permissions.
GVM_API gvm_status gvm_require(gvm_vm *vm, unsigned permissions);

// Counts long work as fuel; one unit stands for about 64 bytes or 8 values. When this fails,
// return its status before having any effect: if the run continues, the native is called again.
GVM_API gvm_status gvm_charge(gvm_vm *vm, uint64_t units);

GVM_API gvm_status gvm_write(gvm_vm *vm, const char *bytes, size_t length);
GVM_API gvm_status gvm_write_error(gvm_vm *vm, const char *bytes, size_t length);

// Takes standard input up to and including the next line feed, but at most `limit` bytes; nothing
// at its end. The text lasts until the next read. It may give GVM_PARKED, so read before having
// any other effect.
GVM_API gvm_status gvm_read_line(gvm_vm *vm, size_t limit, gvm_text *line);

// An entry of gvm_set_arguments(), or NULL past the last.
GVM_API const char *gvm_argument(const gvm_vm *vm, size_t index);

// Memory from the VM's allocator, under its cap, with the contract of gvm_allocator. After NULL,
// return GVM_OUT_OF_MEMORY.
GVM_API void *gvm_resize(gvm_vm *vm, void *block, size_t old_size, size_t new_size);

// ---- Parking --------------------------------------------------------------------------------
//
// A native that would block takes a ticket and returns GVM_PARKED. Other threads go on, and the
// host later wakes this one. A ticket is good once; waking with a stale one gives false.

typedef uint64_t gvm_ticket;

GVM_API gvm_ticket gvm_park(gvm_vm *vm);

// The native's call yields `result`.
GVM_API bool gvm_wake(gvm_vm *vm, gvm_ticket ticket, gvm_value result);

// The native's call throws `error`, which is usually a string.
GVM_API bool gvm_wake_with_error(gvm_vm *vm, gvm_ticket ticket, gvm_value error);

// The native is called again with the same arguments.
GVM_API bool gvm_wake_and_retry(gvm_vm *vm, gvm_ticket ticket);

// An event loop. While threads are parked, the VM calls `poll` between time slices, and whenever
// none can run. It wakes what is due, waiting at most `milliseconds` for that, and returns false
// if it has nothing more to wait for. Without one, the run ends in GVM_PARKED.
typedef struct gvm_poller {
    bool (*poll)(gvm_vm *vm, void *data, uint32_t milliseconds);
    void *data;
} gvm_poller;

GVM_API void gvm_set_poller(gvm_vm *vm, gvm_poller poller);

// ---- Pluggable types ------------------------------------------------------------------------

// What a type may support, with the arguments that each operation gets. The left operand's type
// decides, so args[0] is always of the type, except in the first two.
typedef enum gvm_operation {
    GVM_NEW,      // ()
    GVM_FROM_INT, // (n): GVM's LDC_D
    GVM_GET,      // (self, key)
    GVM_SET,      // (self, key, value)
    GVM_INVOKE,   // (self, arguments...)
    GVM_TO_TEXT,  // (self), giving a string. Without it the text form is `<Name>`.
    GVM_NEGATE,   // (self)
    GVM_NOT,      // (self)
    GVM_ADD,      // (self, right), and so are all that follow.
    GVM_SUBTRACT,
    GVM_MULTIPLY,
    GVM_DIVIDE,
    GVM_REMAINDER,
    GVM_AND,
    GVM_OR,
    GVM_EQUAL, // These five give a bool. Without GVM_EQUAL, values compare by identity.
    GVM_LESS,
    GVM_GREATER,
    GVM_LESS_OR_EQUAL,
    GVM_GREATER_OR_EQUAL,
    GVM_OPERATION_LIMIT = 32 // The room in gvm_type, which later operations will use.
} gvm_operation;

typedef struct gvm_tracer gvm_tracer;

// All but the name is optional. Using an operation that a type lacks is a catchable error.
typedef struct gvm_type {
    const char *name;
    gvm_function operations[GVM_OPERATION_LIMIT];

    // Read by name before GVM_GET is tried, as functions bound to the value. Each gets that value
    // as args[0], which its arity does not count. Ends with an entry whose name is NULL. A type
    // with methods and no GVM_GET reads other names as undefined.
    const gvm_native *methods;

    // The type whose instances these also count as; their data begins with that type's.
    const struct gvm_type *parent;

    // Passes each value that `data` holds to gvm_trace(). See also gvm_store().
    void (*trace)(gvm_tracer *tracer, void *data);

    // Runs once, when the value is garbage or the VM is freed. It may free memory and release
    // handles, but must not touch values or allocate from the VM.
    void (*finalise)(gvm_vm *vm, void *data);
} gvm_type;

// Makes the type known by its name, as GVM's NEW and LDC_D need. Making a value adds its type too.
GVM_API gvm_status gvm_add_type(gvm_vm *vm, const gvm_type *type);

// The type added under that name, or NULL.
GVM_API const gvm_type *gvm_find_type(const gvm_vm *vm, gvm_text name);

// A value on the heap with `size` bytes of zeroed data, aligned for any type. A zeroed gvm_value
// is the float 0.0, so it is safe to trace.
GVM_API gvm_status gvm_new_foreign(gvm_vm *vm, const gvm_type *type, size_t size, void **data,
                                   gvm_value *result);

// A value that is only its type and 32 bits, and costs no allocation.
GVM_API gvm_status gvm_new_immediate(gvm_vm *vm, const gvm_type *type, uint32_t payload,
                                     gvm_value *result);

// The type of a GVM_FOREIGN value; otherwise NULL.
GVM_API const gvm_type *gvm_type_of(const gvm_vm *vm, gvm_value value);

// The data or payload of an instance of `type`; GVM_ERROR for any other value.
GVM_API gvm_status gvm_as_foreign(gvm_vm *vm, gvm_value value, const gvm_type *type, void **data);
GVM_API gvm_status gvm_as_immediate(gvm_vm *vm, gvm_value value, const gvm_type *type,
                                    uint32_t *payload);

GVM_API void gvm_trace(gvm_tracer *tracer, gvm_value value);

// Replaces a value that a type's data holds. The collector works in steps, and must see the old
// one.
GVM_API void gvm_store(gvm_vm *vm, gvm_value *slot, gvm_value value);

// Performs one of a type's operations; GVM_ERROR if the type lacks it.
GVM_API gvm_status gvm_operate(gvm_vm *vm, const gvm_type *type, gvm_operation operation,
                               size_t count, const gvm_value *args, gvm_value *result);

#endif
