#include "engine/interpret/fallback.h"

#include "runtime/operation.h"

// ---- Operations -----------------------------------------------------------------------------

// What a pluggable type's `not` gives is not known to be a bool, and the jump after it decides.
static gvm_status test_negation(gvm_vm *vm, const Instruction *pc, Value *result) {
    const gvm_opcode jump = instruction_origin(pc)[1].opcode;
    const Value negation = *result;
    GVM_TRY(heap_pin(vm, negation));
    return operation_perform(vm, jump, program_fallback(code_of(pc)->program, jump), &negation,
                             result);
}

INLINE gvm_status perform(gvm_vm *vm, const Site *site, Value *result) {
    const Native *fallback = program_fallback(site->program, site->opcode);
    if (fallback && LIKELY(native_accepts(fallback->native, site->count))) {
        GVM_TRY(native_run(vm, fallback->native->function, fallback->data, site->operands,
                           site->count, result));
    } else if (fallback || site->opcode == GVM_OP_EQ || site->opcode == GVM_OP_NE) {
        GVM_TRY(operation_perform(vm, site->opcode, fallback, site->operands, result));
    } else {
        GVM_TRY(operation_delegate(vm, site->opcode, site->operands, result));
    }
    const bool jumps_on_negation = site->opcode == GVM_OP_NOT && !(site->pc->flags & STORES_RESULT);
    return jumps_on_negation ? test_negation(vm, site->pc, result) : GVM_OK;
}

gvm_status fallback_perform(gvm_vm *vm, const Site *site, Value *result) {
    return perform(vm, site, result);
}

Attempt fallback_attempt(gvm_vm *vm, Instruction *pc, const Value *base) {
    Site site;
    site_decode(&site, pc, base);
    if (UNLIKELY(!fallback_applies(vm, &site))) {
        return (Attempt){.applied = false};
    }
    const size_t pins = vm->heap.pins.count;
    Value result = VALUE_UNDEFINED;
    const gvm_status status = perform(vm, &site, &result);
    vm->heap.pins.count = pins;
    return (Attempt){result, status, true};
}

INLINE Value second_operand(const Instruction *pc, const Value *base) {
    return pc->flags & WITH_CONSTANT ? pc->constant : base[pc->c];
}

INLINE Attempt attempt_function(gvm_vm *vm, gvm_function function, void *data,
                                const Value *operands, size_t count) {
    Value result = VALUE_UNDEFINED;
    const gvm_status status = native_run(vm, function, data, operands, count, &result);
    return (Attempt){result, status, true};
}

Attempt fallback_attempt_short(gvm_vm *vm, const Instruction *pc, const Value *base) {
    const gvm_opcode opcode = (gvm_opcode)instruction_spare(pc);
    const Value operands[] = {base[pc->b], second_operand(pc, base)};
    if (UNLIKELY(!coverage_excludes_kinds(opcode, operands))) {
        return (Attempt){.applied = false};
    }
    const Native *fallback = value_pointer(code_of(pc)->program->fallbacks[opcode]);
    return attempt_function(vm, fallback->native->function, fallback->data, operands,
                            (size_t)fallback->native->arity);
}

// As gvm_operate(). A string on the right may be one to join.
Attempt fallback_attempt_operate(gvm_vm *vm, const Instruction *pc, const Value *base) {
    const Value operands[] = {base[pc->b], second_operand(pc, base)};
    const gvm_type *type = foreign_type_of(vm, operands[0]);
    const gvm_function function = type ? type->operations[instruction_spare(pc)] : NULL;
    if (UNLIKELY(!function || value_is_string(operands[1]) || vm->nesting >= VM_MAX_NESTING)) {
        return (Attempt){.applied = false};
    }
    vm->nesting++;
    const Attempt attempt = attempt_function(vm, function, NULL, operands, COUNT_OF(operands));
    vm->nesting--;
    return attempt;
}

// ---- Calls ----------------------------------------------------------------------------------

static bool is_bound_native(Value callee) {
    return value_has_tag(callee, TAG_FUNCTION) && value_cell(callee)->kind == CELL_NATIVE &&
           !value_is_undefined(((const Native *)value_pointer(callee))->self);
}

bool fallback_takes_call(const gvm_vm *vm, const Instruction *pc, const Value *base) {
    const Value callee = call_callee(pc, base);
    const gvm_type *type = foreign_type_of(vm, callee);
    if (!type) {
        return is_bound_native(callee);
    }
    if (type == &METHOD_TOKEN) {
        return pc->has_receiver && token_method(vm, callee, base[pc->receiver]);
    }
    return type->operations[GVM_INVOKE] &&
           !program_fallback(code_of(pc)->program, instruction_origin(pc)->opcode);
}

gvm_status fallback_call(gvm_vm *vm, const Instruction *pc, const Value *base, Value *result) {
    const Value callee = call_callee(pc, base);
    const gvm_type *type = foreign_type_of(vm, callee);
    Value *row = (Value *)base + pc->b;
    const size_t count = pc->c - pc->has_receiver;
    row[0] = base[pc->receiver];
    if (type == &METHOD_TOKEN) {
        const gvm_native *method = token_method(vm, callee, row[0]);
        return LIKELY(native_accepts(method, count))
                   ? native_run(vm, method->function, NULL, row, count + 1, result)
                   : function_refuse_count(vm, method->name, (size_t)method->arity, count);
    }
    const Value *args = row + pc->has_receiver;
    return type ? native_run_on(vm, type->operations[GVM_INVOKE], callee, args, count, result)
                : native_call(vm, value_pointer(callee), args, count, result);
}

Attempt fallback_attempt_call(gvm_vm *vm, const Instruction *pc, const Value *base) {
    if (UNLIKELY(!fallback_takes_call(vm, pc, base))) {
        return (Attempt){.applied = false};
    }
    const size_t pins = vm->heap.pins.count;
    Value result = VALUE_UNDEFINED;
    const gvm_status status = fallback_call(vm, pc, base, &result);
    vm->heap.pins.count = pins;
    return (Attempt){result, status, true};
}
