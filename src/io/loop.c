#include "loop.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    NANOSECONDS_PER_MILLISECOND = 1000000,
    PIPES_FOR_A_LOOP = 3, // As many descriptors as starting one may open.
    REASON_SIZE = 80,
    MESSAGE_SIZE = 400
};

// Apart from its channel, because libuv holds on to it for a while after the channel is freed.
struct Watch {
    uv_poll_t poll;
    Loop *loop;
    Ring waits;
    int events; // What its waits want; after one of them has timed out, perhaps more.
};

uint64_t io_now(void) {
    return uv_hrtime() / NANOSECONDS_PER_MILLISECOND;
}

static void describe_failure(char message[MESSAGE_SIZE], const char *action, int code) {
    char reason[REASON_SIZE];
    uv_strerror_r(code, reason, sizeof reason);
    snprintf(message, MESSAGE_SIZE, "cannot %s: %s", action, reason);
}

gvm_status io_raise(gvm_vm *vm, const char *action, int code) {
    if (code == UV_ENOMEM) {
        return GVM_OUT_OF_MEMORY;
    }
    char message[MESSAGE_SIZE];
    describe_failure(message, action, code);
    return gvm_raise(vm, "%s", message);
}

bool io_reclaim_descriptors(gvm_vm *vm, int code) {
    if (code != UV_EMFILE && code != UV_ENFILE) {
        return false;
    }
    gvm_collect(vm);
    return true;
}

// ---- Rings ----------------------------------------------------------------------------------

static void ring_init(Ring *ring, Wait *wait) {
    *ring = (Ring){.previous = ring, .next = ring, .wait = wait};
}

static void ring_leave(Ring *member) {
    member->previous->next = member->next;
    member->next->previous = member->previous;
    ring_init(member, member->wait);
}

static void ring_move_to(Ring *head, Ring *member) {
    ring_leave(member);
    member->previous = head->previous;
    member->next = head;
    head->previous->next = member;
    head->previous = member;
}

static Wait *ring_first(const Ring *head) {
    return head->next->wait;
}

// ---- Waits ----------------------------------------------------------------------------------

static void disown(Wait *wait) {
    if (--wait->owners == 0) {
        gvm_resize(wait->loop->vm, wait, wait->size, 0);
    }
}

static void on_timer_closed(uv_handle_t *timer) {
    disown(timer->data);
}

static void discard(Wait *wait) {
    ring_leave(&wait->in_loop);
    ring_leave(&wait->in_watch);
    gvm_release(wait->loop->vm, wait->result);
    if (wait->request != NULL) {
        uv_cancel(wait->request);
    }
    uv_close((uv_handle_t *)&wait->timer, on_timer_closed);
}

static bool is_abandoned(const Wait *wait) {
    return !gvm_is_parked(wait->loop->vm, wait->ticket);
}

// Stopping at the first live wait keeps this cheap; any behind it go when they fire.
static void discard_abandoned(Loop *loop) {
    while (ring_first(&loop->waits) != NULL && is_abandoned(ring_first(&loop->waits))) {
        discard(ring_first(&loop->waits));
    }
}

static void fire(Wait *wait) {
    ring_leave(&wait->in_watch);
    uv_timer_stop(&wait->timer);
    if (is_abandoned(wait)) {
        discard(wait);
    } else {
        wait->proceed(wait);
    }
}

gvm_status io_wait_begin(Loop *loop, size_t size, void (*proceed)(Wait *wait), Wait **wait) {
    GVM_TRY(io_loop_start(loop));
    discard_abandoned(loop);
    Wait *fresh = gvm_resize(loop->vm, NULL, 0, size);
    if (fresh == NULL) {
        return GVM_OUT_OF_MEMORY;
    }
    memset(fresh, 0, size);
    *fresh = (Wait){.loop = loop, .proceed = proceed, .size = size, .owners = 1};
    ring_init(&fresh->in_loop, fresh);
    ring_init(&fresh->in_watch, fresh);
    ring_move_to(&loop->waits, &fresh->in_loop);
    uv_timer_init(&loop->uv, &fresh->timer);
    fresh->timer.data = fresh;
    fresh->ticket = gvm_park(loop->vm);
    *wait = fresh;
    return GVM_OK;
}

