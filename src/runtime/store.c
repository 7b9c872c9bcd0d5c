#include "runtime/store.h"

#include "runtime/string.h"

enum {
    // A slice shares a store that is at most this many times its size.
    MAX_WASTE = 4
};

typedef enum End {
    FRONT = 1,
    BACK = 2
} End;

static const TextPiece NOTHING = {"", 0, 0};

static TextPlace place_of(const String *string) {
    const StoreView view = string_view(string);
    return (TextPlace){(uint32_t)(string->bytes - view.store->bytes), view.index};
}

INLINE gvm_status new_view(gvm_vm *vm, StoreView view, TextPiece text, Value *result) {
    String *string = heap_new(vm, CELL_STRING, sizeof *string + sizeof view);
    if (string) {
        string->length = (uint32_t)text.length;
        string->count = (uint32_t)text.count;
        string->bytes = text.bytes;
        memcpy(string->tail, &view, sizeof view);
    }
    return vm_yield_cell(vm, TAG_STRING, string, result);
}

// ---- Joining --------------------------------------------------------------------------------

INLINE void write_back(Store *store, TextPiece piece) {
    piece_copy(store->bytes + store->end.offset, piece);
    store->end.offset += (uint32_t)piece.length;
    store->end.index += (uint32_t)piece.count;
}

INLINE void write_front(Store *store, TextPiece piece) {
    store->start.offset -= (uint32_t)piece.length;
    store->start.index -= (uint32_t)piece.count;
    piece_copy(store->bytes + store->start.offset, piece);
}

// Gives a new store a block for `length` bytes and a zero, and as many again to grow at `ends`.
static bool give_room(gvm_vm *vm, Store *store, size_t length, unsigned ends) {
    const size_t most = STRING_MAX_LENGTH - length;
    const size_t spare = ends == 0 ? 0 : length < most ? length : most;
    const uint32_t front = (uint32_t)(ends == FRONT ? spare : ends == BACK ? 0 : spare / 2);
    store->bytes = heap_resize(vm, NULL, 0, length + spare + 1);
    if (store->bytes) {
        store->cell.flags |= CELL_EXTERNAL;
        store->cell.room = (uint8_t)ends;
        store->capacity = (uint32_t)(length + spare + 1);
        store->start = store->end = store->known_start = store->known_end =
            (TextPlace){front, front};
    }
    return store->bytes;
}

static gvm_status join_in_new_store(gvm_vm *vm, TextPiece left, TextPiece right, unsigned ends,
                                    Value *result) {
    const size_t length = left.length + right.length;
    if (length > STRING_MAX_LENGTH) {
        return gvm_raise(vm, "a string holds at most %d bytes", STRING_MAX_LENGTH);
    }
    Store *store = heap_new(vm, CELL_STORE, sizeof *store);
    if (!store) {
        return error_out_of_memory(vm);
    }
    *store = (Store){.cell = store->cell, .excerpt = VALUE_UNDEFINED};
    if (!give_room(vm, store, length, ends) && (ends == 0 || !give_room(vm, store, length, 0))) {
        return error_out_of_memory(vm);
    }
    write_back(store, left);
    write_back(store, right);
    store->bytes[store->end.offset] = '\0';
    const TextPiece text = {store->bytes + store->start.offset, length, left.count + right.count};
    return new_view(vm, (StoreView){store, store->start.index}, text, result);
}

gvm_status store_copy(gvm_vm *vm, TextPiece text, Value *result) {
    return join_in_new_store(vm, text, NOTHING, 0, result);
}

// A string that has outgrown its store is likely to grow again: at those `ends`, if any.
static gvm_status join_by_copying(gvm_vm *vm, TextPiece left, TextPiece right, unsigned ends,
                                  Value *result) {
    GVM_TRY(meter_charge_bytes(vm, left.length + right.length));
    return join_in_new_store(vm, left, right, ends, result);
}

static gvm_status append(gvm_vm *vm, const String *string, TextPiece more, Value *result) {
    const StoreView view = string_view(string);
    Store *store = view.store;
    const bool is_last = string->bytes + string->length == store->bytes + store->end.offset;
    if (!is_last || more.length >= store->capacity - store->end.offset) {
        return join_by_copying(vm, string_piece(string), more,
                               is_last ? store->cell.room | BACK : 0, result);
    }
    GVM_TRY(meter_charge_bytes(vm, more.length));
    write_back(store, more);
    const TextPiece text = {string->bytes, string->length + more.length,
                            string->count + more.count};
    return new_view(vm, view, text, result);
}

