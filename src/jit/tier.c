// Giving a VM its native tier, and taking it away.
#include "engine/interpret/interpreter.h"
#include "jit/jit.h"

#include <stdlib.h>

enum {
    // For all the tier's code, tables and working memory. Past this, what is left is interpreted.
    MEMORY_LIMIT = 128 << 20,
    WARM_CALLS = 16
};

static void adopt(gvm_vm *vm, Code *code) {
    code->machine = jit_of(vm)->no_code->pages.code;
    if (code->program->stepping) {
        return;
    }
    code->entry->flags |= IS_ENTRY;
    for (size_t i = 0; i < code->length; i++) {
        if (instruction_loops(&code->entry[i])) {
            instruction_target(&code->entry[i])->flags |= IS_ENTRY;
        }
    }
}

static void free_jit(Jit *jit) {
    units_free(jit, true);
    unit_free(jit->no_code);
    pages_free(&jit->memory, jit->stubs);
    arena_free(&jit->profiles.arena);
    scratch_free(&jit->scratch);
    free(jit);
}

static void destroy(gvm_vm *vm) {
    free_jit(jit_of(vm));
}

// GVM_JIT_FAIL_EVERY=n has the IR checked, and every nth guard fail unless n is 0.
static void read_test_mode(Jit *jit) {
    const char *period = getenv("GVM_JIT_FAIL_EVERY");
    jit->is_under_test = period != NULL;
    jit->failure_period = period ? (uint32_t)strtoul(period, NULL, 10) : 0;
    jit->failure_countdown = jit->failure_period;
}

// Does nothing where there can be no tier.
static void add_tier(gvm_vm *vm) {
    const Target *target = INTERPRETER_IS_THREADED ? target_of_host() : NULL;
    Jit *jit = target ? calloc(1, sizeof *jit) : NULL;
    if (!jit) {
        return;
    }
    *jit = (Jit){
        .tier = {adopt, entry_enter, units_note_refolding, destroy}, .vm = vm, .target = target};
    budget_init(&jit->memory, (gvm_allocator){0});
    jit->memory.limit = MEMORY_LIMIT;
    scratch_init(&jit->scratch, &jit->memory.allocator);
    arena_init(&jit->profiles.arena, &jit->memory.allocator);
    read_test_mode(jit);
    if (!compile_stubs(jit)) {
        free_jit(jit);
        return;
    }
    vm->tier = &jit->tier;
    for (const Program *program = vm->programs; program; program = program->next) {
        interpreter_adopt(vm, program);
    }
}

gvm_status gvm_set_jit(gvm_vm *vm, gvm_jit_mode mode, const char *path) {
    (void)path;
    if (!vm->tier && mode != GVM_JIT_OFF) {
        add_tier(vm);
    }
    if (!vm->tier) {
        return mode == GVM_JIT_ALWAYS ? gvm_raise(vm, "the native tier is not available") : GVM_OK;
    }
    jit_of(vm)->mode = mode;
    jit_of(vm)->profiles.warm_heat = mode == GVM_JIT_ALWAYS ? 0 : WARM_CALLS;
    return GVM_OK;
}

bool gvm_jit_is_active(const gvm_vm *vm) {
    return vm->tier && jit_of(vm)->mode != GVM_JIT_OFF;
}

void gvm_set_jit_hook(gvm_vm *vm, bool wants_ir, gvm_jit_hook hook, void *data) {
    Jit *jit = jit_of(vm);
    if (jit) {
        jit->hook = hook;
        jit->hook_data = data;
        jit->wants_ir = hook && wants_ir;
    }
}
