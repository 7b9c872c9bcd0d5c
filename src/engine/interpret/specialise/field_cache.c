#include "engine/interpret/specialise/field_cache.h"

#include "engine/program.h"

// False if there is nothing to remember.
static bool describe(gvm_vm *vm, Value name, ShapeId shape, bool writes, FieldCase *found) {
    if (shape == SHAPE_DICTIONARY) {
        return false;
    }
    const Key key = key_of_string(vm, name);
    const int slot = shape_find(vm, shape, &key);
    *found = (FieldCase){{shape, slot >= 0 ? (uint32_t)slot : FIELD_ABSENT}, shape};
    if (slot < 0 && writes) {
        found->field.slot = vm->shapes.all.items[shape].count;
        found->next_shape = shape_successor(vm, shape, &key);
    }
    return found->next_shape != SHAPE_NONE;
}

static void remember(FieldCache *cache, FieldCase known) {
    for (size_t i = 0; i < cache->count; i++) {
        if (cache->cases[i].field.shape == known.field.shape) {
            return;
        }
    }
    if (cache->count < FIELD_CACHE_SIZE) {
        cache->cases[cache->count++] = known;
    }
}

static bool has_one_shape(const Instruction *pc) {
    return pc->op == OP_GET_FIELD || pc->op == OP_SET_FIELD || pc->op == OP_ADD_FIELD;
}

// Gives the instruction a cache, with what it knew so far; false when memory runs out.
static bool make_polymorphic(Instruction *pc, Value name) {
    FieldCache *cache = arena_allocate(&code_of(pc)->program->module->arena, 1, sizeof *cache);
    if (!cache) {
        return false;
    }
    cache->name = name;
    if (has_one_shape(pc)) {
        remember(cache, (FieldCase){pc->field, pc->op == OP_ADD_FIELD ? pc->d : pc->field.shape});
    }
    pc->cache = cache;
    return true;
}

Op field_cache_learn(gvm_vm *vm, Instruction *pc, Value name, ShapeId shape, bool writes) {
    // Looking up a name this long costs fuel, which a cache would skip.
    if (value_string(name)->length >= METER_BYTES_PER_UNIT ||
        (has_one_shape(pc) && pc->field.shape == shape)) {
        return OP_GENERIC;
    }
    FieldCase found;
    const bool cacheable = describe(vm, name, shape, writes, &found);
    if (cacheable && pc->op == OP_GENERIC && found.field.slot != FIELD_ABSENT) {
        pc->field = found.field;
        pc->d = found.next_shape;
        return !writes ? OP_GET_FIELD : found.next_shape == shape ? OP_SET_FIELD : OP_ADD_FIELD;
    }
    const Op polymorphic = writes ? OP_SET_FIELD_POLY : OP_GET_FIELD_POLY;
    if (pc->op != polymorphic && !make_polymorphic(pc, name)) {
        return OP_GENERIC;
    }
    if (cacheable) {
        remember(pc->cache, found);
    }
    return polymorphic;
}
