// A VM's event loop, and the threads that wait on it.
//
// libuv only says when a descriptor is ready or a time has come. The system calls are our own,
// so an operation that need not wait never touches the loop, and a send cannot raise SIGPIPE.
//
// Invariant: each wait ends exactly once: it wakes its thread, or it is discarded because that
// thread is gone. A wait's `proceed` runs only while its thread is still parked.
#ifndef GVM_IO_LOOP_H
#define GVM_IO_LOOP_H

#include <gvm/gvm.h>

#include <uv.h>

// Times are milliseconds on the clock of io_now().
#define IO_NEVER UINT64_MAX

enum {
    IO_CLOSED = -1,
    IO_BYTES_PER_FUEL = 64
};

// A member, or the head, of a circular list. Alone, it points at itself.
typedef struct Ring {
    struct Ring *previous;
    struct Ring *next;
    struct Wait *wait; // NULL in a head.
} Ring;

typedef struct Watch Watch;

// A descriptor that threads can wait for.
typedef struct Channel {
    struct Loop *loop;
    int descriptor; // Or IO_CLOSED.
    Watch *watch;   // Made by the first wait.
} Channel;

typedef struct Loop {
    gvm_vm *vm;
    bool started;
    bool starved; // A wait ran out of memory, and the next native must say so.
    uv_loop_t uv;
    uv_timer_t patience; // Bounds one poll.
    Ring waits;          // Oldest first.
    Channel standard_input;
    void (*before_wait)(void *data);
    void *before_wait_data;
} Loop;

// A parked thread. An operation with more to remember makes this the start of a larger struct.
typedef struct Wait {
    Loop *loop;
    gvm_ticket ticket;
    void (*proceed)(struct Wait *wait); // Ends the wait, or arms it again.
    gvm_handle *result;                 // What io_wait_succeed() yields; NULL for undefined.
    uv_req_t *request;                  // Work under way on libuv's threads, if any.
    int events;
    Ring in_loop;
    Ring in_watch;
    uv_timer_t timer;
    size_t size;
    unsigned owners; // The timer and the request: libuv lets go of each in its own time.
} Wait;

uint64_t io_now(void);

// Raises "cannot ACTION: REASON". Error codes here are libuv's: an errno, negated.
gvm_status io_raise(gvm_vm *vm, const char *action, int code);

// When `code` says that descriptors ran out, closes those of garbage and returns true.
bool io_reclaim_descriptors(gvm_vm *vm, int code);

// ---- The loop -------------------------------------------------------------------------------

// Does nothing the second time.
gvm_status io_loop_start(Loop *loop);

// A wait can only throw, and running out of memory must not be catchable. So a wait that does has
// its native called again, and each native whose wait can fail begins with this.
gvm_status io_loop_check_memory(Loop *loop);

// A gvm_poller's `poll`, and a gvm_library's `close`, whose data is a Loop.
bool io_loop_poll(gvm_vm *vm, void *data, uint32_t milliseconds);
void io_loop_close(gvm_vm *vm, void *data);

// ---- Waits ----------------------------------------------------------------------------------

// Parks the running thread in a zeroed wait of `size` bytes. Arm it, then return GVM_PARKED.
gvm_status io_wait_begin(Loop *loop, size_t size, void (*proceed)(Wait *wait), Wait **wait);

// Each arms a wait to proceed once: at the time `due`, or sooner if a watched channel is ready
// for `events` (UV_READABLE or UV_WRITABLE) or is closed.
void io_wait_until(Wait *wait, uint64_t due);
void io_wait_for(Wait *wait, Channel *channel, int events, uint64_t due);

// The wait has given libuv a request, whose callback calls io_wait_end_request(). That returns
// false if the wait has ended meanwhile, and must no longer be touched.
void io_wait_begin_request(Wait *wait, uv_req_t *request);
bool io_wait_end_request(Wait *wait);

// Each ends the wait and wakes its thread.
void io_wait_succeed(Wait *wait);
void io_wait_fail(Wait *wait, const char *action, int code);

// ---- Channels -------------------------------------------------------------------------------

// Readies the channel for io_wait_for(), and makes its descriptor non-blocking. The loop must
// have started. Returns 0 or an error code.
int io_channel_watch(Channel *channel);

// Parks the running native, which is called again when the channel is ready or the time is due.
gvm_status io_channel_retry(Channel *channel, int events, uint64_t due);

// Closes the descriptor; the threads that wait for it proceed, and find it closed.
void io_channel_close(Channel *channel);

// Closes the descriptor and wakes nobody: for finalisers.
void io_channel_discard(Channel *channel);

#endif
