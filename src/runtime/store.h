// A long string is a view of a store, which many strings may share. The used part of a store can
// grow at either end, into room left for it:
//
//     store      . . . . t h e   q u i c k   f o x . . . . . .
//     a                  t h e   q u i c k   f o x
//     b = a[4:]                  q u i c k   f o x
//     b + "es"                   q u i c k   f o x e s            writes "es" in place
//     "o" + b            cannot write in place, so is a copy
//
// A string that finds no room at its end of the store moves to one twice its size. So a loop that
// joins a string at either end, or cuts it from either, takes linear time.
//
// Invariant: used bytes never change, and every string covers at least a quarter of its store, so
// that a small one cannot keep a huge one alive.
#ifndef GVM_RUNTIME_STORE_H
#define GVM_RUNTIME_STORE_H

#include "runtime/value.h"

enum {
    STORE_INDEX_SPACING = 32
};

typedef struct String String;

// Bytes with their count of code points.
typedef struct TextPiece {
    const char *bytes;
    size_t length;
    size_t count;
} TextPiece;

// A point in a text: how many bytes come before it, and how many code points.
typedef struct TextPlace {
    uint32_t offset;
    uint32_t index;
} TextPlace;

// Its places count each unused byte at the front as a code point, so they hold when it grows there.
// `cell.room` is the set of ends at which it has had to grow.
typedef struct Store {
    Cell cell;
    char *bytes;
    uint32_t capacity;
    TextPlace start; // Of what is used.
    TextPlace end;
    Value excerpt; // The last long slice that was too small to share the store, and was copied.
    TextPlace excerpt_start;
    uint32_t
        *offsets; // Of evenly spaced code points, once text that is not ASCII has been indexed,
    TextPlace known_start; // from here
    TextPlace known_end;   // to here.
} Store;

// What a long string has in place of its bytes.
typedef struct StoreView {
    Store *store;
    uint32_t index; // In the store, of its first code point.
} StoreView;

// These make long strings. One made by store_copy() has a zero byte after it, for good.
gvm_status store_copy(gvm_vm *vm, TextPiece text, Value *result);

// `longer` is the string whose bytes are the longer piece, or NULL if they are no string's.
gvm_status store_join(gvm_vm *vm, TextPiece left, TextPiece right, const String *longer,
                      Value *result);

// `part` lies in the long string `whole`, from its code point `index` on.
gvm_status store_slice(gvm_vm *vm, const String *whole, TextPiece part, size_t index,
                       Value *result);

// A place in a long string, at most STORE_INDEX_SPACING code points before `index`, which is at
// least that. When memory is short, it is the start.
TextPlace store_place_before(gvm_vm *vm, const String *string, size_t index);

void store_release(gvm_vm *vm, Store *store);

#endif
