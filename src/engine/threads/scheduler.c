#include "engine/threads/scheduler.h"

#include "engine/program.h"
#include "engine/threads/unwind.h"
#include "runtime/sequence.h"

enum {
    TICKET_SLOT_BITS = 20,
    // A poller cannot see an interrupt, so it is never left to wait for longer than this.
    LONGEST_WAIT_MILLISECONDS = 25
};

typedef struct Run {
    struct Run *outer;
    size_t thread_count;
    bool ends_with_call; // It is over when the thread that it started is, whatever others remain.
    bool call_ended;
    bool took_slice;
} Run;

// ---- The set of threads ---------------------------------------------------------------------

static void make_ready(Scheduler *scheduler, Thread *thread, bool first) {
    thread->state = THREAD_READY;
    thread->next_ready = first ? scheduler->first_ready : NULL;
    if (first || !scheduler->first_ready) {
        scheduler->first_ready = thread;
    } else {
        scheduler->last_ready->next_ready = thread;
    }
    if (!thread->next_ready) {
        scheduler->last_ready = thread;
    }
}

// Removes the run's first thread from the queue, which has those of other runs too.
static Thread *take_ready(Scheduler *scheduler, const Run *run) {
    Thread *before = NULL;
    Thread *thread = scheduler->first_ready;
    for (; thread && thread->run != run; thread = thread->next_ready) {
        before = thread;
    }
    if (thread) {
        *(before ? &before->next_ready : &scheduler->first_ready) = thread->next_ready;
        scheduler->last_ready = thread->next_ready ? scheduler->last_ready : before;
    }
    return thread;
}

static gvm_status reserve_slot(gvm_vm *vm) {
    Scheduler *scheduler = vm->scheduler;
    if (scheduler->thread_count >= SCHEDULER_MAX_THREADS) {
        return gvm_raise(vm, "too many threads: the limit is %d", SCHEDULER_MAX_THREADS);
    }
    return VECTOR_RESERVE(vm_allocator(vm), &scheduler->slots, 1) ? GVM_OK
                                                                  : error_out_of_memory(vm);
}

// Needs reserve_slot(). The thread is not yet in the queue.
static void add_thread(Scheduler *scheduler, Thread *thread, Run *run) {
    if (scheduler->first_free_slot > 0) {
        thread->slot = scheduler->first_free_slot - 1;
        scheduler->first_free_slot = scheduler->slots.items[thread->slot].next_free;
    } else {
        thread->slot = (uint32_t)scheduler->slots.count++;
    }
    scheduler->slots.items[thread->slot].thread = thread;
    thread->id = scheduler->last_id = scheduler->last_id % UINT32_MAX + 1;
    thread->run = run;
    thread->older = scheduler->newest;
    *(thread->older ? &thread->older->newer : &scheduler->oldest) = thread;
    scheduler->newest = thread;
    scheduler->thread_count++;
    run->thread_count++;
}

// The thread is not in the queue.
static void remove_thread(gvm_vm *vm, Thread *thread) {
    Scheduler *scheduler = vm->scheduler;
    *(thread->older ? &thread->older->newer : &scheduler->oldest) = thread->newer;
    *(thread->newer ? &thread->newer->older : &scheduler->newest) = thread->older;
    scheduler->slots.items[thread->slot] = (ThreadSlot){NULL, scheduler->first_free_slot};
    scheduler->first_free_slot = thread->slot + 1;
    scheduler->thread_count--;
    scheduler->parked_count -= thread->state == THREAD_PARKED;
    if (thread->run) {
        thread->run->thread_count--;
    }
    if (scheduler->current == thread) {
        scheduler->current = NULL;
    }
    thread_free(vm, thread);
}

