// Reading and building values.
//
// Lifetime: a value that a native receives, makes or reads stays alive until that native
// returns. Outside natives, a value stays alive until the next gvm_run(), gvm_invoke(),
// gvm_continue() or gvm_collect() has taken its arguments. To keep one longer, use a handle.
// Values never move, and belong to one VM.
#ifndef GVM_VALUE_H
#define GVM_VALUE_H

#include <gvm/common.h>

typedef enum gvm_kind {
    GVM_UNDEFINED,
    GVM_BOOL,
    GVM_INT,    // 64 bits.
    GVM_FLOAT,  // An IEEE double.
    GVM_STRING, // Immutable bytes, counted and indexed as UTF-8 code points.
    GVM_BYTES,  // An array of integers from 0 to 255: Golem's `str`.
    GVM_ARRAY,
    GVM_OBJECT, // Named fields, in order of creation.
    GVM_RECORD, // A fixed row of fields: an instance of a Golem class.
    GVM_FUNCTION,
    GVM_BOX,    // One variable that closures share.
    GVM_FOREIGN // A value of a pluggable type: see native.h.
} gvm_kind;

GVM_API gvm_kind gvm_kind_of(gvm_value value);

// "int", "string", a pluggable type's name and so on.
GVM_API const char *gvm_type_name(const gvm_vm *vm, gvm_value value);

// ---- Scalars and text -----------------------------------------------------------------------

GVM_API gvm_value gvm_undefined(void);
GVM_API gvm_value gvm_bool(bool truth);
GVM_API gvm_value gvm_int(int32_t number);
GVM_API gvm_value gvm_float(double number);
GVM_API gvm_status gvm_new_int(gvm_vm *vm, int64_t number, gvm_value *result);
GVM_API gvm_status gvm_new_string(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result);
GVM_API gvm_status gvm_new_bytes(gvm_vm *vm, const char *bytes, size_t length, gvm_value *result);

// A string of text from outside, with U+FFFD in place of whatever is not UTF-8.
GVM_API gvm_status gvm_decode_string(gvm_vm *vm, const char *bytes, size_t length,
                                     gvm_value *result);

// Each of these gives GVM_ERROR ("expected an int, not string") for a value of another kind, so a
// native checks an argument by reading it.
GVM_API gvm_status gvm_as_bool(gvm_vm *vm, gvm_value value, bool *truth);
GVM_API gvm_status gvm_as_int(gvm_vm *vm, gvm_value value, int64_t *number);

// Takes an int too.
GVM_API gvm_status gvm_as_float(gvm_vm *vm, gvm_value value, double *number);

// The contents of a string, or of bytes until they next change. No zero byte need follow.
GVM_API gvm_status gvm_as_text(gvm_vm *vm, gvm_value value, gvm_text *text);

// The same with a zero byte after it; an error if there is one inside.
GVM_API gvm_status gvm_as_c_string(gvm_vm *vm, gvm_value value, const char **string);

// The text form of any value, as a string: `12`, `0.5`, `[1, "a"]`, `{x: 1}`.
GVM_API gvm_status gvm_to_text(gvm_vm *vm, gvm_value value, gvm_value *result);

// ---- Containers -----------------------------------------------------------------------------

GVM_API gvm_status gvm_new_array(gvm_vm *vm, size_t count, const gvm_value *items,
                                 gvm_value *result);
GVM_API gvm_status gvm_new_object(gvm_vm *vm, gvm_value *result);

// The count of a string's code points, or of elements or fields; 0 for other kinds.
GVM_API size_t gvm_length(gvm_value value);

// The element or field at a position below gvm_length(), and the field's name (undefined for an
// element). `name` may be NULL. Not for strings.
GVM_API gvm_status gvm_entry(gvm_vm *vm, gvm_value container, size_t position, gvm_value *name,
                             gvm_value *value);

// `container[key]`, as the get_index and set_index instructions have it. What is absent reads as
// undefined.
GVM_API gvm_status gvm_get(gvm_vm *vm, gvm_value container, gvm_value key, gvm_value *result);
GVM_API gvm_status gvm_set(gvm_vm *vm, gvm_value container, gvm_value key, gvm_value value);

// The same with a name for the key.
GVM_API gvm_status gvm_get_field(gvm_vm *vm, gvm_value object, const char *name, gvm_value *result);
GVM_API gvm_status gvm_set_field(gvm_vm *vm, gvm_value object, const char *name, gvm_value value);

// Whether `object` is an object with the field `key`, even one that holds undefined.
GVM_API bool gvm_has(gvm_vm *vm, gvm_value object, gvm_value key);

GVM_API gvm_status gvm_append(gvm_vm *vm, gvm_value array, gvm_value value);

// Whether the two are the very same value: for containers, the same container.
GVM_API bool gvm_same(gvm_value left, gvm_value right);

// ---- Handles --------------------------------------------------------------------------------

// Keeps a value alive until it is released or the VM is freed.
typedef struct gvm_handle gvm_handle;

GVM_API gvm_status gvm_retain(gvm_vm *vm, gvm_value value, gvm_handle **handle);
GVM_API gvm_value gvm_handle_value(const gvm_handle *handle);

// `handle` may be NULL.
GVM_API void gvm_release(gvm_vm *vm, gvm_handle *handle);

#endif
