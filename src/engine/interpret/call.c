#include "engine/interpret/call.h"

#include "engine/interpret/specialise/specialise.h"
#include "engine/program.h"
#include "runtime/foreign.h"

// Its arguments start at the instruction's register b.
typedef struct Call {
    Value callee;
    size_t count; // Not counting the receiver.
    bool has_receiver;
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

static gvm_status call_closure(gvm_vm *vm, Thread *thread, Call call, const Code *code) {
    const Instruction *pc = thread->pc;
    const gvm_signature *signature = &code->function->signature;
    if (signature->parameters != call.count) {
        return function_refuse_count(vm, signature->name, signature->parameters, call.count);
    }
    call.is_tail = call.is_tail && code_may_replace(code, pc);
    const size_t offset = call.is_tail ? 0 : pc->b;
    GVM_TRY(thread_reserve(vm, thread, offset + code->frame_size));

    Value *base = thread->base + offset;
    const Value *given = thread->base + pc->b;
    const Value link = call.is_tail ? base[code_of(pc)->arguments] : link_to(pc);
    const Value receiver = call.has_receiver ? given[0] : VALUE_UNDEFINED;
    const bool wants_receiver = signature->flags & GVM_RECEIVER;
    memmove(base + wants_receiver, given + call.has_receiver, call.count * sizeof *base);
    if (wants_receiver) {
        base[0] = receiver;
    }
    base[code->arguments + 1] = call.callee;
    enter(vm, thread, base, code, link);
    return GVM_OK;
}

static gvm_status call_foreign(gvm_vm *vm, Call call, const Value *args, Value *result) {
    const gvm_type *type = gvm_type_of(vm, call.callee);
    if (!type) {
        return gvm_raise(vm, "cannot call %s: it is not a function",
                         gvm_type_name(vm, call.callee));
    }
    if (!type->operations[GVM_INVOKE]) {
        return gvm_operate(vm, type, GVM_INVOKE, 1, &call.callee, result);
    }
    return native_run_on(vm, type->operations[GVM_INVOKE], call.callee, args, call.count, result);
}

static gvm_status perform(gvm_vm *vm, Thread *thread, Call call) {
    const Code *code = value_code(call.callee);
    if (code) {
        return call_closure(vm, thread, call, code);
    }
    const Value *args = thread->base + thread->pc->b + call.has_receiver;
    Value result = VALUE_UNDEFINED;
    GVM_TRY(value_has_tag(call.callee, TAG_FUNCTION)
                ? native_call(vm, value_pointer(call.callee), args, call.count, &result)
                : call_foreign(vm, call, args, &result));
    thread_complete(vm, thread, result);
    return GVM_OK;
}

gvm_status call_value(gvm_vm *vm, Thread *thread, gvm_opcode opcode) {
    Instruction *pc = thread->pc;
    Call call = {thread->base[pc->callee], pc->pattern / 2, pc->pattern & 1,
                 !opcode_falls_through(opcode)};
    specialise_call(pc, call.callee, call.is_tail);
    const Native *fallback = program_fallback(code_of(pc)->program, opcode);
    if (fallback && !value_has_tag(call.callee, TAG_FUNCTION)) {
        GVM_TRY(native_call(vm, fallback, &thread->base[pc->callee], 1, &call.callee));
        GVM_TRY(heap_pin(vm, call.callee));
    }
    return perform(vm, thread, call);
}

gvm_status call_first(gvm_vm *vm, Thread *thread) {
    return perform(vm, thread, (Call){thread->stack[0], thread->start_count, false, false});
}
