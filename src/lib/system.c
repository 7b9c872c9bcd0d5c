// The standard streams, the command line and the clock.
#include "lib/libraries.h"

#include "lib/strings.h"

#include <limits.h>
#include <string.h>
#include <time.h>

enum {
    FIRST_SCRIPT_ARGUMENT = 2, // After the command and the program.
    MILLISECONDS_PER_SECOND = 1000,
    NANOSECONDS_PER_MILLISECOND = 1000000
};

typedef gvm_status (*Stream)(gvm_vm *vm, const char *bytes, size_t length);

static gvm_status write_text(gvm_call *call, Stream stream) {
    gvm_value string;
    gvm_text text;
    GVM_TRY(gvm_to_text(call->vm, call->args[0], &string));
    GVM_TRY(strings_read(call->vm, string, &text));
    return stream(call->vm, text.bytes, text.length);
}

static gvm_status system_write(gvm_call *call) {
    return write_text(call, gvm_write);
}

gvm_status library_print(gvm_call *call) {
    GVM_TRY(write_text(call, gvm_write));
    return gvm_write(call->vm, "\n", 1);
}

static gvm_status system_print_error(gvm_call *call) {
    GVM_TRY(write_text(call, gvm_write_error));
    return gvm_write_error(call->vm, "\n", 1);
}

static gvm_status system_read_line(gvm_call *call) {
    gvm_text line;
    GVM_TRY(gvm_read_line(call->vm, SIZE_MAX, &line));
    if (line.length == 0) {
        return GVM_OK;
    }
    if (line.bytes[line.length - 1] == '\n') {
        line.length -= line.length > 1 && line.bytes[line.length - 2] == '\r' ? 2 : 1;
    }
    return gvm_decode_string(call->vm, line.bytes, line.length, &call->result);
}

static gvm_status system_arguments(gvm_call *call) {
    GVM_TRY(gvm_new_array(call->vm, 0, NULL, &call->result));
    for (size_t i = FIRST_SCRIPT_ARGUMENT; gvm_argument(call->vm, i) != NULL; i++) {
        const char *argument = gvm_argument(call->vm, i);
        gvm_value string;
        GVM_TRY(gvm_decode_string(call->vm, argument, strlen(argument), &string));
        GVM_TRY(gvm_append(call->vm, call->result, string));
    }
    return GVM_OK;
}

static gvm_status system_exit(gvm_call *call) {
    int64_t status;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &status));
    if (status < INT_MIN || status > INT_MAX) {
        return gvm_raise(call->vm, "the exit status %lld is out of range", (long long)status);
    }
    return gvm_exit(call->vm, (int)status);
}

static gvm_status time_now(gvm_call *call) {
    struct timespec now;
    if (timespec_get(&now, TIME_UTC) == 0) {
        return gvm_raise(call->vm, "cannot read the clock");
    }
    int64_t milliseconds =
        (int64_t)now.tv_sec * MILLISECONDS_PER_SECOND + now.tv_nsec / NANOSECONDS_PER_MILLISECOND;
    return gvm_new_int(call->vm, milliseconds, &call->result);
}

static const gvm_native runtime_natives[] = {{"print", library_print, 1}, {0}};

static const gvm_native system_natives[] = {{"print", library_print, 1},
                                            {"write", system_write, 1},
                                            {"printError", system_print_error, 1},
                                            {"readLine", system_read_line, 0},
                                            {"arguments", system_arguments, 0},
                                            {"exit", system_exit, 1},
                                            {0}};

static const gvm_native time_natives[] = {{"now", time_now, 0}, {0}};

const gvm_library library_runtime = {.name = "gs.system.Runtime", .natives = runtime_natives};
const gvm_library library_legacy_runtime = {.name = "net.geertvos.gvm.runtime.Runtime",
                                            .natives = runtime_natives};
const gvm_library library_system = {.name = "gs.system.System", .natives = system_natives};
const gvm_library library_time = {.name = "gs.system.Time", .natives = time_natives};
