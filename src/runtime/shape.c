#include "runtime/shape.h"

#include "runtime/key.h"

enum {
    MAX_SHAPES = 1 << 16,
    MAX_SHAPES_FOR_COMPUTED = 2048,
    MAX_FIELDS_FOR_COMPUTED = 12,
    MAX_COMPUTED_KEY_LENGTH = 32
};

bool shapes_init(gvm_vm *vm) {
    for (size_t i = 0; i < SHAPE_FIRST_MADE; i++) {
        if (!VECTOR_PUSH(vm_allocator(vm), &vm->shapes.all, (Shape){.key = VALUE_UNDEFINED})) {
            return false;
        }
    }
    return true;
}

void shapes_destroy(gvm_vm *vm) {
    VECTOR_FREE(vm_allocator(vm), &vm->shapes.all);
    deallocate(vm_allocator(vm), vm->shapes.buckets, vm->shapes.bucket_count, sizeof(ShapeId));
}

void shapes_mark(gvm_vm *vm) {
    for (size_t i = 0; i < vm->shapes.all.count; i++) {
        collector_mark_all(vm, &vm->shapes.all.items[i].key, 1);
    }
}

int shape_find(gvm_vm *vm, ShapeId shape, const Key *key) {
    const Shape *all = vm->shapes.all.items;
    for (; all[shape].count > 0; shape = all[shape].parent) {
        if (key_matches(vm, *key, all[shape].key, all[shape].hash)) {
            return (int)all[shape].count - 1;
        }
    }
    return -1;
}

Value *shape_find_in(gvm_vm *vm, ShapeId shape, const Key *key, Value *slots) {
    const int slot = shape_find(vm, shape, key);
    return slot >= 0 ? &slots[slot] : NULL;
}

static ShapeId *bucket_of(const Shapes *shapes, ShapeId parent, uint32_t hash) {
    return &shapes->buckets[(hash + parent * 0x9E3779B1U) & (shapes->bucket_count - 1)];
}

static void index_shape(Shapes *shapes, ShapeId id) {
    Shape *shape = &shapes->all.items[id];
    ShapeId *bucket = bucket_of(shapes, shape->parent, shape->hash);
    shape->next_in_bucket = *bucket;
    *bucket = id;
}

static bool make_room(gvm_vm *vm) {
    Shapes *shapes = &vm->shapes;
    if (!VECTOR_RESERVE(vm_allocator(vm), &shapes->all, 1)) {
        return false;
    }
    if (shapes->bucket_count < shapes->all.capacity) {
        ShapeId *buckets = allocate(vm_allocator(vm), shapes->all.capacity, sizeof *buckets);
        if (!buckets) {
            return false;
        }
        deallocate(vm_allocator(vm), shapes->buckets, shapes->bucket_count, sizeof *buckets);
        shapes->buckets = buckets;
        shapes->bucket_count = shapes->all.capacity;
        for (ShapeId id = SHAPE_FIRST_MADE; id < shapes->all.count; id++) {
            index_shape(shapes, id);
        }
    }
    return true;
}

static bool may_add(const Shapes *shapes, uint32_t fields, const Key *key, bool computed) {
    if (!computed) {
        return shapes->all.count < MAX_SHAPES && fields < SHAPE_MAX_FIELDS;
    }
    return shapes->all.count < MAX_SHAPES_FOR_COMPUTED && fields < MAX_FIELDS_FOR_COMPUTED &&
           value_is_string(key->value) &&
           value_string(key->value)->length <= MAX_COMPUTED_KEY_LENGTH;
}

ShapeId shape_successor(gvm_vm *vm, ShapeId parent, const Key *key) {
    const Shapes *shapes = &vm->shapes;
    ShapeId id = shapes->buckets ? *bucket_of(shapes, parent, key->hash) : SHAPE_EMPTY;
    for (; id != SHAPE_EMPTY; id = shapes->all.items[id].next_in_bucket) {
        const Shape *known = &shapes->all.items[id];
        if (known->parent == parent && key_matches(vm, *key, known->key, known->hash)) {
            return id;
        }
    }
    return SHAPE_NONE;
}

gvm_status shape_with_field(gvm_vm *vm, ShapeId parent, const Key *key, bool computed,
                            ShapeId *shape) {
    Shapes *shapes = &vm->shapes;
    const uint32_t fields = shapes->all.items[parent].count;
    *shape = shape_successor(vm, parent, key);
    if (*shape != SHAPE_NONE || !may_add(shapes, fields, key, computed)) {
        return GVM_OK;
    }
    if (!make_room(vm)) {
        return error_out_of_memory(vm);
    }
    *shape = (ShapeId)shapes->all.count++;
    shapes->all.items[*shape] = (Shape){key->value, key->hash, parent, fields + 1, SHAPE_EMPTY};
    index_shape(shapes, *shape);
    return GVM_OK;
}
