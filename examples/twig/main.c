// The twig command: compiles a program, and then runs it, lists it or saves it.
#include "compiler.h"

#include <gvm/tools.h>

#include <stdio.h>
#include <string.h>

enum {
    EXIT_FAILED = 1,
    EXIT_REFUSED = 2,
    MAX_SOURCE = 1 << 20
};

static const char usage[] = "usage: twig run FILE\n"
                            "       twig list FILE\n"
                            "       twig save FILE OUT.gvb\n";

static bool write_file(void *file, const char *bytes, size_t length) {
    return fwrite(bytes, 1, length, file) == length;
}

// Stops at the end of a line, so that a program can answer what is typed.
static gvm_status read_file(gvm_vm *vm, void *file, char *bytes, size_t capacity, size_t *count) {
    (void)vm;
    *count = 0;
    for (int byte = 0; byte != '\n' && *count < capacity && (byte = getc(file)) != EOF;) {
        bytes[(*count)++] = (char)byte;
    }
    return GVM_OK;
}

// The file's text, or NULL after printing why not.
static const char *read_source(const char *path) {
    static char source[MAX_SOURCE + 1];
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        return NULL;
    }
    size_t length = fread(source, 1, MAX_SOURCE, file);
    bool is_whole = feof(file) && strlen(source) == length;
    fclose(file);
    if (!is_whole) {
        fprintf(stderr, "%s: error: not a text file of under %d bytes\n", path, MAX_SOURCE);
    }
    return is_whole ? source : NULL;
}

// The exit status for an outcome, after printing any error.
static int report(gvm_vm *vm, gvm_status status) {
    if (status == GVM_OK) {
        return 0;
    }
    fflush(stdout);
    fprintf(stderr, "error: %s\n%s", gvm_last_error(vm)->message, gvm_last_error(vm)->trace);
    return EXIT_FAILED;
}

static int run(gvm_vm *vm, const gvm_glvm_program *program) {
    gvm_module *module = NULL;
    gvm_status status = gvm_glvm_load(program, &module);
    if (status == GVM_OK) {
        status = gvm_run(vm, module, NULL);
    }
    return report(vm, status);
}

static int list(gvm_vm *vm, const gvm_glvm_program *program) {
    return report(vm, gvm_glvm_disassemble(program, (gvm_writer){write_file, stdout}));
}

static int save(gvm_vm *vm, const gvm_glvm_program *program, const char *path) {
    FILE *file = fopen(path, "wb");
    if (!file) {
        perror(path);
        return EXIT_FAILED;
    }
    gvm_module *module = NULL;
    gvm_status status = gvm_glvm_load(program, &module);
    if (status == GVM_OK) {
        status = gvm_write_module(vm, module, GVM_FORMAT_GVB, (gvm_writer){write_file, file});
    }
    if (fclose(file) != 0) {
        perror(path);
        return EXIT_FAILED;
    }
    return report(vm, status);
}

int main(int count, char **words) {
    bool runs = count == 3 && strcmp(words[1], "run") == 0;
    bool lists = count == 3 && strcmp(words[1], "list") == 0;
    bool saves = count == 4 && strcmp(words[1], "save") == 0;
    if (!runs && !lists && !saves) {
        fputs(usage, stderr);
        return EXIT_REFUSED;
    }
    gvm_config config = {.output = {write_file, stdout}, .input = {read_file, stdin}};
    gvm_vm *vm = gvm_new(&config);
    if (!vm) {
        fputs("error: out of memory\n", stderr);
        return EXIT_FAILED;
    }
    const char *source = read_source(words[2]);
    gvm_glvm_program *program = gvm_glvm_new(vm, words[2]);
    int status = EXIT_REFUSED;
    if (source && twig_compile(words[2], source, program)) {
        status = runs ? run(vm, program) : lists ? list(vm, program) : save(vm, program, words[3]);
    }
    gvm_glvm_free(program);
    gvm_free(vm);
    return status;
}
