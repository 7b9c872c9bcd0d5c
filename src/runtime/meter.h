// One counter serves fuel, deadlines, interrupts and time slices. Calls and loop turns take a tick
// from it, and only when it runs out does anyone look at the limits, so they cost nothing else.
#ifndef GVM_RUNTIME_METER_H
#define GVM_RUNTIME_METER_H

#include <gvm/native.h>

#include <stdatomic.h>

enum {
    METER_SLICE = 8191, // A prime, so that a profiler's samples do not keep step with a loop.
    METER_BYTES_PER_UNIT = 64,
    METER_VALUES_PER_UNIT = 8
};

typedef struct Meter {
    int64_t ticks;      // What is left of this slice; it has run out at 0 or below.
    uint64_t slice_end; // The fuel used by then.
    uint64_t limit;     // The fuel used at which runs stop.
    uint64_t deadline;  // By meter_now(), or GVM_UNLIMITED.
    atomic_bool interrupted;
} Meter;

void meter_init(Meter *meter);

// Milliseconds on a clock that never goes back.
uint64_t meter_now(void);

// GVM_INTERRUPTED, once for each interrupt, or GVM_TIMED_OUT, or GVM_OK.
gvm_status meter_check_time(gvm_vm *vm);

// Ends the slice at the next tick.
void meter_cut_slice(Meter *meter);

// The same, but only after an interrupt or past the deadline.
void meter_cut_slice_if_due(Meter *meter);

// Makes the slice a whole one from now, as far as the fuel goes.
void meter_restart_slice(Meter *meter);

// The same, unless there has been an interrupt or the deadline has passed.
void meter_extend_slice(Meter *meter);

// Begins a slice, or says which limit has been reached.
gvm_status meter_next_slice(gvm_vm *vm);

// As gvm_charge(), for work on that many bytes or values. Short work is free.
static inline gvm_status meter_charge_bytes(gvm_vm *vm, size_t count) {
    return count < METER_BYTES_PER_UNIT ? GVM_OK : gvm_charge(vm, count / METER_BYTES_PER_UNIT);
}

static inline gvm_status meter_charge_values(gvm_vm *vm, size_t count) {
    return count < METER_VALUES_PER_UNIT ? GVM_OK : gvm_charge(vm, count / METER_VALUES_PER_UNIT);
}

// Counts work that cannot be given up halfway. The next tick notices.
static inline void meter_spend(Meter *meter, size_t units) {
    meter->ticks -= (int64_t)units;
}

#endif
