// The parts of arithmetic_perform() that the fast paths share with it.
#ifndef GVM_RUNTIME_ARITHMETIC_H
#define GVM_RUNTIME_ARITHMETIC_H

#include "runtime/operation.h"

// Of any two numbers, by exact value.
Order arithmetic_compare(Value a, Value b);

#endif
