#include "engine/interpret/execute.h"

#include "engine/interpret/call.h"
#include "engine/interpret/fallback.h"
#include "engine/interpret/make.h"
#include "engine/interpret/misses.h"
#include "engine/interpret/specialise/promotion.h"
#include "engine/interpret/specialise/specialise.h"
#include "engine/program.h"
#include "engine/threads/scheduler.h"
#include "engine/threads/scope.h"
#include "engine/threads/unwind.h"
#include "runtime/object.h"
#include "runtime/operation.h"
#include "runtime/sequence.h"

// One execution of one instruction.
typedef struct Execution {
    gvm_vm *vm;
    Thread *thread;
    Site site;
    Value result;
} Execution;

// ---- The side stack -------------------------------------------------------------------------

static gvm_status refuse_side(Execution *e, const char *message) {
    const Native *fallback = program_fallback(e->site.program, e->site.opcode);
    if (fallback) {
        return native_call(e->vm, fallback, e->site.operands, e->site.count, &e->result);
    }
    return gvm_raise(e->vm, "%s", message);
}

static gvm_status access_side_entry(Execution *e) {
    const bool loads = e->site.opcode == GVM_OP_SIDE_LOAD;
    Value *entry = thread_side_entry(e->thread, e->site.operands[loads ? 0 : 1]);
    if (!entry) {
        return refuse_side(e, "that position is outside the stack");
    }
    e->result = *entry = loads ? *entry : e->site.operands[0];
    return GVM_OK;
}

static gvm_status use_side_stack(Execution *e) {
    Thread *thread = e->thread;
    const Value operand = e->site.operands[0];
    switch (e->site.opcode) {
    case GVM_OP_SIDE_PUSH:
        GVM_TRY(thread_resize_side(e->vm, thread, thread->side.count + 1));
        VECTOR_LAST(&thread->side) = operand;
        return GVM_OK;
    case GVM_OP_SIDE_POP:
        if (thread->side.count == 0) {
            return refuse_side(e, "the stack is empty");
        }
        e->result = thread->side.items[--thread->side.count];
        return GVM_OK;
    case GVM_OP_SIDE_DEPTH:
        e->result = value_from_small((int64_t)thread->side.count);
        return GVM_OK;
    case GVM_OP_SIDE_RESIZE:
        if (!value_is_int(operand) || value_int(operand) < 0) {
            return refuse_side(e, "the depth of the stack must be an int that is not negative");
        }
        return thread_resize_side(e->vm, thread, (size_t)value_int(operand));
    default:
        return access_side_entry(e);
    }
}

// ---- Instructions that give a result --------------------------------------------------------

static gvm_status fork_thread(Execution *e) {
    Thread *child;
    GVM_TRY(scheduler_fork(e->vm, &child));
    thread_complete(e->vm, child, VALUE_TRUE);
    e->result = VALUE_FALSE;
    thread_tick(e->vm, e->thread);
    return GVM_OK;
}

// Fires once, though a thread that paused here runs the instruction again.
static gvm_status tell_debugger(gvm_vm *vm, Thread *thread, gvm_event event) {
    if (!thread->reported && hook_notify(vm, event) == GVM_PAUSED) {
        thread->reported = true;
        return GVM_PAUSED;
    }
    thread->reported = false;
    return GVM_OK;
}

static gvm_status perform(Execution *e) {
    if (opcode_makes_value(e->site.opcode)) {
        return make_value(e->vm, e->site.pc, e->thread->base + e->site.pc->b, &e->result);
    }
    switch (e->site.opcode) {
    case GVM_OP_SIDE_PUSH:
    case GVM_OP_SIDE_POP:
    case GVM_OP_SIDE_DEPTH:
    case GVM_OP_SIDE_LOAD:
    case GVM_OP_SIDE_STORE:
    case GVM_OP_SIDE_RESIZE:
        return use_side_stack(e);
    case GVM_OP_CALL_NATIVE:
        return native_call(e->vm, value_pointer(e->site.program->natives[e->site.operand]),
                           e->thread->base + e->site.pc->b, e->site.pc->c, &e->result);
    case GVM_OP_STORE_GLOBAL:
        return program_store_global(e->vm, e->site.program, (size_t)e->site.operand,
                                    e->site.operands[0]);
    case GVM_OP_IS_KIND:
        e->result = value_from_bool(gvm_kind_of(e->site.operands[0]) == (gvm_kind)e->site.operand);
        return GVM_OK;
    case GVM_OP_SHARE:
        e->result = e->site.operands[0];
        value_share(e->result);
        return GVM_OK;
    case GVM_OP_FIND_SCOPE:
        return scope_find(e->vm, e->thread, e->site.operands[0], &e->result);
    case GVM_OP_REPLACE_RECEIVER:
        scope_replace_receiver(e->vm, e->thread, e->site.operands[0]);
        return GVM_OK;
    case GVM_OP_THROW:
        return gvm_throw(e->vm, e->site.operands[0]);
    case GVM_OP_FORK:
        return fork_thread(e);
    case GVM_OP_BREAKPOINT:
        return tell_debugger(e->vm, e->thread, GVM_EVENT_BREAKPOINT);
    default:
        return operation_perform(e->vm, e->site.opcode,
                                 program_fallback(e->site.program, e->site.opcode),
                                 e->site.operands, &e->result);
    }
}

