#include "api/job.h"

#include "api/recognise.h"
#include "engine/interpret/interpreter.h"
#include "engine/link.h"
#include "engine/lower/lower.h"
#include "module/builder.h"
#include "module/optimiser.h"

void job_begin(Job *job, gvm_vm *vm) {
    arena_init(&job->arena, vm_allocator(vm));
    job->diagnostics = (Diagnostics){.report.allocator = vm_allocator(vm)};
    job->compilation = (Compilation){.vm = vm,
                                     .arena = &job->arena,
                                     .diagnostics = &job->diagnostics,
                                     .loader = vm->host.loader,
                                     .stepping = hook_is_stepping(&vm->hook)};
}

static void record_refusal(gvm_vm *vm, const Diagnostics *diagnostics) {
    gvm_text report = buffer_text(&diagnostics->report);
    report.length -= text_ends_with(report, "\n");
    error_set_message(vm, report);
    if (diagnostics->first.source) {
        error_set_place(vm, diagnostics->first.source->path, span_line(diagnostics->first));
    }
}

gvm_status job_end(Job *job, gvm_status status) {
    gvm_vm *vm = job->compilation.vm;
    if (status == GVM_OUT_OF_MEMORY || (status == GVM_REFUSED && job->diagnostics.report.failed)) {
        status = error_out_of_memory(vm);
    } else if (status == GVM_REFUSED) {
        const bool wants_more = job->compilation.interactive && job->compilation.incomplete;
        status = error_stop(vm, wants_more ? GVM_INCOMPLETE : GVM_REFUSED);
        record_refusal(vm, &job->diagnostics);
    }
    buffer_free(&job->diagnostics.report);
    arena_free(&job->arena);
    return status;
}

gvm_status job_run(Job *job, void (*work)(void *context), void *context) {
    if (!arena_protect(&job->arena, work, context)) {
        return GVM_OUT_OF_MEMORY;
    }
    return job->diagnostics.error_count > 0 ? GVM_REFUSED : GVM_OK;
}

typedef struct Recognition {
    Compilation *compilation;
    const gvm_input *input;
    const Front **front;
} Recognition;

static void recognise(void *context) {
    const Recognition *recognition = context;
    *recognition->front = recognise_input(recognition->compilation, recognition->input);
}

gvm_status job_recognise(Job *job, const gvm_input *input, const Front **front) {
    job->compilation.flags = input->flags;
    return job_run(job, recognise, &(Recognition){&job->compilation, input, front});
}

typedef struct Translation {
    Compilation *compilation;
    const Front *front;
    gvm_builder *builder;
} Translation;

static void translate(void *context) {
    const Translation *translation = context;
    translation->front->compile(translation->compilation, translation->builder);
}

gvm_status job_compile(Job *job, const Front *front, Module **module) {
    Compilation *compilation = &job->compilation;
    gvm_builder *builder = gvm_builder_new(compilation->vm, compilation->source->path);
    if (!builder) {
        return GVM_OUT_OF_MEMORY;
    }
    gvm_status status = job_run(job, translate, &(Translation){compilation, front, builder});
    if (status != GVM_OK) {
        gvm_builder_free(builder);
        return status;
    }
    GVM_TRY(builder_finish(builder, &job->diagnostics, module));
    status =
        compilation->flags & GVM_OPTIMISE ? module_optimise(*module, &job->diagnostics) : GVM_OK;
    if (status != GVM_OK) {
        module_free(*module);
    }
    return status;
}

gvm_status job_link(Job *job, Module *module, const Program *previous, Program **program) {
    gvm_vm *vm = job->compilation.vm;
    Program *linked = NULL;
    GVM_TRY(link_program(vm, module, previous, &job->diagnostics, &linked));
    linked->shares_globals = job->compilation.interactive;
    const gvm_status status = lower_program(vm, linked, &job->diagnostics);
    if (status != GVM_OK) {
        program_discard(vm, linked);
        return status;
    }
    interpreter_adopt(vm, linked);
    *program = linked;
    return GVM_OK;
}
