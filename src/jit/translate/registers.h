// Sets of a frame's registers.
#ifndef GVM_JIT_TRANSLATE_REGISTERS_H
#define GVM_JIT_TRANSLATE_REGISTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    // No unit has more, with all the frames that it inlines.
    MAX_REGISTERS = 256,
    REGISTER_WORDS = MAX_REGISTERS / 64
};

typedef struct Registers {
    uint64_t words[REGISTER_WORDS];
} Registers;

static inline bool registers_have(const Registers *set, size_t number) {
    return number < MAX_REGISTERS && (set->words[number / 64] >> (number % 64) & 1);
}

static inline void registers_add(Registers *set, size_t first, size_t count) {
    for (size_t number = first; number < first + count && number < MAX_REGISTERS; number++) {
        set->words[number / 64] |= UINT64_C(1) << (number % 64);
    }
}

static inline void registers_remove(Registers *set, size_t number) {
    set->words[number / 64] &= ~(UINT64_C(1) << (number % 64));
}

static inline Registers registers_either(Registers a, Registers b) {
    for (size_t i = 0; i < REGISTER_WORDS; i++) {
        a.words[i] |= b.words[i];
    }
    return a;
}

static inline Registers registers_both(Registers a, Registers b) {
    for (size_t i = 0; i < REGISTER_WORDS; i++) {
        a.words[i] &= b.words[i];
    }
    return a;
}

static inline Registers registers_except(Registers a, Registers b) {
    for (size_t i = 0; i < REGISTER_WORDS; i++) {
        a.words[i] &= ~b.words[i];
    }
    return a;
}

// The same registers, as a frame that starts `offset` earlier numbers them.
static inline Registers registers_shifted(const Registers *set, size_t offset) {
    Registers shifted = {0};
    for (size_t from = 0, to = offset / 64; to < REGISTER_WORDS; from++, to++) {
        const uint64_t carried = from > 0 ? set->words[from - 1] >> 1 >> (63 - offset % 64) : 0;
        shifted.words[to] = set->words[from] << offset % 64 | carried;
    }
    return shifted;
}

// Takes out the lowest, and gives it in `*number`; false if the set is empty.
static inline bool registers_take(Registers *set, size_t *number) {
    for (size_t i = 0; i < REGISTER_WORDS; i++) {
        if (set->words[i]) {
            *number = i * 64 + (size_t)__builtin_ctzll(set->words[i]);
            set->words[i] &= set->words[i] - 1;
            return true;
        }
    }
    return false;
}

static inline size_t registers_count(Registers set) {
    size_t count = 0;
    for (size_t number; registers_take(&set, &number);) {
        count++;
    }
    return count;
}

#endif