// libuv runs timers first, and would then block although a thread can run.
static void stop_polling(uv_timer_t *timer) {
    uv_stop(timer->loop);
}

static void on_due(uv_timer_t *timer) {
    stop_polling(timer);
    fire(timer->data);
}

void io_wait_until(Wait *wait, uint64_t due) {
    if (due != IO_NEVER) {
        uint64_t now = uv_now(&wait->loop->uv);
        uv_timer_start(&wait->timer, on_due, due > now ? due - now : 0, 0);
    }
}

void io_wait_begin_request(Wait *wait, uv_req_t *request) {
    request->data = wait;
    wait->request = request;
    wait->owners++;
}

bool io_wait_end_request(Wait *wait) {
    bool ended = uv_is_closing((uv_handle_t *)&wait->timer);
    wait->request = NULL;
    disown(wait);
    return !ended;
}

void io_wait_succeed(Wait *wait) {
    gvm_value result = wait->result != NULL ? gvm_handle_value(wait->result) : gvm_undefined();
    gvm_wake(wait->loop->vm, wait->ticket, result);
    discard(wait);
}

static void retry(Wait *wait) {
    gvm_wake_and_retry(wait->loop->vm, wait->ticket);
    discard(wait);
}

void io_wait_fail(Wait *wait, const char *action, int code) {
    char message[MESSAGE_SIZE];
    describe_failure(message, action, code);
    gvm_value error;
    if (code == UV_ENOMEM ||
        gvm_decode_string(wait->loop->vm, message, strlen(message), &error) != GVM_OK) {
        wait->loop->starved = true;
        retry(wait);
        return;
    }
    gvm_wake_with_error(wait->loop->vm, wait->ticket, error);
    discard(wait);
}

// ---- Channels -------------------------------------------------------------------------------

static void on_ready(uv_poll_t *poll, int status, int events);

static void poll_for(Watch *watch, int events) {
    watch->events = events;
    if (events != 0) {
        uv_poll_start(&watch->poll, events, on_ready);
    } else {
        uv_poll_stop(&watch->poll);
    }
}

// The waits leave the watch first, since each may join it again or close it.
static void fire_waits(Watch *watch, int events) {
    Ring ready;
    ring_init(&ready, NULL);
    int still_wanted = 0;
    for (Ring *member = watch->waits.next; member->wait != NULL;) {
        Wait *wait = member->wait;
        member = member->next;
        if ((wait->events & events) != 0) {
            ring_move_to(&ready, &wait->in_watch);
        } else {
            still_wanted |= wait->events;
        }
    }
    poll_for(watch, still_wanted);
    while (ring_first(&ready) != NULL) {
        fire(ring_first(&ready));
    }
}

static void on_ready(uv_poll_t *poll, int status, int events) {
    fire_waits(poll->data, status < 0 ? UV_READABLE | UV_WRITABLE : events);
}

void io_wait_for(Wait *wait, Channel *channel, int events, uint64_t due) {
    Watch *watch = channel->watch;
    wait->events = events;
    ring_move_to(&watch->waits, &wait->in_watch);
    poll_for(watch, watch->events | events);
    io_wait_until(wait, due);
}

int io_channel_watch(Channel *channel) {
    if (channel->watch != NULL) {
        return 0;
    }
    Loop *loop = channel->loop;
    Watch *watch = gvm_resize(loop->vm, NULL, 0, sizeof *watch);
    if (watch == NULL) {
        return UV_ENOMEM;
    }
    int code = uv_poll_init(&loop->uv, &watch->poll, channel->descriptor);
    if (code < 0) {
        gvm_resize(loop->vm, watch, sizeof *watch, 0);
        return code;
    }
    watch->poll.data = watch;
    watch->loop = loop;
    watch->events = 0;
    ring_init(&watch->waits, NULL);
    channel->watch = watch;
    return 0;
}

