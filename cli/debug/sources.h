// The files that a module came from, and their lines where those can be had: from the module
// itself, or else from the disk.
#ifndef GVM_CLI_DEBUG_SOURCES_H
#define GVM_CLI_DEBUG_SOURCES_H

#include "base/source.h"
#include "heap.h"

#include <gvm/debug.h>

typedef struct SourceFile {
    const char *path;
    const Source *text; // NULL when the text is not to be had.
} SourceFile;

// A zeroed Sources is empty.
typedef struct Sources {
    Arena arena;
    VECTOR(SourceFile) files;
} Sources;

// With `may_read_files` false, only text that the module carries is used.
void sources_load(Sources *sources, const gvm_module *module, bool may_read_files);
void sources_free(Sources *sources);

// The file with that path, with another path to it, or with a path that ends so; or NULL.
const SourceFile *sources_find(const Sources *sources, const char *name);

// The same, for names that come from the module or an editor and so are whole.
const SourceFile *sources_find_exactly(const Sources *sources, const char *path);

// These take a NULL file, which has no lines. Lines count from 1.
uint32_t source_file_line_count(const SourceFile *file);
bool source_file_line(const SourceFile *file, uint32_t line, gvm_text *text);

#endif
