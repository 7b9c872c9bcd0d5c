#include "runtime/shape.h"

enum {
    MAX_SHAPES = UINT16_MAX + 1,
    MAX_DEPTH = UINT8_MAX,
    MAX_DEFINITIONS = 8, // Of one member.
    MAX_SHAPES_FOR_CLASSES = MAX_SHAPES / 4,
    MAX_COMPUTED_SHAPES = 2048,
    MAX_FIELDS_FOR_COMPUTED = 12,
    MAX_COMPUTED_KEY_LENGTH = 32,
    SEARCHES_BEFORE_INDEX = 32
};

static const Shape ROOTS[SHAPE_FIRST_MADE] = {
    [SHAPE_EMPTY] = {.id = SHAPE_EMPTY},
    [SHAPE_DICTIONARY] = {.id = SHAPE_DICTIONARY},
    [SHAPE_NONE] = {.id = SHAPE_NONE},
    [SHAPE_INSTANCE] = {.id = SHAPE_INSTANCE,
                        .root = SHAPE_INSTANCE,
                        .slot_count = SHAPE_CLASS_SLOT + 1,
                        .has_hidden_slots = true}};

// All but those roots are the VM's own.
static Shape *made_shape(const Shapes *shapes, size_t id) {
    return (Shape *)shapes->all.items[id];
}

bool shapes_init(gvm_vm *vm) {
    for (size_t i = 0; i < SHAPE_FIRST_MADE; i++) {
        if (!VECTOR_PUSH(vm_allocator(vm), &vm->shapes.all, &ROOTS[i])) {
            return false;
        }
    }
    return true;
}

void shapes_destroy(gvm_vm *vm) {
    VECTOR_FREE(vm_allocator(vm), &vm->shapes.all);
    deallocate(vm_allocator(vm), vm->shapes.buckets, vm->shapes.bucket_count, sizeof(Shape *));
}

void shapes_mark(gvm_vm *vm) {
    collector_mark_all(vm, vm->names, VM_NAME_COUNT);
    for (size_t i = SHAPE_FIRST_MADE; i < vm->shapes.all.count; i++) {
        collector_mark_all(vm, &vm->shapes.all.items[i]->key, 1);
    }
}

// ---- Finding members ------------------------------------------------------------------------

const Shape *shape_member_at(const Shape *shape, size_t position) {
    while (shape->position != position || !value_is_key(shape->key)) {
        shape = shape->parent;
    }
    return shape;
}

// A newer definition of a key is added first, and so is found first.
void shape_count_search(gvm_vm *vm, ShapeId id) {
    Shape *shape = made_shape(&vm->shapes, id);
    if (++shape->searches != SEARCHES_BEFORE_INDEX) {
        return;
    }
    size_t size = 1;
    while (size < (size_t)shape->depth * 3) {
        size *= 2;
    }
    const Shape **index = arena_allocate(&vm->arena, size, sizeof *index);
    for (const Shape *member = shape; index && member->parent; member = member->parent) {
        size_t i = member->hash & (size - 1);
        while (index[i]) {
            i = (i + 1) & (size - 1);
        }
        index[i] = member;
    }
    shape->index = index;
    shape->index_mask = (uint16_t)(size - 1);
}

// ---- The table of all shapes, by parent and member ------------------------------------------

static Shape **bucket_of(const Shapes *shapes, const Shape *parent, uint32_t hash) {
    return &shapes->buckets[(hash + parent->id * 0x9E3779B1U) & (shapes->bucket_count - 1)];
}

static void file_shape(Shapes *shapes, Shape *shape) {
    if (shape->parent) {
        Shape **bucket = bucket_of(shapes, shape->parent, shape->hash);
        shape->next_in_bucket = *bucket;
        *bucket = shape;
    }
}

static bool make_room(gvm_vm *vm) {
    Shapes *shapes = &vm->shapes;
    if (!VECTOR_RESERVE(vm_allocator(vm), &shapes->all, 1)) {
        return false;
    }
    if (shapes->bucket_count < shapes->all.capacity) {
        Shape **buckets = allocate(vm_allocator(vm), shapes->all.capacity, sizeof *buckets);
        if (!buckets) {
            return false;
        }
        deallocate(vm_allocator(vm), shapes->buckets, shapes->bucket_count, sizeof *buckets);
        shapes->buckets = buckets;
        shapes->bucket_count = shapes->all.capacity;
        for (size_t id = SHAPE_FIRST_MADE; id < shapes->all.count; id++) {
            file_shape(shapes, made_shape(shapes, id));
        }
    }
    return true;
}

