// Reading an object by a computed key. The usual case changes nothing and costs no fuel, so it is a
// plain call, across which all that is known of memory stays known.
#include "jit/machine/target.h"
#include "jit/translate/translator.h"
#include "runtime/dictionary.h"
#include "runtime/object.h"

INLINE uint64_t find(gvm_vm *vm, const Object *object, Key key) {
    if (object_is_dictionary(object)) {
        const Dictionary *dictionary = dictionary_at(object->slots);
        const Entry *entry = table_find(vm, &dictionary->fields, key);
        return entry                   ? entry_value(entry).bits
               : dictionary->has_class ? MACHINE_LEFT
                                       : VALUE_UNDEFINED.bits;
    }
    const Shape *shape = shape_of(vm, object);
    if (shape->depth > SHAPE_LONGEST_UNINDEXED && !shape->index) {
        return MACHINE_LEFT;
    }
    const Shape *member = shape_find(vm, shape, key);
    if (!member) {
        return shape->root == SHAPE_EMPTY ? VALUE_UNDEFINED.bits : MACHINE_LEFT;
    }
    return member->method.prototype ? MACHINE_LEFT : object->slots[member->slot].bits;
}

// As object_read(), but MACHINE_LEFT where that would have more to do.
static uint64_t read_plainly(gvm_vm *vm, const Object *object, Value key) {
    if (value_is_string(key) && name_is_cacheable(key)) {
        return find(vm, object, key_of_string(vm, key));
    }
    return value_is_small(key) ? find(vm, object, key_of_small(vm, key)) : MACHINE_LEFT;
}

void produce_by_key(Translator *t, Node *key) {
    Graph *graph = t->graph;
    Node *arguments[] = {graph->vm, expect(t, operand_b(t), TYPE_OBJECT), key};
    Node *value =
        ir_call_c(graph, IR_CALL_VM, (uintptr_t)read_plainly, arguments, COUNT_OF(arguments));
    guard(t, test_that(value, IF_UNEQUAL, ir_bits(graph, MACHINE_LEFT)));
    produce(t, value);
}

void translate_get_key(Translator *t) {
    produce_by_key(t, operand_c(t));
}
