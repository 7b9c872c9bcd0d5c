#include "runtime/collector.h"

#include "runtime/cells.h"
#include "runtime/object.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

enum {
    // A cycle begins once the program has allocated as much as was live, and at least this. Longer
    // cycles would mark less, but lose as much again by outgrowing the processor's cache.
    MIN_CYCLE_BYTES = 256 << 10,
    // The bytes marked or swept for each byte allocated.
    MARK_SPEED = 6,
    SWEEP_SPEED = 6,
    // Reclaiming is futile when less than this fraction of what is live was allocated in between.
    FUTILE_FRACTION = 16,
    MAX_FUTILE_RECLAIMS = 8,
    HEAP_BYTES_PER_PENDING = 2048,
    // Under stress, a heap larger than this is collected less often, in proportion.
    STRESS_BYTES = 64 << 10
};

struct gvm_handle {
    gvm_handle *next;
    gvm_handle **link; // The pointer to this handle.
    Value value;
};

// ---- Marking --------------------------------------------------------------------------------

// A store must not fail or collect, so only the collector itself grows the stack.
static bool grow_pending(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    return collector->busy && !collector->overflowed &&
           VECTOR_RESERVE(vm_allocator(vm), &collector->pending, 1);
}

INLINE void defer(gvm_vm *vm, Cell *cell, size_t position) {
    Collector *collector = &vm->collector;
    if (LIKELY(collector->pending.count < collector->pending.capacity) || grow_pending(vm)) {
        collector->pending.items[collector->pending.count++] = (Pending){cell, position};
    } else {
        cell->flags |= CELL_UNSCANNED;
        collector->overflowed = true;
    }
}

INLINE void mark(gvm_vm *vm, Value value) {
    if (value_is_cell(value) && value_cell(value)->mark != vm->collector.epoch) {
        value_cell(value)->mark = vm->collector.epoch;
        defer(vm, value_cell(value), 0);
    }
}

void collector_mark(gvm_vm *vm, Value value) {
    mark(vm, value);
}

void collector_mark_all(gvm_vm *vm, const Value *values, size_t count) {
    vm->collector.live_bytes += count * sizeof *values;
    for (size_t i = 0; i < count; i++) {
        mark(vm, values[i]);
    }
}

// The values in a cell, and about how large the rest of it is.
typedef struct Row {
    const Value *values;
    size_t count;
    size_t overhead;
} Row;

// For the commonest cells, which are worth scanning without a call. False for any other.
INLINE bool begin_row(const gvm_vm *vm, const Cell *cell, Row *row) {
    const Object *object = (const Object *)cell;
    const Record *record = (const Record *)cell;
    const Sequence *array = (const Sequence *)cell;
    const String *string = (const String *)cell;
    if (cell->kind == CELL_OBJECT && !object_is_dictionary(object)) {
        *row = (Row){object->slots, object_slot_count(vm, object), sizeof *object};
    } else if (cell->kind == CELL_STRING && !string_is_long(string)) {
        *row = (Row){NULL, 0, sizeof *string + string->length};
    } else if (cell->kind == CELL_ARRAY && !(cell->flags & (CELL_EXTERNAL | CELL_JOURNALED))) {
        sequence_mark_items_cell(vm, array);
        *row = (Row){array->items, array->length,
                     sizeof *array + (array->capacity - array->length) * sizeof(Value)};
    } else if (cell->kind == CELL_RECORD) {
        *row = (Row){record->fields, record_count(record), sizeof *record};
    } else {
        return false;
    }
    return true;
}

// The first value is pushed last, so that cells are scanned in the order that they were probably
// made, and so of their addresses.
INLINE void scan_row(gvm_vm *vm, Row row) {
    vm->collector.live_bytes += row.overhead + row.count * sizeof *row.values;
    for (size_t i = row.count; i-- > 0;) {
        mark(vm, row.values[i]);
    }
}

