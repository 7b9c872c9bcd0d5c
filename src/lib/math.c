// The Math module, all of whose functions are intrinsics.
#include "lib/libraries.h"

#include "runtime/intrinsics.h"

static const gvm_native natives[] = {{"sqrt", intrinsic_sqrt, 1},
                                     {"sin", intrinsic_sin, 1},
                                     {"cos", intrinsic_cos, 1},
                                     {"floor", intrinsic_floor, 1},
                                     {"toFloat", intrinsic_to_float, 1},
                                     {"toInt", intrinsic_to_int, 1},
                                     {"abs", intrinsic_abs, 1},
                                     {"min", intrinsic_min, 2},
                                     {"max", intrinsic_max, 2},
                                     {"pow", intrinsic_pow, 2},
                                     {0}};

const gvm_library library_math = {.name = "gs.util.Math", .natives = natives};
