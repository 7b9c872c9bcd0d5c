// Copies a long sequence in constant time, betting that the original will not be read again.
//
// The shared mark never learns that the other owner has died or is about to be overwritten:
//
//     let mut row = g[y]    // Shared, for all that the VM knows,
//     row[x] := 1           // so this copies it,
//     g[y] := row           // and then the original is garbage.
//
// So a sequence and its copies can be versions of one store of elements. A copy takes the store
// over, and each change to it notes what it replaced. An old version is the store with the changes
// since its time undone, and is put together only if something does read it:
//
//     old version      old version      latest version ---> elements
//          |                |                 |
//          v                v                 v
//       [3] was 7 -----> [0] was 2 -----> (not yet made)
//
// Changes point only forwards, so they are collected with the versions that need them. After as
// many of them as pay for a real copy, the latest version takes one and is ordinary again.
//
// Invariants: a version is CELL_JOURNALED and its capacity is 0, so no fast path changes it. An old
// one is also CELL_OLD and its length reads 0, so no fast path finds an element in it either. All
// that an old version holds is shared, as after a real copy.
#ifndef GVM_RUNTIME_JOURNAL_H
#define GVM_RUNTIME_JOURNAL_H

#include "runtime/sequence.h"

// `cell.extra` is the element's index.
typedef struct Change {
    Cell cell;
    struct Change *next; // NULL until the change is made.
    uint64_t flipped;    // The bits that it flipped, so that changes can be undone in any order.
    Value replaced;      // Only to keep it alive.
} Change;

// What a version has in its tail.
typedef struct Journal {
    Sequence *elements;
    Change *changes;    // The first that it does not show.
    Sequence *unshared; // The indexes of elements that the next copy must share; may be NULL.
    uint32_t length;    // Of an old version.
    uint32_t allowance; // How many more changes may be noted.
} Journal;

INLINE Journal *sequence_journal(const Sequence *version) {
    return (Journal *)version->tail;
}

INLINE bool sequence_is_journaled(const Sequence *sequence) {
    return UNLIKELY(sequence->cell.flags & CELL_JOURNALED);
}

INLINE bool sequence_is_old(const Sequence *sequence) {
    return UNLIKELY(sequence->cell.flags & CELL_OLD);
}

INLINE size_t sequence_length(const Sequence *sequence) {
    return sequence_is_old(sequence) ? sequence_journal(sequence)->length : sequence->length;
}

// These two give an unpinned version. The first keeps its elements in a sequence that nothing else
// refers to. The second is a copy of the latest version, which becomes old.
gvm_status journal_begin(gvm_vm *vm, Sequence *elements, Sequence **version);
gvm_status journal_copy(gvm_vm *vm, Sequence *latest, Sequence **version);

// These change the latest version, whose allowance must not be 0.
gvm_status journal_set(gvm_vm *vm, Sequence *latest, size_t index, Value value);
gvm_status journal_append(gvm_vm *vm, Sequence *latest, Value value);
gvm_status journal_extend(gvm_vm *vm, Sequence *latest, Sequence *more);

// Makes any version an ordinary sequence, with elements of its own.
gvm_status journal_leave(gvm_vm *vm, Sequence *version);

void journal_scan(gvm_vm *vm, const Sequence *version);
void change_scan(gvm_vm *vm, const Change *change);

// Call this before reading the `length` or `items` of a sequence that a program has had,
INLINE gvm_status sequence_make_readable(gvm_vm *vm, Sequence *sequence) {
    return sequence_is_old(sequence) ? journal_leave(vm, sequence) : GVM_OK;
}

// and this before changing them, or holding on to `items` while the program runs.
INLINE gvm_status sequence_make_ordinary(gvm_vm *vm, Sequence *sequence) {
    return sequence_is_journaled(sequence) ? journal_leave(vm, sequence) : GVM_OK;
}

// An element of any sequence, which must exist.
static inline gvm_status sequence_read(gvm_vm *vm, Sequence *sequence, size_t index,
                                       Value *result) {
    GVM_TRY(sequence_make_readable(vm, sequence));
    *result = sequence_get(sequence, index);
    return GVM_OK;
}

#endif
