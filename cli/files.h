// Whole files in and out, and the paths that name them. The path "-" is a standard stream.
//
// Invariant: a file that is being replaced is never seen half written.
#ifndef GVM_CLI_FILES_H
#define GVM_CLI_FILES_H

#include "heap.h"

// Sends a file to `contents`. Gives 0 or an errno, which is EFBIG past the largest input.
int file_read(const char *path, gvm_writer contents);

// Replaces a file, or reports why it cannot.
bool file_write(const char *path, gvm_text contents);

// Whether writing to `path` would leave the input alone; reports it if not.
bool file_spares_input(const char *path, const char *input);

bool file_is_regular(const char *path);
bool file_is_standard_stream(const char *path);

// Whether both paths lead to one existing file.
bool file_is_same(const char *left, const char *right);

// The last part of a path, and that part's extension with its dot, or "".
const char *path_name(const char *path);
const char *path_extension(const char *path);

// The path from the root with no link in it, to be freed; NULL if there is no such file.
char *path_resolve(const char *path);

#endif
