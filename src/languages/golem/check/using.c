// `using`: the built-in libraries, and files.
#include "languages/golem/check/checker.h"

#include <string.h>

static const char file_class[] =
    "type File(path: str) {\n"
    "    @Getter\n"
    "    let filename = path\n"
    "    func read() -> str { return readFile(filename); }\n"
    "    func write(text: str) { writeFile(filename, text, \"wb\"); }\n"
    "}\n";

void golem_use_library(Checker *checker, const char *name, Span span) {
    if (map_find(&checker->used_libraries, text_of(name)) != NULL) {
        return;
    }
    map_put(checker->allocator, &checker->used_libraries, text_of(name), 0);
    for (int32_t number = 0; number < GOLEM_SYSCALL_COUNT; number++) {
        const Syscall *syscall = golem_syscall(number);
        if (strcmp(syscall->library, name) == 0) {
            golem_declare(checker, SYMBOL_SYSCALL, text_of(syscall->name), span)->number = number;
        }
    }
    if (strcmp(name, "io") != 0) {
        return;
    }
    if (golem_binding(checker, text_of("File"))->symbol != NULL) {
        golem_error(checker, span, "the library 'io' declares 'File', which is already declared");
        return;
    }
    const Source *source = source_decode(checker->arena, "<io>", text_of(file_class));
    checker->in_library = true;
    golem_check_statements(checker, golem_parse(checker->compilation, source));
    checker->in_library = false;
}

// Drops each `.`, and each `..` with the folder before it. Every part ends in a slash.
static const char *normal_path(Checker *checker, const char *path) {
    Buffer normal = {.allocator = checker->allocator};
    buffer_add_string(&normal, path[0] == '/' ? "/" : "");
    size_t folders = 0;
    while (*path != '\0') {
        gvm_text part = {path, strcspn(path, "/")};
        path += part.length + (path[part.length] == '/');
        if (text_is(part, "..") && folders > 0) {
            size_t length = normal.length - 1;
            while (length > 0 && normal.bytes[length - 1] != '/') {
                length--;
            }
            buffer_truncate(&normal, length);
            folders--;
        } else if (part.length > 0 && !text_is(part, ".")) {
            buffer_format(&normal, "%.*s/", TEXT_FORMAT(part));
            folders += !text_is(part, "..");
        }
    }
    return buffer_text(&normal).bytes;
}

// The host's loader does not tell where the current folder is. So a path that leaves it names the
// same file as a shorter one if it ends in that one and the two have the same text.
static bool is_longer_path_to(const UsedFile *longer, const UsedFile *shorter) {
    const char *tail = shorter->path;
    while (strncmp(tail, "../", strlen("../")) == 0) {
        tail += strlen("../");
    }
    bool leaves = longer->path[0] == '/' || strncmp(longer->path, "../", strlen("../")) == 0;
    gvm_text path = text_of(longer->path);
    return leaves && path.length > strlen(tail) && text_ends_with(path, tail) &&
           path.bytes[path.length - strlen(tail) - 1] == '/' &&
           text_equal((gvm_text){longer->source->bytes, longer->source->length},
                      (gvm_text){shorter->source->bytes, shorter->source->length});
}

bool golem_first_use(Checker *checker, const Source *source) {
    UsedFile file = {normal_path(checker, source->path), source};
    for (size_t i = 0; i < checker->used_files.count; i++) {
        const UsedFile *used = &checker->used_files.items[i];
        if (strcmp(used->path, file.path) == 0 || is_longer_path_to(used, &file) ||
            is_longer_path_to(&file, used)) {
            return false;
        }
    }
    return VECTOR_PUSH(checker->allocator, &checker->used_files, file);
}

// Asks the loader for each path only once, however often a program names it.
static const Source *import(Checker *checker, const char *path) {
    const size_t *place = map_find(&checker->import_places, text_of(path));
    if (place != NULL) {
        return checker->imports.items[*place];
    }
    map_put(checker->allocator, &checker->import_places, text_of(path), checker->imports.count);
    const Source *source = compilation_import(checker->compilation, path);
    VECTOR_PUSH(checker->allocator, &checker->imports, source);
    return source;
}

static const Source *find_file(Checker *checker, const Node *node, const char *path) {
    gvm_text name = node->value.text;
    if (name.length == 0 || strlen(path) != name.length) {
        return NULL;
    }
    const Source *source = import(checker, path);
    if (source != NULL || path[0] == '/') {
        return source;
    }
    return import(checker, compilation_path_beside(checker->compilation, node->span.source, name));
}

void golem_check_using(Checker *checker, Node *node) {
    gvm_text name = node->value.text;
    const char *path = arena_copy(checker->arena, name.bytes, name.length);
    if (golem_is_builtin_library(name)) {
        golem_use_library(checker, path, node->name);
        return;
    }
    const Source *source = find_file(checker, node, path);
    if (source == NULL) {
        golem_error(checker, node->name, "'%s' is no library (core, math, io) and no readable file",
                    path);
    } else if (golem_first_use(checker, source)) {
        size_t errors = checker->diagnostics->error_count;
        node->body = golem_parse(checker->compilation, source);
        if (checker->diagnostics->error_count == errors) {
            golem_check_statements(checker, node->body);
        }
    }
}
