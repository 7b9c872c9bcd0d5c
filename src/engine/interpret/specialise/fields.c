// Fast paths for the members of objects and classes.
#include "engine/interpret/specialise/choose.h"
#include "engine/interpret/specialise/field_cache.h"
#include "runtime/object.h"

enum {
    MAX_SCOPE_SHAPES = 32
};

// A scope changes its shape a few times as it gains its names. Operand c counts those changes.
static Op choose_scope(gvm_vm *vm, Instruction *pc, Value name, const Value *base) {
    if (!(pc->flags & WITH_CONSTANT) || !code_has_receiver(code_of(pc)) ||
        !value_is_object(base[0]) || !name_is_cacheable(name) || pc->c == MAX_SCOPE_SHAPES) {
        return OP_SEARCH_SCOPE;
    }
    const Shape *shape = shape_of(vm, value_object(base[0]));
    pc->c++;
    if (!shape_find(vm, shape, key_of_string(vm, name))) {
        return pc->op == OP_GENERIC ? OP_SEARCH_SCOPE : OP_GENERIC;
    }
    pc->d = shape->id;
    return OP_FIND_SCOPE;
}

static Op choose_for_classes(Instruction *pc, const Sample *sample) {
    switch (sample->opcode) {
    case GVM_OP_FIND_METHOD:
        pc->d = SHAPE_NONE;
        return name_is_cacheable(sample->operands[1]) ? OP_FIND_METHOD : OP_GENERIC;
    case GVM_OP_GET_CLASS:
        return OP_GET_CLASS;
    case GVM_OP_BIND:
        return OP_BIND;
    default:
        return OP_GENERIC;
    }
}

Op choose_for_fields(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    const Value *operands = sample->operands;
    if (sample->opcode == GVM_OP_FIND_SCOPE) {
        return choose_scope(vm, pc, operands[0], sample->base);
    }
    if (sample->opcode == GVM_OP_SET_LENGTH) {
        return OP_SET_LENGTH;
    }
    if (sample->opcode >= GVM_OP_NEW_CLASS || !value_is_object(operands[0])) {
        return choose_for_classes(pc, sample);
    }
    switch (sample->opcode) {
    case GVM_OP_GET_FIELD:
        return name_is_cacheable(operands[1]) ? field_cache_learn_read(vm, pc, sample->shape)
                                              : OP_GENERIC;
    case GVM_OP_SET_FIELD:
        return name_is_cacheable(operands[1])
                   ? field_cache_learn_write(vm, pc, sample->shape,
                                             object_shape(value_object(operands[0])))
                   : OP_GENERIC;
    case GVM_OP_GET_INDEX:
        return widen(pc, OP_GET_KEY, OP_GENERIC);
    case GVM_OP_SET_INDEX:
        return widen(pc, OP_SET_KEY, OP_GENERIC);
    case GVM_OP_REMOVE_FIELD:
        return OP_REMOVE_FIELD;
    default:
        return OP_GENERIC;
    }
}
