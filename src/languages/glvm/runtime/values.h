// glVM's view of core values: its float type, its names for types, checked reading and text forms.
#ifndef GVM_LANGUAGES_GLVM_RUNTIME_VALUES_H
#define GVM_LANGUAGES_GLVM_RUNTIME_VALUES_H

#include "base/buffer.h"

#include <gvm/gvm.h>

gvm_status glvm_new_float(gvm_vm *vm, float number, gvm_value *result);

// False for anything but a glVM float.
bool glvm_get_float(gvm_vm *vm, gvm_value value, float *number);

// As glvm_get_float(), but also rounds an int, in one step.
bool glvm_get_number(gvm_vm *vm, gvm_value value, float *number);

// "int", "float", "string", "bool", "array" or "struct".
const char *glvm_type_name(const gvm_vm *vm, gvm_value value);

// Raises "expected WANTED, not TYPE".
gvm_status glvm_mismatch(gvm_vm *vm, const char *wanted, gvm_value value);

gvm_status glvm_as_int(gvm_vm *vm, gvm_value value, int64_t *number);
gvm_status glvm_as_string(gvm_vm *vm, gvm_value value, gvm_text *text);

// Strings inside arrays and structs are always quoted; `quoted` decides for the value itself.
gvm_status glvm_add_text_form(gvm_vm *vm, Buffer *output, gvm_value value, bool quoted);

// The machine's report from its STACK list on. `stack` is an array, or undefined for none.
gvm_status glvm_add_report_tail(gvm_vm *vm, Buffer *output, gvm_value stack);

#endif
