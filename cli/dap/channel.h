// The Debug Adapter Protocol's base layer: JSON messages, each behind a Content-Length header, on
// standard input and output.
//
// Invariant: nothing else in the process can write to the client. Opening the channel takes
// standard output away, and leaves standard error in its place.
#ifndef GVM_CLI_DAP_CHANNEL_H
#define GVM_CLI_DAP_CHANNEL_H

#include "inbox.h"

#include <jansson.h>
#include <stdio.h>

typedef struct Channel {
    Inbox inbox;
    FILE *client;
    json_int_t sequence;
    bool closed; // The client has gone, or is past understanding.
    bool failed; // The latter.
} Channel;

bool channel_open(Channel *channel);
void channel_close(Channel *channel);

// Waits for the next request, which the caller releases; NULL once the channel is closed.
json_t *channel_receive(Channel *channel);

// These take over `body`, which may be NULL.
void channel_respond(Channel *channel, const json_t *request, json_t *body);
void channel_notify(Channel *channel, const char *event, json_t *body);

void channel_refuse(Channel *channel, const json_t *request, const char *message);

// A JSON string of any bytes.
json_t *channel_string(gvm_text text);

#endif
