// Writing inputs and modules in other formats.
#include "api/job.h"
#include "module/binary.h"
#include "module/graph.h"
#include "module/listing.h"

typedef struct Conversion {
    Compilation *compilation;
    const Front *front;
    gvm_format format;
    Buffer *output;
    bool done;
} Conversion;

static bool is_core_format(gvm_format format) {
    return format == GVM_FORMAT_GVB || format == GVM_FORMAT_CORE_LISTING ||
           format == GVM_FORMAT_FLOW_GRAPH;
}

static void write_core(const Module *module, gvm_format format, Buffer *output) {
    if (format == GVM_FORMAT_GVB) {
        module_write_binary(module, output);
    } else if (format == GVM_FORMAT_FLOW_GRAPH) {
        module_write_graph(module, output);
    } else {
        module_write_listing(module, output);
    }
}

static const char *refusal_for(gvm_format format) {
    switch (format) {
    case GVM_FORMAT_GOLEM_BINARY:
        return "only Golem source or bytecode can become a .gvm file";
    case GVM_FORMAT_GSC:
        return "only '.isa gvm' assembly can become a .gsc file";
    case GVM_FORMAT_SYNTAX_TREE:
        return "only Golem and GScript source have a syntax tree";
    default:
        return "there is no such format";
    }
}

static void ask_front(void *context) {
    Conversion *conversion = context;
    Compilation *compilation = conversion->compilation;
    conversion->done =
        conversion->front->convert &&
        conversion->front->convert(compilation, conversion->format, conversion->output);
    if (!conversion->done && conversion->format != GVM_FORMAT_LISTING &&
        compilation->diagnostics->error_count == 0) {
        diagnostics_file_error(compilation->diagnostics, compilation->source->path, 0, "%s",
                               refusal_for(conversion->format));
    }
}

static gvm_status convert(Job *job, const gvm_input *input, gvm_format format, Buffer *output) {
    Conversion conversion = {&job->compilation, NULL, format, output, false};
    GVM_TRY(job_recognise(job, input, &conversion.front));
    if (!is_core_format(format)) {
        GVM_TRY(job_run(job, ask_front, &conversion));
    }
    if (!conversion.done) {
        Module *module = NULL;
        GVM_TRY(job_compile(job, conversion.front, &module));
        write_core(module, format, output);
        module_free(module);
    }
    return GVM_OK;
}

gvm_status gvm_convert(gvm_vm *vm, const gvm_input *input, gvm_format format, gvm_writer output) {
    Job job;
    job_begin(&job, vm);
    Buffer text = {.allocator = vm_allocator(vm)};
    const gvm_status status = job_end(&job, convert(&job, input, format, &text));
    if (status != GVM_OK) {
        buffer_free(&text);
        return status;
    }
    return host_deliver(vm, &text, output);
}

gvm_status gvm_write_module(gvm_vm *vm, const gvm_module *module, gvm_format format,
                            gvm_writer output) {
    if (!is_core_format(format)) {
        error_stop(vm, GVM_REFUSED);
        error_set_message(vm, text_of("a loaded module has only the formats of core code"));
        return GVM_REFUSED;
    }
    Buffer text = {.allocator = vm_allocator(vm)};
    write_core(module->module, format, &text);
    return host_deliver(vm, &text, output);
}
