// The two readers of core code. Both go through the builder, so what they read is verified like
// any compiler's output.
#ifndef GVM_LANGUAGES_CORE_CORE_H
#define GVM_LANGUAGES_CORE_CORE_H

#include "languages/core/runtime/runtime.h"

// `.isa core` text, which docs/core.md describes.
extern const Front core_assembly_front;

#endif
