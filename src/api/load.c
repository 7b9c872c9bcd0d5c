// Giving a VM modules.
#include "api/job.h"
#include "module/builder.h"

static gvm_status load(Job *job, const gvm_input *input, gvm_module **program) {
    const Front *front = NULL;
    Module *module = NULL;
    GVM_TRY(job_recognise(job, input, &front));
    GVM_TRY(job_compile(job, front, &module));
    // Lowering can use the memory that the front end is done with.
    arena_free(&job->arena);
    return job_link(job, module, NULL, program);
}

gvm_status gvm_load(gvm_vm *vm, const gvm_input *input, gvm_module **module) {
    Job job;
    job_begin(&job, vm);
    *module = NULL;
    return job_end(&job, load(&job, input, module));
}

gvm_builder *gvm_builder_new(gvm_vm *vm, const char *name) {
    gvm_builder *builder = builder_new(vm_allocator(vm), name, vm);
    if (!builder) {
        error_out_of_memory(vm);
    }
    return builder;
}

gvm_status gvm_builder_finish(gvm_builder *builder, gvm_module **module) {
    *module = NULL;
    if (!builder) {
        return GVM_OUT_OF_MEMORY;
    }
    Job job;
    job_begin(&job, builder_owner(builder));
    Module *core = NULL;
    const gvm_status status = builder_finish(builder, &job.diagnostics, &core);
    return job_end(&job, status == GVM_OK ? job_link(&job, core, NULL, module) : status);
}
