// Finds, parses and orders a program's modules.
#include "languages/gscript/program.h"

#include "languages/gscript/bundled.h"
#include "languages/gscript/parser.h"

typedef struct Loader {
    Program *program;
    Compilation *compilation;
    Map files;   // Units by path.
    Map bundled; // Units by name.
} Loader;

static Unit *new_unit(Loader *loader, const Source *source, gvm_text name) {
    Unit *unit = arena_allocate(loader->program->arena, 1, sizeof *unit);
    unit->source = source;
    unit->name = name;
    return unit;
}

static Unit *find_unit(const Map *units, gvm_text key) {
    const size_t *address = map_find(units, key);
    return address == NULL ? NULL : (Unit *)*address;
}

static Unit *find_file(Loader *loader, gvm_text name) {
    Arena *arena = loader->program->arena;
    const char *file = arena_format(arena, "%.*s.gs", TEXT_FORMAT(name));
    const char *path =
        compilation_path_beside(loader->compilation, loader->compilation->source, text_of(file));
    if (map_find(&loader->files, text_of(path)) == NULL) {
        const Source *source = compilation_import(loader->compilation, path);
        Unit *unit = source == NULL ? NULL : new_unit(loader, source, name);
        map_put(&arena->allocator, &loader->files, text_of(path), (size_t)unit);
    }
    return find_unit(&loader->files, text_of(path));
}

static Unit *find_bundled(Loader *loader, gvm_text name) {
    Arena *arena = loader->program->arena;
    Unit *unit = find_unit(&loader->bundled, name);
    const char *text = gscript_bundled_source(name);
    if (unit == NULL && text != NULL) {
        const char *path = arena_format(arena, "<bundled>/%.*s.gs", TEXT_FORMAT(name));
        unit = new_unit(loader, source_decode(arena, path, text_of(text)), name);
        unit->bundled = true;
        map_put(&arena->allocator, &loader->bundled, name, (size_t)unit);
    }
    return unit;
}

// A program's own Text.gs must not break the bundled modules that import Text.
static Unit *find_import(Loader *loader, const Unit *importer, Span span) {
    gvm_text name = span_text(span);
    Unit *unit = importer->bundled ? NULL : find_file(loader, name);
    if (unit == NULL) {
        unit = find_bundled(loader, name);
    }
    if (unit == NULL) {
        Diagnostics *diagnostics = loader->compilation->diagnostics;
        Suggestion suggestion = {.word = name};
        gscript_suggest_bundled(&suggestion);
        diagnostics_error(diagnostics, span,
                          "there is no module '%.*s': it is not bundled, and there is no %.*s.gs "
                          "beside the main program",
                          TEXT_FORMAT(name), TEXT_FORMAT(name));
        diagnostics_suggest(diagnostics, span, &suggestion);
    }
    return unit;
}

// Depth first, and without recursion: a chain of imports may be as long as it likes.
static void load_imports(Loader *loader) {
    Program *program = loader->program;
    Unit *unit = program->main;
    while (unit != NULL) {
        if (unit->imports_seen == unit->imports.count) {
            VECTOR_PUSH(&program->arena->allocator, &program->units, unit);
            unit = unit->importer;
            continue;
        }
        Import *import = &unit->imports.items[unit->imports_seen++];
        import->unit = find_import(loader, unit, import->name);
        if (import->unit != NULL && import->unit->tree == NULL) {
            import->unit->importer = unit;
            import->unit->done = import->done || unit->done;
            unit = import->unit;
            gscript_parse(loader->compilation, unit, false);
        }
    }
}

// Takes the declarations and imports of an earlier entry, and none of its statements.
static void recall_entry(Loader *loader, Unit *unit, const Source *entry) {
    size_t first_new = unit->imports.count;
    unit->source = entry;
    gscript_parse(loader->compilation, unit, true);
    gscript_declare_fields(loader->program->arena, unit->body);
    for (size_t i = first_new; i < unit->imports.count; i++) {
        unit->imports.items[i].done = true;
    }
}

static void parse_entry(Loader *loader, Unit *unit) {
    Compilation *compilation = loader->compilation;
    Arena *arena = compilation->arena;
    unit->source = source_decode(arena, "<prelude>", text_of("import System"));
    gscript_parse(compilation, unit, true);
    unit->imports.items[0].done = compilation->history_count > 0;
    for (size_t i = 0; i < compilation->history_count; i++) {
        recall_entry(loader, unit, compilation->history[i]);
    }
    for (Variable *field = unit->body->fields.first; field != NULL; field = field->next) {
        field->visible_from = 0;
    }
    unit->source = compilation->source;
    gscript_parse(compilation, unit, true);

    // Each thread needs its own `child` of `child = fork()`; all other locals outlive the entry.
    for (Variable *local = unit->body->locals.first; local != NULL; local = local->next) {
        local->kind = local->forked ? VARIABLE_LOCAL : VARIABLE_GLOBAL;
    }
}

void gscript_load(Program *program) {
    Compilation *compilation = program->compilation;
    Loader loader = {.program = program, .compilation = compilation};
    program->main = new_unit(&loader, compilation->source, text_of("Prompt"));
    if (compilation->interactive) {
        parse_entry(&loader, program->main);
    } else {
        map_put(&program->arena->allocator, &loader.files, text_of(compilation->source->path),
                (size_t)program->main);
        gscript_parse(compilation, program->main, false);
    }
    load_imports(&loader);
}
