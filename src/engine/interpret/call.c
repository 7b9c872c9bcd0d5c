#include "engine/interpret/call.h"

#include "engine/interpret/fallback.h"
#include "engine/interpret/specialise/specialise.h"
#include "engine/program.h"
#include "runtime/class.h"
#include "runtime/foreign.h"

typedef struct Call {
    Value callee;
    Value receiver;
    size_t first; // The register of the first argument after the receiver,
    size_t count; // and how many there are.
    bool is_tail;
} Call;

static void enter(gvm_vm *vm, Thread *thread, Value *base, const Code *code, Value link) {
    base[code->arguments] = link;
    thread->base = base;
    thread->pc = code->entry;
    thread_tick(vm, thread);
}

gvm_status call_function(gvm_vm *vm, Thread *thread, const Code *code) {
    Instruction *pc = thread->pc;
    GVM_TRY(thread_reserve(vm, thread, (size_t)pc->b + code->frame_size));
    pc->target = code->entry;
    pc->d = code->frame_size;
    specialise_as(pc, OP_CALL_FUNCTION);
    enter(vm, thread, thread->base + pc->b, code, link_to(pc));
    return GVM_OK;
}

// There are seldom more than a few, which are not worth a call.
INLINE void move_arguments(Value *to, const Value *from, size_t count) {
    for (size_t i = 0; to < from && i < count; i++) {
        to[i] = from[i];
    }
    for (size_t i = count; to > from && i-- > 0;) {
        to[i] = from[i];
    }
}

INLINE gvm_status call_closure(gvm_vm *vm, Thread *thread, Call *call, const Code *code) {
    const Instruction *pc = thread->pc;
    const gvm_signature *signature = &code->function->signature;
    if (signature->parameters != call->count) {
        return function_refuse_count(vm, signature->name, signature->parameters, call->count);
    }
    call->is_tail = call->is_tail && code_may_replace(code, pc);
    const size_t offset = call->is_tail ? 0 : pc->b;
    GVM_TRY(thread_reserve(vm, thread, offset + code->frame_size));

    Value *base = thread->base + offset;
    const Value link = call->is_tail ? base[code_of(pc)->arguments] : link_to(pc);
    const bool wants_receiver = signature->flags & GVM_RECEIVER;
    move_arguments(base + wants_receiver, thread->base + call->first, call->count);
    if (wants_receiver) {
        base[0] = call->receiver;
    }
    closure_unpack(call->callee, prototype_unpacked(&code->prototype), &base[code->arguments + 1]);
    enter(vm, thread, base, code, link);
    return GVM_OK;
}

static gvm_status call_foreign(gvm_vm *vm, const Call *call, const Value *args, Value *result) {
    const gvm_type *type = gvm_type_of(vm, call->callee);
    if (!type) {
        return gvm_raise(vm, "cannot call %s: it is not a function",
                         gvm_type_name(vm, call->callee));
    }
    if (!type->operations[GVM_INVOKE]) {
        return gvm_operate(vm, type, GVM_INVOKE, 1, &call->callee, result);
    }
    return native_run_on(vm, type->operations[GVM_INVOKE], call->callee, args, call->count, result);
}

static gvm_status call_class(gvm_vm *vm, Thread *thread, Call *call) {
    Class *class = value_class(call->callee);
    call->callee = class->initialiser_epoch == vm->class_epoch ? class->initialiser
                                                               : class_find_initialiser(vm, class);
    if (value_is_undefined(call->callee) && call->count > 0) {
        const char *name = NULL;
        GVM_TRY(gvm_as_c_string(vm, class->name, &name));
        return function_refuse_count(vm, name, 0, call->count);
    }
    GVM_TRY(class_new_instance(vm, class, &call->receiver));
    if (!value_is_undefined(call->callee)) {
        return call_closure(vm, thread, call, value_code(call->callee));
    }
    thread_complete(vm, thread, call->receiver);
    return GVM_OK;
}

INLINE gvm_status perform(gvm_vm *vm, Thread *thread, Call *call) {
    if (value_has_tag(call->callee, TAG_METHOD)) {
        GVM_TRY(object_close_method(vm, value_object(call->receiver), value_pointer(call->callee),
                                    &call->callee));
    } else if (value_is_class(call->callee)) {
        return call_class(vm, thread, call);
    } else if (value_is_bound_method(call->callee)) {
        const BoundMethod *bound = value_pointer(call->callee);
        call->callee = bound->function;
        call->receiver = bound->receiver;
    }
    const Code *code = value_code(call->callee);
    if (code) {
        return call_closure(vm, thread, call, code);
    }
    const Value *args = thread->base + call->first;
    Value result = VALUE_UNDEFINED;
    GVM_TRY(value_has_tag(call->callee, TAG_FUNCTION)
                ? native_call(vm, value_pointer(call->callee), args, call->count, &result)
                : call_foreign(vm, call, args, &result));
    thread_complete(vm, thread, result);
    return GVM_OK;
}

INLINE Call call_at(const Thread *thread, bool is_tail) {
    const Instruction *pc = thread->pc;
    return (Call){call_callee(pc, thread->base),
                  pc->has_receiver ? thread->base[pc->receiver] : VALUE_UNDEFINED,
                  (size_t)pc->b + pc->has_receiver, pc->c - pc->has_receiver, is_tail};
}

static gvm_status call_anything(gvm_vm *vm, Thread *thread, gvm_opcode opcode) {
    const Instruction *pc = thread->pc;
    if (fallback_takes_call(vm, pc, thread->base)) {
        Value result = VALUE_UNDEFINED;
        GVM_TRY(fallback_call(vm, pc, thread->base, &result));
        thread_complete(vm, thread, result);
        return GVM_OK;
    }
    Call call = call_at(thread, !opcode_falls_through(opcode));
    if (pc->is_checked && value_is_undefined(call.callee)) {
        return gvm_throw(vm, code_of(pc)->program->constants[call_complaint(pc)]);
    }
    const Native *fallback = program_fallback(code_of(pc)->program, opcode);
    if (fallback && gvm_kind_of(call.callee) != GVM_FUNCTION) {
        GVM_TRY(native_call(vm, fallback, &(Value){call.callee.bits}, 1, &call.callee));
        GVM_TRY(heap_pin(vm, call.callee));
    }
    return perform(vm, thread, &call);
}

gvm_status call_value(gvm_vm *vm, Thread *thread, gvm_opcode opcode) {
    specialise_call(thread->pc, call_callee(thread->pc, thread->base),
                    !opcode_falls_through(opcode));
    return call_anything(vm, thread, opcode);
}

// A tail call of a constant has the op of a plain one, so only its origin can tell.
gvm_status call_again(gvm_vm *vm, Thread *thread) {
    const Instruction *pc = thread->pc;
    const bool is_tail =
        pc->op == OP_TAIL_CALL_ANY || (pc->op == OP_CALL_ANY_K && pc[1].op == OP_RETURN &&
                                       !opcode_falls_through(instruction_origin(pc)->opcode));
    const size_t pins = vm->heap.pins.count;
    Call call = call_at(thread, is_tail);
    const gvm_status status = value_has_tag(call.callee, TAG_FUNCTION)
                                  ? perform(vm, thread, &call)
                                  : call_anything(vm, thread, instruction_origin(pc)->opcode);
    vm->heap.pins.count = pins;
    return status;
}

gvm_status call_first(gvm_vm *vm, Thread *thread) {
    return perform(
        vm, thread,
        &(Call){thread->stack[0], VALUE_UNDEFINED, thread->pc->b, thread->start_count, false});
}
