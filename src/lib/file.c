// A File handle is only a path: each method opens and closes the file for itself.
#include "lib/libraries.h"

#include "lib/members.h"
#include "lib/strings.h"

#include <gvm/vm.h>

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    CHUNK_SIZE = 8192,
    NEW_FILE_MODE = 0666,
    REASON_SIZE = 128
};

static const gvm_type file_type;

static gvm_status permitted_path(gvm_call *call, const char **path) {
    void *data;
    GVM_TRY(gvm_require(call->vm, GVM_FILES));
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], &file_type, &data));
    *path = data;
    return GVM_OK;
}

static gvm_status raise_failure(gvm_vm *vm, const char *action, const char *path, int error) {
    char reason[REASON_SIZE] = "unknown error";
    (void)strerror_r(error, reason, sizeof reason);
    return gvm_raise(vm, "cannot %s '%s': %s", action, path, reason);
}

static gvm_status read_all(gvm_vm *vm, const char *path, int descriptor, Buffer *contents) {
    char chunk[CHUNK_SIZE];
    for (;;) {
        ssize_t count = read(descriptor, chunk, sizeof chunk);
        if (count == 0) {
            return GVM_OK;
        }
        if (count < 0 && errno != EINTR) {
            return raise_failure(vm, "read", path, errno);
        }
        size_t length = count < 0 ? 0 : (size_t)count;
        GVM_TRY(gvm_charge(vm, length / METER_BYTES_PER_UNIT));
        buffer_add(contents, chunk, length);
        if (contents->failed) {
            return error_out_of_memory(vm);
        }
        if (contents->length > STRING_MAX_LENGTH) {
            return raise_failure(vm, "read", path, EFBIG);
        }
    }
}

static gvm_status file_read(gvm_call *call) {
    const char *path;
    GVM_TRY(permitted_path(call, &path));
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        return raise_failure(call->vm, "read", path, errno);
    }
    Buffer contents = {.allocator = vm_allocator(call->vm)};
    gvm_status status = read_all(call->vm, path, descriptor, &contents);
    close(descriptor);
    if (status == GVM_OK) {
        status = gvm_decode_string(call->vm, buffer_text(&contents).bytes, contents.length,
                                   &call->result);
    }
    buffer_free(&contents);
    return status;
}

// Gives 0 or the error's number.
static int write_all(int descriptor, gvm_text data) {
    for (size_t done = 0; done < data.length;) {
        ssize_t count = write(descriptor, data.bytes + done, data.length - done);
        if (count >= 0) {
            done += (size_t)count;
        } else if (errno != EINTR) {
            return errno;
        }
    }
    return 0;
}

static gvm_status store(gvm_call *call, int mode) {
    const char *path;
    gvm_text data;
    GVM_TRY(permitted_path(call, &path));
    GVM_TRY(member_contents(call->vm, call->args[1], &data));
    GVM_TRY(meter_charge_bytes(call->vm, data.length));
    int descriptor = open(path, O_WRONLY | O_CREAT | O_CLOEXEC | mode, NEW_FILE_MODE);
    int error = descriptor < 0 ? errno : write_all(descriptor, data);
    if (descriptor >= 0 && close(descriptor) != 0 && error == 0) {
        error = errno;
    }
    return error == 0 ? GVM_OK : raise_failure(call->vm, "write", path, error);
}

static gvm_status file_write(gvm_call *call) {
    return store(call, O_TRUNC);
}

static gvm_status file_append(gvm_call *call) {
    return store(call, O_APPEND);
}

// Yields whether a system call on the path found a file there.
static gvm_status report_presence(gvm_call *call, const char *action, const char *path,
                                  int outcome) {
    if (outcome != 0 && errno != ENOENT && errno != ENOTDIR) {
        return raise_failure(call->vm, action, path, errno);
    }
    call->result = gvm_bool(outcome == 0);
    return GVM_OK;
}

static gvm_status file_exists(gvm_call *call) {
    const char *path;
    struct stat details;
    GVM_TRY(permitted_path(call, &path));
    return report_presence(call, "look for", path, stat(path, &details));
}

static gvm_status file_delete(gvm_call *call) {
    const char *path;
    GVM_TRY(permitted_path(call, &path));
    return report_presence(call, "delete", path, unlink(path));
}

static const gvm_native methods[] = {{"read", file_read, 0},     {"write", file_write, 1},
                                     {"append", file_append, 1}, {"exists", file_exists, 0},
                                     {"delete", file_delete, 0}, {0}};

static const gvm_type file_type = {.name = "File", .methods = methods};

static gvm_status file_new(gvm_call *call) {
    gvm_text text;
    const char *path;
    void *data;
    GVM_TRY(strings_read(call->vm, call->args[0], &text));
    GVM_TRY(gvm_as_c_string(call->vm, call->args[0], &path));
    GVM_TRY(gvm_new_foreign(call->vm, &file_type, text.length + 1, &data, &call->result));
    memcpy(data, path, text.length);
    return GVM_OK;
}

static const gvm_native natives[] = {{"File", file_new, 1}, {0}};

const gvm_library library_file = {.name = "gs.io.File", .natives = natives};
