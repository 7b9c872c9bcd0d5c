// The pipeline: translate, optimise, allocate registers, encode, and install.
#include "jit/allocate/allocate.h"
#include "jit/ir/build.h"
#include "jit/ir/check.h"
#include "jit/ir/print.h"
#include "jit/jit.h"
#include "jit/optimise/optimise.h"
#include "jit/translate/translate.h"

typedef struct Compilation {
    Jit *jit;
    Unit *unit;
    bool is_cautious;
    Arena arena;
} Compilation;

// A trap that deoptimises compares this with what is known by then.
static void note_feedback(const Listing *listing) {
    for (const Stretch *stretch = listing->first; stretch; stretch = stretch->next) {
        for (const Operation *operation = stretch->first; operation; operation = operation->next) {
            if (operation->trap && operation->trap->cause) {
                operation->trap->feedback = profile_feedback(operation->trap->cause);
            }
        }
    }
}

static void generate_code(Compilation *c, Graph *graph) {
    Jit *jit = c->jit;
    const Listing listing = allocate_registers(graph, jit->target, &c->unit->table, c->unit);
    note_feedback(&listing);
    Assembler assembler = {.arena = &c->arena};
    jit->target->emit_unit(&assembler, &jit->linkage, &listing);
    if (assembler.code.count <= CODE_MAX_SIZE) {
        assembler_finish(&assembler);
        c->unit->pages = pages_new(&jit->memory, assembler.code.items, assembler.code.count);
        c->unit->code_size = assembler.pool_start;
    }
}

// False if the IR is malformed, which stops the run.
static bool put_to_the_test(Jit *jit, Graph *graph) {
    if (jit->failure_period > 0) {
        inject_failures(graph, &jit->failure_countdown);
    }
    const char *fault = graph_check(graph);
    if (fault) {
        jit->status = gvm_raise(jit->vm, "the native tier's IR is malformed: %s", fault);
    }
    return !fault;
}

static void compile_code(void *context) {
    Compilation *c = context;
    Jit *jit = c->jit;
    Graph *graph = translate_unit(&c->arena, &jit->profiles, c->unit->start, c->is_cautious);
    if (!graph) {
        return;
    }
    optimise(graph);
    if (jit->is_under_test && !put_to_the_test(jit, graph)) {
        return;
    }
    Buffer ir = {.allocator = &c->arena.allocator};
    if (jit->wants_ir) {
        graph_print(graph, &ir);
    }
    generate_code(c, graph);
    if (c->unit->pages.code) {
        report_compiled(c->unit, ir.bytes);
    }
}

static void compile_no_code(void *context) {
    Compilation *c = context;
    Graph *graph = graph_new(&c->arena);
    ir_exit(graph, TRAP_NO_CODE, ir_snapshot(graph, NULL, 0), NULL);
    lower(graph);
    generate_code(c, graph);
}

static Unit *compile(Compilation c, Instruction *start, void (*work)(void *context)) {
    Allocator *allocator = &c.jit->memory.allocator;
    c.unit = allocate(allocator, 1, sizeof *c.unit);
    if (!c.unit) {
        return NULL;
    }
    *c.unit = (Unit){.jit = c.jit, .start = start};
    arena_init(&c.unit->table, allocator);
    arena_init(&c.arena, &c.jit->scratch.allocator);
    arena_protect(&c.arena, work, &c);
    arena_free(&c.arena);
    scratch_reset(&c.jit->scratch);
    if (!c.unit->pages.code) {
        unit_free(c.unit);
        return NULL;
    }
    return c.unit;
}

Unit *compile_unit(Jit *jit, Instruction *start, bool is_cautious) {
    return compile((Compilation){.jit = jit, .is_cautious = is_cautious}, start, compile_code);
}

void unit_free(Unit *unit) {
    if (unit) {
        Budget *memory = &unit->jit->memory;
        pages_free(memory, unit->pages);
        arena_free(&unit->table);
        deallocate(&memory->allocator, unit, 1, sizeof *unit);
    }
}

// ---- Stubs ----------------------------------------------------------------------------------

static void assemble_stubs(void *context) {
    Compilation *c = context;
    Jit *jit = c->jit;
    Assembler assembler = {.arena = &c->arena};
    jit->target->emit_entry_stub(&assembler, &jit->linkage);
    const size_t trap_stub = assembler.code.count;
    jit->target->emit_trap_stub(&assembler, &jit->linkage);
    assembler_finish(&assembler);
    jit->stubs = pages_new(&jit->memory, assembler.code.items, assembler.code.count);
    if (jit->stubs.code) {
        jit->enter = (EntryStub)(uintptr_t)jit->stubs.code;
        jit->linkage.trap_stub = jit->stubs.code + trap_stub;
        compile_no_code(context);
    }
}

bool compile_stubs(Jit *jit) {
    jit->linkage = (Linkage){.ticks_offset = offsetof(gvm_vm, meter.ticks),
                             .machine_offset = offsetof(Code, machine),
                             .handler = trap_handle};
    jit->no_code = compile((Compilation){.jit = jit}, NULL, assemble_stubs);
    return jit->no_code != NULL;
}