// In these two, a NULL run stands for the suspended threads.
static void drop_threads(gvm_vm *vm, const Run *run) {
    Scheduler *scheduler = vm->scheduler;
    Thread *queued = scheduler->first_ready;
    scheduler->first_ready = NULL;
    for (Thread *next; queued; queued = next) {
        next = queued->next_ready;
        if (queued->run != run) {
            make_ready(scheduler, queued, false);
        }
    }
    for (Thread *thread = scheduler->oldest, *next; thread; thread = next) {
        next = thread->newer;
        if (thread->run == run) {
            remove_thread(vm, thread);
        }
    }
}

static void move_threads(Scheduler *scheduler, const Run *from, Run *to) {
    for (Thread *thread = scheduler->oldest; thread; thread = thread->newer) {
        if (thread->run == from) {
            thread->run = to;
            if (to) {
                to->thread_count++;
            }
        }
    }
}

gvm_status scheduler_fork(gvm_vm *vm, Thread **child) {
    Scheduler *scheduler = vm->scheduler;
    GVM_TRY(reserve_slot(vm));
    // Machine code lengthens a lone thread's slices, which must not shift the turns that follow.
    if (scheduler->thread_count == vm->nesting) {
        meter_restart_slice(&vm->meter);
    }
    *child = thread_copy(vm, scheduler->current);
    if (!*child) {
        return error_out_of_memory(vm);
    }
    add_thread(scheduler, *child, scheduler->run);
    const gvm_status status = thread_separate_boxes(vm, scheduler->current, *child);
    if (status == GVM_OK) {
        make_ready(scheduler, *child, false);
    } else {
        remove_thread(vm, *child);
    }
    return status;
}

// ---- Parking --------------------------------------------------------------------------------

gvm_ticket gvm_park(gvm_vm *vm) {
    Scheduler *scheduler = vm->scheduler;
    Thread *thread = scheduler->current;
    if (!thread || thread->state != THREAD_RUNNING) {
        return 0;
    }
    thread->resumption = RESUME_EXECUTING;
    thread->ticket = ++scheduler->last_ticket << TICKET_SLOT_BITS | thread->slot;
    return thread->ticket;
}

static Thread *holder_of(const Scheduler *scheduler, gvm_ticket ticket) {
    const size_t slot = ticket & ((1U << TICKET_SLOT_BITS) - 1);
    Thread *thread = slot < scheduler->slots.count ? scheduler->slots.items[slot].thread : NULL;
    return thread && ticket != 0 && thread->ticket == ticket ? thread : NULL;
}

bool gvm_is_parked(const gvm_vm *vm, gvm_ticket ticket) {
    return holder_of(vm->scheduler, ticket) != NULL;
}

// The native that took the ticket may not have returned yet.
static bool wake(gvm_vm *vm, gvm_ticket ticket, Resumption resumption, Value value) {
    Scheduler *scheduler = vm->scheduler;
    Thread *thread = holder_of(scheduler, ticket);
    if (!thread) {
        return false;
    }
    thread->ticket = 0;
    thread->resumption = resumption;
    thread->resume_value = value;
    if (thread->state == THREAD_PARKED) {
        scheduler->parked_count--;
        make_ready(scheduler, thread, false);
    }
    return true;
}

bool gvm_wake(gvm_vm *vm, gvm_ticket ticket, gvm_value result) {
    return wake(vm, ticket, RESUME_WITH_RESULT, result);
}

bool gvm_wake_with_error(gvm_vm *vm, gvm_ticket ticket, gvm_value error) {
    return wake(vm, ticket, RESUME_THROWING, error);
}

bool gvm_wake_and_retry(gvm_vm *vm, gvm_ticket ticket) {
    return wake(vm, ticket, RESUME_EXECUTING, VALUE_UNDEFINED);
}

void gvm_set_poller(gvm_vm *vm, gvm_poller poller) {
    vm->scheduler->poller = poller;
}

// Whether there is still anything to wait for.
static bool poll_events(gvm_vm *vm, uint32_t milliseconds) {
    const Scheduler *scheduler = vm->scheduler;
    if (!scheduler->poller.poll || scheduler->parked_count == 0) {
        return false;
    }
    const size_t pins = vm->heap.pins.count;
    const bool waiting = scheduler->poller.poll(vm, scheduler->poller.data, milliseconds);
    vm->heap.pins.count = pins;
    return waiting;
}

