#include "engine/interpret/specialise/field_cache.h"

#include "engine/interpret/specialise/specialise.h"
#include "runtime/dictionary.h"

static Value name_of(const Instruction *pc) {
    return code_of(pc)->program->constants[instruction_origin(pc)->operand];
}

// NULL if the shape has no member of the instruction's name.
static const Shape *member_in(gvm_vm *vm, const Instruction *pc, ShapeId shape) {
    return shape_find(vm, shape_numbered(vm, shape), key_of_string(vm, name_of(pc)));
}

// ---- The instruction's cache ----------------------------------------------------------------

static const ShapeCase *find_case(const Instruction *pc, ShapeId shape) {
    return pc->cache ? shape_cache_find(pc->cache, shape) : NULL;
}

// A cache is only an aid, so it may fail to grow. `known` may be NULL.
static void remember(Instruction *pc, const ShapeCase *known) {
    Arena *arena = &code_of(pc)->program->module->arena;
    pc->cache = pc->cache ? pc->cache : arena_allocate(arena, 1, sizeof *pc->cache);
    if (pc->cache) {
        pc->cache->name = name_of(pc);
        pc->cache->epoch = code_of(pc)->program->vm->class_epoch;
    }
    if (pc->cache && known && !find_case(pc, known->shape)) {
        shape_cache_add(arena, pc->cache, *known);
    }
}

// Gives the instruction what a handler needs to search its cache.
static Op with_cases(Instruction *pc, Op op) {
    static const ShapeCase vacant = {.shape = SHAPE_NONE};
    const bool has_cases = pc->cache && pc->cache->cases;
    pc->cases = has_cases ? pc->cache->cases : &vacant;
    pc->d = has_cases ? pc->cache->mask : 0;
    return op;
}

static Op learn(Instruction *pc, const ShapeCase *known, Op one_shape, Op many_shapes) {
    const bool has_one_shape =
        pc->op == OP_GET_FIELD || pc->op == OP_SET_FIELD || pc->op == OP_ADD_FIELD;
    if (known && known->slot < CASE_ABSENT &&
        (has_one_shape ? pc->field.shape == known->shape : pc->op == OP_GENERIC)) {
        pc->field = (FieldSlot){known->shape, known->next_shape, known->slot};
        return one_shape;
    }
    if (has_one_shape) {
        const FieldSlot first = pc->field;
        remember(pc, &(ShapeCase){
                         .shape = first.shape, .next_shape = first.next_shape, .slot = first.slot});
    }
    remember(pc, known);
    return with_cases(pc, many_shapes);
}

// NULL unless the object is a dictionary with that field. Its key is usually the very string that
// the instruction has, and where it was last time.
INLINE Entry *find_entry(gvm_vm *vm, const Instruction *pc, const Object *object) {
    ShapeCache *cache = pc->cache;
    if (!object_is_dictionary(object) || !cache) {
        return NULL;
    }
    const Table *fields = &dictionary_at(object->slots)->fields;
    if (cache->index < fields->used && value_same(fields->entries[cache->index].key, cache->name)) {
        return &fields->entries[cache->index];
    }
    Entry *entry = table_find(vm, fields, key_of_string(vm, cache->name));
    cache->index = entry ? (uint32_t)(entry - fields->entries) : cache->index;
    return entry;
}

// ---- Reading and writing --------------------------------------------------------------------

// Reading a method, the shape's or a class's, makes a value, and is never cached.
Op field_cache_learn_read(gvm_vm *vm, Instruction *pc, ShapeId shape) {
    if (pc->finds_callee) {
        return with_cases(pc, OP_GET_METHOD_POLY);
    }
    const Shape *member = member_in(vm, pc, shape);
    const bool is_plain =
        member ? !member->method.prototype
               : shape != SHAPE_DICTIONARY && shape_numbered(vm, shape)->root == SHAPE_EMPTY;
    const ShapeCase known = {
        .shape = shape, .next_shape = shape, .slot = member ? member->slot : CASE_ABSENT};
    return learn(pc, is_plain ? &known : NULL, OP_GET_FIELD, OP_GET_FIELD_POLY);
}

Op field_cache_learn_write(gvm_vm *vm, Instruction *pc, ShapeId shape, ShapeId next) {
    const Shape *member = member_in(vm, pc, next);
    const ShapeCase known = {
        .shape = shape, .next_shape = next, .slot = member ? member->slot : CASE_ABSENT};
    return learn(pc, member ? &known : NULL, next == shape ? OP_SET_FIELD : OP_ADD_FIELD,
                 OP_SET_FIELD_POLY);
}

gvm_status field_cache_read(gvm_vm *vm, Instruction *pc, Object *object, Value *result) {
    const Entry *entry = find_entry(vm, pc, object);
    if (entry) {
        *result = entry_value(entry);
        return GVM_OK;
    }
    const ShapeId shape = object->shape;
    const ShapeCase *known = shape == SHAPE_DICTIONARY ? NULL : find_case(pc, shape);
    if (known) {
        *result = known->slot == CASE_ABSENT ? VALUE_UNDEFINED : object->slots[known->slot];
        return GVM_OK;
    }
    if (shape != SHAPE_DICTIONARY) {
        field_cache_learn_read(vm, pc, shape);
    }
    return object_read(vm, object, name_of(pc), result);
}

