// The state of the scan, which the files of this folder share.
//
// Invariant: a live value is in at most one register, and if it is in none it is in its slot.
#ifndef GVM_JIT_ALLOCATE_SCAN_H
#define GVM_JIT_ALLOCATE_SCAN_H

#include "jit/allocate/allocate.h"
#include "jit/allocate/lives.h"

#define FLOAT_REGISTERS (~(REGISTER_BIT(FIRST_FLOAT_REGISTER) - 1))

// Where a value is. Registers and slots count from 1 here, and 0 means none.
typedef struct Home {
    uint8_t held_in;
    uint8_t phi_register; // Where a phi is at the start of its block.
    uint32_t slot;
    uint32_t last_use;      // The latest position that the scan has passed at which it was used.
    const Block *stored_in; // The slot has the value wherever this block dominates; or NULL.
} Home;

// What the registers hold.
typedef struct Holdings {
    RegisterSet taken;
    Node *values[REGISTER_COUNT];
} Holdings;

// The same, packed: a value for each register that is taken, in order.
typedef struct Arrival {
    RegisterSet taken;
    Node *values[];
} Arrival;

typedef struct Move {
    Location to;
    Location from;
} Move;

typedef struct Scan {
    Graph *graph;
    const Target *target;
    Lives lives;
    Home *homes;
    Arrival **arrivals;     // For each block, what it starts with; NULL until an edge has decided.
    VECTOR(uint32_t) slots; // For each, the position after which it is free.
    VECTOR(Move) moves;     // Those that are to happen at once.

    Arena *table;
    struct Unit *unit;
    const Trap *last_trap;
    VECTOR(TrapWrite) writes;

    // Where it stands.
    Block *block;
    uint32_t position;
    Holdings holdings;
    Operation **tail;
} Scan;

static inline int first_of(RegisterSet set) {
    return __builtin_ctzll(set);
}

static inline Home *home_of(const Scan *s, const Node *value) {
    return &s->homes[value->id];
}

static inline Life *life_of(const Scan *s, const Node *value) {
    return &s->lives.nodes[value->id];
}

// ---- registers.c: which value is where ------------------------------------------------------

Location location_of(const Scan *s, const Node *value);
Location slot_of(Scan *s, const Node *value);

// The allocatable registers of a class.
RegisterSet class_of(const Scan *s, bool is_float);

void hold(Scan *s, int reg, Node *value);

// Forgets the value's register, if it has one.
void release(Scan *s, const Node *value);

// Makes sure that the value's slot has it.
void store(Scan *s, const Node *value);

// Frees those registers, and stores what they held.
void evict(Scan *s, RegisterSet registers);

// Frees the register of `among` whose value is needed last, unless one is free already.
int take_register(Scan *s, RegisterSet among);

// Loads a value from its slot, and holds it there.
void reload(Scan *s, int reg, Node *value);

// The next position at which the value is wanted in a register, or UINT32_MAX.
uint32_t next_use(const Scan *s, const Node *value);

// The register that would save a move later, as a set that is empty if there is none.
RegisterSet preference_of(const Scan *s, const Node *value);

// ---- moves.c --------------------------------------------------------------------------------

// A zeroed operation with room for that many inputs, and then its place in the listing.
Operation *operation_new(const Scan *s, const Node *node, size_t inputs);
void operation_add(Scan *s, Operation *operation);

void move_now(Scan *s, Location to, Location from);

// Collects moves, and then makes them as if all at once.
void move_later(Scan *s, Location to, Location from);
void move_all(Scan *s);

// ---- edges.c --------------------------------------------------------------------------------

// Takes up what the block starts with.
void arrive(Scan *s, Block *block);

// Passes the current holdings on to the successors of a branch.
void depart_by_branch(Scan *s);

// Puts everything where the jump's successor wants it.
void depart_by_jump(Scan *s);

// ---- rows.c ---------------------------------------------------------------------------------

// The row for a node that has a snapshot, from where values are now.
Trap *trap_row(Scan *s, const Operation *operation);

#endif