// ---- Taking turns ---------------------------------------------------------------------------

static bool is_suspension(gvm_status status) {
    return status >= GVM_OUT_OF_FUEL;
}

static gvm_status begin_slice(gvm_vm *vm, Run *run) {
    const Scheduler *scheduler = vm->scheduler;
    if (scheduler->abandoned != GVM_OK) {
        return error_stop(vm, scheduler->abandoned);
    }
    run->took_slice = true;
    poll_events(vm, 0);
    return meter_next_slice(vm);
}

static gvm_status next_thread(gvm_vm *vm, const Run *run, Thread **thread) {
    Scheduler *scheduler = vm->scheduler;
    for (bool waiting = true; !(*thread = take_ready(scheduler, run));) {
        if (!waiting) {
            return run->outer ? gvm_raise(vm, "a callback cannot wait for the host")
                              : error_stop(vm, GVM_PARKED);
        }
        GVM_TRY(meter_check_time(vm));
        waiting = poll_events(vm, LONGEST_WAIT_MILLISECONDS);
    }
    return GVM_OK;
}

// Puts the thread wherever it belongs now.
static gvm_status end_turn(gvm_vm *vm, Run *run, Thread *thread, gvm_status status) {
    Scheduler *scheduler = vm->scheduler;
    if (status == GVM_PARKED) {
        if (thread->ticket != 0) {
            thread->state = THREAD_PARKED;
            scheduler->parked_count++;
        } else {
            meter_spend(&vm->meter, 1);
            make_ready(scheduler, thread, false);
        }
        return GVM_OK;
    }
    thread->ticket = 0;
    if (status != GVM_OK) {
        // It stopped between switching points, so no other thread may go first.
        make_ready(scheduler, thread, true);
        return status;
    }
    thread->resumption = RESUME_EXECUTING;
    if (thread->state != THREAD_ENDED) {
        make_ready(scheduler, thread, false);
        return hook_notify(vm, GVM_EVENT_SAMPLE);
    }
    if (thread->has_caller) {
        scheduler->result = thread->stack[0];
        run->call_ended = true;
    }
    remove_thread(vm, thread);
    return GVM_OK;
}

static gvm_status take_turns(gvm_vm *vm, Run *run) {
    Scheduler *scheduler = vm->scheduler;
    GVM_TRY(run->outer ? GVM_OK : meter_check_time(vm));
    while (run->thread_count > 0 && !(run->ends_with_call && run->call_ended)) {
        Thread *thread;
        GVM_TRY(vm->meter.ticks <= 0 ? begin_slice(vm, run) : GVM_OK);
        GVM_TRY(next_thread(vm, run, &thread));
        thread->state = THREAD_RUNNING;
        scheduler->current = thread;
        GVM_TRY(end_turn(vm, run, thread, scheduler->runner(vm, thread)));
    }
    return scheduler->abandoned == GVM_OK ? GVM_OK : error_stop(vm, scheduler->abandoned);
}

// Decides what becomes of the threads that a run leaves.
static void end_run(gvm_vm *vm, Run *run, gvm_status status) {
    Scheduler *scheduler = vm->scheduler;
    const bool resumable = is_suspension(status) && !run->outer && scheduler->abandoned == GVM_OK;
    if (run->thread_count > 0 && (status == GVM_OK || resumable)) {
        move_threads(scheduler, run, run->outer);
    } else if (run->thread_count > 0) {
        drop_threads(vm, run);
    }
    scheduler->abandoned = !run->outer             ? GVM_OK
                           : is_suspension(status) ? status
                                                   : scheduler->abandoned;
    // The thread outside must not be spared the end of its slice by the callbacks that it makes.
    if (run->outer && (run->took_slice || scheduler->abandoned != GVM_OK)) {
        meter_cut_slice(&vm->meter);
    }
}

