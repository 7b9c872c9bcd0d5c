#include "languages/gscript/gscript.h"

#include "languages/gscript/parser.h"
#include "languages/gscript/program.h"

static void compile(Compilation *compilation, gvm_builder *builder) {
    Program program = {.compilation = compilation, .arena = compilation->arena};
    gscript_load(&program);
    if (compilation->diagnostics->error_count > 0) {
        return;
    }
    gscript_resolve(&program);
    if (compilation->diagnostics->error_count > 0) {
        return;
    }

    // A later entry may change any field, and a debugger shows every frame's `this`.
    if (!compilation->interactive && !compilation->stepping) {
        gscript_find_constants(&program);
    }
    gscript_generate(&program, builder);
}

static bool convert(Compilation *compilation, gvm_format format, Buffer *output) {
    if (format != GVM_FORMAT_SYNTAX_TREE) {
        return false;
    }
    Unit unit = {.source = compilation->source};
    gscript_parse(compilation, &unit, false);
    if (compilation->diagnostics->error_count == 0) {
        gscript_draw(compilation->arena, &unit, output);
    }
    return true;
}

const Front gscript_front = {.compile = compile, .convert = convert};
