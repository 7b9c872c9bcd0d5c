#include "api/recognise.h"

#include "base/scanner.h"
#include "languages/glvm/glvm.h"

#include <string.h>

enum {
    MAGIC_SIZE = 4
};

typedef struct Named {
    const char *name;
    InputKind kind;
} Named;

static const struct {
    const char *magic;
    const char *extension;
    InputKind kind;
} BINARIES[] = {
    {"GVB", ".gvb", INPUT_CORE_BINARY},
    {"\x55\xCE\xAC", ".gvm", INPUT_GOLEM_BINARY},
    {"GSVM", ".gsc", INPUT_GVM_BINARY},
};

static const Named LANGUAGES[] = {
    {"golem", INPUT_GOLEM}, {"gscript", INPUT_GSCRIPT}, {"glvm", INPUT_GLVM}, {0}};

static const Named INSTRUCTION_SETS[] = {{"core", INPUT_CORE_ASSEMBLY},
                                         {"golem", INPUT_GOLEM_ASSEMBLY},
                                         {"gvm", INPUT_GVM_ASSEMBLY},
                                         {"gvm-classic", INPUT_GVM_ASSEMBLY},
                                         {0}};

static bool find_named(const Named *table, gvm_text name, InputKind *kind) {
    for (; table->name; table++) {
        if (text_is_ignoring_case(name, table->name)) {
            *kind = table->kind;
            return true;
        }
    }
    return false;
}

bool recognise_language(const char *language, InputKind *kind) {
    return find_named(LANGUAGES, text_of(language), kind);
}

static bool has_extension(const char *path, const char *extension) {
    const char *dot = strrchr(path, '.');
    return dot && text_is_ignoring_case(text_of(dot), extension);
}

// ---- Looking at text ------------------------------------------------------------------------

static bool starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

// Passes blanks, and comments that start with `line_comment`; block comments too if that is "//".
static const char *first_token(const Source *source, const char *line_comment) {
    for (const char *next = source->bytes;;) {
        next += strspn(next, " \t\n\f");
        if (starts_with(next, line_comment)) {
            next += strcspn(next, "\n");
        } else if (line_comment[0] == '/' && starts_with(next, "/*") && strstr(next + 2, "*/")) {
            next = strstr(next + 2, "*/") + 2;
        } else {
            return next;
        }
    }
}

static bool is_gscript(const Source *source) {
    const char *token = first_token(source, "//");
    const size_t length = strspn(token, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                                        "0123456789_$");
    return text_is((gvm_text){token, length}, "module");
}

// `01: push, 5`, perhaps under the heading `Code:`.
static bool is_numbered_listing(const Source *source) {
    const char *token = first_token(source, ";");
    const size_t digits = strspn(token, "0123456789");
    return starts_with(token, "Code:") ||
           (digits > 0 && token[digits + strspn(token + digits, " \t")] == ':');
}

static bool is_glvm_listing(const Source *source) {
    const char *token = first_token(source, ";");
    return (token[0] == '@' && token[1] >= '0' && token[1] <= '9') ||
           starts_with(source->bytes, GLVM_NO_DATA_LINE);
}

static bool is_assembly(const Source *source) {
    return starts_with(first_token(source, ";"), ".") || is_numbered_listing(source);
}

static bool recognise_assembly(Compilation *compilation, InputKind *kind) {
    const Source *source = compilation->source;
    if (is_numbered_listing(source)) {
        *kind = INPUT_GOLEM_ASSEMBLY;
        return true;
    }
    Scanner scanner = {
        .source = source, .arena = compilation->arena, .diagnostics = compilation->diagnostics};
    const bool has_line = scanner_next_line(&scanner);
    if (compilation->diagnostics->error_count > 0) {
        return false;
    }
    const Word *words = scanner.words.items;
    const bool is_directive =
        has_line && scanner.words.count > 1 && text_is_ignoring_case(words[0].text, ".isa");
    if (is_directive && find_named(INSTRUCTION_SETS, words[1].text, kind)) {
        return true;
    }
    const Span place = has_line ? words[is_directive].span : (Span){source, 0, 0};
    diagnostics_error(compilation->diagnostics, place,
                      "assembly begins with '.isa' and one of core, golem, gvm and gvm-classic");
    return false;
}

static bool recognise_text(Compilation *compilation, InputKind *kind) {
    const Source *source = compilation->source;
    const bool is_source = has_extension(source->path, ".gs");
    if (has_extension(source->path, ".gbc") || (!is_source && is_glvm_listing(source))) {
        *kind = INPUT_GLVM;
        return true;
    }
    if (has_extension(source->path, ".gasm")) {
        return recognise_assembly(compilation, kind);
    }
    *kind = is_gscript(source) ? INPUT_GSCRIPT : INPUT_GOLEM;
    return is_source || !is_assembly(source) || recognise_assembly(compilation, kind);
}

// ---- Any input ------------------------------------------------------------------------------

// Without its magic number, a file that is named as a binary gets that reader's complaint.
static bool recognise_binary(const char *path, gvm_text contents, InputKind *kind) {
    bool named = false;
    for (size_t i = 0; i < COUNT_OF(BINARIES); i++) {
        if (contents.length >= MAGIC_SIZE &&
            memcmp(contents.bytes, BINARIES[i].magic, MAGIC_SIZE) == 0) {
            *kind = BINARIES[i].kind;
            return true;
        }
        if (has_extension(path, BINARIES[i].extension)) {
            *kind = BINARIES[i].kind;
            named = true;
        }
    }
    return named;
}

const Front *recognise_input(Compilation *compilation, const gvm_input *input) {
    const char *path = input->name ? input->name : "<input>";
    const gvm_text contents = {input->size > 0 ? input->bytes : "", input->size};
    InputKind kind = INPUT_GOLEM;
    if (input->language && !recognise_language(input->language, &kind)) {
        diagnostics_file_error(compilation->diagnostics, path, 0,
                               "unknown language '%s': there are golem, gscript and glvm",
                               input->language);
        return NULL;
    }
    const bool is_binary = !input->language && recognise_binary(path, contents, &kind);
    compilation->source = compilation_read(compilation, path, contents, is_binary);
    if (!compilation->source ||
        (!is_binary && !input->language && !recognise_text(compilation, &kind))) {
        return NULL;
    }
    if (!builtin_front(kind)) {
        diagnostics_file_error(compilation->diagnostics, path, 0,
                               "this build has no compilers, and runs only .gvb files");
    }
    return builtin_front(kind);
}