// The caller has counted the run's level of nesting.
static gvm_status perform(gvm_vm *vm, Run *run, Value *result) {
    Scheduler *scheduler = vm->scheduler;
    Thread *const outer_thread = scheduler->current;
    run->outer = scheduler->run;
    scheduler->run = run;
    const size_t pins = vm->heap.pins.count;
    gvm_status status = take_turns(vm, run);
    const gvm_status stop = status;
    if (stop != GVM_OK) {
        status = unwind_report(vm, scheduler->current, stop, !run->outer);
    }
    vm->heap.pins.count = pins;
    end_run(vm, run, stop);
    scheduler->run = run->outer;
    scheduler->current = run->outer ? outer_thread : scheduler->current;
    vm->nesting--;

    if (status == GVM_OK && result) {
        *result = scheduler->result;
        value_share(*result);
        status = heap_pin(vm, *result);
    }
    return status;
}

static gvm_status start(gvm_vm *vm, Run *run, Value function, size_t count, const Value *args,
                        Value *result) {
    Scheduler *scheduler = vm->scheduler;
    if (count > MODULE_MAX_ARGUMENTS) {
        return gvm_raise(vm, "a call has at most %d arguments", MODULE_MAX_ARGUMENTS);
    }
    GVM_TRY(reserve_slot(vm));
    Thread *thread = thread_new(vm, scheduler->bottom.entry, function, count, args);
    if (!thread) {
        return error_out_of_memory(vm);
    }
    thread->has_caller = true;
    thread->outer = scheduler->run ? scheduler->current : NULL;
    add_thread(scheduler, thread, run);
    vm_drop_host_pins(vm);
    const gvm_status status = vm_nest(vm);
    if (status != GVM_OK) {
        remove_thread(vm, thread);
        return status;
    }
    make_ready(scheduler, thread, true);
    return perform(vm, run, result);
}

gvm_status gvm_run(gvm_vm *vm, gvm_module *module, gvm_value *result) {
    Value entry;
    GVM_TRY(program_function(vm, &module->codes[0], &entry));
    return start(vm, &(Run){.ends_with_call = false}, entry, 0, NULL, result);
}

gvm_status gvm_invoke(gvm_vm *vm, gvm_value function, size_t count, const gvm_value *args,
                      gvm_value *result) {
    return start(vm, &(Run){.ends_with_call = true}, function, count, args, result);
}

gvm_status gvm_continue(gvm_vm *vm, gvm_value *result) {
    if (vm->nesting > 0) {
        return gvm_raise(vm, "a native cannot call gvm_continue()");
    }
    Run run = {.ends_with_call = false};
    move_threads(vm->scheduler, NULL, &run);
    vm_drop_host_pins(vm);
    vm->nesting++;
    return perform(vm, &run, result);
}

void gvm_cancel(gvm_vm *vm) {
    if (vm->nesting == 0) {
        drop_threads(vm, NULL);
    }
}

// ---- The scheduler's life -------------------------------------------------------------------

void scheduler_init(Scheduler *scheduler, Runner runner) {
    Instruction *code = scheduler->bottom_code;
    code[0] = (Instruction){.code = &scheduler->bottom};
    code[1] = (Instruction){.flags = STORES_RESULT, .a = 0, .b = 1, .index = 0};
    code[2] = (Instruction){.index = 1};
    scheduler->bottom = (Code){.entry = &code[1], .length = 2};
    scheduler->runner = runner;
    scheduler->result = VALUE_UNDEFINED;
}

void scheduler_destroy(gvm_vm *vm) {
    drop_threads(vm, NULL);
    VECTOR_FREE(vm_allocator(vm), &vm->scheduler->slots);
}

void scheduler_mark(gvm_vm *vm) {
    const Scheduler *scheduler = vm->scheduler;
    collector_mark(vm, scheduler->result);
    for (Thread *thread = scheduler->oldest; thread; thread = thread->newer) {
        thread_mark(vm, thread);
    }
}
