// What every way of dispatching does when it cannot just go on to the next handler.
#ifndef GVM_ENGINE_INTERPRET_DISPATCH_RECOVER_H
#define GVM_ENGINE_INTERPRET_DISPATCH_RECOVER_H

#include "engine/interpret/execute.h"
#include "engine/interpret/handlers/handlers.h"
#include "engine/interpret/tier.h"

// Deals with anything but going on to the next instruction; false if the interpreter must return.
INLINE bool recover(Machine *m, Outcome outcome) {
    outcome = outcome == MISSED ? handle_not_a_number(m) : outcome;
    if (outcome == NEXT || outcome == JUMPED) {
        set_pc(m, m->pc + (outcome == NEXT));
        return true;
    }
    machine_save(m);
    if (outcome == EXPIRED) {
        m->status = GVM_OK;
        return false;
    }
    m->status = outcome == MISSED ? execute_instruction(m->vm, m->thread)
                                  : execute_failure(m->vm, m->thread, m->status);
    machine_load(m);
    return m->status == GVM_OK && !m->thread->yielding;
}

// At an instruction that IS_ENTRY; false if the interpreter must return.
INLINE bool enter_machine_code(Machine *m) {
    machine_save(m);
    m->status = m->vm->tier->enter(m->vm, m->thread);
    machine_load(m);
    return m->status == GVM_OK && !m->thread->yielding;
}

#endif
