#include "jit/machine/target.h"

const Target *target_of_host(void) {
#if defined(__x86_64__) && defined(__LP64__) && !defined(__CYGWIN__)
    const Target *target = &TARGET_X64;
#elif defined(__AARCH64EL__) && defined(__LP64__)
    const Target *target = &TARGET_ARM64;
#else
    const Target *target = NULL;
#endif
    return target && target->is_usable() ? target : NULL;
}
