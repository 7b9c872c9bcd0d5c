#include "socket.h"

#include <errno.h>
#include <inttypes.h>

gvm_status io_as_port(gvm_vm *vm, gvm_value value, int *port) {
    int64_t number;
    GVM_TRY(gvm_as_int(vm, value, &number));
    if (number < 0 || number > UINT16_MAX) {
        return gvm_raise(vm, "a port is from 0 to %d, not %" PRId64, UINT16_MAX, number);
    }
    *port = (int)number;
    return GVM_OK;
}

bool io_address_parse(const char *host, int port, Address *address) {
    return uv_ip4_addr(host, port, &address->v4) == 0 || uv_ip6_addr(host, port, &address->v6) == 0;
}

socklen_t io_address_size(const Address *address) {
    return address->any.sa_family == AF_INET ? sizeof address->v4 : sizeof address->v6;
}

static int open_descriptor(const Address *address) {
    int descriptor = socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    return descriptor < 0 ? -errno : descriptor;
}

int io_socket_open(Channel *channel, const Address *address) {
    int descriptor = open_descriptor(address);
    if (io_reclaim_descriptors(channel->loop->vm, descriptor)) {
        descriptor = open_descriptor(address);
    }
    if (descriptor < 0) {
        return descriptor;
    }
    // Scripts write a message in pieces, and Nagle's algorithm would hold back the second.
    // Accepted sockets inherit this.
    const int on = 1;
    setsockopt(descriptor, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
    channel->descriptor = descriptor;
    return 0;
}
