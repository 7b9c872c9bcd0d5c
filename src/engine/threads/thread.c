#include "engine/threads/thread.h"

#include "base/map.h"

enum {
    SPARE_REGISTERS = 32
};

static size_t capacity_of(const Thread *thread) {
    return (size_t)(thread->limit - thread->stack);
}

// How many registers its frames take.
static size_t extent_of(const Thread *thread) {
    const Frame top = thread_frame(thread);
    const size_t size = frame_is_bottom(top) ? thread->start_count + (size_t)FRAME_SCRATCH
                                             : code_of(top.pc)->frame_size;
    return (size_t)(top.base - thread->stack) + size;
}

static Thread *new_blank(gvm_vm *vm, size_t extent) {
    Thread *thread = allocate(vm_allocator(vm), 1, sizeof *thread);
    Value *stack =
        thread ? allocate(vm_allocator(vm), extent + SPARE_REGISTERS, sizeof *stack) : NULL;
    if (!stack) {
        deallocate(vm_allocator(vm), thread, 1, sizeof *thread);
        return NULL;
    }
    thread->stack = thread->base = stack;
    thread->limit = stack + extent + SPARE_REGISTERS;
    return thread;
}

Thread *thread_new(gvm_vm *vm, Instruction *start, Value function, size_t count,
                   const Value *args) {
    Thread *thread = new_blank(vm, count + FRAME_SCRATCH);
    if (thread) {
        thread->pc = start;
        thread->start_count = (uint32_t)count;
        thread->stack[0] = function;
        for (size_t i = 0; i < count; i++) {
            thread->stack[i + 1] = args[i];
        }
    }
    return thread;
}

Thread *thread_copy(gvm_vm *vm, const Thread *thread) {
    // A caller's frame may reach further than its callee's.
    size_t needed = extent_of(thread);
    for (Frame frame = thread_frame(thread); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        const size_t end = (size_t)(frame.base - thread->stack) + code_of(frame.pc)->frame_size;
        needed = end > needed ? end : needed;
    }
    meter_spend(&vm->meter, (needed + thread->side.count) / METER_VALUES_PER_UNIT);
    Thread *copy = new_blank(vm, needed);
    if (!copy) {
        return NULL;
    }
    if (!VECTOR_RESERVE(vm_allocator(vm), &copy->side, thread->side.count)) {
        thread_free(vm, copy);
        return NULL;
    }
    for (; copy->side.count < thread->side.count; copy->side.count++) {
        copy->side.items[copy->side.count] = thread->side.items[copy->side.count];
    }
    memcpy(copy->stack, thread->stack, extent_of(thread) * sizeof *copy->stack);
    copy->pc = thread->pc;
    copy->base = copy->stack + (thread->base - thread->stack);
    return copy;
}

// `copies` maps each box met so far to the register that holds its copy.
static gvm_status separate_box(gvm_vm *vm, const Thread *original, Thread *copy, size_t position,
                               Map *copies) {
    const Value *box = &original->stack[position];
    const gvm_text key = {(const char *)box, sizeof *box};
    const size_t *earlier = map_find(copies, key);
    if (earlier) {
        copy->stack[position] = copy->stack[*earlier];
        return GVM_OK;
    }
    GVM_TRY(box_new(vm, value_box(*box)->value, &copy->stack[position]));
    return map_put(vm_allocator(vm), copies, key, position) ? GVM_OK : error_out_of_memory(vm);
}

gvm_status thread_separate_boxes(gvm_vm *vm, const Thread *original, Thread *copy) {
    Map copies = {0};
    gvm_status status = GVM_OK;
    for (Frame frame = thread_frame(copy); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        const Code *code = code_of(frame.pc);
        for (size_t i = 0; i < code->function->locals && status == GVM_OK; i++) {
            const size_t position = (size_t)(frame.base - copy->stack) + code_local(code, i);
            if (value_has_tag(copy->stack[position], TAG_BOX)) {
                status = separate_box(vm, original, copy, position, &copies);
            }
        }
    }
    map_free(vm_allocator(vm), &copies);
    return status;
}

