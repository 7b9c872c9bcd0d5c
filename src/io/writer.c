// OutputStream. A write returns once the system has taken all of it, so nothing is buffered, and
// the writes of two threads never mix.
#include "socket.h"

#include <errno.h>
#include <string.h>

static const char write_action[] = "write to the socket";

// What the system would not take at once.
typedef struct Remainder {
    Wait wait;
    Stream *stream;
    gvm_text unsent;
    uint64_t due;
    char bytes[];
} Remainder;

// Sends what the system will take now, and drops that from `text`. Returns 0 or an error code.
static int send_some(const Stream *stream, gvm_text *text) {
    if (stream->channel.descriptor == IO_CLOSED) {
        return UV_ENOTCONN;
    }
    ssize_t count = send(stream->channel.descriptor, text->bytes, text->length, MSG_NOSIGNAL);
    if (count < 0) {
        return errno == EAGAIN || errno == EINTR ? 0 : -errno;
    }
    text->bytes += count;
    text->length -= (size_t)count;
    return 0;
}

static void send_remainder(Wait *wait) {
    Remainder *remainder = (Remainder *)wait;
    size_t length_before = remainder->unsent.length;
    int code = send_some(remainder->stream, &remainder->unsent);
    if (remainder->unsent.length < length_before) {
        remainder->due = io_stream_due(remainder->stream);
    }
    if (remainder->unsent.length == 0) {
        io_wait_succeed(wait);
    } else if (code < 0 || io_now() >= remainder->due) {
        io_wait_fail(wait, write_action, code < 0 ? code : UV_ETIMEDOUT);
    } else {
        io_wait_for(wait, &remainder->stream->channel, UV_WRITABLE, remainder->due);
    }
}

static gvm_status park_with_remainder(gvm_vm *vm, Stream *stream, gvm_text unsent) {
    int code = io_channel_watch(&stream->channel);
    if (code < 0) {
        return io_raise(vm, write_action, code);
    }
    Wait *wait;
    size_t size = sizeof(Remainder) + unsent.length;
    GVM_TRY(io_wait_begin(stream->channel.loop, size, send_remainder, &wait));
    Remainder *remainder = (Remainder *)wait;
    memcpy(remainder->bytes, unsent.bytes, unsent.length);
    remainder->stream = stream;
    remainder->unsent = (gvm_text){remainder->bytes, unsent.length};
    remainder->due = io_stream_due(stream);
    stream->writer = wait->ticket;
    io_wait_for(wait, &stream->channel, UV_WRITABLE, remainder->due);
    return GVM_PARKED;
}

// A Bytes handle gives up its string for the key `true`: see src/lib/members.h.
static gvm_status contents_of(gvm_vm *vm, gvm_value data, gvm_text *text) {
    const gvm_type *type = gvm_type_of(vm, data);
    if (type != NULL && strcmp(type->name, "Bytes") == 0) {
        GVM_TRY(gvm_get(vm, data, gvm_bool(true), &data));
    }
    return gvm_as_text(vm, data, text);
}

static gvm_status write_data(gvm_call *call) {
    Stream *stream;
    gvm_text text;
    GVM_TRY(io_view_stream(call, &io_output_stream_type, &stream));
    GVM_TRY(io_loop_check_memory(stream->channel.loop));
    GVM_TRY(contents_of(call->vm, call->args[1], &text));
    if (gvm_is_parked(call->vm, stream->writer)) {
        uint64_t due = io_stream_due(stream);
        return io_channel_retry(&stream->channel, UV_WRITABLE, due);
    }
    GVM_TRY(gvm_charge(call->vm, text.length / IO_BYTES_PER_FUEL));
    int code = send_some(stream, &text);
    if (code < 0) {
        return io_raise(call->vm, write_action, code);
    }
    return text.length == 0 ? GVM_OK : park_with_remainder(call->vm, stream, text);
}

static gvm_status flush(gvm_call *call) {
    Stream *stream;
    return io_view_stream(call, &io_output_stream_type, &stream);
}

// Like every close, it may be repeated, and a peer that has already left is no error.
static gvm_status close_sending_side(gvm_call *call) {
    void *data;
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], &io_output_stream_type, &data));
    int descriptor = ((View *)data)->stream->channel.descriptor;
    if (descriptor != IO_CLOSED) {
        shutdown(descriptor, SHUT_WR);
    }
    return GVM_OK;
}

static const gvm_native output_stream_methods[] = {
    {"write", write_data, 1},
    {"flush", flush, 0},
    {"close", close_sending_side, 0},
    {0},
};

const gvm_type io_output_stream_type = {
    .name = "OutputStream",
    .methods = output_stream_methods,
    .trace = io_view_trace,
};
