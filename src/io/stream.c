// TcpStream, and the views of it.
#include "socket.h"

static const gvm_type stream_type;

// ---- Views ----------------------------------------------------------------------------------

gvm_status io_view_new(gvm_vm *vm, const gvm_type *type, View view, gvm_value *result) {
    void *data;
    GVM_TRY(gvm_new_foreign(vm, type, sizeof view, &data, result));
    View *fresh = data;
    gvm_store(vm, &fresh->owner, view.owner);
    fresh->stream = view.stream;
    return GVM_OK;
}

void io_view_trace(gvm_tracer *tracer, void *data) {
    gvm_trace(tracer, ((View *)data)->owner);
}

gvm_status io_view_stream(gvm_call *call, const gvm_type *type, Stream **stream) {
    void *data;
    GVM_TRY(gvm_require(call->vm, GVM_NETWORK));
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], type, &data));
    *stream = ((View *)data)->stream;
    if ((*stream)->channel.descriptor == IO_CLOSED) {
        return gvm_raise(call->vm, "the socket is closed");
    }
    return GVM_OK;
}

const gvm_type io_input_stream_type = {
    .name = "InputStream",
    .methods = (const gvm_native[]){{0}},
    .trace = io_view_trace,
};

// ---- TcpStream ------------------------------------------------------------------------------

gvm_status io_stream_new(Loop *loop, Stream **stream, gvm_value *result) {
    void *data;
    GVM_TRY(gvm_new_foreign(loop->vm, &stream_type, sizeof **stream, &data, result));
    *stream = data;
    (*stream)->channel = (Channel){.loop = loop, .descriptor = IO_CLOSED};
    (*stream)->deadline = IO_NEVER;
    return GVM_OK;
}

uint64_t io_stream_due(const Stream *stream) {
    uint64_t idle_until = stream->timeout != 0 ? io_now() + stream->timeout : IO_NEVER;
    return idle_until < stream->deadline ? idle_until : stream->deadline;
}

static gvm_status this_stream(gvm_call *call, Stream **stream) {
    void *data;
    GVM_TRY(gvm_as_foreign(call->vm, call->args[0], &stream_type, &data));
    *stream = data;
    return GVM_OK;
}

static gvm_status view_this_stream(gvm_call *call, const gvm_type *type) {
    View view = {.owner = call->args[0]};
    GVM_TRY(this_stream(call, &view.stream));
    return io_view_new(call->vm, type, view, &call->result);
}

static gvm_status get_input_stream(gvm_call *call) {
    return view_this_stream(call, &io_input_stream_type);
}

static gvm_status get_output_stream(gvm_call *call) {
    return view_this_stream(call, &io_output_stream_type);
}

static gvm_status set_timeout(gvm_call *call) {
    Stream *stream;
    int64_t milliseconds;
    GVM_TRY(this_stream(call, &stream));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &milliseconds));
    stream->timeout = milliseconds > 0 ? (uint64_t)milliseconds : 0;
    return GVM_OK;
}

static gvm_status set_deadline(gvm_call *call) {
    Stream *stream;
    int64_t milliseconds;
    GVM_TRY(this_stream(call, &stream));
    GVM_TRY(gvm_as_int(call->vm, call->args[1], &milliseconds));
    stream->deadline = milliseconds > 0 ? io_now() + (uint64_t)milliseconds : IO_NEVER;
    return GVM_OK;
}

static void free_inbox(gvm_vm *vm, Inbox *inbox) {
    if (inbox->bytes != NULL) {
        gvm_resize(vm, inbox->bytes, inbox->capacity, 0);
    }
    *inbox = (Inbox){0};
}

static gvm_status close_stream(gvm_call *call) {
    Stream *stream;
    GVM_TRY(this_stream(call, &stream));
    io_channel_close(&stream->channel);
    free_inbox(call->vm, &stream->inbox);
    return GVM_OK;
}

static void finalise_stream(gvm_vm *vm, void *data) {
    Stream *stream = data;
    io_channel_discard(&stream->channel);
    free_inbox(vm, &stream->inbox);
}

static const gvm_native stream_methods[] = {
    {"getInputStream", get_input_stream, 0},
    {"getOutputStream", get_output_stream, 0},
    {"setTimeout", set_timeout, 1},
    {"setDeadline", set_deadline, 1},
    {"close", close_stream, 0},
    {0},
};

static const gvm_type stream_type = {
    .name = "TcpStream",
    .methods = stream_methods,
    .finalise = finalise_stream,
};
