// The members of a string that GScript and GVM bytecode have in common.
//
// A Bytes handle is a foreign value of the type named "Bytes". Its GVM_GET gives `length`, and for
// the key `true`, which no script can use, the string that it stands for: that is how a library
// with only the public API reads one.
#ifndef GVM_LIB_MEMBERS_H
#define GVM_LIB_MEMBERS_H

#include <gvm/native.h>

// Both give GVM_ERROR for anything but a string. Only A-Z change.
gvm_status member_lowercase(gvm_vm *vm, gvm_value string, gvm_value *result);
gvm_status member_bytes(gvm_vm *vm, gvm_value string, gvm_value *result);

// The contents of a string or of a Bytes handle.
gvm_status member_contents(gvm_vm *vm, gvm_value value, gvm_text *contents);

#endif
