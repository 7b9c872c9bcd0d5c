#include "inbox.h"

#include "console.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum {
    CHUNK_SIZE = 16 << 10,
    BRIEF_WAIT = 50 // In milliseconds.
};

void inbox_free(Inbox *inbox) {
    buffer_free(&inbox->pending);
}

static gvm_text waiting(const Inbox *inbox) {
    gvm_text all = buffer_text(&inbox->pending);
    return (gvm_text){all.bytes + inbox->taken, all.length - inbox->taken};
}

static int poll_input(int milliseconds) {
    return poll(&(struct pollfd){.fd = STDIN_FILENO, .events = POLLIN}, 1, milliseconds);
}

bool inbox_is_ready(const Inbox *inbox) {
    return waiting(inbox).length > 0 || poll_input(0) > 0;
}

static InboxResult refill(Inbox *inbox) {
    console_flush();
    // Unlike read(), poll() gives way to a signal even under SA_RESTART.
    int ready = poll_input(inbox->waits_briefly ? BRIEF_WAIT : -1);
    if (ready == 0 || (ready < 0 && errno == EINTR)) {
        return INBOX_INTERRUPTED;
    }
    char chunk[CHUNK_SIZE];
    ssize_t count = read(STDIN_FILENO, chunk, sizeof chunk);
    if (count <= 0) {
        return INBOX_END;
    }
    if (inbox->taken > 0) {
        gvm_text rest = waiting(inbox);
        memmove(inbox->pending.bytes, rest.bytes, rest.length);
        buffer_truncate(&inbox->pending, rest.length);
        inbox->taken = 0;
    }
    buffer_add(&inbox->pending, chunk, (size_t)count);
    return INBOX_OK;
}

InboxResult inbox_take(Inbox *inbox, size_t count, gvm_text *bytes) {
    while (waiting(inbox).length < count) {
        InboxResult result = refill(inbox);
        if (result != INBOX_OK) {
            return result;
        }
    }
    *bytes = (gvm_text){waiting(inbox).bytes, count};
    inbox->taken += count;
    return INBOX_OK;
}

InboxResult inbox_take_line(Inbox *inbox, size_t limit, gvm_text *line) {
    size_t length = 0;
    while (length < limit && (length == 0 || waiting(inbox).bytes[length - 1] != '\n')) {
        InboxResult result = length < waiting(inbox).length ? INBOX_OK : refill(inbox);
        if (result == INBOX_END && length > 0) {
            break;
        }
        if (result != INBOX_OK) {
            return result;
        }
        length++;
    }
    return inbox_take(inbox, length, line);
}

static gvm_status read_for_program(gvm_vm *vm, void *data, char *bytes, size_t capacity,
                                   size_t *count) {
    (void)vm;
    Inbox *inbox = data;
    gvm_text line = text_of("");
    inbox->waits_briefly = true;
    InboxResult result = inbox_take_line(inbox, capacity, &line);
    inbox->waits_briefly = false;
    memcpy(bytes, line.bytes, line.length);
    *count = line.length;
    return result == INBOX_INTERRUPTED ? GVM_INTERRUPTED : GVM_OK;
}

gvm_reader inbox_reader(Inbox *inbox) {
    return (gvm_reader){read_for_program, inbox};
}
