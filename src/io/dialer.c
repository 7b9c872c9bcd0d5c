// gs.net.Socket: looks up a host's addresses, and tries each in turn until one connects.
#include "socket.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_ADDRESSES = 8, // Of each family.
    MAX_HOST_LENGTH = 253,
    ACTION_SIZE = MAX_HOST_LENGTH + 32,
    PORT_TEXT_SIZE = 8
};

typedef struct Dialer {
    Wait wait;
    Channel *channel; // That of the TcpStream which is the wait's result.
    uv_getaddrinfo_t lookup;
    Address addresses[2 * MAX_ADDRESSES];
    size_t count;
    size_t tried;
    int failure; // Why the lookup or the last address failed.
    char action[ACTION_SIZE];
} Dialer;

// Returns 0 or an error code.
static int start_connecting(Channel *channel, const Address *address) {
    int code = io_socket_open(channel, address);
    if (code < 0) {
        return code;
    }
    if (connect(channel->descriptor, &address->any, io_address_size(address)) != 0 &&
        errno != EINPROGRESS && errno != EINTR) {
        return -errno;
    }
    return io_channel_watch(channel);
}

static int connection_outcome(const Channel *channel) {
    int error = 0;
    socklen_t size = sizeof error;
    if (getsockopt(channel->descriptor, SOL_SOCKET, SO_ERROR, &error, &size) != 0) {
        return -errno;
    }
    return -error;
}

static void dial(Wait *wait) {
    Dialer *dialer = (Dialer *)wait;
    if (dialer->channel->descriptor != IO_CLOSED) {
        dialer->failure = connection_outcome(dialer->channel);
        if (dialer->failure == 0) {
            io_wait_succeed(wait);
            return;
        }
        io_channel_close(dialer->channel);
    }
    while (dialer->tried < dialer->count) {
        dialer->failure = start_connecting(dialer->channel, &dialer->addresses[dialer->tried++]);
        if (dialer->failure == 0) {
            io_wait_for(wait, dialer->channel, UV_WRITABLE, IO_NEVER);
            return;
        }
        io_channel_close(dialer->channel);
    }
    io_wait_fail(wait, dialer->action, dialer->failure);
}

static void add_addresses(Dialer *dialer, const struct addrinfo *list, int family) {
    size_t limit = dialer->count + MAX_ADDRESSES;
    for (; list != NULL && dialer->count < limit; list = list->ai_next) {
        if (list->ai_family == family) {
            memcpy(&dialer->addresses[dialer->count++], list->ai_addr, list->ai_addrlen);
        }
    }
}

// IPv4 comes first, since that is where a ServerSocket on "localhost" listens.
static void on_looked_up(uv_getaddrinfo_t *lookup, int status, struct addrinfo *list) {
    Dialer *dialer = lookup->data;
    if (io_wait_end_request(&dialer->wait)) {
        dialer->failure = status < 0 ? status : UV_EAI_NODATA;
        add_addresses(dialer, list, AF_INET);
        add_addresses(dialer, list, AF_INET6);
        io_wait_until(&dialer->wait, 0);
    }
    uv_freeaddrinfo(list);
}

static void find_addresses(Dialer *dialer, const char *host, int port) {
    if (io_address_parse(host, port, &dialer->addresses[0])) {
        dialer->count = 1;
        io_wait_until(&dialer->wait, 0);
        return;
    }
    char service[PORT_TEXT_SIZE];
    snprintf(service, sizeof service, "%d", port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    uv_loop_t *uv = &dialer->wait.loop->uv;
    dialer->failure = uv_getaddrinfo(uv, &dialer->lookup, on_looked_up, host, service, &hints);
    if (dialer->failure == 0) {
        io_wait_begin_request(&dialer->wait, (uv_req_t *)&dialer->lookup);
    } else {
        io_wait_until(&dialer->wait, 0);
    }
}

static gvm_status new_socket(gvm_call *call) {
    const char *host;
    int port;
    GVM_TRY(gvm_require(call->vm, GVM_NETWORK));
    GVM_TRY(io_loop_check_memory(call->data));
    GVM_TRY(gvm_as_c_string(call->vm, call->args[0], &host));
    GVM_TRY(io_as_port(call->vm, call->args[1], &port));
    if (host[0] == '\0' || strlen(host) > MAX_HOST_LENGTH) {
        return gvm_raise(call->vm, "a host name has from 1 to %d bytes", MAX_HOST_LENGTH);
    }
    Stream *stream;
    gvm_value value;
    gvm_handle *handle;
    GVM_TRY(io_stream_new(call->data, &stream, &value));
    GVM_TRY(gvm_retain(call->vm, value, &handle));
    Wait *wait;
    gvm_status status = io_wait_begin(call->data, sizeof(Dialer), dial, &wait);
    if (status != GVM_OK) {
        gvm_release(call->vm, handle);
        return status;
    }
    Dialer *dialer = (Dialer *)wait;
    wait->result = handle;
    dialer->channel = &stream->channel;
    snprintf(dialer->action, sizeof dialer->action, "connect to %s port %d", host, port);
    find_addresses(dialer, host, port);
    return GVM_PARKED;
}

const gvm_native io_socket_natives[] = {{"Socket", new_socket, 2}, {0}};
