// Events for the host's hook.
#include "jit/jit.h"

static void report(const Jit *jit, const Instruction *pc, gvm_jit_event event) {
    if (jit->hook) {
        const Code *code = code_of(pc);
        const Module *module = code->program->module;
        const CoreInstruction *origin = instruction_origin(pc);
        event.function = code->function->signature.name;
        event.file =
            origin->source == GVM_NONE ? module->name : module->sources.items[origin->source].path;
        event.line = origin->line;
        jit->hook(&event, jit->hook_data);
    }
}

static const char *sort_of_unit(const Instruction *start) {
    return start->index == 0 ? "function" : "loop";
}

void report_compiled(const Unit *unit, const char *ir) {
    report(unit->jit, unit->start,
           (gvm_jit_event){.kind = GVM_JIT_COMPILED,
                           .detail = sort_of_unit(unit->start),
                           .ir = ir,
                           .code = unit->pages.code,
                           .size = unit->code_size});
}

void report_refused(const Jit *jit, const Instruction *start) {
    report(jit, start,
           (gvm_jit_event){.kind = GVM_JIT_REFUSED,
                           .detail = "it is too large, or there is no memory for its code"});
}

void report_deoptimised(const Trap *trap) {
    static const char *const failures[OP_COUNT] = {
#define INSTRUCTION(name, handler, with_constant) #name " met something else",
#include "engine/instructions.def"
#undef INSTRUCTION
    };
    const char *reason = trap->kind == TRAP_UNTRIED   ? "this code had not run before"
                         : trap->kind == TRAP_REFUSED ? "the instruction needs the interpreter"
                                                      : failures[(uint8_t)trap->feedback];
    report(trap->unit->jit, trap->cause,
           (gvm_jit_event){.kind = GVM_JIT_DEOPTIMISED, .detail = reason});
}

void report_discarded(const Unit *unit, const char *reason) {
    report(unit->jit, unit->start, (gvm_jit_event){.kind = GVM_JIT_DISCARDED, .detail = reason});
}