gvm_status field_cache_write(gvm_vm *vm, Instruction *pc, Object *object, Value value) {
    Entry *entry = find_entry(vm, pc, object);
    if (entry) {
        entry_store(vm, entry, value);
        return GVM_OK;
    }
    const ShapeId shape = object->shape;
    const ShapeCase *known = shape == SHAPE_DICTIONARY ? NULL : find_case(pc, shape);
    if (known && known->next_shape == shape) {
        vm_store(vm, &object->slots[known->slot], value);
        return GVM_OK;
    }
    if (known) {
        return object_extend(vm, object, shape_numbered(vm, known->next_shape), value);
    }
    GVM_TRY(object_write(vm, object, name_of(pc), false, value));
    if (!object_is_dictionary(object)) {
        field_cache_learn_write(vm, pc, shape, object->shape);
    }
    return GVM_OK;
}

// ---- Reading a callee -----------------------------------------------------------------------

void field_cache_learn_method(gvm_vm *vm, Instruction *pc, Class *class) {
    pc->constant = class_find_method(vm, class, key_of_string(vm, name_of(pc)));
    pc->d = class->shape == SHAPE_INSTANCE ? SHAPE_NONE : class->shape;
    pc->epoch = vm->class_epoch;
}

// False if the shape does not decide what the object has by that name.
static bool describe_callee(gvm_vm *vm, const Instruction *pc, const Object *object,
                            ShapeCase *known) {
    const Shape *member = member_in(vm, pc, object->shape);
    *known = (ShapeCase){.shape = object->shape, .next_shape = object->shape};
    if (member) {
        known->slot = member->method.prototype ? CASE_METHOD : member->slot;
        known->callee = value_from_method(&member->method);
        return true;
    }
    if (shape_of(vm, object)->root < SHAPE_FIRST_MADE) {
        return false;
    }
    known->slot = CASE_CLASS_METHOD;
    known->callee = class_find_method(vm, value_class(object_class(vm, object)),
                                      key_of_string(vm, name_of(pc)));
    return true;
}

static void learn_callee(Instruction *pc, const ShapeCase *known) {
    if (pc->op == OP_GET_CALLEE && known && known->slot == CASE_METHOD) {
        pc->constant = known->callee;
        pc->d = known->shape;
        specialise_as(pc, pc->b == pc->c ? OP_GET_METHOD : OP_GET_OWN_METHOD);
        return;
    }
    if (pc->op == OP_GET_METHOD || pc->op == OP_GET_OWN_METHOD) {
        const ShapeId first = (ShapeId)pc->d;
        remember(pc, &(ShapeCase){first, first, CASE_METHOD, {pc->constant}});
    }
    remember(pc, known);
    with_cases(pc, OP_GET_METHOD_POLY);
    if (pc->op != OP_GET_METHOD_POLY) {
        specialise_as(pc, OP_GET_METHOD_POLY);
    }
}

// False if the object must be searched.
static bool find_callee(gvm_vm *vm, Instruction *pc, const Object *object, ShapeCase *found) {
    if (pc->op != OP_GET_METHOD_POLY && pc->op != OP_GET_CALLEE && pc->d == object->shape) {
        *found = (ShapeCase){.slot = CASE_METHOD, .callee = pc->constant};
        return true;
    }
    if (pc->cache && pc->cache->epoch != vm->class_epoch) {
        shape_cache_clear(pc->cache);
    }
    const ShapeCase *known = find_case(pc, object->shape);
    if (known) {
        *found = *known;
        return true;
    }
    const bool is_decided = describe_callee(vm, pc, object, found);
    learn_callee(pc, is_decided ? found : NULL);
    return is_decided;
}

// A call with another receiver would not bring the object, so it needs a function that holds it.
gvm_status field_cache_read_callee(gvm_vm *vm, Instruction *pc, Object *object, Value receiver,
                                   Value *result) {
    const Entry *entry = find_entry(vm, pc, object);
    if (entry) {
        *result = entry_value(entry);
        return GVM_OK;
    }
    const bool is_receiver = value_same(receiver, value_from_object(object));
    ShapeCase found;
    if (!find_callee(vm, pc, object, &found)) {
        return (is_receiver ? object_read_callee : object_read)(vm, object, name_of(pc), result);
    }
    if (found.slot < CASE_ABSENT || is_receiver) {
        *result = found.slot < CASE_ABSENT ? object->slots[found.slot] : found.callee;
        return GVM_OK;
    }
    const size_t pins = vm->heap.pins.count;
    const gvm_status status =
        found.slot == CASE_METHOD
            ? object_close_method(vm, object, value_pointer(found.callee), result)
            : method_bind(vm, found.callee, value_from_object(object), result);
    vm->heap.pins.count = pins;
    return status;
}
