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
    const Object *object = (const Object *)cell;
    return cell->kind == CELL_OBJECT && object_is_dictionary(object) &&
           object->dictionary->fields.count > position + CELL_SCAN_CHUNK;
}

static size_t chunk_length(size_t length, size_t position) {
    return length - position < CELL_SCAN_CHUNK ? length - position : CELL_SCAN_CHUNK;
}

static void scan_entries(gvm_vm *vm, const Table *table, size_t position, size_t count) {
    for (size_t i = position; i < position + count; i++) {
        collector_mark(vm, table->entries[i].key);
        collector_mark(vm, table->entries[i].value);
    }
    vm->collector.live_bytes += count * sizeof *table->entries;
}

static void scan_dictionary(gvm_vm *vm, const Dictionary *dictionary, size_t position) {
    scan_entries(vm, &dictionary->fields, position,
                 chunk_length(dictionary->fields.count, position));
    if (position == 0) {
        scan_entries(vm, &dictionary->declared, 0, dictionary->declared.count);
    }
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
        scan_dictionary(vm, ((Object *)cell)->dictionary, position);
        break;
    case CELL_ARRAY: {
        const Sequence *array = (Sequence *)cell;
        collector_mark_all(vm, array->items + position, chunk_length(array->length, position));
        break;
    }
    case CELL_STRING: {
        const String *string = (String *)cell;
        if (string_is_long(string)) {
            collector_mark(vm, value_from_pointer(TAG_OTHER, string_store(string)));
        }
        vm->collector.live_bytes +=
            string_is_long(string) ? HEAP_GRAIN : string->length + HEAP_GRAIN;
        break;
    }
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
