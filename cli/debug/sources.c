#include "debug/sources.h"

#include "files.h"

#include <string.h>

// A binary names itself as its source.
static bool is_text(const Source *source) {
    return !memchr(source->bytes, '\0', source->length);
}

static const Source *read_text(Sources *sources, const char *path) {
    Buffer contents = {.allocator = heap};
    const Source *source = NULL;
    if (file_is_regular(path) && file_read(path, buffer_writer(&contents)) == 0) {
        source = source_decode(&sources->arena, path, buffer_text(&contents));
    }
    buffer_free(&contents);
    return source && is_text(source) ? source : NULL;
}

void sources_load(Sources *sources, const gvm_module *module, bool may_read_files) {
    arena_init(&sources->arena, heap);
    const char *path;
    gvm_text carried;
    for (size_t i = 0; gvm_module_source(module, i, &path, &carried); i++) {
        SourceFile file = {.path = path};
        if (carried.bytes) {
            file.text = source_decode(&sources->arena, path, carried);
        } else if (may_read_files) {
            file.text = read_text(sources, path);
        }
        VECTOR_PUSH(heap, &sources->files, file);
    }
}

void sources_free(Sources *sources) {
    arena_free(&sources->arena);
    VECTOR_FREE(heap, &sources->files);
}

const SourceFile *sources_find_exactly(const Sources *sources, const char *path) {
    for (size_t i = 0; i < sources->files.count; i++) {
        if (strcmp(sources->files.items[i].path, path) == 0) {
            return &sources->files.items[i];
        }
    }
    for (size_t i = 0; i < sources->files.count; i++) {
        if (file_is_same(sources->files.items[i].path, path)) {
            return &sources->files.items[i];
        }
    }
    return NULL;
}

const SourceFile *sources_find(const Sources *sources, const char *name) {
    const SourceFile *found = sources_find_exactly(sources, name);
    for (size_t i = 0; i < sources->files.count && !found; i++) {
        gvm_text path = text_of(sources->files.items[i].path);
        if (text_ends_with(path, name) && path.bytes[path.length - strlen(name) - 1] == '/') {
            found = &sources->files.items[i];
        }
    }
    return found;
}

uint32_t source_file_line_count(const SourceFile *file) {
    const Source *source = file ? file->text : NULL;
    if (!source) {
        return 0;
    }
    // Nothing follows the last line feed.
    return source->line_count - (source->line_starts[source->line_count - 1] == source->length);
}

bool source_file_line(const SourceFile *file, uint32_t line, gvm_text *text) {
    if (line == 0 || line > source_file_line_count(file)) {
        return false;
    }
    const char *start = file->text->bytes + file->text->line_starts[line - 1];
    *text = (gvm_text){start, strcspn(start, "\n")};
    return true;
}