void thread_free(gvm_vm *vm, Thread *thread) {
    VECTOR_FREE(vm_allocator(vm), &thread->side);
    deallocate(vm_allocator(vm), thread->stack, capacity_of(thread), sizeof *thread->stack);
    deallocate(vm_allocator(vm), thread, 1, sizeof *thread);
}

void thread_mark(gvm_vm *vm, Thread *thread) {
    const size_t extent = extent_of(thread);
    collector_mark_all(vm, thread->stack, extent);
    collector_mark_all(vm, thread->side.items, thread->side.count);
    collector_mark(vm, thread->resume_value);

    // What lies beyond is about to be freed, and a later frame would bring it into view again.
    const size_t stale_size = (capacity_of(thread) - extent) * sizeof *thread->stack;
    memset(thread->stack + extent, 0, stale_size);
    vm->collector.live_bytes += stale_size;
}

static size_t depth_of(const Thread *thread) {
    size_t depth = 0;
    for (Frame frame = thread_frame(thread); !frame_is_bottom(frame); frame = frame_caller(frame)) {
        depth++;
    }
    return depth;
}

gvm_status thread_reserve(gvm_vm *vm, Thread *thread, size_t count) {
    const size_t base = (size_t)(thread->base - thread->stack);
    const size_t capacity = capacity_of(thread);
    if (base + count <= capacity) {
        return GVM_OK;
    }
    const size_t depth = depth_of(thread);
    if (depth >= THREAD_MAX_DEPTH || base + count > THREAD_MAX_REGISTERS) {
        meter_spend(&vm->meter, depth / METER_VALUES_PER_UNIT);
        return gvm_raise(vm, "stack overflow: calls nest too deeply");
    }
    size_t grown = 2 * capacity;
    while (grown < base + count) {
        grown *= 2;
    }
    grown = grown < THREAD_MAX_REGISTERS ? grown : THREAD_MAX_REGISTERS;
    Value *stack = vm_allocator(vm)->resize(vm_allocator(vm), thread->stack,
                                            capacity * sizeof *stack, grown * sizeof *stack);
    if (!stack) {
        return error_out_of_memory(vm);
    }
    memset(stack + capacity, 0, (grown - capacity) * sizeof *stack);
    thread->stack = stack;
    thread->base = stack + base;
    thread->limit = stack + grown;
    return GVM_OK;
}

void thread_jump(gvm_vm *vm, Thread *thread) {
    const Instruction *pc = thread->pc;
    thread->pc = instruction_target(pc);
    if (pc->jump < 0) {
        thread_tick(vm, thread);
    }
}

void thread_complete(gvm_vm *vm, Thread *thread, Value result) {
    const Instruction *pc = thread->pc;
    if (pc->flags & (value_is_true(result) ? JUMPS_IF_TRUE : JUMPS_IF_FALSE)) {
        thread_jump(vm, thread);
        return;
    }
    if (pc->flags & STORES_RESULT) {
        thread->base[pc->a] = result;
    }
    thread->pc++;
}

gvm_status thread_resize_side(gvm_vm *vm, Thread *thread, size_t depth) {
    if (depth > THREAD_MAX_SIDE) {
        return gvm_raise(vm, "stack overflow: more than %d values on the stack", THREAD_MAX_SIDE);
    }
    const size_t added = depth > thread->side.count ? depth - thread->side.count : 0;
    GVM_TRY(meter_charge_values(vm, added));
    if (!VECTOR_RESERVE(vm_allocator(vm), &thread->side, added)) {
        return error_out_of_memory(vm);
    }
    for (size_t i = thread->side.count; i < depth; i++) {
        thread->side.items[i] = VALUE_UNDEFINED;
    }
    thread->side.count = depth;
    return GVM_OK;
}
