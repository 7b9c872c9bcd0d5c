#include "languages/glvm/glvm.h"

#include "languages/glvm/listing.h"
#include "languages/glvm/parser.h"
#include "languages/glvm/translate.h"

static bool parse(Compilation *compilation, GlvmProgram *program) {
    return glvm_parse(compilation->source, compilation->arena, compilation->diagnostics, program);
}

static void compile(Compilation *compilation, gvm_builder *builder) {
    GlvmProgram program;
    if (!parse(compilation, &program)) {
        return;
    }
    GlvmOptions options = {
        .source = compilation_add_source(compilation, builder, compilation->source, NULL),
        .ending = compilation->flags & GVM_DUMP_STATE ? GLVM_PRINT_REPORT : GLVM_PRINT_STACK,
        .stepping = compilation->stepping};
    glvm_translate(&program, options, compilation->arena, builder);
}

static bool convert(Compilation *compilation, gvm_format format, Buffer *output) {
    if (format != GVM_FORMAT_LISTING) {
        return false;
    }
    GlvmProgram program;
    if (parse(compilation, &program)) {
        glvm_write_listing(&program, output);
    }
    return true;
}

const Front glvm_front = {compile, convert};
