#include "debug/variables.h"

#include "display.h"

#include <ctype.h>
#include <string.h>

enum {
    LONGEST_FIELD_NAME = 200,
    DEEPEST_INDEX = 32
};

// ---- Listing --------------------------------------------------------------------------------

Bindings variables_of_frame(const Inspector *inspector) {
    Allocator *allocator = &inspector->arena->allocator;
    Bindings bindings = {0};
    gvm_binding binding;
    if (!inspector->frame) {
        return bindings;
    }
    for (size_t cursor = 0; gvm_next_variable(inspector->frame, &cursor, &binding);) {
        VECTOR_PUSH(allocator, &bindings, binding);
    }
    bool numbered = bindings.count == 0;
    while (numbered && gvm_frame_local(inspector->frame, bindings.count, &binding.value)) {
        binding.name = arena_format(inspector->arena, "local%zu", bindings.count);
        binding.type = "";
        VECTOR_PUSH(allocator, &bindings, binding);
    }
    return bindings;
}

// The globals of one namespace and of none, or with `wanted` NULL, all.
static Bindings globals_of(const Inspector *inspector, const char *wanted) {
    Bindings bindings = {0};
    const char *space;
    gvm_binding binding;
    for (size_t cursor = 0; gvm_next_global(inspector->module, &cursor, &space, &binding);) {
        if (!wanted || !*space || strcmp(space, wanted) == 0) {
            VECTOR_PUSH(&inspector->arena->allocator, &bindings, binding);
        }
    }
    return bindings;
}

Bindings variables_of_module(const Inspector *inspector) {
    return globals_of(inspector, inspector->frame ? inspector->frame->unit : NULL);
}

gvm_binding variables_entry(const Inspector *inspector, const gvm_binding *container,
                            size_t position) {
    const gvm_text type = value_entry_type(container->type);
    gvm_binding entry = {.type = arena_copy(inspector->arena, type.bytes, type.length),
                         .value = gvm_undefined()};
    gvm_value name = gvm_undefined();
    gvm_entry(inspector->vm, container->value, position, &name, &entry.value);
    Buffer text = {.allocator = &inspector->arena->allocator};
    if (gvm_kind_of(name) == GVM_UNDEFINED) {
        buffer_format(&text, "[%zu]", position);
    } else {
        display_name(&(Display){inspector->vm, inspector->module, LONGEST_FIELD_NAME, &text}, name);
    }
    entry.name = buffer_text(&text).bytes;
    return entry;
}

// ---- Finding by name ------------------------------------------------------------------------

// Each of these has the suggestion consider what it passes over. Of two alike, the later wins.
static bool find_among(Bindings bindings, Suggestion *name, gvm_binding *found) {
    for (size_t i = bindings.count; i-- > 0;) {
        if (text_is(name->word, bindings.items[i].name)) {
            *found = bindings.items[i];
            return true;
        }
        suggestion_consider(name, text_of(bindings.items[i].name));
    }
    return false;
}

static bool find_field(const Inspector *inspector, gvm_value container, Suggestion *name,
                       gvm_binding *found) {
    gvm_kind kind = gvm_kind_of(container);
    size_t count =
        kind == GVM_OBJECT || kind == GVM_RECORD ? gvm_length(inspector->vm, container) : 0;
    for (size_t i = 0; i < count; i++) {
        gvm_value key;
        gvm_value value;
        gvm_text text;
        if (gvm_entry(inspector->vm, container, i, &key, &value) == GVM_OK &&
            gvm_kind_of(key) == GVM_STRING && gvm_as_text(inspector->vm, key, &text) == GVM_OK) {
            if (text_equal(text, name->word)) {
                *found = (gvm_binding){"", "", value};
                return true;
            }
            suggestion_consider(name, text);
        }
    }
    return false;
}

static bool is_receiver(const char *name) {
    return strcmp(name, "this") == 0 || strncmp(name, "this$", strlen("this$")) == 0;
}

// A receiver with a type is the object that the code belongs to. One without is merely what the
// caller passed, and so hides no other name.
static bool find_in_receivers(const Inspector *inspector, Bindings locals, bool typed,
                              Suggestion *name, gvm_binding *found) {
    for (size_t i = locals.count; i-- > 0;) {
        const gvm_binding *local = &locals.items[i];
        if (is_receiver(local->name) && (*local->type != '\0') == typed &&
            find_field(inspector, local->value, name, found)) {
            return true;
        }
    }
    return false;
}

static bool find_variable(const Inspector *inspector, Suggestion *name, gvm_binding *found) {
    Bindings locals = variables_of_frame(inspector);
    return find_among(locals, name, found) ||
           find_in_receivers(inspector, locals, true, name, found) ||
           find_among(variables_of_module(inspector), name, found) ||
           find_in_receivers(inspector, locals, false, name, found) ||
           find_among(globals_of(inspector, NULL), name, found);
}

// ---- Paths ----------------------------------------------------------------------------------

typedef struct Path {
    const Inspector *inspector;
    const char *next;
    int depth;
    Buffer *problem;
} Path;

static bool read_path(Path *path, gvm_binding *result);

