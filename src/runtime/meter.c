#include "runtime/meter.h"

#include "runtime/vm.h"

#include <time.h>

// How far one operation may overdraw the tank. With this much leeway, a small budget that is
// refilled again and again still gets through any ordinary operation.
enum {
    MAX_OVERDRAFT = 1 << 20
};

static uint64_t fuel_used(const Meter *meter) {
    return meter->slice_end - (uint64_t)meter->ticks;
}

void meter_cut_slice(Meter *meter) {
    meter->slice_end = fuel_used(meter);
    meter->ticks = 0;
}

static uint64_t saturating_add(uint64_t a, uint64_t b) {
    return b < UINT64_MAX - a ? a + b : UINT64_MAX;
}

void meter_init(Meter *meter) {
    meter->limit = GVM_UNLIMITED;
    meter->deadline = GVM_UNLIMITED;
    atomic_init(&meter->interrupted, false);
}

uint64_t meter_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static bool is_late(const Meter *meter) {
    return meter->deadline != GVM_UNLIMITED && meter_now() >= meter->deadline;
}

static bool is_due(const Meter *meter) {
    return atomic_load(&meter->interrupted) || is_late(meter);
}

void meter_cut_slice_if_due(Meter *meter) {
    if (is_due(meter)) {
        meter_cut_slice(meter);
    }
}

gvm_status meter_check_time(gvm_vm *vm) {
    Meter *meter = &vm->meter;
    if (atomic_load(&meter->interrupted) && atomic_exchange(&meter->interrupted, false)) {
        return error_stop(vm, GVM_INTERRUPTED);
    }
    if (is_late(meter)) {
        return error_stop(vm, GVM_TIMED_OUT);
    }
    return GVM_OK;
}

void meter_restart_slice(Meter *meter) {
    meter_cut_slice(meter);
    const uint64_t left = meter->limit > meter->slice_end ? meter->limit - meter->slice_end : 0;
    meter->ticks = left < METER_SLICE ? (int64_t)left : METER_SLICE;
    meter->slice_end += (uint64_t)meter->ticks;
}

void meter_extend_slice(Meter *meter) {
    if (!is_due(meter)) {
        meter_restart_slice(meter);
    }
}

gvm_status meter_next_slice(gvm_vm *vm) {
    meter_cut_slice(&vm->meter);
    GVM_TRY(meter_check_time(vm));
    meter_restart_slice(&vm->meter);
    return vm->meter.ticks > 0 ? GVM_OK : error_stop(vm, GVM_OUT_OF_FUEL);
}

gvm_status gvm_charge(gvm_vm *vm, uint64_t units) {
    Meter *meter = &vm->meter;
    units = units < UINT32_MAX ? units : UINT32_MAX;
    if (meter->ticks - (int64_t)units < -METER_SLICE) {
        GVM_TRY(meter_check_time(vm));
        if (fuel_used(meter) + units > saturating_add(meter->limit, MAX_OVERDRAFT)) {
            return error_stop(vm, GVM_OUT_OF_FUEL);
        }
        // The slice stays spent, and the clock is read again only after as much work again.
        meter->ticks -= (int64_t)units;
        meter_cut_slice(meter);
        return GVM_OK;
    }
    meter->ticks -= (int64_t)units;
    return GVM_OK;
}

void gvm_set_fuel(gvm_vm *vm, uint64_t units) {
    Meter *meter = &vm->meter;
    meter_cut_slice(meter);
    const uint64_t paid = meter->slice_end < meter->limit ? meter->slice_end : meter->limit;
    meter->limit = saturating_add(paid, units);
}

uint64_t gvm_fuel_used(const gvm_vm *vm) {
    return fuel_used(&vm->meter);
}

void gvm_set_timeout(gvm_vm *vm, uint64_t milliseconds) {
    vm->meter.deadline = saturating_add(meter_now(), milliseconds);
}

void gvm_interrupt(gvm_vm *vm) {
    atomic_store(&vm->meter.interrupted, true);
}
