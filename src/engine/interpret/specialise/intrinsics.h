// Fast paths for calls to the natives of runtime/intrinsics.h.
#ifndef GVM_ENGINE_INTERPRET_SPECIALISE_INTRINSICS_H
#define GVM_ENGINE_INTERPRET_SPECIALISE_INTRINSICS_H

#include "engine/code.h"

// The op for a call that is sure to reach `native`; it needs no operand but the call's a, b and c.
// OP_GENERIC if the native is no intrinsic, or if its op has missed here: a plain call takes more.
Op choose_intrinsic(Instruction *pc, const Native *native);

#endif
