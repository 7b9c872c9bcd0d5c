// What translated GVM programs need at run time, and the conventions that they share with it.
#ifndef GVM_LANGUAGES_GVM_RUNTIME_RUNTIME_H
#define GVM_LANGUAGES_GVM_RUNTIME_RUNTIME_H

#include <gvm/native.h>

// The core function that is GVM function 0.
enum {
    GSC_FIRST_FUNCTION = 1
};

// The type of a function's first variable, if that holds its DEBUG state: a string of the line, a
// space and the location. Slots have no type.
#define GSC_DEBUG_TYPE "DEBUG"

extern const gvm_library gsc_library;

#endif
