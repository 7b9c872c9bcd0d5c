// What the fuzzer does with an input: loads it, runs it under limits and with no permissions, and
// converts it. The regression test does the same without libFuzzer.
#ifndef GVM_TESTS_FUZZ_TARGETS_H
#define GVM_TESTS_FUZZ_TARGETS_H

#include <gvm/common.h>

// Aborts on a finding, and on a target that targets.def lacks.
void fuzz_one(const char *target, gvm_text input);

#endif
