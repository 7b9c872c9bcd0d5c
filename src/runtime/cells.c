#include "runtime/cells.h"

#include "runtime/foreign.h"
#include "runtime/function.h"
#include "runtime/object.h"
#include "runtime/sequence.h"
#include "runtime/string.h"

bool cell_is_long(const Cell *cell, size_t position) {
    if (cell->kind == CELL_ARRAY) {
        return ((const Sequence *)cell)->length > position + CELL_SCAN_CHUNK;
    }
    return cell->kind == CELL_OBJECT && object_is_long((const Object *)cell, position);
}

static void scan_foreign(gvm_vm *vm, Foreign *foreign) {
    vm->collector.live_bytes += foreign->cell.extra;
    if (foreign->type->trace) {
        foreign->type->trace((gvm_tracer *)vm, foreign->data);
    }
}

void cell_scan(gvm_vm *vm, Cell *cell, size_t position) {
    vm->collector.live_bytes += HEAP_GRAIN;
    switch ((CellKind)cell->kind) {
    case CELL_OBJECT:
        object_scan(vm, (Object *)cell, position);
        break;
    case CELL_ARRAY: {
        const Sequence *array = (Sequence *)cell;
        collector_mark_all(vm, array->items + position, cell_chunk_length(array->length, position));
        break;
    }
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
    case CELL_BYTES:
        vm->collector.live_bytes += cell_external_size(cell);
        break;
    case CELL_LARGE_INT:
    case CELL_FREE:
        break;
    }
}

size_t cell_external_size(const Cell *cell) {
    if (!(cell->flags & CELL_EXTERNAL)) {
        return 0;
    }
    switch ((CellKind)cell->kind) {
    case CELL_STORE:
        return ((const Store *)cell)->capacity;
    case CELL_ARRAY:
    case CELL_BYTES:
        return ((const Sequence *)cell)->capacity * sequence_item_size((const Sequence *)cell);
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
    case CELL_FOREIGN:
        ((Foreign *)cell)->type->finalise(vm, ((Foreign *)cell)->data);
        break;
    default:
        break;
    }
}