gvm_status io_channel_retry(Channel *channel, int events, uint64_t due) {
    int code = io_channel_watch(channel);
    if (code < 0) {
        return io_raise(channel->loop->vm, "wait", code);
    }
    Wait *wait;
    GVM_TRY(io_wait_begin(channel->loop, sizeof *wait, retry, &wait));
    io_wait_for(wait, channel, events, due);
    return GVM_PARKED;
}

static void on_watch_closed(uv_handle_t *poll) {
    Watch *watch = poll->data;
    gvm_resize(watch->loop->vm, watch, sizeof *watch, 0);
}

static void unwatch(Channel *channel, void (*settle)(Wait *wait)) {
    Watch *watch = channel->watch;
    if (watch == NULL) {
        return;
    }
    channel->watch = NULL;
    uv_close((uv_handle_t *)&watch->poll, on_watch_closed);
    while (ring_first(&watch->waits) != NULL) {
        settle(ring_first(&watch->waits));
    }
}

static void close_channel(Channel *channel, void (*settle)(Wait *wait)) {
    int descriptor = channel->descriptor;
    if (descriptor != IO_CLOSED) {
        channel->descriptor = IO_CLOSED;
        unwatch(channel, settle);
        close(descriptor);
    }
}

void io_channel_close(Channel *channel) {
    close_channel(channel, fire);
}

void io_channel_discard(Channel *channel) {
    close_channel(channel, discard);
}

// ---- The loop -------------------------------------------------------------------------------

// libuv aborts if it cannot open the descriptors of its first loop. Returns 0 or an error code.
static int check_spare_descriptors(void) {
    int pipes[PIPES_FOR_A_LOOP][2];
    size_t opened = 0;
    while (opened < PIPES_FOR_A_LOOP && pipe2(pipes[opened], O_CLOEXEC) == 0) {
        opened++;
    }
    int code = opened < PIPES_FOR_A_LOOP ? -errno : 0;
    while (opened-- > 0) {
        close(pipes[opened][0]);
        close(pipes[opened][1]);
    }
    return code;
}

gvm_status io_loop_start(Loop *loop) {
    if (loop->started) {
        return GVM_OK;
    }
    int code = check_spare_descriptors();
    if (code == 0) {
        code = uv_loop_init(&loop->uv);
    }
    if (code < 0) {
        return io_raise(loop->vm, "start the event loop", code);
    }
    uv_timer_init(&loop->uv, &loop->patience);
    ring_init(&loop->waits, NULL);
    loop->started = true;
    return GVM_OK;
}

gvm_status io_loop_check_memory(Loop *loop) {
    bool starved = loop->starved;
    loop->starved = false;
    return starved ? GVM_OUT_OF_MEMORY : GVM_OK;
}

bool io_loop_poll(gvm_vm *vm, void *data, uint32_t milliseconds) {
    (void)vm;
    Loop *loop = data;
    if (!loop->started) {
        return false;
    }
    if (loop->before_wait != NULL) {
        loop->before_wait(loop->before_wait_data);
    }
    discard_abandoned(loop);
    bool waiting = ring_first(&loop->waits) != NULL;
    if (waiting && milliseconds > 0) {
        uv_update_time(&loop->uv);
        uv_timer_start(&loop->patience, stop_polling, milliseconds, 0);
        uv_run(&loop->uv, UV_RUN_ONCE);
        uv_timer_stop(&loop->patience);
    } else {
        uv_run(&loop->uv, UV_RUN_NOWAIT);
    }
    return waiting;
}

// The finalisers have closed every socket by now.
void io_loop_close(gvm_vm *vm, void *data) {
    (void)vm;
    Loop *loop = data;
    if (!loop->started) {
        return;
    }
    unwatch(&loop->standard_input, discard);
    while (ring_first(&loop->waits) != NULL) {
        discard(ring_first(&loop->waits));
    }
    uv_close((uv_handle_t *)&loop->patience, NULL);
    uv_run(&loop->uv, UV_RUN_DEFAULT);
    uv_loop_close(&loop->uv);
}
