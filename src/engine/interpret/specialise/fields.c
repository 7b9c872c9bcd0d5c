// Fast paths for the fields of objects.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/field_cache.h"
#include "runtime/object.h"

static Op choose_scope(gvm_vm *vm, Instruction *pc, Value name, const Value *base) {
    if (!(pc->flags & WITH_CONSTANT) || !code_has_receiver(code_of(pc)) ||
        !value_is_object(base[0])) {
        return OP_GENERIC;
    }
    const Key key = key_of_string(vm, name);
    const ShapeId shape = object_shape(value_object(base[0]));
    if (value_string(name)->length >= METER_BYTES_PER_UNIT || shape_find(vm, shape, &key) < 0) {
        return OP_GENERIC;
    }
    pc->d = shape;
    return OP_FIND_SCOPE;
}

Op choose_for_fields(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    const Value *operands = sample->operands;
    if (sample->opcode == GVM_OP_FIND_SCOPE) {
        return choose_scope(vm, pc, operands[0], sample->base);
    }
    if (!value_is_object(operands[0])) {
        return OP_GENERIC;
    }
    switch (sample->opcode) {
    case GVM_OP_GET_FIELD:
        return field_cache_learn(vm, pc, operands[1], sample->shape, false);
    case GVM_OP_SET_FIELD:
        return field_cache_learn(vm, pc, operands[1], sample->shape, true);
    case GVM_OP_GET_INDEX:
        return widen(pc, OP_GET_KEY, OP_GENERIC);
    case GVM_OP_SET_INDEX:
        return widen(pc, OP_SET_KEY, OP_GENERIC);
    default:
        return OP_GENERIC;
    }
}
