// A listing is a graph whose values have been given registers, laid out in its final order. The
// register allocator makes it, and a back end turns each operation into a few instructions.
//
//     guard rsi <u rdx      an operation is a node of the IR, with a location for each input
//     rcx = load rdi[rsi]   and for its result;
//     slot 2 = rcx          or it is a move, which the allocator has added.
#ifndef GVM_JIT_MACHINE_LISTING_H
#define GVM_JIT_MACHINE_LISTING_H

#include "jit/ir/ir.h"

// General registers have the processor's own numbers, and float registers follow them.
enum {
    FIRST_FLOAT_REGISTER = 32,
    REGISTER_COUNT = 64,
    OPERATION_MAX_INPUTS = 4
};

typedef uint64_t RegisterSet;

#define REGISTER_BIT(number) ((RegisterSet)1 << (number))

typedef enum LocationKind {
    IN_NOTHING,
    IN_REGISTER,
    IN_SLOT, // Eight bytes of the C stack, counted up from the stack pointer.
    IN_CONSTANT
} LocationKind;

typedef struct Location {
    LocationKind kind;
    int64_t number; // The register, the slot or the constant's bits.
} Location;

static inline Location in_register(int64_t number) {
    return (Location){IN_REGISTER, number};
}

static inline bool location_same(Location a, Location b) {
    return a.kind == b.kind && a.number == b.number;
}

static inline bool location_is_float(Location location) {
    return location.kind == IN_REGISTER && location.number >= FIRST_FLOAT_REGISTER;
}

// A write of a snapshot, with the place that its input is in. A constant is part of the addend.
typedef struct TrapWrite {
    uint8_t kind; // A WriteKind.
    uint8_t width;
    uint8_t object;
    uint8_t source; // A LocationKind.
    uint16_t index; // The register, the slot, or the object that a WRITE_REFERENCE refers to.
    uint16_t offset;
    uint64_t addend;
} TrapWrite;

// A row of a unit's table of traps. To a back end it is only an address to pass on.
typedef struct Trap {
    struct Unit *unit;
    Instruction *pc;
    const Instruction *cause;
    const TrapWrite *writes;
    uint16_t write_count;
    uint16_t frame;
    uint32_t ticks;
    uint32_t detail;   // How much is wanted: the bytes of a cell, or the registers of the frames.
    uint16_t feedback; // What was known of its cause when it was compiled.
    bool has_failed;
    uint8_t kind;   // A TrapKind.
    uint8_t result; // The register that a trap which goes on may put a value in.
} Trap;

typedef struct Operation {
    struct Operation *next;
    const Node *node; // NULL for a move from in[0] to out, which may be of any kinds.
    Trap *trap;       // NULL unless the node has a snapshot.
    bool is_fleeting; // Only the next operation reads its result, and only as its first input.
    Location out;     // A register, which may be that of an input; or nothing.
    Location in[];
} Operation;

// A block, or what is left of one.
typedef struct Stretch {
    struct Stretch *next;          // NULL for the last.
    struct Stretch *successors[2]; // Of the jump or branch that ends it.
    Operation *first;
    uint32_t label; // Below the listing's `label_count`.
    bool starts_loop;
} Stretch;

typedef struct Listing {
    Stretch *first; // The entry.
    uint32_t label_count;
    uint32_t slot_count;
    bool makes_calls;
} Listing;

#endif
