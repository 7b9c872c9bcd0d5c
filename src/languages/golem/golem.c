#include "languages/golem/golem.h"

#include "languages/golem/analysis/optimise.h"
#include "languages/golem/bytecode/formats.h"
#include "languages/golem/generate/generate.h"
#include "languages/golem/translate/translate.h"

// Each gives a sealed program, or false if the input is refused.
typedef bool (*Read)(Compilation *compilation, Program *program);

static bool read_in_dialect(Compilation *compilation, Dialect dialect, Program *program) {
    Model model = {0};
    if (!golem_check(compilation, &model)) {
        return false;
    }
    golem_generate(compilation, &model, dialect, program);
    return true;
}

static bool read_source(Compilation *compilation, Program *program) {
    return read_in_dialect(compilation, DIALECT_EXTENDED, program);
}

static bool read_source_for_original(Compilation *compilation, Program *program) {
    return read_in_dialect(compilation, DIALECT_ORIGINAL, program);
}

static void compile(Compilation *compilation, Read read, gvm_builder *builder) {
    Program program = {0};
    if (!read(compilation, &program)) {
        return;
    }
    if (compilation->flags & GVM_OPTIMISE) {
        golem_optimise(compilation->arena, &program);
    }
    golem_translate(compilation, &program, builder);
}

static bool convert(Compilation *compilation, Read read, gvm_format format, Buffer *output) {
    if (format != GVM_FORMAT_LISTING && format != GVM_FORMAT_GOLEM_BINARY) {
        return false;
    }
    Program program = {0};
    if (!read(compilation, &program)) {
        return true;
    }
    if (compilation->flags & GVM_OPTIMISE) {
        // Neither format names its variables, so no host can look for them after a run.
        program.variables.count = 0;
        golem_optimise(compilation->arena, &program);
    }
    if (format == GVM_FORMAT_LISTING) {
        golem_write_listing(&program, output);
    } else {
        golem_write_binary(compilation, &program, output);
    }
    return true;
}

static void compile_source(Compilation *compilation, gvm_builder *builder) {
    compile(compilation, read_source, builder);
}

static bool convert_source(Compilation *compilation, gvm_format format, Buffer *output) {
    if (format != GVM_FORMAT_SYNTAX_TREE) {
        Read read = format == GVM_FORMAT_GOLEM_BINARY ? read_source_for_original : read_source;
        return convert(compilation, read, format, output);
    }
    const Node *root = golem_parse(compilation, compilation->source);
    if (compilation->diagnostics->error_count == 0) {
        golem_draw_syntax(compilation->arena, root, output);
    }
    return true;
}

static void compile_assembly(Compilation *compilation, gvm_builder *builder) {
    compile(compilation, golem_read_listing, builder);
}

static bool convert_assembly(Compilation *compilation, gvm_format format, Buffer *output) {
    return convert(compilation, golem_read_listing, format, output);
}

static void compile_binary(Compilation *compilation, gvm_builder *builder) {
    compile(compilation, golem_read_binary, builder);
}

static bool convert_binary(Compilation *compilation, gvm_format format, Buffer *output) {
    return convert(compilation, golem_read_binary, format, output);
}

const Front golem_source_front = {compile_source, convert_source};
const Front golem_assembly_front = {compile_assembly, convert_assembly};
const Front golem_binary_front = {compile_binary, convert_binary};
