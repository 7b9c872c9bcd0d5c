// What happens at a trap: either it puts things right and machine code goes on, or it carries out
// its snapshot and the interpreter does.
#include "jit/jit.h"
#include "jit/steps.h"
#include "runtime/allocate.h"

enum {
    // So small a stack is nowhere near overflow, and may grow before it must.
    EAGER_GROWTH_LIMIT = 1 << 16,
    // A barrier has the collector work as if this much had been allocated.
    BYTES_PER_BARRIER = 512
};

typedef struct Trapped {
    Jit *jit;
    gvm_vm *vm;
    Thread *thread;
    Trap *trap;
    uint64_t *registers;
    const uint64_t *slots;
    size_t frame; // Where the unit's is on the thread's stack.
} Trapped;

static uint64_t value_for(const Trapped *t, const TrapWrite *write) {
    return write->addend + (write->source == IN_REGISTER ? t->registers[write->index]
                            : write->source == IN_SLOT   ? t->slots[write->index]
                                                         : 0);
}

// A cell for machine code, whose roots the collector cannot see; or NULL.
static void *take_cell(gvm_vm *vm, size_t size) {
    vm->collector.lacks_roots = true;
    void *cell = heap_new_unpinned(vm, CELL_LARGE_INT, size);
    vm->collector.lacks_roots = false;
    return cell;
}

// ---- Deoptimising ---------------------------------------------------------------------------

// The interpreter would have made the cell earlier, when it could still have collected. So this
// may go a little over the cap.
static void *take_overdue_cell(const Trapped *t, size_t size) {
    Budget *budget = &t->vm->budget;
    const size_t limit = budget->limit;
    budget->limit = SIZE_MAX;
    void *cell = take_cell(t->vm, size);
    budget->limit = limit;
    t->jit->status = cell ? t->jit->status : error_out_of_memory(t->vm);
    return cell;
}

static uint64_t box_wide_int(const Trapped *t, int64_t number) {
    if (value_is_small(value_from_small(number))) {
        return value_from_small(number).bits;
    }
    LargeInt *large = take_overdue_cell(t, sizeof *large);
    if (large) {
        large->number = number;
    }
    return large ? value_from_pointer(TAG_OTHER, large).bits : VALUE_UNDEFINED.bits;
}

// False if memory runs out for any.
static bool make_objects(const Trapped *t, char **objects) {
    const TrapWrite *writes = t->trap->writes;
    for (size_t i = 0; i < t->trap->write_count; i++) {
        if (writes[i].kind == WRITE_NEW_OBJECT &&
            !(objects[writes[i].object] = take_overdue_cell(t, writes[i].offset))) {
            return false;
        }
    }
    return true;
}

static void carry_out(const Trapped *t, const TrapWrite *write, char *const *objects) {
    char *object = objects[write->object];
    uint64_t bits = value_for(t, write);
    if (write->kind == WRITE_NEW_OBJECT) {
        memcpy(object, &bits, sizeof(Cell));
        ((Cell *)object)->mark = t->vm->collector.epoch;
        return;
    }
    if (write->kind == WRITE_REFERENCE) {
        bits += (uintptr_t)objects[write->index];
    } else if (write->kind == WRITE_WIDE) {
        bits = box_wide_int(t, (int64_t)bits);
    }
    memcpy(object + write->offset, &bits, write->width);
}

// Without its objects the run is over, but the frames must still be fit for a trace.
static void write_frames(const Trapped *t) {
    char *objects[SNAPSHOT_MAX_OBJECTS + 1];
    objects[0] = (char *)(t->thread->stack + t->frame);
    const bool has_objects = make_objects(t, objects);
    for (size_t i = 0; i < t->trap->write_count; i++) {
        const TrapWrite *write = &t->trap->writes[i];
        if (has_objects || (write->object == 0 && write->kind != WRITE_REFERENCE)) {
            carry_out(t, write, objects);
        }
    }
}

static void stand_at_trap(const Trapped *t) {
    t->thread->pc = t->trap->pc;
    t->thread->base = t->thread->stack + t->frame + t->trap->frame;
}

