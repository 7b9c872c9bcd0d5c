// usage: fuzz-replay TARGET FILE...
//
// Does to each file what the fuzzer would, in any build.
#include "../unit/files.h"
#include "targets.h"

int main(int count, char **arguments) {
    for (int i = 2; i < count; i++) {
        gvm_text input = read_whole_file(arguments[i]);
        puts(arguments[i]);
        fflush(stdout);
        fuzz_one(arguments[1], input);
        free_whole_file(input);
    }
    return count > 2 ? EXIT_SUCCESS : EXIT_FAILURE;
}
