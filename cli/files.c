#include "files.h"

#include "base/source.h"
#include "console.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK_SIZE = 16 << 10,
    NEW_FILE_MODE = 0666,
    PERMISSION_BITS = 0777
};

// ---- Paths ----------------------------------------------------------------------------------

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : "";
}

char *path_resolve(const char *path) {
    return realpath(path, NULL);
}

bool file_is_regular(const char *path) {
    struct stat info;
    return stat(path, &info) == 0 && S_ISREG(info.st_mode);
}

bool file_is_standard_stream(const char *path) {
    return strcmp(path, "-") == 0;
}

bool file_is_same(const char *left, const char *right) {
    struct stat first;
    struct stat second;
    return stat(left, &first) == 0 && stat(right, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

// ---- Reading --------------------------------------------------------------------------------

static int read_all(int descriptor, gvm_writer contents) {
    char chunk[CHUNK_SIZE];
    for (size_t total = 0; total <= SOURCE_MAX_SIZE;) {
        ssize_t count = read(descriptor, chunk, sizeof chunk);
        if (count <= 0) {
            return count == 0 ? 0 : errno;
        }
        if (!contents.write(contents.data, chunk, (size_t)count)) {
            return ENOMEM;
        }
        total += (size_t)count;
    }
    return EFBIG;
}

int file_read(const char *path, gvm_writer contents) {
    if (file_is_standard_stream(path)) {
        return read_all(STDIN_FILENO, contents);
    }
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    int error = read_all(descriptor, contents);
    close(descriptor);
    return error;
}

// ---- Writing --------------------------------------------------------------------------------

static int write_and_close(int descriptor, gvm_text contents) {
    int error = 0;
    for (size_t done = 0; done < contents.length && error == 0;) {
        ssize_t count = write(descriptor, contents.bytes + done, contents.length - done);
        if (count < 0) {
            error = errno;
        } else {
            done += (size_t)count;
        }
    }
    return close(descriptor) != 0 && error == 0 ? errno : error;
}

static mode_t new_file_mode(void) {
    mode_t mask = umask(0);
    umask(mask);
    return NEW_FILE_MODE & ~mask;
}

static int write_beside_and_rename(const char *path, mode_t mode, gvm_text contents) {
    char *temporary = heap_format("%.*s.gvm-XXXXXX", (int)(path_name(path) - path), path);
    int descriptor = mkstemp(temporary);
    int error = descriptor < 0 ? errno : write_and_close(descriptor, contents);
    if (error == 0 && (chmod(temporary, mode) != 0 || rename(temporary, path) != 0)) {
        error = errno;
    }
    if (error != 0 && descriptor >= 0) {
        unlink(temporary);
    }
    free(temporary);
    return error;
}

static int replace(const char *path, gvm_text contents) {
    struct stat info;
    if (stat(path, &info) != 0) {
        return write_beside_and_rename(path, new_file_mode(), contents);
    }
    if (!S_ISREG(info.st_mode)) {
        // A rename would put a file in the place of the device or pipe.
        int descriptor = open(path, O_WRONLY | O_CLOEXEC);
        return descriptor < 0 ? errno : write_and_close(descriptor, contents);
    }
    char *target = path_resolve(path);
    int error =
        write_beside_and_rename(target ? target : path, info.st_mode & PERMISSION_BITS, contents);
    free(target);
    return error;
}

bool file_write(const char *path, gvm_text contents) {
    if (file_is_standard_stream(path)) {
        return console_write(NULL, contents.bytes, contents.length);
    }
    int error = replace(path, contents);
    if (error != 0) {
        console_error("cannot write '%s': %s", path, strerror(error));
    }
    return error == 0;
}

bool file_spares_input(const char *path, const char *input) {
    if (file_is_regular(input) && file_is_same(input, path)) {
        console_error("writing '%s' would replace the input", path);
        return false;
    }
    return true;
}
