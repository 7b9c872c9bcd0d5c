// TCP sockets as script values.
//
// A TcpStream owns its descriptor and the bytes received but not yet read. Its InputStream,
// OutputStream and BufferedReader are views that only keep it alive, so two readers of one stream
// lose nothing to each other.
//
// Invariant: the loop has started before any socket is opened, so a process that has run out of
// descriptors can still wait.
#ifndef GVM_IO_SOCKET_H
#define GVM_IO_SOCKET_H

#include "loop.h"

typedef union Address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} Address;

// bytes[start..end) are unread.
typedef struct Inbox {
    char *bytes;
    size_t capacity;
    size_t start;
    size_t end;
    size_t searched;     // So many of the unread bytes are known to hold no line feed.
    uint64_t idle_until; // When the read that now waits gives up; 0 if none waits.
    bool ended;
} Inbox;

typedef struct Stream {
    Channel channel;
    Inbox inbox;
    gvm_ticket writer; // While it is parked, a write is partly sent and others wait their turn.
    uint64_t timeout;  // The longest wait without progress; 0 for no limit.
    uint64_t deadline;
} Stream;

extern const gvm_type io_input_stream_type;
extern const gvm_type io_output_stream_type;

// The natives of each class. The data of the first two is the Loop.
extern const gvm_native io_server_socket_natives[];
extern const gvm_native io_socket_natives[];
extern const gvm_native io_reader_natives[];

// ---- Addresses ------------------------------------------------------------------------------

gvm_status io_as_port(gvm_vm *vm, gvm_value value, int *port);

// Reads a numeric IPv4 or IPv6 address.
bool io_address_parse(const char *host, int port, Address *address);

socklen_t io_address_size(const Address *address);

// Gives a closed channel a non-blocking socket fit for the address. Returns 0 or an error code.
int io_socket_open(Channel *channel, const Address *address);

// ---- Streams --------------------------------------------------------------------------------

// A TcpStream whose channel is closed as yet.
gvm_status io_stream_new(Loop *loop, Stream **stream, gvm_value *result);

// When a wait for the stream that begins now must give up.
uint64_t io_stream_due(const Stream *stream);

// A view's data.
typedef struct View {
    gvm_value owner;
    Stream *stream;
} View;

gvm_status io_view_new(gvm_vm *vm, const gvm_type *type, View view, gvm_value *result);
void io_view_trace(gvm_tracer *tracer, void *data);

// The stream behind the view whose method was called; an error if it is closed.
gvm_status io_view_stream(gvm_call *call, const gvm_type *type, Stream **stream);

#endif
