// Turns any bytes into a core module that the verifier accepts, but whose types are nonsense.
//
// Mutating a file seldom gets past the verifier. This spends the fuzzer's time behind it, feeding
// every instruction and every built-in native whatever the statements before them made.
#ifndef GVM_TESTS_FUZZ_GENERATOR_H
#define GVM_TESTS_FUZZ_GENERATOR_H

#include <gvm/common.h>

gvm_status generate_module(gvm_vm *vm, gvm_text choices, gvm_module **module);

#endif
