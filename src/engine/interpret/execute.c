#include "engine/interpret/execute.h"

#include "engine/interpret/call.h"
#include "engine/interpret/make.h"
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
    Instruction *pc;
    Program *program;
    gvm_opcode opcode;
    int32_t operand;
    Value operands[FRAME_SCRATCH];
    Value result;
} Execution;

// ---- The side stack -------------------------------------------------------------------------

static gvm_status refuse_side(Execution *e, const char *message) {
    const Native *fallback = program_fallback(e->program, e->opcode);
    if (fallback) {
        return native_call(e->vm, fallback, e->operands, operation_operand_count(e->opcode),
                           &e->result);
    }
    return gvm_raise(e->vm, "%s", message);
}

static gvm_status access_side_entry(Execution *e) {
    const bool loads = e->opcode == GVM_OP_SIDE_LOAD;
    Value *entry = thread_side_entry(e->thread, e->operands[loads ? 0 : 1]);
    if (!entry) {
        return refuse_side(e, "that position is outside the stack");
    }
    e->result = *entry = loads ? *entry : e->operands[0];
    return GVM_OK;
}

static gvm_status use_side_stack(Execution *e) {
    Thread *thread = e->thread;
    const Value operand = e->operands[0];
    switch (e->opcode) {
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

static void gather_operands(Execution *e) {
    const Instruction *pc = e->pc;
    const OpcodeInfo *info = opcode_info(e->opcode);
    const uint32_t registers[FRAME_SCRATCH] = {pc->b, pc->c, pc->d};
    const int count = info->pops - ((pc->flags & WITH_CONSTANT) != 0);
    for (int i = 0; i < count && i < FRAME_SCRATCH; i++) {
        e->operands[i] = e->thread->base[registers[i]];
    }
    if (pc->flags & SWAPPED) {
        e->operands[1] = e->operands[0];
        e->operands[0] = pc->constant;
    } else if (pc->flags & WITH_CONSTANT) {
        e->operands[count] = pc->constant;
    } else if (info->operand == OPERAND_NAME || info->operand == OPERAND_COUNT) {
        e->operands[2] = e->operands[1];
        e->operands[1] = info->operand == OPERAND_NAME ? e->program->constants[e->operand]
                                                       : value_from_small(e->operand);
    }
}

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
    switch (e->opcode) {
    case GVM_OP_NEW_BOX:
    case GVM_OP_NEW_CLOSURE:
    case GVM_OP_NEW_ARRAY:
    case GVM_OP_NEW_BYTES:
    case GVM_OP_NEW_RECORD:
    case GVM_OP_NEW_OBJECT:
    case GVM_OP_NEW_RECEIVER:
        return make_value(e->vm, e->pc, e->thread->base + e->pc->b, &e->result);
    case GVM_OP_SIDE_PUSH:
    case GVM_OP_SIDE_POP:
    case GVM_OP_SIDE_DEPTH:
    case GVM_OP_SIDE_LOAD:
    case GVM_OP_SIDE_STORE:
    case GVM_OP_SIDE_RESIZE:
        return use_side_stack(e);
    case GVM_OP_CALL_NATIVE:
        return native_call(e->vm, value_pointer(e->program->natives[e->operand]),
                           e->thread->base + e->pc->b, e->pc->c, &e->result);
    case GVM_OP_STORE_GLOBAL:
        return program_store_global(e->vm, e->program, (size_t)e->operand, e->operands[0]);
    case GVM_OP_IS_KIND:
        e->result = value_from_bool(gvm_kind_of(e->operands[0]) == (gvm_kind)e->operand);
        return GVM_OK;
    case GVM_OP_SHARE:
        e->result = e->operands[0];
        value_share(e->result);
        return GVM_OK;
    case GVM_OP_FIND_SCOPE:
        return scope_find(e->vm, e->thread, e->operands[0], &e->result);
    case GVM_OP_REPLACE_RECEIVER:
        scope_replace_receiver(e->vm, e->thread, e->operands[0]);
        return GVM_OK;
    case GVM_OP_THROW:
        return gvm_throw(e->vm, e->operands[0]);
    case GVM_OP_FORK:
        return fork_thread(e);
    case GVM_OP_BREAKPOINT:
        return tell_debugger(e->vm, e->thread, GVM_EVENT_BREAKPOINT);
    default:
        return operation_perform(e->vm, e->opcode, program_fallback(e->program, e->opcode),
                                 e->operands, &e->result);
    }
}

// What a pluggable type's `not` gives is not known to be a bool, and the jump after it decides.
static gvm_status test_negation(Execution *e) {
    const uint32_t position = instruction_position(e->pc);
    const gvm_opcode jump = code_of(e->pc)->function->code.items[position + 1].opcode;
    const Value negation = e->result;
    GVM_TRY(heap_pin(e->vm, negation));
    return operation_perform(e->vm, jump, program_fallback(e->program, jump), &negation,
                             &e->result);
}

static gvm_status compute(Execution *e) {
    if (e->opcode == GVM_OP_GET_METHOD) {
        e->opcode = GVM_OP_GET_FIELD;
    }
    gather_operands(e);
    const Sample sample = specialise_sample(e->opcode, e->operands, &e->result, e->thread->base);
    const gvm_status status = perform(e);
    if (status != GVM_OK) {
        specialise_as(e->pc, OP_GENERIC);
        return status;
    }
    if (e->opcode == GVM_OP_NOT && !(e->pc->flags & STORES_RESULT)) {
        GVM_TRY(test_negation(e));
    }
    // Specialising may allocate.
    GVM_TRY(heap_pin(e->vm, e->result));
    specialise_operation(e->vm, e->pc, &sample);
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

static gvm_status execute(gvm_vm *vm, Thread *thread) {
    Instruction *pc = thread->pc;
    if (frame_is_bottom(thread_frame(thread))) {
        return pc->index == 0 ? call_first(vm, thread) : end_thread(thread);
    }
    if (pc->op == OP_STEP) {
        return step(vm, thread);
    }
    const CoreInstruction *core = instruction_origin(pc);
    Execution e = {vm,
                   thread,
                   pc,
                   code_of(pc)->program,
                   core->opcode,
                   core->operand,
                   {VALUE_UNDEFINED, VALUE_UNDEFINED, VALUE_UNDEFINED},
                   VALUE_UNDEFINED};
    switch (e.opcode) {
    case GVM_OP_CALL:
    case GVM_OP_CALL_METHOD:
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
        return call_value(vm, thread, e.opcode);
    case GVM_OP_CALL_FUNCTION:
        return call_function(vm, thread, &e.program->codes[e.operand]);
    case GVM_OP_JUMP:
        specialise_as(pc, OP_LOOP);
        thread_jump(vm, thread);
        return GVM_OK;
    case GVM_OP_HALT:
        thread->stack[0] = VALUE_UNDEFINED;
        return end_thread(thread);
    default:
        return compute(&e);
    }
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
