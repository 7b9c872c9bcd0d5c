// Any name compiles, as it may be a field that is made at run time. But calling one that the
// program has not been seen to assign is usually a slip, so the compiler prepares a message that
// says which.
#include "languages/gscript/program.h"

#include "languages/gscript/bundled.h"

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

static void consider_names(Suggestion *suggestion, const Body *body) {
    const Unit *unit = body->unit;
    for (; body != NULL; body = body->outer) {
        consider_all(suggestion, body->locals);
        consider_all(suggestion, body->fields);
    }
    for (size_t i = 0; i < unit->imports.count; i++) {
        consider_all(suggestion, unit->imports.items[i].unit->body->fields);
    }
}

static void consider_members(Suggestion *suggestion, const Program *program, const Node *owner) {
    if (node_names_module(owner)) {
        consider_all(suggestion, owner->variable->owner->fields);
        return;
    }
    for (size_t i = 0; i < program->assigned_field_list.count; i++) {
        suggestion_consider(suggestion, program->assigned_field_list.items[i]);
    }
}

static const char *find_hint(const Program *program, const Body *body, const Node *callee) {
    Suggestion suggestion = {.word = node_name(callee)};
    if (callee->kind == NODE_FIELD) {
        consider_members(&suggestion, program, callee->first);
    } else if (gscript_bundled_exporter(suggestion.word) != NULL) {
        return arena_format(program->arena, "; did you mean to import %s?",
                            gscript_bundled_exporter(suggestion.word));
    } else {
        consider_names(&suggestion, body);
    }
    return suggestion.best.bytes == NULL ? ""
                                         : arena_format(program->arena, "; did you mean '%.*s'?",
                                                        TEXT_FORMAT(suggestion.best));
}

static bool is_unknown(const Program *program, const Node *callee) {
    return callee->kind == NODE_NAME || node_names_module(callee->first) ||
           map_find(&program->assigned_fields, node_name(callee)) == NULL;
}

static bool is_assigned_later(const Variable *variable, const Body *body, const Node *callee) {
    bool is_field = gscript_find(&body->field_names, variable->name) == variable;
    return is_field && callee->offset < variable->visible_from;
}

const char *gscript_explain_undefined(Program *program, const Body *body, const Node *callee) {
    if (callee->kind != NODE_NAME && callee->kind != NODE_FIELD) {
        return NULL;
    }
    const Variable *variable = callee->variable;
    const char *hint = NULL;
    if (variable == NULL && is_unknown(program, callee)) {
        hint = program->hints++ < MAX_HINTS ? find_hint(program, body, callee) : "";
    } else if (variable != NULL && is_assigned_later(variable, body, callee)) {
        hint = " until its assignment further down has run";
    }
    return hint == NULL ? NULL
                        : arena_format(program->arena, "cannot call '%.*s': it is undefined%s",
                                       TEXT_FORMAT(node_name(callee)), hint);
}
