// gs.net.ServerSocket.
#include "socket.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    ACTION_SIZE = 128
};

typedef struct Listener {
    Channel channel;
    int port;
} Listener;

static const gvm_type listener_type;

static const char *bind_host(void) {
    const char *host = getenv("GVM_BIND");
    return host != NULL && host[0] != '\0' ? host : "127.0.0.1";
}

// Returns 0 or an error code.
static int listen_at(Listener *listener, Address address) {
    int code = io_socket_open(&listener->channel, &address);
    if (code < 0) {
        return code;
    }
    const int on = 1;
    int descriptor = listener->channel.descriptor;
    socklen_t size = io_address_size(&address);
    if (setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) != 0 ||
        bind(descriptor, &address.any, size) != 0 || listen(descriptor, SOMAXCONN) != 0 ||
        getsockname(descriptor, &address.any, &size) != 0) {
        code = -errno;
        io_channel_close(&listener->channel);
        return code;
    }
    bool is_v4 = address.any.sa_family == AF_INET;
    listener->port = ntohs(is_v4 ? address.v4.sin_port : address.v6.sin6_port);
    return 0;
}

static gvm_status new_listener(gvm_call *call) {
    int port;
    GVM_TRY(gvm_require(call->vm, GVM_NETWORK));
    GVM_TRY(io_as_port(call->vm, call->args[0], &port));
    const char *host = bind_host();
    Address address;
    if (!io_address_parse(host, port, &address)) {
        return gvm_raise(call->vm, "GVM_BIND must be an IPv4 or IPv6 address");
    }
    void *data;
    GVM_TRY(io_loop_start(call->data));
    GVM_TRY(gvm_new_foreign(call->vm, &listener_type, sizeof(Listener), &data, &call->result));
    Listener *listener = data;
    listener->channel = (Channel){.loop = call->data, .descriptor = IO_CLOSED};
    int code = listen_at(listener, address);
    if (code < 0) {
        char action[ACTION_SIZE];
        snprintf(action, sizeof action, "listen on %s port %d", host, port);
        return io_raise(call->vm, action, code);
    }
    return GVM_OK;
}

static gvm_status this_listener(gvm_call *call, Listener **listener) {
    void *data;
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], &listener_type, &data));
    *listener = data;
    return GVM_OK;
}

static int accept_descriptor(const Channel *channel) {
    int descriptor = accept4(channel->descriptor, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    return descriptor < 0 ? -errno : descriptor;
}

static gvm_status accept_stream(gvm_call *call) {
    Listener *listener;
    GVM_TRY(gvm_require(call->vm, GVM_NETWORK));
    GVM_TRY(this_listener(call, &listener));
    Channel *channel = &listener->channel;
    if (channel->descriptor == IO_CLOSED) {
        return gvm_raise(call->vm, "the socket is closed");
    }
    int descriptor = accept_descriptor(channel);
    if (io_reclaim_descriptors(call->vm, descriptor)) {
        descriptor = accept_descriptor(channel);
    }
    if (descriptor == UV_EAGAIN || descriptor == UV_EINTR || descriptor == UV_ECONNABORTED) {
        return io_channel_retry(channel, UV_READABLE, IO_NEVER);
    }
    if (descriptor < 0) {
        return io_raise(call->vm, "accept a connection", descriptor);
    }
    Stream *stream;
    gvm_status status = io_stream_new(channel->loop, &stream, &call->result);
    if (status == GVM_OK) {
        stream->channel.descriptor = descriptor;
    } else {
        close(descriptor);
    }
    return status;
}

static gvm_status get_local_port(gvm_call *call) {
    Listener *listener;
    GVM_TRY(this_listener(call, &listener));
    call->result = gvm_int(listener->port);
    return GVM_OK;
}

static gvm_status is_closed(gvm_call *call) {
    Listener *listener;
    GVM_TRY(this_listener(call, &listener));
    call->result = gvm_bool(listener->channel.descriptor == IO_CLOSED);
    return GVM_OK;
}

static gvm_status close_listener(gvm_call *call) {
    Listener *listener;
    GVM_TRY(this_listener(call, &listener));
    io_channel_close(&listener->channel);
    return GVM_OK;
}

static void finalise_listener(gvm_vm *vm, void *data) {
    (void)vm;
    io_channel_discard(&((Listener *)data)->channel);
}

static const gvm_native listener_methods[] = {
    {"accept", accept_stream, 0},
    {"getLocalPort", get_local_port, 0},
    {"isClosed", is_closed, 0},
    {"close", close_listener, 0},
    {0},
};

static const gvm_type listener_type = {
    .name = "ServerSocket",
    .methods = listener_methods,
    .finalise = finalise_listener,
};

const gvm_native io_server_socket_natives[] = {{"ServerSocket", new_listener, 1}, {0}};