static gvm_status add_shape(gvm_vm *vm, Shape model, const Shape **result) {
    Shape *shape = make_room(vm) ? arena_allocate(&vm->arena, 1, sizeof *shape) : NULL;
    if (!shape) {
        return error_out_of_memory(vm);
    }
    *shape = model;
    shape->id = (ShapeId)vm->shapes.all.count;
    shape->root = model.parent ? model.parent->root : shape->id;
    vm->shapes.all.items[vm->shapes.all.count++] = shape;
    file_shape(&vm->shapes, shape);
    *result = shape;
    return GVM_OK;
}

static bool is_same_method(const Method *left, const Method *right) {
    return left->prototype == right->prototype &&
           (!left->prototype || (left->home == right->home &&
                                 memcmp(left->slots, right->slots, left->slot_count) == 0));
}

static const Shape *find_child(gvm_vm *vm, const Shape *parent, Key key, const Method *method) {
    const Shape *known = vm->shapes.buckets ? *bucket_of(&vm->shapes, parent, key.hash) : NULL;
    while (known && !(known->parent == parent && is_same_method(&known->method, method) &&
                      key_matches(vm, key, known->key, known->hash))) {
        known = known->next_in_bucket;
    }
    return known;
}

// ---- Making shapes --------------------------------------------------------------------------

static gvm_status add_child(gvm_vm *vm, const Shape *parent, Key key, const Method *method,
                            size_t slot_count, const Shape **shape) {
    if (vm->shapes.all.count == MAX_SHAPES || parent->depth == MAX_DEPTH ||
        slot_count > SHAPE_MAX_SLOTS) {
        return GVM_OK;
    }
    const Shape *earlier = shape_find(vm, parent, key);
    const bool is_hidden = !value_is_key(key.value);
    return add_shape(
        vm,
        (Shape){.parent = parent,
                .key = key.value,
                .hash = key.hash,
                .slot = parent->slot_count,
                .position = earlier ? earlier->position : parent->member_count,
                .method = *method,
                .depth = (uint8_t)(parent->depth + 1),
                .slot_count = (uint8_t)slot_count,
                .member_count = (uint8_t)(parent->member_count + (!earlier && !is_hidden)),
                .has_hidden_slots = parent->has_hidden_slots || method->slot_count > 0},
        shape);
}

static bool looks_like_a_name(const Shapes *shapes, const Shape *parent, Key key) {
    return value_is_string(key.value) &&
           value_string(key.value)->length <= MAX_COMPUTED_KEY_LENGTH &&
           parent->slot_count < MAX_FIELDS_FOR_COMPUTED &&
           shapes->computed_count < MAX_COMPUTED_SHAPES;
}

gvm_status shape_with_field(gvm_vm *vm, const Shape *parent, Key key, bool computed,
                            const Shape **shape) {
    const Method none = {0};
    *shape = find_child(vm, parent, key, &none);
    if (*shape || (computed && !looks_like_a_name(&vm->shapes, parent, key))) {
        return GVM_OK;
    }
    vm->shapes.computed_count += computed;
    return add_child(vm, parent, key, &none, parent->slot_count + 1U, shape);
}

static bool is_restless(gvm_vm *vm, const Shape *parent, Key key, const Method *method) {
    size_t definitions = 0;
    for (const Shape *earlier = shape_find(vm, parent, key); earlier;
         earlier = shape_find(vm, earlier->parent, key)) {
        if (earlier->method.prototype == method->prototype || ++definitions == MAX_DEFINITIONS) {
            return true;
        }
    }
    return false;
}

gvm_status shape_with_method(gvm_vm *vm, const Shape *parent, Key key, const Method *method,
                             const Shape **shape) {
    *shape = find_child(vm, parent, key, method);
    if (*shape || is_restless(vm, parent, key, method)) {
        return GVM_OK;
    }
    size_t slot_count = parent->slot_count;
    for (size_t i = 0; i < method->slot_count; i++) {
        slot_count = method->slots[i] < slot_count ? slot_count : method->slots[i] + 1U;
    }
    return add_child(vm, parent, key, method, slot_count, shape);
}

gvm_status shape_for_class(gvm_vm *vm, ShapeId *id) {
    const Shape *root = &ROOTS[SHAPE_INSTANCE];
    if (vm->shapes.all.count < MAX_SHAPES_FOR_CLASSES) {
        GVM_TRY(add_shape(vm, *root, &root));
    }
    *id = root->id;
    return GVM_OK;
}
