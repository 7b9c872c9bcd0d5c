#include "engine/interpret/misses.h"

#include "runtime/journal.h"
#include "runtime/object.h"

enum {
    LONGEST_NAME_SHOWN = 32
};

// ---- Words ----------------------------------------------------------------------------------

static void say_part(Miss *miss, const char *bytes, size_t length) {
    const size_t used = strlen(miss->reason);
    const size_t room = sizeof miss->reason - 1 - used;
    length = length < room ? length : room;
    memcpy(miss->reason + used, bytes, length);
    miss->reason[used + length] = '\0';
}

static void say(Miss *miss, const char *words) {
    say_part(miss, words, strlen(words));
}

static const char *name_of_kind(const gvm_vm *vm, Value value) {
    if (value_is_other(value, CELL_LARGE_INT)) {
        return "large int";
    }
    if (value_is_float(value) && isnan(value_float(value))) {
        return "NaN";
    }
    if (value_has_tag(value, TAG_FUNCTION) && value_cell(value)->kind == CELL_NATIVE) {
        return "native";
    }
    return gvm_type_name(vm, value);
}

// As in "set_field 'x' on object, int".
static void say_instruction(const gvm_vm *vm, Miss *miss, const Value *base) {
    const Site *site = &miss->site;
    const OperandKind kind = opcode_info(site->opcode)->operand;
    say(miss, opcode_mnemonic(instruction_origin(site->pc)->opcode).text);
    if (kind == OPERAND_NAME && value_string(site->operands[1])->length <= LONGEST_NAME_SHOWN) {
        const gvm_text name = string_text(value_string(site->operands[1]));
        say(miss, " '");
        say_part(miss, name.bytes, name.length);
        say(miss, "'");
    }
    if (site_calls_value(site)) {
        say(miss, " on ");
        say(miss, name_of_kind(vm, call_callee(site->pc, base)));
    }
    for (size_t i = 0; i < site->count; i++) {
        if (i != 1 || (kind != OPERAND_NAME && kind != OPERAND_COUNT)) {
            say(miss, i == 0 ? " on " : ", ");
            say(miss, name_of_kind(vm, site->operands[i]));
        }
    }
}

// ---- What happened --------------------------------------------------------------------------

static uint32_t empty_lists(const Heap *heap) {
    uint32_t empty = 0;
    for (size_t i = 0; i < COUNT_OF(heap->free); i++) {
        empty |= (uint32_t)(heap->free[i] == NULL) << i;
    }
    return empty;
}

// A fast path that allocates misses whenever its free list is empty, which no script can help.
static bool was_refill(const gvm_vm *vm, const Miss *miss) {
    return miss->op != OP_GENERIC && !miss->was_old &&
           (opcode_makes_value(miss->site.opcode) || (miss->empty_lists & ~empty_lists(&vm->heap)));
}

static size_t fields_in(const gvm_vm *vm, Value value) {
    return value_is_object(value) ? gvm_length(vm, value) : 0;
}

static const char *what_happened(const gvm_vm *vm, const Miss *miss, gvm_status status) {
    if (status != GVM_OK) {
        return status == GVM_ERROR && miss->site.opcode != GVM_OP_THROW ? ": raises an error" : "";
    }
    if (miss->was_old) {
        return ": rebuilds an old value";
    }
    return fields_in(vm, miss->container) > miss->fields ? ": adds a field" : "";
}

// ---- Before and after -----------------------------------------------------------------------

// The innermost frame of the user's own code, or failing that the outermost of all.
static gvm_frame place_of(const gvm_vm *vm, const Thread *thread) {
    gvm_frame frame = {.file = ""};
    bool exists = gvm_top_frame(vm, thread->id, &frame);
    while (exists && frame.hidden) {
        exists = gvm_caller_frame(&frame);
    }
    return frame;
}

void miss_begin(gvm_vm *vm, const Thread *thread, const Site *site, Miss *miss) {
    const Value container = site->operands[site->opcode == GVM_OP_WITH_ELEMENT];
    *miss = (Miss){.site = *site,
                   .place = place_of(vm, thread),
                   .op = site->pc->op,
                   .has_run = site->pc->flags & HAS_RUN,
                   .empty_lists = empty_lists(&vm->heap),
                   .was_old =
                       value_is_sequence(container) && sequence_is_old(value_sequence(container)),
                   .container = VALUE_UNDEFINED};
    // The instruction's result may replace the only other reference to it.
    if (heap_pin(vm, container) == GVM_OK) {
        miss->container = container;
        miss->fields = fields_in(vm, container);
    }
    say_instruction(vm, miss, thread->base);
}

void miss_report(const gvm_vm *vm, Miss *miss, gvm_status status) {
    const SlowPathHook hook = vm->hook.slow_path;
    const bool has_learnt = miss->site.pc->op != miss->op;
    if (hook.function && miss->has_run && !has_learnt && !was_refill(vm, miss)) {
        say(miss, what_happened(vm, miss, status));
        hook.function(miss->place.file, miss->place.line, miss->reason, hook.data);
    }
}
