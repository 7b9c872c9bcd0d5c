#include "runtime/single.h"

const gvm_type SINGLE_FLOAT = {.name = "single-precision float"};