static gvm_status prepend(gvm_vm *vm, const String *string, TextPiece more, Value *result) {
    Store *store = string_view(string).store;
    const bool is_first = string->bytes == store->bytes + store->start.offset;
    if (!is_first || more.length > store->start.offset) {
        return join_by_copying(vm, more, string_piece(string),
                               is_first ? store->cell.room | FRONT : 0, result);
    }
    GVM_TRY(meter_charge_bytes(vm, more.length));
    write_front(store, more);
    const TextPiece text = {string->bytes - more.length, string->length + more.length,
                            string->count + more.count};
    return new_view(vm, (StoreView){store, store->start.index}, text, result);
}

gvm_status store_join(gvm_vm *vm, TextPiece left, TextPiece right, const String *longer,
                      Value *result) {
    if (!longer || !string_is_long(longer)) {
        return join_by_copying(vm, left, right, 0, result);
    }
    return left.length >= right.length ? append(vm, longer, right, result)
                                       : prepend(vm, longer, left, result);
}

// ---- Slicing --------------------------------------------------------------------------------

// Slices that are too small to share a store often lie within each other, as when a scanner takes
// the rest of one text again and again. So the store remembers its last copy, which they can share.
gvm_status store_slice(gvm_vm *vm, const String *whole, TextPiece part, size_t index,
                       Value *result) {
    StoreView view = string_view(whole);
    view.index += (uint32_t)index;
    while (part.length < view.store->capacity / MAX_WASTE) {
        Store *store = view.store;
        const size_t offset = (size_t)(part.bytes - store->bytes);
        const String *excerpt = value_string(store->excerpt);
        if (!value_is_string(store->excerpt) || offset < store->excerpt_start.offset ||
            offset + part.length > store->excerpt_start.offset + excerpt->length) {
            GVM_TRY(meter_charge_bytes(vm, part.length));
            GVM_TRY(store_copy(vm, part, result));
            vm_store(vm, &store->excerpt, *result);
            store->excerpt_start = (TextPlace){(uint32_t)offset, view.index};
            return GVM_OK;
        }
        part.bytes = excerpt->bytes + (offset - store->excerpt_start.offset);
        view = (StoreView){string_view(excerpt).store, view.index - store->excerpt_start.index};
    }
    return new_view(vm, view, part, result);
}

// ---- Indexing -------------------------------------------------------------------------------

static size_t offset_count(const Store *store) {
    return store->capacity / STORE_INDEX_SPACING + 1;
}

// Each byte is looked at once in the store's life, and was paid for when it was written.
static void find_offsets(Store *store) {
    TextPlace at = store->known_end;
    for (; at.offset < store->end.offset; at.offset++) {
        if (at.index % STORE_INDEX_SPACING == 0) {
            store->offsets[at.index / STORE_INDEX_SPACING] = at.offset;
        }
        at.index += !utf8_is_continuation(store->bytes[at.offset]);
    }
    for (at = store->known_start; at.offset > store->start.offset;) {
        if (!utf8_is_continuation(store->bytes[--at.offset]) &&
            --at.index % STORE_INDEX_SPACING == 0) {
            store->offsets[at.index / STORE_INDEX_SPACING] = at.offset;
        }
    }
    store->known_start = store->start;
    store->known_end = store->end;
}

TextPlace store_place_before(gvm_vm *vm, const String *string, size_t index) {
    Store *store = string_view(string).store;
    if (!store->offsets) {
        store->offsets = heap_resize(vm, NULL, 0, offset_count(store) * sizeof *store->offsets);
    }
    if (!store->offsets) {
        return (TextPlace){0, 0};
    }
    find_offsets(store);
    const TextPlace start = place_of(string);
    const size_t entry = (start.index + index) / STORE_INDEX_SPACING;
    return (TextPlace){store->offsets[entry] - start.offset,
                       (uint32_t)(entry * STORE_INDEX_SPACING - start.index)};
}

void store_release(gvm_vm *vm, Store *store) {
    heap_resize(vm, store->bytes, store->capacity, 0);
    deallocate(vm_allocator(vm), store->offsets, offset_count(store), sizeof *store->offsets);
}
