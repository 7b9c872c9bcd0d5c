// libFuzzer's entry point. The program's name, fuzz-TARGET, picks the target.
#include "targets.h"

#include <string.h>

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const char *target = "";

int LLVMFuzzerInitialize(int *count, char ***arguments) {
    const char *dash = *count > 0 ? strrchr((*arguments)[0], '-') : NULL;
    if (dash != NULL) {
        target = dash + 1;
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    fuzz_one(target, (gvm_text){(const char *)bytes, size});
    return 0;
}
