// Plans and performs the runs of stores that lower/members.c describes.
#ifndef GVM_ENGINE_INTERPRET_MEMBERS_H
#define GVM_ENGINE_INTERPRET_MEMBERS_H

#include "engine/code.h"
#include "runtime/object.h"

// The object has the plan's shape and room for its slots, and no old value needs marking.
INLINE void plan_apply(const Plan *plan, Object *object, const Value *base) {
    Value *slots = object->slots;
    for (const PlannedStore *store = plan->stores, *end = store + plan->count; store < end;
         store++) {
        const uint64_t local = base[store->place].bits;
        slots[store->slot].bits = store->is_constant ? store->constant.bits : local;
    }
    object->shape = plan->next_shape;
}

// Does the whole of a SET_MEMBERS, in the frame at `base`, or else leaves `*is_done` false.
gvm_status members_set(gvm_vm *vm, Instruction *pc, Object *object, const Value *base,
                       bool *is_done);

#endif
