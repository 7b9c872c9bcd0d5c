// What every encoder needs: a buffer of code, labels, and a pool of constants that follows the
// code. It lies in a protected arena.
#ifndef GVM_JIT_MACHINE_ASSEMBLER_H
#define GVM_JIT_MACHINE_ASSEMBLER_H

#include "base/arena.h"
#include "base/vector.h"

enum {
    CODE_ALIGNMENT = 64,
    // A larger unit is refused, so that every processor's conditional jumps reach.
    CODE_MAX_SIZE = 1 << 19
};

typedef uint32_t Label;

// Completes the instruction at `site`, whose label lies `distance` bytes after that.
typedef void (*Patch)(uint8_t *site, int32_t distance);

typedef struct Reference {
    uint32_t site;
    Label label;
    Patch patch;
} Reference;

typedef struct PooledConstant {
    uint64_t bits;
    Label label;
} PooledConstant;

// Start from `(Assembler){.arena = arena}`. Labels are numbered from 0 as they are made.
typedef struct Assembler {
    Arena *arena;
    VECTOR(uint8_t) code;
    VECTOR(uint32_t) labels; // Their positions.
    VECTOR(Reference) references;
    VECTOR(PooledConstant) pool;
    size_t pool_start; // Once it is finished.
} Assembler;

// Adds the low `size` bytes of a number, little-endian.
void assembler_add(Assembler *assembler, uint64_t bits, size_t size);

Label assembler_label(Assembler *assembler);

// Puts the label here.
void assembler_bind(Assembler *assembler, Label label);

// How far ahead of here a bound label is, which is never positive; 1 if it is not bound.
int64_t assembler_distance(const Assembler *assembler, Label label);

// Notes that what is added next refers to the label.
void assembler_refer(Assembler *assembler, Label label, Patch patch);

// The label of eight aligned bytes in the pool.
Label assembler_constant(Assembler *assembler, uint64_t bits);

// Adds the pool, and completes every reference.
void assembler_finish(Assembler *assembler);

#endif
