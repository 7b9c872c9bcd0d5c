#include "languages/gvm/gvm.h"

#include "languages/gvm/listing.h"

static bool load(Compilation *compilation, GscProgram *program) {
    if (compilation->source->line_starts) {
        gsc_assemble(compilation, program);
    } else {
        gsc_read(compilation, program);
    }
    if (compilation->diagnostics->error_count == 0) {
        gsc_check(compilation, program);
    }
    return compilation->diagnostics->error_count == 0;
}

static void compile(Compilation *compilation, gvm_builder *builder) {
    GscProgram program = {0};
    if (load(compilation, &program)) {
        gsc_translate(compilation, &program, builder);
    }
}

static bool convert(Compilation *compilation, gvm_format format, Buffer *output) {
    if (format != GVM_FORMAT_LISTING && format != GVM_FORMAT_GSC) {
        return false;
    }
    GscProgram program = {0};
    if (!load(compilation, &program)) {
        return true;
    }
    if (format == GVM_FORMAT_LISTING) {
        gsc_list_program(compilation->arena, &program, output);
    } else if (program.edition == GSC_CURRENT) {
        gsc_write(compilation, &program, output);
    } else {
        diagnostics_file_error(compilation->diagnostics, compilation->source->path, 0,
                               "the classic edition has no .gsc form: compile it to a .gvb");
    }
    return true;
}

const Front gsc_binary_front = {compile, convert};
const Front gsc_assembly_front = {compile, convert};
