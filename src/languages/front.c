#include "languages/front.h"

#include <string.h>

// Collects a file from the host's loader, whose C frames a long jump must not pass.
typedef struct Import {
    Buffer contents;
    bool too_large;
    Compilation *compilation;
    const char *path;
    const Source *source;
} Import;

static void refuse_size(Compilation *compilation, const char *path) {
    diagnostics_file_error(compilation->diagnostics, path, 0,
                           "the file is larger than the limit of %d MiB", SOURCE_MAX_SIZE >> 20);
}

const Source *compilation_read(Compilation *compilation, const char *path, gvm_text contents,
                               bool is_binary) {
    if (contents.length > SOURCE_MAX_SIZE) {
        refuse_size(compilation, path);
        return NULL;
    }
    return (is_binary ? source_binary : source_decode)(compilation->arena, path, contents);
}

static bool receive(void *data, const char *bytes, size_t length) {
    Import *import = data;
    import->too_large |= length > SOURCE_MAX_SIZE - import->contents.length;
    if (!import->too_large) {
        buffer_add(&import->contents, bytes, length);
    }
    return !import->too_large && !import->contents.failed;
}

static void decode(void *context) {
    Import *import = context;
    if (import->too_large) {
        refuse_size(import->compilation, import->path);
        buffer_truncate(&import->contents, 0);
    }
    import->source =
        source_decode(import->compilation->arena, import->path, buffer_text(&import->contents));
}

const Source *compilation_import(Compilation *compilation, const char *path) {
    const gvm_loader loader = compilation->loader;
    Import import = {
        .contents.allocator = compilation->arena->parent, .compilation = compilation, .path = path};
    const bool found =
        loader.load && loader.load(loader.data, path, (gvm_writer){receive, &import});
    const bool exhausted =
        import.contents.failed ||
        ((found || import.too_large) && !arena_protect(compilation->arena, decode, &import));
    buffer_free(&import.contents);
    if (exhausted) {
        arena_abandon(compilation->arena);
    }
    return import.source;
}

const char *compilation_path_beside(Compilation *compilation, const Source *source, gvm_text name) {
    const char *slash = name.length > 0 && name.bytes[0] == '/' ? NULL : strrchr(source->path, '/');
    const gvm_text folder = {source->path, slash ? (size_t)(slash + 1 - source->path) : 0};
    return arena_format(compilation->arena, "%.*s%.*s", TEXT_FORMAT(folder), TEXT_FORMAT(name));
}

gvm_index compilation_add_source(const Compilation *compilation, gvm_builder *builder,
                                 const Source *source, const char *unit) {
    const bool with_text = compilation->stepping && source->line_starts;
    return gvm_add_source(builder, source->path, unit,
                          with_text ? (gvm_text){source->bytes, source->length} : (gvm_text){0});
}

bool compilation_has_native(const Compilation *compilation, gvm_text library, gvm_text name) {
    gvm_value native;
    const gvm_status status = gvm_find_native(compilation->vm, library, name, &native);
    if (status == GVM_OUT_OF_MEMORY) {
        arena_abandon(compilation->arena);
    }
    return status == GVM_OK;
}