static void deoptimise(const Trapped *t) {
    gvm_vm *vm = t->vm;
    const TrapKind kind = (TrapKind)t->trap->kind;
    const bool was_overdue = vm->collector.is_overdue;
    write_frames(t);
    stand_at_trap(t);
    vm->meter.ticks -= t->trap->ticks;
    t->thread->yielding = kind == TRAP_TICKED && vm->meter.ticks <= 0;
    vm->machine.must_leave |= kind == TRAP_C_STACK;
    if (kind == TRAP_INJECTED) {
        t->jit->failure_countdown = t->jit->failure_period;
    } else if (kind == TRAP_FAILED || kind == TRAP_UNTRIED ||
               (kind == TRAP_REFUSED && !was_overdue)) {
        units_note_trap(t->trap);
    }
    if (was_overdue) {
        collector_step(vm, 0);
    }
}

// The callee's first instruction is for the interpreter, after the tick of the call.
static void call_interpreter(const Trapped *t) {
    const Code *code = (const Code *)(uintptr_t)t->registers[t->jit->target->arguments[0]];
    t->thread->pc = code->entry;
    t->thread->base = t->thread->stack + t->frame;
    thread_tick(t->vm, t->thread);
}

// ---- Putting things right -------------------------------------------------------------------

// The thread's stack may have moved.
static bool go_on_with(const Trapped *t, uint64_t result) {
    entry_note_stack(t->jit, t->thread);
    t->registers[t->trap->result] = result;
    t->registers[t->jit->target->frame] = (uintptr_t)(t->thread->stack + t->frame);
    return true;
}

// Nothing is in a machine register yet, so this may collect.
static bool grow_stack(const Trapped *t) {
    if (t->frame >= EAGER_GROWTH_LIMIT) {
        return false;
    }
    stand_at_trap(t);
    if (thread_reserve(t->vm, t->thread, t->trap->detail) != GVM_OK) {
        error_stop(t->vm, GVM_OK);
        return false;
    }
    return go_on_with(t, 0);
}

// The code goes on to unlink the cell, as if it were the head of its list.
static bool supply_cell(const Trapped *t) {
    FreeCell *cell = t->vm->collector.is_overdue ? NULL : take_cell(t->vm, t->trap->detail);
    if (cell) {
        cell->next = t->vm->heap.free[heap_size_class(t->trap->detail)];
        t->registers[t->trap->result] = (uintptr_t)cell;
    }
    return cell != NULL;
}

// A trap is slow, and code that allocates nothing would go on meeting this one for ever. So each
// also does some of the marking that is left.
static void mark_old_value(const Trapped *t) {
    const Value *base = (const Value *)(uintptr_t)value_for(t, &t->trap->writes[0]);
    collector_mark(t->vm, base[value_for(t, &t->trap->writes[1])]);
    t->vm->collector.lacks_roots = true;
    collector_step(t->vm, BYTES_PER_BARRIER);
    t->vm->collector.lacks_roots = false;
}

static bool finish_callee(const Trapped *t) {
    const Thread *thread = t->thread;
    return entry_finish_frame(t->jit, t->thread, t->frame + t->trap->frame) &&
           go_on_with(t, thread->base[thread->pc[-1].a].bits);
}

// The step can go on only if it has begun a call.
static bool finish_step(const Trapped *t) {
    const size_t frame = t->frame + t->trap->frame;
    return t->registers[t->trap->result] == STEP_MOVED &&
           (size_t)(t->thread->base - t->thread->stack) > frame &&
           entry_finish_frame(t->jit, t->thread, frame + 1) && go_on_with(t, STEP_WENT_ON);
}

bool trap_handle(Trap *trap, uint64_t *registers, const uint64_t *slots) {
    Jit *jit = trap->unit->jit;
    gvm_vm *vm = jit->vm;
    const size_t frame = (registers[jit->target->frame] - (uintptr_t)jit->stack) / sizeof(Value);
    const Trapped t = {jit, vm, vm->scheduler->current, trap, registers, slots, frame};
    bool goes_on = false;
    switch ((TrapKind)trap->kind) {
    case TRAP_NO_CODE:
        call_interpreter(&t);
        return false;
    case TRAP_CALLEE:
        return finish_callee(&t);
    case TRAP_STEP:
        return finish_step(&t);
    case TRAP_BARRIER:
        mark_old_value(&t);
        return true;
    case TRAP_FRAMES:
        goes_on = grow_stack(&t);
        break;
    case TRAP_TICKED:
    case TRAP_LOW_TICKS:
        goes_on = entry_renew_ticks(vm);
        break;
    case TRAP_NO_CELL:
        goes_on = supply_cell(&t);
        break;
    default:
        break;
    }
    if (!goes_on) {
        deoptimise(&t);
    }
    return goes_on;
}
