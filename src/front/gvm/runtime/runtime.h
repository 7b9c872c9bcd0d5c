// What translated GVM programs need at run time, and the conventions that they share with it.
#ifndef GVM_FRONT_GVM_RUNTIME_RUNTIME_H
#define GVM_FRONT_GVM_RUNTIME_RUNTIME_H

#include <gvm/native.h>

// The core function that is GVM function 0.
enum {
    GSC_FIRST_FUNCTION = 1
};

// A local holds a DEBUG state as bytes: this mark, the line, a space and the location. No GVM
// instruction makes bytes, so no slot or operand looks like it.
#define GSC_DEBUG_MARK "DEBUG "

extern const gvm_library gsc_library;

#endif
