// BufferedReader. A read takes nothing from the inbox until all that it wants is there, so it can
// park and start over at any point. It receives once between parks: a peer that never stops
// sending holds up no other thread.
#include "socket.h"

#include <errno.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 2048
};

static const char read_action[] = "read from the socket";
static const gvm_type reader_type;

// Gives the call its result and returns GVM_OK, or returns GVM_PARKED for want of more bytes.
typedef gvm_status (*Attempt)(gvm_call *call, Inbox *inbox, size_t limit);

static size_t unread(const Inbox *inbox) {
    return inbox->end - inbox->start;
}

// Leaves at least half of the inbox free, which keeps the moving linear.
static gvm_status make_room(gvm_vm *vm, Inbox *inbox) {
    if (inbox->start > 0) {
        memmove(inbox->bytes, inbox->bytes + inbox->start, unread(inbox));
        inbox->end -= inbox->start;
        inbox->start = 0;
    }
    if (inbox->end < inbox->capacity / 2) {
        return GVM_OK;
    }
    size_t capacity = inbox->capacity == 0 ? FIRST_CAPACITY : 2 * inbox->capacity;
    char *bytes = gvm_resize(vm, inbox->bytes, inbox->capacity, capacity);
    if (bytes == NULL) {
        return GVM_OUT_OF_MEMORY;
    }
    inbox->bytes = bytes;
    inbox->capacity = capacity;
    return GVM_OK;
}

static gvm_status receive(gvm_vm *vm, Stream *stream) {
    Inbox *inbox = &stream->inbox;
    if (inbox->end == inbox->capacity) {
        GVM_TRY(make_room(vm, inbox));
    }
    size_t room = inbox->capacity - inbox->end;
    ssize_t count = recv(stream->channel.descriptor, inbox->bytes + inbox->end, room, 0);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
        return GVM_OK;
    }
    inbox->idle_until = 0;
    if (count < 0) {
        return io_raise(vm, read_action, -errno);
    }
    inbox->end += (size_t)count;
    inbox->ended = count == 0;
    return GVM_OK;
}

static gvm_status time_out(gvm_vm *vm, Inbox *inbox) {
    inbox->idle_until = 0;
    return io_raise(vm, read_action, UV_ETIMEDOUT);
}

static gvm_status wait_for_more(gvm_vm *vm, Stream *stream) {
    Inbox *inbox = &stream->inbox;
    if (inbox->idle_until == 0) {
        inbox->idle_until = io_stream_due(stream);
    } else if (io_now() >= inbox->idle_until) {
        return time_out(vm, inbox);
    }
    return io_channel_retry(&stream->channel, UV_READABLE, inbox->idle_until);
}

static gvm_status read_with(gvm_call *call, Attempt attempt, size_t limit) {
    Stream *stream;
    GVM_TRY(io_view_stream(call, &reader_type, &stream));
    gvm_status status = attempt(call, &stream->inbox, limit);
    if (status != GVM_PARKED) {
        return status;
    }
    if (io_now() >= stream->deadline) {
        return time_out(call->vm, &stream->inbox);
    }
    GVM_TRY(receive(call->vm, stream));
    status = attempt(call, &stream->inbox, limit);
    return status == GVM_PARKED ? wait_for_more(call->vm, stream) : status;
}

// Yields `length` bytes as a string, and drops `consumed`.
static gvm_status take(gvm_call *call, Inbox *inbox, size_t length, size_t consumed) {
    const char *bytes = length == 0 ? "" : inbox->bytes + inbox->start;
    GVM_TRY(gvm_charge(call->vm, length / IO_BYTES_PER_FUEL));
    GVM_TRY(gvm_decode_string(call->vm, bytes, length, &call->result));
    inbox->start += consumed;
    inbox->searched = 0;
    return GVM_OK;
}

static gvm_status refuse_as_too_long(gvm_call *call) {
    call->result = gvm_bool(false);
    return GVM_OK;
}

static gvm_status attempt_rest(gvm_call *call, Inbox *inbox, size_t limit) {
    if (unread(inbox) > limit) {
        return refuse_as_too_long(call);
    }
    return inbox->ended ? take(call, inbox, unread(inbox), unread(inbox)) : GVM_PARKED;
}

static gvm_status attempt_exactly(gvm_call *call, Inbox *inbox, size_t count) {
    if (unread(inbox) >= count) {
        return take(call, inbox, count, count);
    }
    return inbox->ended ? GVM_OK : GVM_PARKED;
}

// The limit counts the line's end too.
static gvm_status attempt_line(gvm_call *call, Inbox *inbox, size_t limit) {
    if (unread(inbox) == 0) {
        return inbox->ended ? GVM_OK : GVM_PARKED;
    }
    const char *line = inbox->bytes + inbox->start;
    const char *feed = memchr(line + inbox->searched, '\n', unread(inbox) - inbox->searched);
    if (feed == NULL) {
        inbox->searched = unread(inbox);
        return attempt_rest(call, inbox, limit);
    }
    size_t length = (size_t)(feed - line);
    inbox->searched = length;
    if (length >= limit) {
        return refuse_as_too_long(call);
    }
    bool has_return = length > 0 && feed[-1] == '\r';
    return take(call, inbox, has_return ? length - 1 : length, length + 1);
}

static gvm_status read_with_argument(gvm_call *call, Attempt attempt) {
    int64_t count;
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &count));
    if (count < 0) {
        return gvm_raise(call->vm, "a count of bytes cannot be negative");
    }
    return read_with(call, attempt, (uint64_t)count < SIZE_MAX ? (size_t)count : SIZE_MAX);
}

static gvm_status read_line(gvm_call *call) {
    return read_with(call, attempt_line, SIZE_MAX);
}

static gvm_status read_line_within(gvm_call *call) {
    return read_with_argument(call, attempt_line);
}

static gvm_status read_exactly(gvm_call *call) {
    return read_with_argument(call, attempt_exactly);
}

static gvm_status read_rest_within(gvm_call *call) {
    return read_with_argument(call, attempt_rest);
}

static gvm_status new_reader(gvm_call *call) {
    void *data;
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], &io_input_stream_type, &data));
    return io_view_new(call->vm, &reader_type, *(View *)data, &call->result);
}

static const gvm_native reader_methods[] = {
    {"readLine", read_line, 0},
    {"readLineWithin", read_line_within, 1},
    {"readExactly", read_exactly, 1},
    {"readRestWithin", read_rest_within, 1},
    {0},
};

static const gvm_type reader_type = {
    .name = "BufferedReader",
    .methods = reader_methods,
    .trace = io_view_trace,
};

const gvm_native io_reader_natives[] = {{"BufferedReader", new_reader, 1}, {0}};
