#include "languages/gvm/window.h"

static Allocator *allocator_of(const GscWindow *window) {
    return &window->emitter->compilation->arena->allocator;
}

// ---- Registers ------------------------------------------------------------------------------

static void emit_access(GscWindow *window, gvm_opcode access, size_t index, GscPart part) {
    gvm_builder *builder = window->emitter->builder;
    while (window->registers.count <= index) {
        VECTOR_PUSH(allocator_of(window), &window->registers,
                    (GscRegister){{GVM_NONE, GVM_NONE, GVM_NONE}});
    }
    gvm_index *local = &window->registers.items[index].locals[part];
    if (*local == GVM_NONE) {
        *local = gvm_add_local(builder);
    }
    gvm_emit_with(builder, access, *local);
}

static void emit_move(GscWindow *window, size_t from, size_t to, GscPart part) {
    emit_access(window, GVM_OP_LOAD_LOCAL, from, part);
    emit_access(window, GVM_OP_STORE_LOCAL, to, part);
}

void gsc_window_load(GscWindow *window, size_t distance, GscPart part) {
    const GscOperand *operand = gsc_window_at(window, distance);
    if (part != GSC_VALUE || operand->where == GSC_IN_REGISTER) {
        emit_access(window, GVM_OP_LOAD_LOCAL, window->operands.count - 1 - distance, part);
    } else if (operand->where == GSC_IN_SLOT) {
        gvm_emit_with(window->emitter->builder, GVM_OP_LOAD_LOCAL, operand->slot);
    } else {
        gsc_emit_constant(window->emitter, operand->constant);
    }
}

void gsc_window_store(GscWindow *window, size_t distance, GscPart part) {
    emit_access(window, GVM_OP_STORE_LOCAL, window->operands.count - 1 - distance, part);
    if (part == GSC_VALUE) {
        gsc_window_at(window, distance)->where = GSC_IN_REGISTER;
    }
}

static void move_to_register(GscWindow *window, size_t distance) {
    if (gsc_window_at(window, distance)->where != GSC_IN_REGISTER) {
        gsc_window_load(window, distance, GSC_VALUE);
        gsc_window_store(window, distance, GSC_VALUE);
    }
}

// ---- Pushing and popping --------------------------------------------------------------------

void gsc_window_push(GscWindow *window, GscOperand operand) {
    VECTOR_PUSH(allocator_of(window), &window->operands, operand);
}

void gsc_window_push_result(GscWindow *window) {
    gsc_window_push(window, (GscOperand){.where = GSC_ON_STACK});
    window->waiting = window->operands.count;
}

void gsc_window_push_copy(GscWindow *window, size_t distance) {
    const GscOperand operand = *gsc_window_at(window, distance);
    if (operand.where == GSC_IN_SLOT || operand.where == GSC_IN_CONSTANT) {
        gsc_window_push(window, operand);
        return;
    }
    gsc_window_settle(window);
    gsc_window_load(window, distance, GSC_VALUE);
    gsc_window_push_result(window);
}

void gsc_window_settle(GscWindow *window) {
    if (window->waiting > 0) {
        gsc_window_store(window, window->operands.count - window->waiting, GSC_VALUE);
        window->waiting = 0;
    }
}

void gsc_window_take(GscWindow *window, size_t count) {
    size_t missing = count;
    if (count > 0 && gsc_window_at(window, count - 1)->where == GSC_ON_STACK) {
        missing--;
    } else if (count == 2 && gsc_window_at(window, 0)->where == GSC_ON_STACK) {
        gsc_window_load(window, 1, GSC_VALUE);
        gvm_emit(window->emitter->builder, GVM_OP_SWAP);
        missing = 0;
    } else {
        gsc_window_settle(window);
    }
    for (; missing > 0; missing--) {
        gsc_window_load(window, missing - 1, GSC_VALUE);
    }
    window->waiting = 0;
    window->operands.count -= count;
}

void gsc_window_drop(GscWindow *window, size_t count) {
    window->operands.count -= count;
    if (window->waiting > window->operands.count) {
        gvm_emit(window->emitter->builder, GVM_OP_POP);
        window->waiting = 0;
    }
}

void gsc_window_detach(GscWindow *window, gvm_index slot) {
    for (size_t distance = 0; distance < window->operands.count; distance++) {
        const GscOperand *operand = gsc_window_at(window, distance);
        if (operand->where == GSC_IN_SLOT && operand->slot == slot) {
            move_to_register(window, distance);
        }
    }
}

// ---- Leftovers and labels -------------------------------------------------------------------

static void drop_leftovers(GscWindow *window, GscDemand demand) {
    const size_t leftovers = window->operands.count - demand.window;
    if (leftovers == 0) {
        return;
    }
    if (window->waiting > 0 && window->waiting <= leftovers) {
        gvm_emit(window->emitter->builder, GVM_OP_POP);
    }
    window->waiting = window->waiting > leftovers ? window->waiting - leftovers : 0;
    GscOperand *operands = window->operands.items;
    for (size_t i = 0; i < demand.window; i++) {
        operands[i] = operands[i + leftovers];
        if (operands[i].where == GSC_IN_REGISTER) {
            emit_move(window, i + leftovers, i, GSC_VALUE);
        }
        if (gsc_wants_place(demand, demand.window - 1 - i)) {
            emit_move(window, i + leftovers, i, GSC_CONTAINER);
            emit_move(window, i + leftovers, i, GSC_KEY);
        }
    }
    window->operands.count = demand.window;
}

void gsc_window_trim(GscWindow *window, GscDemand demand) {
    if (window->operands.count >= (size_t)demand.window * 2) {
        drop_leftovers(window, demand);
    }
}

void gsc_window_align(GscWindow *window, GscDemand demand) {
    drop_leftovers(window, demand);
    gsc_window_settle(window);
    for (size_t distance = 0; distance < demand.window; distance++) {
        move_to_register(window, distance);
    }
}

void gsc_window_reset(GscWindow *window, GscDemand demand) {
    window->waiting = 0;
    window->operands.count = 0;
    while (window->operands.count < demand.window) {
        gsc_window_push(window, (GscOperand){.where = GSC_IN_REGISTER});
    }
}

// ---- Spilling -------------------------------------------------------------------------------

void gsc_window_open(GscWindow *window, GscDemand demand) {
    gsc_window_reset(window, demand);
    window->spilled = demand.window;
}

void gsc_window_fill(GscWindow *window, const GscStep *step, gvm_index floor) {
    gvm_builder *builder = window->emitter->builder;
    const size_t wanted = step->picks ? step->distance + 1 : step->pops;
    for (size_t distance = window->operands.count - window->spilled; distance < wanted;
         distance++) {
        if (distance >= step->assured) {
            gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, floor);
            gsc_emit_depth_check(window->emitter, GVM_OP_LT);
        }
        gvm_emit(builder, GVM_OP_SIDE_POP);
        gsc_window_store(window, distance, GSC_VALUE);
        window->spilled--;
    }
}

void gsc_window_spill(GscWindow *window) {
    gsc_window_settle(window);
    for (size_t left = window->operands.count - window->spilled; left > 0; left--) {
        gsc_window_load(window, left - 1, GSC_VALUE);
        gvm_emit(window->emitter->builder, GVM_OP_SIDE_PUSH);
    }
    gsc_window_open(window, (GscDemand){0});
}
