#include "runtime/cells.h"

#include "runtime/class.h"
#include "runtime/foreign.h"
#include "runtime/function.h"
#include "runtime/journal.h"
#include "runtime/object.h"
#include "runtime/string.h"

bool cell_is_long(const Cell *cell, size_t position) {
    if (cell->kind == CELL_ARRAY) {
        return !(cell->flags & CELL_JOURNALED) &&
               ((const Sequence *)cell)->length > position + CELL_SCAN_CHUNK;
    }
    return cell->kind == CELL_OBJECT && object_is_long((const Object *)cell, position);
}

static void scan_foreign(gvm_vm *vm, Foreign *foreign) {
    vm->collector.live_bytes += foreign->cell.extra;
    if (foreign->type->trace) {
        foreign->type->trace((gvm_tracer *)vm, foreign->data);
    }
}

static void scan_sequence(gvm_vm *vm, const Sequence *sequence, size_t position) {
    if (sequence_is_journaled(sequence)) {
        journal_scan(vm, sequence);
        return;
    }
    sequence_mark_items_cell(vm, sequence);
    if (sequence->cell.kind == CELL_ARRAY) {
        collector_mark_all(vm, sequence->items + (position < sequence->length ? position : 0),
                           cell_chunk_length(sequence->length, position));
    } else {
        vm->collector.live_bytes += sequence->capacity;
    }
}

void cell_scan(gvm_vm *vm, Cell *cell, size_t position) {
    vm->collector.live_bytes += HEAP_GRAIN;
    switch ((CellKind)cell->kind) {
    case CELL_OBJECT:
        object_scan(vm, (Object *)cell, position);
        break;
    case CELL_ARRAY:
    case CELL_BYTES:
        scan_sequence(vm, (Sequence *)cell, position);
        break;
    case CELL_CHANGE:
        change_scan(vm, (Change *)cell);
        break;
    case CELL_STRING:
        string_scan(vm, (String *)cell);
        break;
    case CELL_RECORD:
        collector_mark_all(vm, ((Record *)cell)->fields, record_count((Record *)cell));
        break;
    case CELL_CLOSURE:
        collector_mark_all(vm, ((Closure *)cell)->captures, ((Closure *)cell)->prototype->captures);
        break;
    case CELL_NATIVE:
        collector_mark(vm, ((Native *)cell)->self);
        break;
    case CELL_BOX:
        collector_mark(vm, ((Box *)cell)->value);
        break;
    case CELL_FOREIGN:
        scan_foreign(vm, (Foreign *)cell);
        break;
    case CELL_STORE:
        vm->collector.live_bytes += cell_external_size(cell);
        break;
    case CELL_CLASS:
    case CELL_BOUND_METHOD:
        class_scan(vm, cell);
        break;
    case CELL_ITEMS:
    case CELL_LARGE_INT:
    case CELL_FREE:
        break;
    }
}

size_t cell_external_size(const Cell *cell) {
    if (cell->kind == CELL_ARRAY || cell->kind == CELL_BYTES) {
        const Sequence *sequence = (const Sequence *)cell;
        return sequence->items == sequence->tail
                   ? 0
                   : sequence->capacity * sequence_item_size(sequence);
    }
    if (!(cell->flags & CELL_EXTERNAL)) {
        return 0;
    }
    switch ((CellKind)cell->kind) {
    case CELL_STORE:
        return ((const Store *)cell)->capacity;
    case CELL_OBJECT:
        return object_external_size((const Object *)cell);
    default:
        return 0;
    }
}

void cell_release(gvm_vm *vm, Cell *cell) {
    switch ((CellKind)cell->kind) {
    case CELL_STORE:
        store_release(vm, (Store *)cell);
        break;
    case CELL_ARRAY:
    case CELL_BYTES:
        heap_resize(vm, ((Sequence *)cell)->items, cell_external_size(cell), 0);
        break;
    case CELL_OBJECT:
        object_release(vm, (Object *)cell);
        break;
    case CELL_CLASS:
        class_release(vm, (Class *)cell);
        break;
    case CELL_FOREIGN:
        ((Foreign *)cell)->type->finalise(vm, ((Foreign *)cell)->data);
        break;
    default:
        break;
    }
}
