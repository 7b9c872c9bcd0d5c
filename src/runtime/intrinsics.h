// Intrinsics: the natives that the engine knows by their C function. A library lists one like any
// other native, under any name, and the engine runs a call to it as an instruction of its own.
//
// These are the full definitions, for the arguments that such an instruction does not take. None
// of them has an effect, or looks at its call's `data`.
#ifndef GVM_RUNTIME_INTRINSICS_H
#define GVM_RUNTIME_INTRINSICS_H

#include "runtime/value.h"

#include <gvm/native.h>

// Of one number.
gvm_status intrinsic_abs(gvm_call *call);
gvm_status intrinsic_floor(gvm_call *call);
gvm_status intrinsic_to_int(gvm_call *call);
gvm_status intrinsic_to_float(gvm_call *call);
gvm_status intrinsic_sqrt(gvm_call *call);
gvm_status intrinsic_sin(gvm_call *call);
gvm_status intrinsic_cos(gvm_call *call);

// Of two numbers. Where neither is the less, min and max give the first.
gvm_status intrinsic_min(gvm_call *call);
gvm_status intrinsic_max(gvm_call *call);
gvm_status intrinsic_pow(gvm_call *call);

// Of a string and a position in it.
gvm_status intrinsic_char_code(gvm_call *call);

INLINE int64_t wrapping_power(uint64_t base, uint64_t exponent) {
    uint64_t power = 1;
    for (; exponent > 0; exponent >>= 1) {
        power *= (exponent & 1) != 0 ? base : 1;
        base *= base;
    }
    return (int64_t)power;
}

#endif