static gvm_status compute(Execution *e) {
    const Sample sample =
        specialise_sample(e->site.opcode, e->site.operands, &e->result, e->thread->base);
    const gvm_status status = perform(e);
    if (status != GVM_OK) {
        specialise_as(e->site.pc, OP_GENERIC);
        return status;
    }
    // Specialising may allocate.
    GVM_TRY(value_is_cell(e->result) ? heap_pin(e->vm, e->result) : GVM_OK);
    specialise_operation(e->vm, e->site.pc, &sample);
    thread_complete(e->vm, e->thread, e->result);
    return GVM_OK;
}

// ---- Fallbacks and pluggable types ----------------------------------------------------------

static gvm_status delegate_operation(Execution *e) {
    const gvm_status status = fallback_perform(e->vm, &e->site, &e->result);
    specialise_as(e->site.pc,
                  status == GVM_OK ? choose_for_fallbacks(e->vm, &e->site, e->result) : OP_GENERIC);
    GVM_TRY(status);
    thread_complete(e->vm, e->thread, e->result);
    return GVM_OK;
}

static gvm_status delegate_call(Execution *e) {
    Instruction *pc = e->site.pc;
    specialise_as(pc, pc->op == OP_GENERIC ? OP_CALL_FOREIGN : OP_GENERIC);
    GVM_TRY(fallback_call(e->vm, pc, e->thread->base, &e->result));
    thread_complete(e->vm, e->thread, e->result);
    return GVM_OK;
}

// ---- Any instruction ------------------------------------------------------------------------

static gvm_status step(gvm_vm *vm, Thread *thread) {
    if (thread->pc->a == STEP_INSTRUCTION) {
        GVM_TRY(tell_debugger(vm, thread, GVM_EVENT_STEP));
    }
    thread->at_entry = thread->pc->a == STEP_ENTRY;
    thread->pc++;
    return GVM_OK;
}

static gvm_status end_thread(Thread *thread) {
    thread->state = THREAD_ENDED;
    thread->yielding = true;
    return GVM_OK;
}

static gvm_status run(Execution *e) {
    switch (e->site.opcode) {
    case GVM_OP_CALL:
    case GVM_OP_CALL_METHOD:
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
        return call_value(e->vm, e->thread, e->site.opcode);
    case GVM_OP_CALL_FUNCTION:
        return call_function(e->vm, e->thread, &e->site.program->codes[e->site.operand]);
    case GVM_OP_JUMP:
        specialise_as(e->site.pc, OP_LOOP);
        thread_jump(e->vm, e->thread);
        return GVM_OK;
    case GVM_OP_HALT:
        e->thread->stack[0] = VALUE_UNDEFINED;
        return end_thread(e->thread);
    default:
        return compute(e);
    }
}

static gvm_status run_and_report(Execution *e) {
    const bool reports = UNLIKELY(e->vm->hook.slow_path.function);
    Miss miss;
    if (reports) {
        miss_begin(e->vm, e->thread, &e->site, &miss);
    }
    const gvm_status status = run(e);
    if (reports) {
        miss_report(e->vm, &miss, status);
    }
    return status;
}

static gvm_status execute(gvm_vm *vm, Thread *thread) {
    Instruction *pc = thread->pc;
    if (frame_is_bottom(thread_frame(thread))) {
        return pc->index == 0 ? call_first(vm, thread) : end_thread(thread);
    }
    if (pc->op == OP_STEP) {
        return step(vm, thread);
    }
    Execution e;
    e.vm = vm;
    e.thread = thread;
    e.result = VALUE_UNDEFINED;
    const Register promotion = pc->c;
    demote_constant(pc);
    site_decode(&e.site, pc, thread->base);
    if (fallback_applies(vm, &e.site)) {
        if (pc->c != promotion) {
            promote_constant(pc); // It keeps its fast path for floats.
        }
        return delegate_operation(&e);
    }
    if (site_calls_value(&e.site) && fallback_takes_call(vm, pc, thread->base)) {
        return delegate_call(&e);
    }
    return run_and_report(&e);
}

gvm_status execute_failure(gvm_vm *vm, Thread *thread, gvm_status status) {
    // A native that passes on a refusal from the loader has failed like any other.
    if (status == GVM_REFUSED || status == GVM_INCOMPLETE || (unsigned)status > GVM_PAUSED) {
        status = gvm_raise(vm, "%s", vm->failure.error.message);
    }
    const size_t pins = vm->heap.pins.count;
    if (status != GVM_PARKED) {
        thread->resumption = RESUME_EXECUTING;
    }
    status = status == GVM_ERROR ? unwind_to_handler(vm, thread) : status;
    vm->heap.pins.count = pins;
    return status;
}

gvm_status execute_unguarded(gvm_vm *vm, Thread *thread) {
    const size_t pins = vm->heap.pins.count;
    const gvm_status status = execute(vm, thread);
    vm->heap.pins.count = pins;
    return status;
}

gvm_status execute_instruction(gvm_vm *vm, Thread *thread) {
    const gvm_status status = execute_unguarded(vm, thread);
    return status == GVM_OK ? GVM_OK : execute_failure(vm, thread, status);
}

gvm_status execute_resumption(gvm_vm *vm, Thread *thread) {
    const Resumption resumption = thread->resumption;
    const Value value = thread->resume_value;
    thread->resumption = RESUME_EXECUTING;
    thread->resume_value = VALUE_UNDEFINED;
    if (resumption == RESUME_WITH_RESULT) {
        thread_complete(vm, thread, value);
    }
    return resumption == RESUME_THROWING ? execute_failure(vm, thread, gvm_throw(vm, value))
                                         : GVM_OK;
}
