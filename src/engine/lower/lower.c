#include "engine/lower/lower.h"

#include "engine/lower/callees.h"
#include "engine/lower/flow.h"
#include "engine/lower/folding.h"
#include "engine/lower/lowering.h"

enum {
    // Straight-line code takes no ticks, so a huge function pays as it goes.
    SPEND_INTERVAL = 1024,
    SPEND_UNITS = 32
};

static void lower_prologue(Lowering *lowering) {
    const CoreFunction *function = lowering->function;
    const bool stepping = lowering->program->stepping;
    const LocalRange unset = stepping
                                 ? (LocalRange){lowering->code->arguments, function->locals}
                                 : flow_find_unset_locals(function, lowering->local_sets.items);
    if (unset.first < unset.end) {
        emitter_add(&lowering->emitter,
                    (Instruction){.op = OP_CLEAR,
                                  .b = code_local(lowering->code, unset.first),
                                  .c = code_local(lowering->code, unset.end - 1)});
    }
    if (stepping) {
        emitter_add(&lowering->emitter, (Instruction){.op = OP_STEP, .a = STEP_ENTRY});
    }
}

// `next_step` keeps the place in the function's marked steps.
static bool is_step(const CoreFunction *function, uint32_t position, size_t *next_step) {
    while (*next_step < function->steps.count &&
           function->steps.items[*next_step].position < position) {
        ++*next_step;
    }
    return function->steps.count == 0 || (*next_step < function->steps.count &&
                                          function->steps.items[*next_step].position == position);
}

static void lower_body(Lowering *lowering) {
    const CoreFunction *function = lowering->function;
    Emitter *emitter = &lowering->emitter;
    bool flows_in = true;
    size_t next_step = 0;
    size_t run_end = 0;
    for (uint32_t next_spend = SPEND_INTERVAL; emitter->position < function->code.count;
         emitter->position++) {
        const CoreInstruction *core = &function->code.items[emitter->position];
        if (core->depth == DEPTH_UNREACHABLE) {
            continue;
        }
        if (lowering->joins.items[emitter->position] || lowering->program->stepping) {
            if (flows_in) {
                emitter_settle(emitter);
            }
            emitter_restart(emitter, core->depth);
        }
        lowering->starts.items[emitter->position] = (uint32_t)emitter->instructions.count;
        if (emitter->position >= next_spend) {
            emitter_add(emitter, (Instruction){.op = OP_SPEND, .d = SPEND_UNITS});
            next_spend = emitter->position + SPEND_INTERVAL;
        }
        if (lowering->program->stepping && is_step(function, emitter->position, &next_step)) {
            emitter_add(emitter, (Instruction){.op = OP_STEP, .a = STEP_INSTRUCTION});
        }
        if (!lowering->program->stepping && emitter->position >= run_end) {
            run_end = lower_members(
                lowering, next_spend < function->code.count ? next_spend : function->code.count);
        }
        const size_t taken = lower_instruction(lowering, core);
        emitter->position += (uint32_t)taken;
        flows_in = opcode_falls_through(function->code.items[emitter->position].opcode);
    }
}

// Resolves the jumps and moves the finished code to the module's arena.
static void install(Lowering *lowering) {
    const Emitter *emitter = &lowering->emitter;
    Code *code = lowering->code;
    const size_t handler_count = lowering->function->handlers.count;
    code->length = (uint32_t)emitter->instructions.count;
    code->entry = (Instruction *)lowering_keep(lowering, code->length + 1, sizeof *code->entry) + 1;
    code->origins = lowering_keep(lowering, code->length + handler_count, sizeof *code->origins);
    code->handler_entries = code->origins + code->length;

    code->entry[-1] = code_header(code);
    for (uint32_t i = 0; i < code->length; i++) {
        code->entry[i] = emitter->instructions.items[i];
        code->entry[i].index = i;
        code->origins[i] = emitter->origins.items[i];
    }
    for (size_t i = 0; i < lowering->jumps.count; i++) {
        Instruction *jump = &code->entry[lowering->jumps.items[i]];
        const Instruction *target = &code->entry[lowering->starts.items[jump->jump]];
        jump->jump = (int32_t)((const char *)target - (const char *)(jump + 1));
    }
    for (size_t i = 0; i < handler_count; i++) {
        const uint32_t target = lowering->function->handlers.items[i].target;
        code->handler_entries[i] = lowering->starts.items[target];
    }
    if (!folding_install(code)) {
        arena_abandon(&lowering->scratch);
    }
}

static void begin_function(Lowering *lowering, Code *code) {
    Emitter *emitter = &lowering->emitter;
    const size_t count = code->function->code.count;
    lowering->code = code;
    lowering->function = code->function;
    lowering->jumps.count = emitter->instructions.count = emitter->origins.count = 0;
    emitter->code = code;
    emitter->position = 0;
    emitter_restart(emitter, 0);
    (void)(VECTOR_RESERVE(emitter->allocator, &lowering->joins, count) &&
           VECTOR_RESERVE(emitter->allocator, &lowering->callees, count) &&
           VECTOR_RESERVE(emitter->allocator, &lowering->starts, count) &&
           VECTOR_RESERVE(emitter->allocator, &lowering->local_sets, count));
    memset(lowering->joins.items, 0, count * sizeof *lowering->joins.items);
    memset(lowering->starts.items, 0, count * sizeof *lowering->starts.items);
    flow_find_joins(code->function, lowering->joins.items);
    memset(lowering->callees.items, 0, count * sizeof *lowering->callees.items);
    if (!lowering->program->stepping) {
        callees_find(emitter->allocator, lowering->program->module, code->function,
                     lowering->joins.items, lowering->callees.items);
    }
}

static bool uses(const Module *module, gvm_opcode opcode) {
    for (size_t i = 0; i < module->functions.count; i++) {
        const CoreFunction *function = &module->functions.items[i];
        for (size_t j = 0; j < function->code.count; j++) {
            if (function->code.items[j].opcode == opcode) {
                return true;
            }
        }
    }
    return false;
}

static void lower_functions(void *context) {
    Lowering *lowering = context;
    const Module *module = lowering->program->module;
    lowering->receivers_change = uses(module, GVM_OP_REPLACE_RECEIVER);
    lowering->program->reads_receivers =
        lowering->receivers_change || uses(module, GVM_OP_FIND_SCOPE);
    if (!lowering->program->stepping && !lowering->program->shares_globals) {
        folding_choose(&lowering->scratch, lowering->program);
    }
    for (size_t i = 0; i < module->functions.count; i++) {
        Code *code = &lowering->program->codes[i];
        begin_function(lowering, code);
        lower_prologue(lowering);
        lower_body(lowering);
        if (lowering->emitter.instructions.count > CODE_MAX_LENGTH) {
            diagnostics_file_error(lowering->diagnostics, module->name, 0,
                                   "the function '%s' is too long", code->function->signature.name);
            lowering->status = GVM_REFUSED;
            return;
        }
        install(lowering);
    }
}

gvm_status lower_program(gvm_vm *vm, Program *program, Diagnostics *diagnostics) {
    Lowering lowering = {.vm = vm, .program = program, .diagnostics = diagnostics};
    arena_init(&lowering.scratch, vm_allocator(vm));
    lowering.emitter.allocator = &lowering.scratch.allocator;
    // What it makes is rooted in the program, and must not outlive one that is discarded.
    const size_t pins = vm->heap.pins.count;
    const bool finished = arena_protect(&lowering.scratch, lower_functions, &lowering);
    vm->heap.pins.count = pins;
    arena_free(&lowering.scratch);
    return finished ? lowering.status : error_out_of_memory(vm);
}
