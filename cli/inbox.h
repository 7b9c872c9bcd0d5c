// Standard input, read ahead into a buffer and handed out by the line or by the count. Commands,
// protocol messages and a program's own reads all draw on it in turn.
#ifndef GVM_CLI_INBOX_H
#define GVM_CLI_INBOX_H

#include "heap.h"

typedef enum InboxResult {
    INBOX_OK,
    INBOX_END,
    INBOX_INTERRUPTED // The wait was cut short, as by a signal; nothing was taken.
} InboxResult;

// Start from `(Inbox){.pending.allocator = heap}`.
typedef struct Inbox {
    Buffer pending;
    size_t taken;
    bool waits_briefly; // While a program reads, whose VM must get to see its clock and interrupts.
} Inbox;

void inbox_free(Inbox *inbox);

// Whether there is something to take, or the end to report, without waiting.
bool inbox_is_ready(const Inbox *inbox);

// Takes up to and including the next line feed, but at most `limit` bytes. What these two give
// lasts until the next call.
InboxResult inbox_take_line(Inbox *inbox, size_t limit, gvm_text *line);
InboxResult inbox_take(Inbox *inbox, size_t count, gvm_text *bytes);

// Gives a program its input a line at a time, so that it takes no more than it asks for.
gvm_reader inbox_reader(Inbox *inbox);

#endif
