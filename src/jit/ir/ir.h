// The IR: a control-flow graph in SSA form, of operations that are close to a processor's.
//
// A node is an operation and also the value that it gives. `total += a[i]` becomes:
//
//     v7 = load.4 v5+8               the array's length
//     guard v6 <u v7                 back to the interpreter unless i is below it
//     v8 = load.8 v5+16
//     v9 = load.8 v8[v6]             a boxed value
//     v10 = unbox.int v9
//     guard v9 is int
//     v11 = add v4, v10
//     guard v11 fits
//
// Nothing is ever moved, so a node may rely on every guard and branch above it.
//
// Invariants, which check.c tests:
// - Blocks are in an order in which only the jump that closes a loop goes backward.
// - A loop's header has two predecessors: the way in, and then its one latch.
// - The successors of a branch have no other predecessor, so any edge can hold code.
//
// All of it lies in a protected arena, so no function here reports a lack of memory.
#ifndef GVM_JIT_IR_IR_H
#define GVM_JIT_IR_IR_H

#include "base/arena.h"
#include "base/vector.h"
#include "jit/ir/snapshot.h"
#include "runtime/value.h"

typedef enum Trait {
    GIVES_VALUE = 1,
    PURE = 2 | GIVES_VALUE, // Its value depends on its inputs alone.
    HAS_EFFECT = 4,         // It stays even if nothing uses it.
    COMMUTES = 8,
    ON_FLOATS = 16,
    GIVES_FLOAT = 32,
    TESTS = 64,
    CALLS = 128,
    ENDS_BLOCK = 256
} Trait;

typedef enum IrOp {
#define IR_OP(name, text, traits) IR_##name,
#include "jit/ir/ops.def"
#undef IR_OP
    IR_OP_COUNT
} IrOp;

// What a boxed value may be known to hold.
typedef enum Type {
    TYPE_ANY,
    TYPE_INT,  // A small one.
    TYPE_WIDE, // Any int. Boxing one may take a cell, so only snapshots may use the box.
    TYPE_FLOAT,
    TYPE_BOOL,   // The payload is 0 or 1.
    TYPE_STRING, // The rest are pointers, in the order of their tags.
    TYPE_ARRAY,
    TYPE_OBJECT,
    TYPE_RECORD,
    TYPE_FUNCTION,
    TYPE_BOX,
    TYPE_OTHER
} Type;

// Each is next to its negation.
typedef enum Condition {
    IF_EQUAL,
    IF_UNEQUAL,
    IF_LESS,
    IF_NOT_LESS,
    IF_GREATER,
    IF_NOT_GREATER,
    IF_BELOW, // Unsigned.
    IF_NOT_BELOW,
    IF_ABOVE,
    IF_NOT_ABOVE,
    IF_DISJOINT, // a & b is 0.
    IF_NOT_DISJOINT,
    IF_FITS, // a fits in SMALL_INT_BITS; b is 0.
    IF_NOT_FITS,
    IF_PRODUCT_FITS, // a and b fit, and so does a * b.
    IF_NOT_PRODUCT_FITS,
    IF_IS, // a is of `type`, and b is a unboxed. NaN need not pass for a float. Lowering removes
           // it.
    IF_IS_NOT,
    IF_FLOAT_EQUAL, // The first of each pair is false of NaN.
    IF_NOT_FLOAT_EQUAL,
    IF_FLOAT_LESS,
    IF_NOT_FLOAT_LESS,
    IF_FLOAT_AT_MOST,
    IF_NOT_FLOAT_AT_MOST,
    IF_ORDERED,
    IF_UNORDERED
} Condition;

// Kinds of memory that never overlap, so that a store to one keeps what is known of the others.
typedef enum Region {
    REGION_VOLATILE, // Nothing is remembered of it: the frames, and most of the VM.
    REGION_FIXED,    // It never changes once its cell is made.
    REGION_FLAGS,    // A cell's.
    REGION_ROOM,
    REGION_SHAPE,
    REGION_SLOTS, // An object's pointer to its fields.
    REGION_LENGTH,
    REGION_ITEMS, // A sequence's pointer to its elements, and its capacity.
    REGION_ELEMENT,
    REGION_BYTE,
    REGION_BOX,
    REGION_GLOBAL,
    REGION_SIDE_STACK, // Where the thread's is, and its capacity.
    REGION_SIDE_DEPTH,
    REGION_SIDE_ENTRY,
    REGION_ANY_FIELD, // One of the next, but which is not known.
    REGION_FIELD,     // The first of several, which the fields of objects share out by number.
    REGION_MEMBER = REGION_FIELD + 28, // The same for records.
    REGION_COUNT = 64
} Region;

typedef uint64_t Regions;

