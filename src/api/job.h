// One piece of compile-time work, from an input to a program or a file: its memory, its
// diagnostics, and how they become the VM's last error.
#ifndef GVM_API_JOB_H
#define GVM_API_JOB_H

#include "engine/program.h"
#include "languages/front.h"

// It must not move between job_begin() and job_end().
typedef struct Job {
    Arena arena;
    Diagnostics diagnostics;
    Compilation compilation;
} Job;

void job_begin(Job *job, gvm_vm *vm);

// Records a refusal or a lack of memory, frees the job, and returns the final status.
gvm_status job_end(Job *job, gvm_status status);

// Runs `work` on the protected arena; GVM_REFUSED if there are errors afterwards.
gvm_status job_run(Job *job, void (*work)(void *context), void *context);

// Has the front end compile the compilation's source, and verifies the module.
gvm_status job_compile(Job *job, const Front *front, Module **module);

// Finds the input's front end, and makes it the compilation's source.
gvm_status job_recognise(Job *job, const gvm_input *input, const Front **front);

// As link_program(), and then makes the program ready to run.
gvm_status job_link(Job *job, Module *module, const Program *previous, Program **program);

#endif
