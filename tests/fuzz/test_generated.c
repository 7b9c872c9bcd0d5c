// A quick, seeded share of what the fuzzer's `generated` target tries. Any finding aborts.
#include "targets.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    PROGRAMS = 100,
    CHOICES = 600
};

static void ill_typed_programs_do_no_harm(void **state) {
    (void)state;
    uint64_t random = 1;
    for (int i = 0; i < PROGRAMS; i++) {
        char choices[CHOICES];
        for (size_t j = 0; j < sizeof choices; j++) {
            random = random * 6364136223846793005U + 1442695040888963407U; // Knuth's generator.
            choices[j] = (char)(random >> 56);
        }
        fuzz_one("generated", (gvm_text){choices, sizeof choices});
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ill_typed_programs_do_no_harm)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
