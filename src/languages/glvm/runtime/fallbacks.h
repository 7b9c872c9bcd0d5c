// What glVM's instructions do with operands that the core instructions do not cover: floats,
// strings, and every mistake. Each takes the operands in stack order, with a field's name second.
#ifndef GVM_LANGUAGES_GLVM_RUNTIME_FALLBACKS_H
#define GVM_LANGUAGES_GLVM_RUNTIME_FALLBACKS_H

#include <gvm/native.h>

gvm_status glvm_add(gvm_call *call);
gvm_status glvm_subtract(gvm_call *call);
gvm_status glvm_multiply(gvm_call *call);
gvm_status glvm_divide(gvm_call *call);
gvm_status glvm_remainder(gvm_call *call);

gvm_status glvm_less(gvm_call *call);
gvm_status glvm_less_or_equal(gvm_call *call);
gvm_status glvm_greater(gvm_call *call);
gvm_status glvm_greater_or_equal(gvm_call *call);

gvm_status glvm_get_index(gvm_call *call);
gvm_status glvm_length(gvm_call *call);
gvm_status glvm_get_field(gvm_call *call);

// These only raise errors.
gvm_status glvm_not_a_bool(gvm_call *call);
gvm_status glvm_not_an_array(gvm_call *call);
gvm_status glvm_not_a_struct(gvm_call *call);
gvm_status glvm_no_such_element(gvm_call *call);
gvm_status glvm_absent_field(gvm_call *call);
gvm_status glvm_unbound_variable(gvm_call *call);
gvm_status glvm_empty_stack(gvm_call *call);

#endif