static void scan_next(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    const Pending next = collector->pending.items[--collector->pending.count];
    Row row;
    if (begin_row(vm, next.cell, &row)) {
        scan_row(vm, row);
        return;
    }
    if (cell_is_long(next.cell, next.position)) {
        // This takes the entry just freed, so it cannot overflow.
        defer(vm, next.cell, next.position + CELL_SCAN_CHUNK);
    }
    cell_scan(vm, next.cell, next.position);
}

static void drain(gvm_vm *vm, size_t bytes) {
    const Collector *collector = &vm->collector;
    const size_t start = collector->live_bytes;
    while (collector->pending.count > 0 && collector->live_bytes - start < bytes) {
        scan_next(vm);
    }
}

static void scan_if_dropped(gvm_vm *vm, Cell *cell, size_t size, void *data) {
    (void)size;
    (void)data;
    if (cell->flags & CELL_UNSCANNED) {
        cell->flags &= ~CELL_UNSCANNED;
        defer(vm, cell, 0);
        drain(vm, SIZE_MAX);
    }
}

// True when all is marked.
static bool mark_some(gvm_vm *vm, size_t bytes) {
    Collector *collector = &vm->collector;
    drain(vm, bytes);
    while (collector->pending.count == 0 && collector->overflowed) {
        collector->overflowed = false;
        heap_walk(vm, scan_if_dropped, NULL);
    }
    return collector->pending.count == 0;
}

// ---- Cycles ---------------------------------------------------------------------------------

static size_t cycle_bytes(const Collector *collector) {
    return collector->live_bytes > MIN_CYCLE_BYTES ? collector->live_bytes : MIN_CYCLE_BYTES;
}

static void begin_cycle(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    collector->is_overdue = collector->lacks_roots;
    if (collector->lacks_roots) {
        return;
    }
    collector->epoch = collector_next_epoch(collector);
    collector->marking = true;
    collector->live_bytes = 0;
    collector->allocated_bytes = 0;
    collector_mark_all(vm, vm->heap.pins.items, vm->heap.pins.count);
    collector_mark_all(vm, vm->characters, ASCII_COUNT);
    mark(vm, vm->heap.arriving);
    mark(vm, vm->failure.error.thrown);
    for (const gvm_handle *handle = collector->handles; handle; handle = handle->next) {
        collector_mark_all(vm, &handle->value, 1);
    }
    shapes_mark(vm);
    collector->mark_roots(vm);
}

static void advance(gvm_vm *vm, size_t bytes, bool keep_spare_pages) {
    Collector *collector = &vm->collector;
    if (collector->marking && mark_some(vm, bytes * MARK_SPEED)) {
        collector->marking = false;
        collector->sweeping = true;
        heap_begin_sweep(&vm->heap, keep_spare_pages ? 2 * cycle_bytes(collector) : 0);
    }
    if (collector->sweeping && heap_sweep(vm, bytes * SWEEP_SPEED)) {
        collector->sweeping = false;
    }
}

static void finish_cycle(gvm_vm *vm) {
    advance(vm, SIZE_MAX / (MARK_SPEED + SWEEP_SPEED), false);
}

// Ends one cycle and begins the next, which tests the roots and vm_store() alike.
static void stress(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    if (++collector->stress_steps * STRESS_BYTES > collector->stress_bytes ||
        collector->is_overdue) {
        finish_cycle(vm);
        collector->stress_steps = 0;
        collector->stress_bytes = collector->live_bytes;
        begin_cycle(vm);
    }
}

void collector_step(gvm_vm *vm, size_t bytes) {
    Collector *collector = &vm->collector;
    if (collector->busy) {
        return;
    }
    collector->busy = true;
    if (COLLECTOR_STRESS) {
        stress(vm);
    } else {
        const bool idle = !collector->marking && !collector->sweeping;
        collector->allocated_bytes += bytes;
        if (idle && collector->allocated_bytes > cycle_bytes(collector)) {
            begin_cycle(vm);
        }
        advance(vm, bytes < UINT32_MAX ? bytes : UINT32_MAX, true);
    }
    collector->busy = false;
}

