// The natives of the library "gvm", with their arguments. Their names are in library.c.
#ifndef GVM_LANGUAGES_GVM_RUNTIME_NATIVES_H
#define GVM_LANGUAGES_GVM_RUNTIME_NATIVES_H

#include "languages/gvm/runtime/runtime.h"

#include <gvm/value.h>

// The value must be an int.
static inline int64_t gsc_int(gvm_vm *vm, gvm_value value) {
    int64_t number = 0;
    gvm_as_int(vm, value, &number);
    return number;
}

// Cuts an int to a Number; other values pass through.
static inline gvm_value gsc_narrowed(gvm_vm *vm, gvm_value value) {
    return gvm_kind_of(value) == GVM_INT ? gvm_int((int32_t)gsc_int(vm, value)) : value;
}

// ---- operators.c: fallbacks for operands that are not Numbers or Booleans --------------------

// A value's type, as GVM names it.
const char *gsc_type_of(const gvm_vm *vm, gvm_value value);

gvm_status gsc_add(gvm_call *call);         // (a, b)
gvm_status gsc_classic_add(gvm_call *call); // (a, b)
gvm_status gsc_and(gvm_call *call);         // (a, b)
gvm_status gsc_or(gvm_call *call);          // (a, b)
gvm_status gsc_truth(gvm_call *call);       // (v)

// ---- members.c: GET and PUT -----------------------------------------------------------------

gvm_status gsc_get(gvm_call *call);         // (x, key)
gvm_status gsc_classic_get(gvm_call *call); // (x, name)

// (x, key, v): stores v if that GET has a place. A place from GETDYNAMIC has its name inside an
// array, since `fields` and `ref` hide no variable.
gvm_status gsc_put(gvm_call *call);
gvm_status gsc_classic_put(gvm_call *call);

// ---- values.c: types, functions and natives by name or number -------------------------------

gvm_status gsc_new(gvm_call *call);             // (type's name)
gvm_status gsc_typed_constant(gvm_call *call);  // (type's name, n)
gvm_status gsc_bare_function(gvm_call *call);   // (n): a Function that names no function.
gvm_status gsc_find_native(gvm_call *call);     // (class, method)
gvm_status gsc_narrow(gvm_call *call);          // (v): cuts an int to 32 bits.
gvm_status gsc_twin(gvm_call *call);            // (this): its twin if it is an Object.
gvm_status gsc_count_arguments(gvm_call *call); // (f, table): each native has two bytes there,
                                                // whether it can be called and with how many.

// ---- exceptions.c ---------------------------------------------------------------------------

gvm_status gsc_exception(gvm_call *call);         // (thrown), in a program without DEBUG.
gvm_status gsc_located_exception(gvm_call *call); // (thrown)

// ---- stack.c: for programs that run on the side stack ---------------------------------------

gvm_status gsc_with_place(gvm_call *call);     // (v, container or position, key)
gvm_status gsc_with_value(gvm_call *call);     // (entry, v): v, with the entry's place.
gvm_status gsc_value_of(gvm_call *call);       // (entry)
gvm_status gsc_check_position(gvm_call *call); // (position, depth)
gvm_status gsc_find_scope(gvm_call *call);     // (name)
gvm_status gsc_scope_holders(gvm_call *call);  // (): the bases of the frames with this `this`.

// (entry, v): stores v in the entry's place; or gives that place, if it is a position.
gvm_status gsc_put_at(gvm_call *call);
gvm_status gsc_classic_put_at(gvm_call *call);

#endif
