// The key of a field: a string, or a small int that stands for its decimal text.
//
// Invariant: a key whose text is a small int's is that int, so equal texts are equal keys, and an
// object indexed by numbers never makes a string.
#ifndef GVM_RUNTIME_KEY_H
#define GVM_RUNTIME_KEY_H

#include "base/text.h"
#include "runtime/string.h"

typedef struct Key {
    Value value;
    uint32_t hash;
} Key;

enum {
    KEY_RUN_BITS = 10
};

// Neighbouring numbers get neighbouring buckets, which a table of them then finds in the
// processor's cache. Each run of them starts at a place that no script can foresee.
INLINE Key key_of_small(const gvm_vm *vm, Value number) {
    const uint32_t place = number.bits & ((1U << KEY_RUN_BITS) - 1);
    const uint32_t start = (uint32_t)hash_mix(vm->hash_seed, number.bits >> KEY_RUN_BITS);
    return (Key){number, start + (place ^ (place >> KEY_RUN_BITS / 2))};
}

Key key_of_numeral(gvm_vm *vm, Value string);

INLINE Key key_of_string(gvm_vm *vm, Value string) {
    const char first = value_string(string)->bytes[0];
    if (UNLIKELY(first <= '9' && first >= '-')) {
        return key_of_numeral(vm, string);
    }
    return (Key){string, string_hash(vm, value_string(string))};
}

INLINE bool value_is_key(Value value) {
    return value_is_string(value) || value_is_int(value);
}

// A pinned string for a name that C code has. The same name seldom has to be made twice.
gvm_status key_for_name(gvm_vm *vm, const char *name, Value *key);

// The text of a key's value, as a string.
gvm_status key_name(gvm_vm *vm, Value key, Value *name);

// For a value that value_is_key().
INLINE gvm_status key_of(gvm_vm *vm, Value value, Key *key) {
    if (value_is_small(value)) {
        *key = key_of_small(vm, value);
        return GVM_OK;
    }
    Value name = value;
    if (UNLIKELY(!value_is_string(value))) {
        Value text = VALUE_UNDEFINED;
        GVM_TRY(key_name(vm, value, &text));
        name = text;
    }
    *key = key_of_string(vm, name);
    return GVM_OK;
}

// Looking up a longer name costs fuel, which a cache would skip.
INLINE bool name_is_cacheable(Value name) {
    return value_string(name)->length < METER_BYTES_PER_UNIT;
}

// The fuel that this takes must not depend on the hash seed, so it is charged on a match alone.
INLINE bool key_matches(gvm_vm *vm, Key key, Value value, uint32_t hash) {
    if (hash != key.hash) {
        return false;
    }
    if (value_same(key.value, value) || !value_is_string(key.value) || !value_is_string(value)) {
        return value_same(key.value, value);
    }
    const String *left = value_string(key.value);
    const String *right = value_string(value);
    if (!string_has_same_bytes(left, right)) {
        return false;
    }
    if (UNLIKELY(left->length >= METER_BYTES_PER_UNIT)) {
        meter_spend(&vm->meter, left->length / METER_BYTES_PER_UNIT);
    }
    return true;
}

#endif
