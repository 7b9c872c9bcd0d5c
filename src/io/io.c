// What gvm-io adds to a VM: its libraries, sleeping and standard input.
#include <gvm/io.h>

#include "socket.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

static gvm_status sleep_thread(gvm_call *call) {
    int64_t milliseconds;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &milliseconds));
    if (milliseconds <= 0) {
        return GVM_OK;
    }
    Wait *wait;
    GVM_TRY(io_wait_begin(call->data, sizeof *wait, io_wait_succeed, &wait));
    // The clock rounds down, and a sleep must not be short.
    io_wait_until(wait, io_now() + 1 + (uint64_t)milliseconds);
    return GVM_PARKED;
}

static const gvm_native time_natives[] = {{"sleep", sleep_thread, 1}, {0}};

// It has no natives: it is there to own the loop.
static const gvm_library loop_library = {
    .name = "gs.io.Loop",
    .natives = (const gvm_native[]){{0}},
    .internal = true,
    .data_size = sizeof(Loop),
    .close = io_loop_close,
};

static const gvm_library libraries[] = {
    {.name = "gs.system.Time", .natives = time_natives},
    {.name = "gs.net.ServerSocket", .natives = io_server_socket_natives},
    {.name = "gs.net.Socket", .natives = io_socket_natives},
    {.name = "gs.io.BufferedReader", .natives = io_reader_natives},
};

static gvm_status find_loop(gvm_vm *vm, Loop **loop) {
    void *data;
    GVM_TRY(gvm_library_data(vm, &loop_library, &data));
    *loop = data;
    return GVM_OK;
}

gvm_status gvm_io_open(gvm_vm *vm) {
    Loop *loop;
    GVM_TRY(gvm_add_library(vm, &loop_library, NULL));
    GVM_TRY(find_loop(vm, &loop));
    loop->vm = vm;
    loop->standard_input = (Channel){.loop = loop, .descriptor = STDIN_FILENO};
    gvm_set_poller(vm, (gvm_poller){io_loop_poll, loop});
    for (size_t i = 0; i < sizeof libraries / sizeof libraries[0]; i++) {
        GVM_TRY(gvm_add_library(vm, &libraries[i], loop));
    }
    return GVM_OK;
}

gvm_status gvm_io_before_wait(gvm_vm *vm, void (*notify)(void *data), void *data) {
    Loop *loop;
    GVM_TRY(find_loop(vm, &loop));
    loop->before_wait = notify;
    loop->before_wait_data = data;
    return GVM_OK;
}

// ---- Standard input -------------------------------------------------------------------------
//
// Other processes share the descriptor's flags, and a shell breaks when its terminal is left
// non-blocking. So the descriptor stays as it is, and is read only when that would not block,
// which for a file is always.

static const char input_action[] = "read standard input";

static gvm_status wait_for_input(Channel *input) {
    GVM_TRY(io_loop_start(input->loop));
    if (input->watch == NULL) {
        int flags = fcntl(input->descriptor, F_GETFL);
        int code = io_channel_watch(input);
        fcntl(input->descriptor, F_SETFL, flags);
        if (code < 0) {
            return io_raise(input->loop->vm, input_action, code);
        }
    }
    return io_channel_retry(input, UV_READABLE, IO_NEVER);
}

static gvm_status read_input(gvm_vm *vm, void *data, char *bytes, size_t capacity, size_t *count) {
    Channel *input = data;
    struct pollfd request = {.fd = input->descriptor, .events = POLLIN};
    if (poll(&request, 1, 0) <= 0) {
        return wait_for_input(input);
    }
    ssize_t received = read(input->descriptor, bytes, capacity);
    if (received >= 0) {
        *count = (size_t)received;
        return GVM_OK;
    }
    if (errno == EAGAIN || errno == EINTR) {
        return wait_for_input(input);
    }
    return io_raise(vm, input_action, -errno);
}

gvm_status gvm_io_use_standard_input(gvm_vm *vm) {
    Loop *loop;
    GVM_TRY(find_loop(vm, &loop));
    gvm_set_input(vm, (gvm_reader){read_input, &loop->standard_input});
    return GVM_OK;
}