#define REGIONS_OF(region) ((Regions)1 << (region))
#define REGIONS_FIELDS     (REGIONS_OF(REGION_MEMBER) - REGIONS_OF(REGION_ANY_FIELD))
#define REGIONS_ALL        (~REGIONS_OF(REGION_FIXED))

typedef struct Block Block;
typedef struct Node Node;

struct Node {
    uint8_t op;        // An IrOp.
    uint8_t type;      // A Type: what is boxed, unboxed or tested for; an unboxed phi's.
    uint8_t condition; // A Condition.
    uint8_t width;
    uint8_t region; // A Region.
    uint8_t trap;   // A TrapKind.
    bool is_float;  // It is best kept in a float register.
    uint32_t id;    // Below its graph's `node_count`, for tables on the side. Not so for a leaf.
    uint32_t count; // Of inputs.
    int32_t offset;
    int64_t number;
    union {
        Regions changes;          // By a call.
        Snapshot *state;          // Of a snapshot.
        const Instruction *cause; // The instruction that a trap is blamed on.
    };
    Node *snapshot;    // NULL unless it may trap.
    Node *replacement; // What its users should use instead, or NULL.
    Block *block;
    Node *next;
    Node **in;
};

struct Block {
    Node *first; // Phis come first,
    Node *last;  // and the last node ends the block.
    Block **predecessors;
    uint32_t predecessor_count;
    Block *successors[2]; // NULL where there are fewer.
    uint32_t index;       // In its graph.
    bool is_cold;         // It seldom runs.
    bool is_header;

    // The tree of dominators, as the last rewrite left it.
    Block *dominator;
    Block *skip; // An ancestor further up, so that a search takes logarithmic time.
    uint32_t depth;
};

typedef struct Graph {
    Arena *arena;
    VECTOR(Block *) blocks; // A block joins them when it is ended.
    Block *current;         // Where nodes are added; NULL where control cannot reach.
    uint32_t node_count;
    Node *frame;
    Node *vm;
    Node **constants; // A hash table, so that equal constants are one node.
    size_t constant_count;
    size_t constant_capacity;
} Graph;

// ---- Nodes ----------------------------------------------------------------------------------

extern const uint16_t IR_TRAITS[IR_OP_COUNT];

static inline bool node_is(const Node *node, Trait trait) {
    return (IR_TRAITS[node->op] & trait) == trait;
}

static inline bool node_is_constant(const Node *node) {
    return node->op == IR_CONSTANT;
}

static inline bool node_equals(const Node *node, int64_t number) {
    return node_is_constant(node) && node->number == number;
}

static inline bool node_is_leaf(const Node *node) {
    return node->op <= IR_VM;
}

// The type that a boxed value is plainly of.
Type node_type(const Node *boxed);

// The boxed value that a box was made by unboxing, or else the node itself.
Node *node_untyped(Node *boxed);

// The regions that it may store to.
Regions node_changes(const Node *node);

// What boxing adds to a payload.
uint64_t type_bias(Type type);

static inline Condition condition_negated(Condition condition) {
    return (Condition)(condition ^ 1);
}

static inline bool condition_is_on_floats(Condition condition) {
    return condition >= IF_FLOAT_EQUAL;
}

static inline Region region_of_field(size_t slot) {
    return (Region)(REGION_FIELD + slot % (REGION_MEMBER - REGION_FIELD));
}

static inline Region region_of_member(size_t number) {
    return (Region)(REGION_MEMBER + number % (REGION_COUNT - REGION_MEMBER));
}

// ---- The graph ------------------------------------------------------------------------------

// A graph whose current block is its entry.
Graph *graph_new(Arena *arena);

// A zeroed table with an item for each node that there is so far, or each block.
void *graph_node_table(const Graph *graph, size_t item_size);
void *graph_block_table(const Graph *graph, size_t item_size);

// A node in no block, with room for that many inputs.
Node *graph_node(Graph *graph, IrOp op, size_t count);

// The node for a constant. A float is its bits.
Node *graph_constant(Graph *graph, int64_t number);

// Adds the node to the current block, if there is one.
Node *graph_append(Graph *graph, Node *node);

// A block with room for that many predecessors.
Block *graph_block(const Graph *graph, size_t predecessors);

// Ends the current block, which leaves none current. Either successor may be NULL.
void graph_end_block(Graph *graph, Node *last, Block *first, Block *second);

// Puts a new phi at the start of the block. Its inputs are for the caller to set.
Node *graph_phi(Graph *graph, Block *block, size_t count);

bool block_dominates(const Block *above, const Block *below);

// Which input of its successor's phis a block that ends in a jump brings.
size_t block_phi_input(const Block *block);

static inline Block *block_latch(const Block *header) {
    return header->predecessors[1];
}

#endif
