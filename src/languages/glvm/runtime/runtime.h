// What translated glVM programs need as they run: the library "glvm".
//
// Ints, strings, booleans and arrays are the core's own, a struct is a core object, and a float is
// an immediate of a pluggable type.
#ifndef GVM_LANGUAGES_GLVM_RUNTIME_RUNTIME_H
#define GVM_LANGUAGES_GLVM_RUNTIME_RUNTIME_H

#include <gvm/native.h>

extern const gvm_library glvm_library;

#endif
