// The life of a unit: translated, finished by the worker, installed, and perhaps replaced.
#include "engine/interpret/bind.h"
#include "engine/interpret/interpreter.h"
#include "jit/jit.h"

#include <stdlib.h>

enum {
    MAX_JOB_UNITS = 6,
    MAX_VERSIONS = 8,
    // A version is replaced after this many failures, doubled for each version before it.
    FAILURES_PER_VERSION = 32,
    // The last version is dropped if it does less work than this between failures.
    LEAST_FUEL_PER_FAILURE = 50
};

Unit *tier_find_unit(const Instruction *start) {
    Unit *unit = code_of(start)->units;
    while (unit && unit->start != start) {
        unit = unit->next;
    }
    return unit;
}

static Unit *find_or_add_unit(gvm_vm *vm, Instruction *start) {
    Unit *unit = tier_find_unit(start);
    if (!unit && (unit = calloc(1, sizeof *unit))) {
        *unit = (Unit){.next = code_of(start)->units, .vm = vm, .start = start};
        code_of(start)->units = unit;
    }
    return unit;
}

static void set_machine(Unit *unit, MachineCode machine) {
    Code *code = code_of(unit->start);
    const bool changes = !machine != !(unit->start->flags & IS_ENTRY);
    unit->machine = machine;
    unit->is_abandoned = !machine;
    if (unit->start == code->entry) {
        code->machine = machine && !unit->is_provisional ? machine : tier_call_interpreted;
    }
    if (changes) {
        unit->start->flags ^= IS_ENTRY;
        bind_code(code);
    }
}

bool tier_poll(gvm_vm *vm) {
    Jit *tier = jit_of(vm);
    if (!tier->worker || worker_is_busy(tier->worker) || !tier->worker->compiler) {
        return false;
    }
    if (tier->job) {
        tier->worker->plugin->collect(tier->worker->compiler, tier->job);
    }
    for (; tier->job; tier->job = tier->job->next_in_job) {
        Unit *unit = tier->job;
        unit->extent = unit->new_extent;
        unit->entries = unit->failures = unit->samples = 0;
        unit->fuel_at_install = gvm_fuel_used(vm);
        set_machine(unit, unit->new_machine);
    }
    return true;
}

static bool add_to_job(Jit *tier, Unit *unit) {
    if (!unit || unit->is_abandoned || unit->version == MAX_VERSIONS) {
        return false;
    }
    Unit **end = &tier->job;
    while (*end) {
        end = &(*end)->next_in_job;
    }
    *end = unit;
    unit->next_in_job = NULL;
    unit->version++;
    tier->job_size++;
    return true;
}

static void want(gvm_vm *vm, Code *code) {
    Jit *tier = jit_of(vm);
    if (tier->mode == GVM_JIT_ON && tier->job_size < MAX_JOB_UNITS &&
        !tier_find_unit(code->entry)) {
        add_to_job(tier, find_or_add_unit(vm, code->entry));
    }
}

void tier_compile(gvm_vm *vm, Instruction *start) {
    Jit *tier = jit_of(vm);
    if (!tier_poll(vm) || code_of(start)->program->stepping) {
        return;
    }
    tier->job_size = 0;
    if (add_to_job(tier, find_or_add_unit(vm, start))) {
        Services services = tier_services(vm);
        services.want = want;
        tier->worker->plugin->translate(tier->worker->compiler, &services, tier->job);
        worker_finish_job(tier->worker);
        tier_poll(vm);
    }
}

void tier_note_failure(Unit *unit) {
    const Jit *tier = jit_of(unit->vm);
    const uint32_t patience = tier->mode == GVM_JIT_ON ? FAILURES_PER_VERSION << unit->version : 2;
    if (++unit->failures < patience) {
        return;
    }
    if (unit->version < MAX_VERSIONS) {
        tier_compile(unit->vm, unit->start);
    } else if (tier->mode == GVM_JIT_ON && !tier->job) {
        const uint64_t fuel = gvm_fuel_used(unit->vm);
        if (fuel - unit->fuel_at_install < (uint64_t)unit->failures * LEAST_FUEL_PER_FAILURE) {
            set_machine(unit, NULL);
        }
        unit->failures = 0;
        unit->fuel_at_install = fuel;
    }
}

static void adopt(gvm_vm *vm, Code *code) {
    code->machine = tier_call_interpreted;
    if (jit_of(vm)->mode != GVM_JIT_ALWAYS || code->program->stepping) {
        return;
    }
    code->entry->flags |= IS_ENTRY;
    for (size_t i = 0; i < code->length; i++) {
        if (instruction_loops(&code->entry[i])) {
            instruction_target(&code->entry[i])->flags |= IS_ENTRY;
        }
    }
}

static void destroy(gvm_vm *vm) {
    worker_dismiss(jit_of(vm)->worker);
    for (const Program *program = vm->programs; program; program = program->next) {
        for (size_t i = 0; i < program->module->functions.count; i++) {
            for (Unit *unit = program->codes[i].units, *next; unit; unit = next) {
                next = unit->next;
                free(unit);
            }
        }
    }
    free(vm->tier);
}

// The tier starts off, so that the programs which are already loaded stay as they are.
static bool add_tier(gvm_vm *vm) {
    Jit *jit = calloc(1, sizeof *jit);
    if (!jit) {
        return false;
    }
    jit->tier = (Tier){adopt, tier_sample, tier_enter, destroy};
    vm->tier = &jit->tier;
    for (const Program *program = vm->programs; program; program = program->next) {
        interpreter_adopt(vm, program);
    }
    return true;
}

gvm_status gvm_set_jit(gvm_vm *vm, gvm_jit_mode mode, const char *path) {
    if (!vm->tier && !add_tier(vm)) {
        return error_out_of_memory(vm);
    }
    Jit *tier = jit_of(vm);
    tier->path = path ? path : GVM_JIT_LIBRARY;
    tier->mode = INTERPRETER_IS_THREADED ? mode : GVM_JIT_OFF;
    if (tier->mode == GVM_JIT_ALWAYS && !tier->worker) {
        tier->worker = worker_start(tier->path, true);
    }
    if (mode == GVM_JIT_ALWAYS &&
        !(tier->worker && tier->worker->eager && tier->worker->compiler)) {
        tier->mode = GVM_JIT_OFF;
        return gvm_raise(vm, "the native tier is not available from %s", tier->path);
    }
    return GVM_OK;
}
