#include "engine/interpret/members.h"

#include "engine/program.h"

typedef struct Planner {
    gvm_vm *vm;
    Register object;
    const Shape *shape; // So far; NULL once it is clear that there can be no plan.

    // For each slot.
    bool is_stored[SHAPE_MAX_SLOTS];
    bool is_capture[SHAPE_MAX_SLOTS];
    Operand values[SHAPE_MAX_SLOTS];
} Planner;

// ---- Planning -------------------------------------------------------------------------------

static void plan_store(Planner *planner, size_t slot, Operand value) {
    planner->is_stored[slot] = true;
    planner->values[slot] = value;
}

static gvm_status plan_field(Planner *planner, Key key, Operand value) {
    const Shape *member = shape_find(planner->vm, planner->shape, key);
    if (!member || member->method.prototype) {
        GVM_TRY(shape_with_field(planner->vm, planner->shape, key, false, &planner->shape));
        member = planner->shape;
    }
    if (member) {
        plan_store(planner, member->slot, value);
    }
    return GVM_OK;
}

// The methods of one run share a slot for each register that they capture. `*count` is how many
// slots there are so far; false if there would be too many.
static bool plan_capture(Planner *planner, Register place, size_t *count, uint8_t *result) {
    size_t slot = 0;
    while (slot < *count && !(planner->is_capture[slot] && planner->values[slot].place == place)) {
        slot++;
    }
    if (slot == SHAPE_MAX_SLOTS) {
        return false;
    }
    *count += slot == *count;
    *result = (uint8_t)slot;
    planner->is_capture[slot] = true;
    plan_store(planner, slot, (Operand){.place = place});
    return true;
}

static bool describe_method(Planner *planner, const Member *member, Method *method) {
    const uint8_t captures = (uint8_t)member->function->captures;
    size_t slot_count = planner->shape->slot_count;
    *method = (Method){.prototype = member->function, .home = captures};
    for (uint8_t i = 0; i < captures; i++) {
        if (member->captures[i] == planner->object && method->home == captures) {
            method->home = i;
        } else if (plan_capture(planner, member->captures[i], &slot_count, &method->slots[i])) {
            method->slot_count = i + 1;
        } else {
            return false;
        }
    }
    return true;
}

static gvm_status plan_method(Planner *planner, Key key, const Member *member) {
    const Shape *earlier = shape_find(planner->vm, planner->shape, key);
    if (earlier && !earlier->method.prototype) {
        plan_store(planner, earlier->slot,
                   (Operand){.constant = VALUE_UNDEFINED, .is_constant = true});
    }
    Method method;
    if (!describe_method(planner, member, &method)) {
        planner->shape = NULL;
        return GVM_OK;
    }
    return shape_with_method(planner->vm, planner->shape, key, &method, &planner->shape);
}

// NULL when memory runs out.
static const Plan *write_plan(Arena *arena, const Planner *planner, const Shape *from) {
    const size_t slot_count = planner->shape ? planner->shape->slot_count : 0;
    size_t count = 0;
    for (size_t slot = 0; slot < slot_count; slot++) {
        count += planner->is_stored[slot];
    }
    Plan *plan = arena_allocate(arena, 1, sizeof *plan + count * sizeof *plan->stores);
    if (!plan) {
        return NULL;
    }
    plan->shape = from->id;
    plan->next_shape = planner->shape ? planner->shape->id : SHAPE_NONE;
    plan->slot_count = (uint8_t)slot_count;
    for (size_t slot = 0; slot < slot_count; slot++) {
        const Operand value = planner->values[slot];
        if (planner->is_stored[slot]) {
            plan->stores[plan->count++] =
                (PlannedStore){value.constant, value.place, value.is_constant, (uint8_t)slot};
            plan->overwrites |= slot < from->slot_count;
        }
    }
    return plan;
}

// Leaves `*plan` NULL if the instruction has met too many shapes to plan for another.
static gvm_status make_plan(gvm_vm *vm, const Instruction *pc, const Shape *from,
                            const Plan **plan) {
    Members *members = pc->members;
    Arena *arena = &code_of(pc)->program->module->arena;
    if (shape_cache_is_full(&members->plans)) {
        return GVM_OK;
    }
    const ShapeId id = from->id;
    Planner planner = {.vm = vm, .object = pc->b, .shape = from};
    for (size_t i = 0; i < members->count && planner.shape; i++) {
        const Member *member = &members->items[i];
        const Key key = key_of_string(vm, member->name);
        GVM_TRY(member->function ? plan_method(&planner, key, member)
                                 : plan_field(&planner, key, member->value));
    }
    *plan = write_plan(arena, &planner, from);
    return *plan && shape_cache_add(arena, &members->plans, (ShapeCase){.shape = id, .plan = *plan})
               ? GVM_OK
               : error_out_of_memory(vm);
}

// ---- Performing -----------------------------------------------------------------------------

static void mark_overwritten(gvm_vm *vm, const Plan *plan, const Object *object) {
    for (size_t i = 0; i < plan->count && plan->stores[i].slot < object_slot_count(vm, object);
         i++) {
        collector_mark(vm, object->slots[plan->stores[i].slot]);
    }
}

gvm_status members_set(gvm_vm *vm, Instruction *pc, Object *object, const Value *base,
                       bool *is_done) {
    const ShapeCase *known = shape_cache_find(&pc->members->plans, object->shape);
    const Plan *plan = known ? known->plan : NULL;
    if (!plan && !object_is_dictionary(object)) {
        GVM_TRY(make_plan(vm, pc, shape_of(vm, object), &plan));
    }
    *is_done = plan && plan->next_shape != SHAPE_NONE;
    if (!*is_done) {
        return GVM_OK;
    }
    GVM_TRY(object_reserve(vm, object, plan->slot_count));
    if (vm->collector.marking) {
        mark_overwritten(vm, plan, object);
    }
    plan_apply(plan, object, base);
    pc->plan = plan;
    return GVM_OK;
}
