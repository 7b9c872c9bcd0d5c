// Any name compiles, as it may be a field of `this`. But calling one that turns out to be undefined
// is usually a slip, so the compiler prepares a message that says which.
#include "front/gscript/program.h"

#include "front/gscript/bundled.h"

enum {
    MAX_HINTS = 32 // Each looks at every name in scope.
};

static void consider_all(Suggestion *suggestion, VariableList list) {
    for (const Variable *variable = list.first; variable != NULL; variable = variable->next) {
        if (!text_equal(variable->name, suggestion->word)) {
            suggestion_consider(suggestion, variable->name);
        }
    }
}

static const char *find_hint(Arena *arena, const Body *body, gvm_text name) {
    const char *module = gscript_bundled_exporter(name);
    if (module != NULL) {
        return arena_format(arena, "; did you mean to import %s?", module);
    }
    Suggestion suggestion = {.word = name};
    const Unit *unit = body->unit;
    for (; body != NULL; body = body->outer) {
        consider_all(&suggestion, body->locals);
        consider_all(&suggestion, body->fields);
    }
    for (size_t i = 0; i < unit->imports.count; i++) {
        consider_all(&suggestion, unit->imports.items[i].unit->body->fields);
    }
    return suggestion.best.bytes == NULL
               ? ""
               : arena_format(arena, "; did you mean '%.*s'?", TEXT_FORMAT(suggestion.best));
}

const char *gscript_explain_undefined(Program *program, const Body *body, gvm_text name) {
    const char *hint = program->hints++ < MAX_HINTS ? find_hint(program->arena, body, name) : "";
    return arena_format(program->arena, "cannot call '%.*s': it is undefined%s", TEXT_FORMAT(name),
                        hint);
}