static bool fail(const Path *path, const char *problem) {
    buffer_add_string(path->problem, problem);
    return false;
}

static char peek(Path *path) {
    path->next += strspn(path->next, " \t");
    return *path->next;
}

static bool accept(Path *path, char character) {
    bool present = peek(path) == character;
    path->next += present;
    return present;
}

// Bytecode may name a variable almost anything, so a word is whatever is not punctuation.
static gvm_text read_word(Path *path) {
    peek(path);
    gvm_text word = {path->next, strcspn(path->next, " \t.[]\"")};
    path->next += word.length;
    return word;
}

static bool select_field(const Path *path, gvm_text name, gvm_binding *value) {
    Suggestion suggestion = {.word = name};
    gvm_kind kind = gvm_kind_of(value->value);
    if (text_is(name, "length") && (kind == GVM_ARRAY || kind == GVM_STRING || kind == GVM_BYTES)) {
        *value =
            (gvm_binding){"", "", gvm_int((int32_t)gvm_length(path->inspector->vm, value->value))};
        return true;
    }
    if (!find_field(path->inspector, value->value, &suggestion, value)) {
        display_unknown(path->problem, "field", &suggestion);
        return false;
    }
    return true;
}

static bool select_element(const Path *path, int64_t index, gvm_binding *value) {
    const Inspector *inspector = path->inspector;
    gvm_kind kind = gvm_kind_of(value->value);
    size_t length = gvm_length(inspector->vm, value->value);
    if (kind == GVM_OBJECT) {
        return select_field(path, text_of(arena_format(inspector->arena, "%lld", (long long)index)),
                            value);
    }
    if (kind != GVM_STRING && kind != GVM_BYTES && !value_has_entries(value->value)) {
        buffer_format(path->problem, "cannot index a value of type %s",
                      gvm_type_name(inspector->vm, value->value));
        return false;
    }
    if (index < 0 || (uint64_t)index >= length) {
        buffer_format(path->problem, "index %lld is out of range: the length is %zu",
                      (long long)index, length);
        return false;
    }
    if (kind == GVM_STRING) {
        return gvm_get(inspector->vm, value->value, gvm_int((int32_t)index), &value->value) ==
                   GVM_OK ||
               fail(path, gvm_last_error(inspector->vm)->message);
    }
    *value = variables_entry(inspector, value, (size_t)index);
    return true;
}

static bool select_by_value(const Path *path, gvm_value key, gvm_binding *value) {
    int64_t index;
    gvm_text name;
    if (gvm_as_int(path->inspector->vm, key, &index) == GVM_OK) {
        return select_element(path, index, value);
    }
    if (gvm_as_text(path->inspector->vm, key, &name) == GVM_OK) {
        return select_field(path, name, value);
    }
    return fail(path, "an index must be an int or a string");
}

// What stands between brackets: a string, a number or another path.
static bool read_index(Path *path, gvm_binding *value) {
    if (accept(path, '"')) {
        gvm_text name = {path->next, strcspn(path->next, "\"")};
        path->next += name.length;
        return accept(path, '"') ? select_field(path, name, value) : fail(path, "expected '\"'");
    }
    if (isdigit((unsigned char)peek(path)) || peek(path) == '-') {
        int64_t index;
        return text_to_int(read_word(path), &index) ? select_element(path, index, value)
                                                    : fail(path, "malformed index");
    }
    if (path->depth == DEEPEST_INDEX) {
        return fail(path, "indexes nest too deeply");
    }
    gvm_binding key;
    path->depth++;
    bool found = read_path(path, &key);
    path->depth--;
    return found && select_by_value(path, key.value, value);
}

// `Space.name`, where the namespace is no value of its own.
static bool read_qualified(Path *path, gvm_text wanted, gvm_binding *result) {
    Path ahead = *path;
    gvm_text name = accept(&ahead, '.') ? read_word(&ahead) : text_of("");
    const char *space;
    for (size_t cursor = 0; gvm_next_global(path->inspector->module, &cursor, &space, result);) {
        if (text_is(wanted, space) && text_is(name, result->name)) {
            *path = ahead;
            return true;
        }
    }
    return false;
}

static bool read_path(Path *path, gvm_binding *result) {
    Suggestion name = {.word = read_word(path)};
    if (name.word.length == 0) {
        return fail(path, "expected a variable's name");
    }
    if (!find_variable(path->inspector, &name, result) &&
        !read_qualified(path, name.word, result)) {
        display_unknown(path->problem, "variable", &name);
        return false;
    }
    bool found = true;
    while (found) {
        if (accept(path, '.')) {
            found = select_field(path, read_word(path), result);
        } else if (accept(path, '[')) {
            found = read_index(path, result) && (accept(path, ']') || fail(path, "expected ']'"));
        } else {
            break;
        }
    }
    return found;
}

bool variables_evaluate(const Inspector *inspector, const char *text, gvm_binding *result,
                        Buffer *problem) {
    Path path = {.inspector = inspector, .next = text, .problem = problem};
    return read_path(&path, result) &&
           (peek(&path) == '\0' ||
            fail(&path, "expected a variable with fields and indexes, such as a.b[0]"));
}
