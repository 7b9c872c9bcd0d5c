// Interactive sessions. Each entry is a module of its own, compiled with the text of those before
// it in view, and linked to the globals of the last.
#include "api/job.h"
#include "api/recognise.h"

// All of it lies in the VM's arena.
struct gvm_prompt {
    gvm_vm *vm;
    const Front *front;
    const Program *previous;
    VECTOR(const Source *) history;
};

typedef struct Entry {
    gvm_prompt *prompt;
    Compilation *compilation;
    gvm_text text;
} Entry;

static const char ENTRY_NAME[] = "<prompt>";

gvm_status gvm_prompt_new(gvm_vm *vm, const char *language, gvm_prompt **prompt) {
    InputKind kind;
    if (!recognise_language(language, &kind) || kind == INPUT_GLVM || !builtin_front(kind)) {
        return gvm_raise(vm, "there is no prompt for the language '%s'", language);
    }
    *prompt = arena_allocate(&vm->arena, 1, sizeof **prompt);
    if (!*prompt) {
        return error_out_of_memory(vm);
    }
    **prompt = (gvm_prompt){.vm = vm, .front = builtin_front(kind)};
    return GVM_OK;
}

static void read_entry(void *context) {
    const Entry *entry = context;
    entry->compilation->source =
        compilation_read(entry->compilation, ENTRY_NAME, entry->text, false);
}

static void remember_entry(void *context) {
    const Entry *entry = context;
    Arena *arena = &entry->prompt->vm->arena;
    const Source *source = source_decode(arena, ENTRY_NAME, entry->text);
    VECTOR_PUSH(&arena->allocator, &entry->prompt->history, source);
}

static gvm_status load_entry(Job *job, Entry *entry, Program **program) {
    gvm_prompt *prompt = entry->prompt;
    Module *module = NULL;
    job->compilation.interactive = true;
    job->compilation.history = prompt->history.items;
    job->compilation.history_count = prompt->history.count;
    GVM_TRY(job_run(job, read_entry, entry));
    GVM_TRY(job_compile(job, prompt->front, &module));
    GVM_TRY(job_link(job, module, prompt->previous, program));
    if (!arena_protect(&prompt->vm->arena, remember_entry, entry)) {
        return GVM_OUT_OF_MEMORY;
    }
    prompt->previous = *program;
    return GVM_OK;
}

gvm_status gvm_prompt_run(gvm_prompt *prompt, gvm_text entry) {
    Job job;
    job_begin(&job, prompt->vm);
    Program *program = NULL;
    GVM_TRY(job_end(&job, load_entry(&job, &(Entry){prompt, &job.compilation, entry}, &program)));
    return gvm_run(prompt->vm, program, NULL);
}
