// The commands that read programs and run nothing: check, compile, dis and their older spellings.
#include "commands.h"
#include "console.h"
#include "files.h"
#include "host.h"

#include <gvm/tools.h>

#include <stdlib.h>
#include <string.h>

static const struct {
    const char *extension;
    gvm_format format;
} binary_formats[] = {
    {".gvb", GVM_FORMAT_GVB},
    {".gvm", GVM_FORMAT_GOLEM_BINARY},
    {".gsc", GVM_FORMAT_GSC},
};

// Converts the file into `output`, or only loads it when that is NULL.
static int process(const Options *options, const char *path, gvm_format format, Buffer *output) {
    Host host = {.options = options};
    gvm_status status = host_open(&host);
    gvm_input input;
    int exit_status = STATUS_REFUSED;
    if (status != GVM_OK) {
        exit_status = host_report(&host, status);
    } else if (host_read_or_report(&host, path, &input)) {
        gvm_module *module;
        status = output ? gvm_convert(host.vm, &input, format, buffer_writer(output))
                        : gvm_load(host.vm, &input, &module);
        exit_status = host_report(&host, status);
    }
    host_close(&host);
    return exit_status;
}

static int convert(const Options *options, gvm_format format, const char *destination) {
    const char *path = options->operands.items[0];
    if (!file_spares_input(destination, path)) {
        return STATUS_REFUSED;
    }
    Buffer output = {.allocator = heap};
    int status = process(options, path, format, &output);
    if (status == STATUS_OK && !file_write(destination, buffer_text(&output))) {
        status = file_is_standard_stream(destination) ? STATUS_FAILED : STATUS_REFUSED;
    }
    buffer_free(&output);
    return status;
}

int command_check(const Options *options) {
    int worst = STATUS_OK;
    for (size_t i = 0; i < options->operands.count; i++) {
        int status = process(options, options->operands.items[i], GVM_FORMAT_GVB, NULL);
        worst = status > worst ? status : worst;
    }
    return worst;
}

int command_compile(const Options *options) {
    const char *destination = options->output;
    if (!destination) {
        console_error("name the output with -o, as in '-o program.gvb'");
        return STATUS_REFUSED;
    }
    if (file_is_standard_stream(destination)) {
        return convert(options, GVM_FORMAT_GVB, destination);
    }
    for (size_t i = 0; i < COUNT_OF(binary_formats); i++) {
        if (text_is_ignoring_case(text_of(path_extension(destination)),
                                  binary_formats[i].extension)) {
            return convert(options, binary_formats[i].format, destination);
        }
    }
    console_error("'%s' names no format: end it in .gvb, .gvm or .gsc", destination);
    return STATUS_REFUSED;
}

int command_dis(const Options *options) {
    gvm_format listing = options->core ? GVM_FORMAT_CORE_LISTING : GVM_FORMAT_LISTING;
    return convert(options, options->dot ? GVM_FORMAT_FLOW_GRAPH : listing,
                   options->output ? options->output : "-");
}

int command_compile_golem(const Options *options) {
    const char *path = options->operands.items[0];
    int stem_length = (int)(strlen(path) - strlen(path_extension(path)));
    char *beside = heap_format("%.*s.gvm", stem_length, path);
    const char *destination = options->output                 ? options->output
                              : file_is_standard_stream(path) ? path
                                                              : beside;
    int status = convert(options, GVM_FORMAT_GOLEM_BINARY, destination);
    if (status == STATUS_OK && !file_is_standard_stream(destination)) {
        printf("Wrote bytecode to file '%s'\n", destination);
    }
    free(beside);
    return status;
}

int command_draw_tree(const Options *options) {
    return convert(options, GVM_FORMAT_SYNTAX_TREE, options->output ? options->output : "ast.dot");
}