void collector_step_reusing(gvm_vm *vm, size_t bytes) {
    Collector *collector = &vm->collector;
    // The last quarter of a cycle is for the pages that nothing has wanted.
    if (collector->sweeping && collector->allocated_bytes < cycle_bytes(collector) / 4 * 3) {
        collector->allocated_bytes += bytes;
    } else {
        collector_step(vm, bytes);
    }
}

void collector_finish_cycle(gvm_vm *vm) {
    if (!vm->collector.busy) {
        vm->collector.busy = true;
        finish_cycle(vm);
        vm->collector.busy = false;
    }
}

void collector_collect(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    if (collector->busy) {
        return;
    }
    collector->busy = true;
    finish_cycle(vm);
    begin_cycle(vm);
    finish_cycle(vm);
    collector->busy = false;
}

void collector_reclaim(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    if (collector->busy || collector->lacks_roots) {
        return;
    }
    const bool futile = collector->allocated_bytes < collector->live_bytes / FUTILE_FRACTION;
    collector->futile_reclaims = futile && !COLLECTOR_STRESS ? collector->futile_reclaims + 1 : 0;
    if (collector->futile_reclaims > MAX_FUTILE_RECLAIMS) {
        collector->futile_reclaims = 0;
    } else {
        collector_collect(vm);
    }
}

void gvm_collect(gvm_vm *vm) {
    vm_drop_host_pins(vm);
    collector_collect(vm);
}

bool collector_reserve(gvm_vm *vm, size_t heap_bytes) {
    // Collecting is held off, as it would use the stack that is being moved.
    Collector *collector = &vm->collector;
    const size_t wanted = heap_bytes / HEAP_BYTES_PER_PENDING + 16;
    if (collector->pending.capacity >= wanted) {
        return true;
    }
    collector->busy = true;
    (void)VECTOR_RESERVE(vm_allocator(vm), &collector->pending, wanted - collector->pending.count);
    collector->busy = false;
    return collector->pending.capacity > 0;
}

void collector_init(Collector *collector, void (*mark_roots)(gvm_vm *vm)) {
    collector->epoch = 1;
    collector->mark_roots = mark_roots;
}

void collector_destroy(gvm_vm *vm) {
    Collector *collector = &vm->collector;
    collector->busy = true;
    if (collector->marking) {
        // Marks are mixed, and heap_destroy() needs them all alike.
        collector->marking = false;
        heap_begin_sweep(&vm->heap, 0);
    }
    VECTOR_FREE(vm_allocator(vm), &collector->pending);
}

// ---- Handles and pluggable types ------------------------------------------------------------

gvm_status gvm_retain(gvm_vm *vm, gvm_value value, gvm_handle **handle) {
    gvm_handle **first = &vm->collector.handles;
    *handle = allocate(vm_allocator(vm), 1, sizeof **handle);
    if (!*handle) {
        return error_out_of_memory(vm);
    }
    **handle = (gvm_handle){.next = *first, .link = first, .value = value};
    if (*first) {
        (*first)->link = &(*handle)->next;
    }
    *first = *handle;
    return GVM_OK;
}

gvm_value gvm_handle_value(const gvm_handle *handle) {
    return handle->value;
}

void gvm_release(gvm_vm *vm, gvm_handle *handle) {
    if (handle) {
        *handle->link = handle->next;
        if (handle->next) {
            handle->next->link = handle->link;
        }
        deallocate(vm_allocator(vm), handle, 1, sizeof *handle);
    }
}

void collector_release_handles(gvm_vm *vm) {
    while (vm->collector.handles) {
        gvm_release(vm, vm->collector.handles);
    }
}

void gvm_trace(gvm_tracer *tracer, gvm_value value) {
    collector_mark_all((gvm_vm *)tracer, &value, 1);
}

void gvm_store(gvm_vm *vm, gvm_value *slot, gvm_value value) {
    vm_store(vm, slot, value);
}
