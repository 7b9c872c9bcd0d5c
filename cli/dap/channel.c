#include "dap/channel.h"

#include "console.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    LONGEST_HEADER = 1 << 10,
    LONGEST_MESSAGE = 64 << 20
};

static const char length_header[] = "Content-Length:";

bool channel_open(Channel *channel) {
    *channel = (Channel){.inbox.pending.allocator = heap};
    int descriptor = dup(STDOUT_FILENO);
    channel->client = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    return channel->client && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0;
}

void channel_close(Channel *channel) {
    if (channel->client) {
        fclose(channel->client);
    }
    inbox_free(&channel->inbox);
}

// ---- Receiving ------------------------------------------------------------------------------

static gvm_text trimmed(gvm_text text) {
    while (text.length > 0 && (unsigned char)text.bytes[text.length - 1] <= ' ') {
        text.length--;
    }
    while (text.length > 0 && (unsigned char)text.bytes[0] <= ' ') {
        text = (gvm_text){text.bytes + 1, text.length - 1};
    }
    return text;
}

// Reads up to the blank line, and gives the length of the body; false at the end of input.
static bool read_headers(Channel *channel, int64_t *length) {
    const size_t name_length = sizeof length_header - 1;
    bool started = false;
    gvm_text line;
    *length = -1;
    while (inbox_take_line(&channel->inbox, LONGEST_HEADER, &line) == INBOX_OK) {
        line = trimmed(line);
        if (line.length == 0 && started) {
            return true;
        }
        started = started || line.length > 0;
        if (line.length > name_length &&
            text_is_ignoring_case((gvm_text){line.bytes, name_length}, length_header) &&
            !text_to_int(trimmed((gvm_text){line.bytes + name_length, line.length - name_length}),
                         length)) {
            *length = -1;
        }
    }
    return false;
}

static bool read_body(Channel *channel, gvm_text *body) {
    int64_t length;
    if (!read_headers(channel, &length)) {
        return false;
    }
    // Without a length there is no telling where the next message starts.
    if (length < 0 || length > LONGEST_MESSAGE) {
        console_error("a message needs a Content-Length header of at most %d", LONGEST_MESSAGE);
        channel->failed = true;
        return false;
    }
    return inbox_take(&channel->inbox, (size_t)length, body) == INBOX_OK;
}

json_t *channel_receive(Channel *channel) {
    gvm_text body;
    while (!channel->closed && read_body(channel, &body)) {
        json_error_t error;
        json_t *message = json_loadb(body.bytes, body.length, 0, &error);
        json_int_t sequence;
        const char *command;
        if (message && json_unpack_ex(message, &error, 0, "{s:I, s:s}", "seq", &sequence, "command",
                                      &command) == 0) {
            return message;
        }
        console_error("ignoring a message that is no request: %s", error.text);
        json_decref(message);
    }
    channel->closed = true;
    return NULL;
}

// ---- Sending --------------------------------------------------------------------------------

static void send_message(Channel *channel, json_t *message) {
    json_object_set_new(message, "seq", json_integer(++channel->sequence));
    char *text = json_dumps(message, JSON_COMPACT);
    if (!text ||
        fprintf(channel->client, "%s %zu\r\n\r\n%s", length_header, strlen(text), text) < 0 ||
        fflush(channel->client) != 0) {
        channel->closed = true;
    }
    free(text);
    json_decref(message);
}

static json_t *response_to(const json_t *request, bool success, json_t *body) {
    return json_pack("{s:s, s:O, s:O, s:b, s:o*}", "type", "response", "request_seq",
                     json_object_get(request, "seq"), "command",
                     json_object_get(request, "command"), "success", success, "body", body);
}

void channel_respond(Channel *channel, const json_t *request, json_t *body) {
    send_message(channel, response_to(request, true, body));
}

void channel_refuse(Channel *channel, const json_t *request, const char *message) {
    json_t *response = response_to(request, false, json_object());
    json_object_set_new(response, "message", channel_string(text_of(message)));
    send_message(channel, response);
}

void channel_notify(Channel *channel, const char *event, json_t *body) {
    send_message(channel,
                 json_pack("{s:s, s:s, s:o*}", "type", "event", "event", event, "body", body));
}

json_t *channel_string(gvm_text text) {
    Buffer valid = {.allocator = heap};
    buffer_add_valid_utf8(&valid, text);
    json_t *string = json_stringn(buffer_text(&valid).bytes, valid.length);
    buffer_free(&valid);
    return string;
}
