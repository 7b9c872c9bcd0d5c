#include "runtime/class.h"

#include "runtime/operation.h"

static Class *superclass_of(const Class *class) {
    return value_is_undefined(class->superclass) ? NULL : value_class(class->superclass);
}

static bool takes_receiver(Value function) {
    return value_is_closure(function) && pattern_has_receiver(value_cell(function)->extra);
}

// ---- Defining -------------------------------------------------------------------------------

static gvm_status new_class(gvm_vm *vm, Value superclass, Value name, Value *result) {
    const size_t depth = value_is_undefined(superclass) ? 1 : value_class(superclass)->depth + 1U;
    if (depth > CLASS_MAX_DEPTH) {
        return gvm_raise(vm, "classes inherit at most %d deep", CLASS_MAX_DEPTH);
    }
    ShapeId shape = SHAPE_INSTANCE;
    GVM_TRY(shape_for_class(vm, &shape));
    Class *class = heap_new(vm, CELL_CLASS, sizeof *class);
    if (class) {
        *class = (Class){.cell = class->cell,
                         .name = name,
                         .superclass = superclass,
                         .own_initialiser = VALUE_UNDEFINED,
                         .initialiser_epoch = vm->class_epoch - 1,
                         .shape = shape,
                         .depth = (uint16_t)depth};
        class->cell.flags |= CELL_EXTERNAL;
        class->cell.extra = PATTERN_CLASS;
    }
    return vm_yield_cell(vm, TAG_FUNCTION, class, result);
}

// Defining a new class does not disturb the caches of the others.
static void note_change(gvm_vm *vm, Class *class) {
    vm->class_epoch += class->is_searched;
    class->is_searched = false;
}

static gvm_status add_method(gvm_vm *vm, Class *class, Value name, Value method) {
    const Key key = key_of_string(vm, name);
    Entry *entry = table_find(vm, &class->methods, key);
    if (entry) {
        vm_store(vm, &entry->value, method);
    } else {
        GVM_TRY(table_reserve(vm, &class->methods, 1));
        table_add(&class->methods, (Entry){.key = key.value, .value = method, .hash = key.hash});
    }
    note_change(vm, class);
    return GVM_OK;
}

// ---- Searching ------------------------------------------------------------------------------

Value class_find_method(gvm_vm *vm, Class *class, Key key) {
    for (; class; class = superclass_of(class)) {
        class->is_searched = true;
        const Entry *entry = table_find(vm, &class->methods, key);
        if (entry) {
            return entry->value;
        }
    }
    return VALUE_UNDEFINED;
}

Value class_find_initialiser(gvm_vm *vm, Class *class) {
    class->initialiser = VALUE_UNDEFINED;
    class->initialiser_epoch = vm->class_epoch;
    for (Class *owner = class; owner && value_is_undefined(class->initialiser);
         owner = superclass_of(owner)) {
        owner->is_searched = true;
        class->initialiser = owner->own_initialiser;
    }
    return class->initialiser;
}

// ---- Using ----------------------------------------------------------------------------------

gvm_status class_new_instance(gvm_vm *vm, Class *class, Value *result) {
    // Classes that are made without end share a site, as they do a shape.
    AllocSiteId *site = class->shape == SHAPE_INSTANCE ? &vm->shared_class_site : &class->site;
    GVM_TRY(object_new_at(vm, site, 0, result));
    class->site = *site;
    instance_init(value_object(*result), class);
    return GVM_OK;
}

gvm_status method_bind(gvm_vm *vm, Value function, Value receiver, Value *result) {
    if (!takes_receiver(function)) {
        *result = function;
        return GVM_OK;
    }
    BoundMethod *bound = heap_new(vm, CELL_BOUND_METHOD, sizeof *bound);
    if (bound) {
        *bound = (BoundMethod){bound->cell, function, receiver};
        bound->cell.extra = PATTERN_BOUND;
    }
    return vm_yield_cell(vm, TAG_FUNCTION, bound, result);
}

gvm_status class_perform(gvm_vm *vm, gvm_opcode opcode, const Value *operands, Value *result) {
    const Value subject = operands[0];
    *result = VALUE_UNDEFINED;
    if (opcode == GVM_OP_BIND) {
        return method_bind(vm, subject, operands[1], result);
    }
    if (opcode == GVM_OP_GET_CLASS) {
        *result = value_is_object(subject) ? object_class(vm, value_object(subject)) : *result;
        return GVM_OK;
    }
    if (opcode == GVM_OP_NEW_CLASS && (value_is_class(subject) || value_is_undefined(subject))) {
        return new_class(vm, subject, operands[1], result);
    }
    if (!value_is_class(subject)) {
        return OPERATION_UNCOVERED;
    }
    Class *class = value_class(subject);
    if (opcode == GVM_OP_FIND_METHOD) {
        *result = class_find_method(vm, class, key_of_string(vm, operands[1]));
        return GVM_OK;
    }
    if (opcode == GVM_OP_ADD_METHOD) {
        return add_method(vm, class, operands[1], operands[2]);
    }
    if (!takes_receiver(operands[1])) {
        return error_expected(vm, "a function with a receiver as the initialiser", operands[1]);
    }
    vm_store(vm, &class->own_initialiser, operands[1]);
    note_change(vm, class);
    return GVM_OK;
}

// ---- For the collector ----------------------------------------------------------------------

void class_scan(gvm_vm *vm, const Cell *cell) {
    if (cell->kind == CELL_BOUND_METHOD) {
        const BoundMethod *bound = (const BoundMethod *)cell;
        collector_mark_all(vm, (Value[]){bound->function, bound->receiver}, 2);
        return;
    }
    const Class *class = (const Class *)cell;
    collector_mark_all(vm, (Value[]){class->name, class->superclass, class->own_initialiser}, 3);
    table_scan(vm, &class->methods, 0, class->methods.used);
}

void class_release(gvm_vm *vm, Class *class) {
    table_free(vm, &class->methods);
}
