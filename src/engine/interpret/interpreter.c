#include "engine/interpret/dispatch/registers.h"

// Left alone, GCC merges the ends of the handlers, which spoils their jump prediction, and packs
// the machine's state into vector registers.
#if defined(__GNUC__) && !defined(__clang__) && defined(__OPTIMIZE__)
#pragma GCC optimize("no-gcse,no-crossjumping,no-tree-tail-merge,no-tree-vectorize")
#pragma GCC optimize("no-math-errno,fp-contract=off")
#endif

#include "engine/interpret/interpreter.h"

#include "engine/interpret/bind.h"
#include "engine/interpret/dispatch/recover.h"

#if defined(__clang__) && defined(__OPTIMIZE__) && (defined(__x86_64__) || defined(__aarch64__))
#if __has_attribute(musttail) && INTERPRETER_IS_THREADED
#define HAS_TAIL_CALLS
#endif
#endif

#if defined(MACHINE_IS_PINNED) || defined(HAS_TAIL_CALLS)
#include "engine/interpret/dispatch/tail.h"
#elif INTERPRETER_IS_THREADED
#include "engine/interpret/dispatch/labels.h"
#else

INLINE Outcome run_any(Machine *m) {
    switch ((Op)m->pc->op) {
#define INSTRUCTION(name, handler, has_constant)                                                   \
    case OP_##name:                                                                                \
        return run_##name(m);
#include "engine/instructions.def"
#undef INSTRUCTION
    default:
        return MISSED;
    }
}

static gvm_status interpret(gvm_vm *vm, Thread *thread) {
    Machine m = {.vm = vm, .thread = thread};
    machine_load(&m);
    for (;;) {
        const Outcome outcome = run_any(&m);
        if (outcome == NEXT) {
            m.pc++;
        } else if (outcome != JUMPED && !recover(&m, outcome)) {
            return m.status;
        }
    }
}

static const void *const *handler_table(void) {
    return NULL;
}

#endif

void interpreter_prepare(Code *code) {
    code->handlers = handler_table();
    bind_code(code);
}

void interpreter_adopt(gvm_vm *vm, const Program *program) {
    for (size_t i = 0; i < program->module->functions.count; i++) {
        if (vm->tier) {
            vm->tier->adopt(vm, &program->codes[i]);
        }
        interpreter_prepare(&program->codes[i]);
    }
}

gvm_status interpreter_run(gvm_vm *vm, Thread *thread) {
    thread->yielding = false;
    GVM_TRY(execute_resumption(vm, thread));
    return thread->yielding ? GVM_OK : interpret(vm, thread);
}
