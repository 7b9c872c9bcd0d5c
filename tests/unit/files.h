// Reading a test's input.
#ifndef GVM_TESTS_UNIT_FILES_H
#define GVM_TESTS_UNIT_FILES_H

#include <gvm/common.h>
#include <stdio.h>
#include <stdlib.h>

// In a block of exactly its size, so that a sanitizer sees any read past it. Aborts on failure.
static inline gvm_text read_whole_file(const char *path) {
    FILE *file = fopen(path, "rb");
    long size = file != NULL && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *bytes = size >= 0 ? malloc(size > 0 ? (size_t)size : 1) : NULL;
    if (bytes == NULL || fseek(file, 0, SEEK_SET) != 0 ||
        fread(bytes, 1, (size_t)size, file) != (size_t)size) {
        perror(path);
        abort();
    }
    fclose(file);
    return (gvm_text){bytes, (size_t)size};
}

static inline void free_whole_file(gvm_text contents) {
    free((char *)contents.bytes);
}

#endif
