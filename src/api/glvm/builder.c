#include "api/glvm/builder.h"

#include "api/job.h"
#include "languages/glvm/listing.h"
#include "runtime/vm.h"

gvm_glvm_program *gvm_glvm_new(gvm_vm *vm, const char *path) {
    gvm_glvm_program *program = allocate(vm_allocator(vm), 1, sizeof *program);
    if (!program) {
        error_out_of_memory(vm);
        return NULL;
    }
    program->vm = vm;
    arena_init(&program->arena, vm_allocator(vm));
    program->contents.path = arena_copy(&program->arena, path, text_of(path).length);
    program->exhausted = !program->contents.path;
    return program;
}

void gvm_glvm_free(gvm_glvm_program *program) {
    if (program) {
        arena_free(&program->arena);
        deallocate(vm_allocator(program->vm), program, 1, sizeof *program);
    }
}

// ---- Building -------------------------------------------------------------------------------

static bool is_usable(const gvm_glvm_program *program) {
    return program && !program->exhausted;
}

static bool keep_text(gvm_glvm_program *program, gvm_text *text) {
    text->bytes = arena_copy(&program->arena, text->bytes, text->length);
    return text->bytes != NULL;
}

gvm_index gvm_glvm_add_data(gvm_glvm_program *program, gvm_glvm_value value) {
    if (!is_usable(program)) {
        return GVM_NONE;
    }
    program->exhausted = (value.kind == GVM_GLVM_STRING && !keep_text(program, &value.text)) ||
                         !VECTOR_PUSH(&program->arena.allocator, &program->contents.data, value);
    return program->exhausted ? GVM_NONE : (gvm_index)program->contents.data.count - 1;
}

void gvm_glvm_emit_index(gvm_glvm_program *program, gvm_glvm_opcode opcode, gvm_index operand) {
    if (is_usable(program)) {
        GlvmInstruction instruction = {.opcode = opcode, .operand = operand, .line = program->line};
        program->exhausted =
            !VECTOR_PUSH(&program->arena.allocator, &program->contents.code, instruction);
    }
}

void gvm_glvm_emit(gvm_glvm_program *program, gvm_glvm_opcode opcode) {
    gvm_glvm_emit_index(program, opcode, GVM_NONE);
}

void gvm_glvm_emit_value(gvm_glvm_program *program, gvm_glvm_opcode opcode,
                         gvm_glvm_value operand) {
    gvm_glvm_emit_index(program, opcode, gvm_glvm_add_data(program, operand));
}

void gvm_glvm_add_label(gvm_glvm_program *program, const char *name) {
    if (is_usable(program)) {
        GlvmLabel label = {.name = text_of(name),
                           .position = (uint32_t)program->contents.code.count,
                           .line = program->line};
        program->exhausted =
            !keep_text(program, &label.name) ||
            !VECTOR_PUSH(&program->arena.allocator, &program->contents.labels, label);
    }
}

void gvm_glvm_set_line(gvm_glvm_program *program, uint32_t line) {
    if (program) {
        program->line = line;
    }
}

// ---- Reading back ---------------------------------------------------------------------------

bool gvm_glvm_get_instruction(const gvm_glvm_program *program, size_t index,
                              gvm_glvm_instruction *instruction) {
    if (!program || index >= program->contents.code.count) {
        return false;
    }
    const GlvmInstruction *found = &program->contents.code.items[index];
    *instruction = (gvm_glvm_instruction){found->opcode, found->operand, found->line};
    return true;
}

bool gvm_glvm_get_data(const gvm_glvm_program *program, size_t index, gvm_glvm_value *value) {
    if (!program || index >= program->contents.data.count) {
        return false;
    }
    *value = program->contents.data.items[index];
    return true;
}

bool gvm_glvm_get_label(const gvm_glvm_program *program, size_t index, gvm_glvm_label *label) {
    if (!program || index >= program->contents.labels.count) {
        return false;
    }
    const GlvmLabel *found = &program->contents.labels.items[index];
    *label = (gvm_glvm_label){found->name, found->position};
    return true;
}

// ---- Finishing ------------------------------------------------------------------------------

typedef struct Finishing {
    Job job;
    GlvmProgram contents;
    GlvmOptions options;
    gvm_builder *builder; // NULL when there is only checking to do.
} Finishing;

static void check_and_translate(void *context) {
    Finishing *finishing = context;
    Job *job = &finishing->job;
    if (glvm_check(&finishing->contents, &job->arena, &job->diagnostics) && finishing->builder) {
        finishing->options.source =
            gvm_add_source(finishing->builder, finishing->contents.path, NULL, (gvm_text){0});
        glvm_translate(&finishing->contents, finishing->options, &job->arena, finishing->builder);
    }
}

static gvm_status finish(const gvm_glvm_program *program, GlvmOptions options,
                         gvm_builder *builder) {
    Finishing finishing = {.contents = program->contents, .options = options, .builder = builder};
    job_begin(&finishing.job, program->vm);
    return job_end(&finishing.job, job_run(&finishing.job, check_and_translate, &finishing));
}

static gvm_status require_whole(const gvm_glvm_program *program) {
    if (!program) {
        return GVM_OUT_OF_MEMORY;
    }
    return program->exhausted ? error_out_of_memory(program->vm) : GVM_OK;
}

gvm_status gvm_glvm_disassemble(const gvm_glvm_program *program, gvm_writer output) {
    GVM_TRY(require_whole(program));
    GVM_TRY(finish(program, (GlvmOptions){0}, NULL));
    Buffer listing = {.allocator = vm_allocator(program->vm)};
    glvm_write_listing(&program->contents, &listing);
    return host_deliver(program->vm, &listing, output);
}

gvm_status glvm_load_program(const gvm_glvm_program *program, GlvmOptions options,
                             gvm_module **module) {
    *module = NULL;
    GVM_TRY(require_whole(program));
    gvm_builder *builder = gvm_builder_new(program->vm, program->contents.path);
    gvm_status status = builder ? finish(program, options, builder) : GVM_OUT_OF_MEMORY;
    if (status != GVM_OK) {
        gvm_builder_free(builder);
        return status;
    }
    return gvm_builder_finish(builder, module);
}

gvm_status gvm_glvm_load(const gvm_glvm_program *program, gvm_module **module) {
    return glvm_load_program(program, (GlvmOptions){.ending = GLVM_PRINT_STACK}, module);
}
