#include "host.h"

#include "console.h"
#include "files.h"

#include <gvm/io.h>

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// What SIGINT interrupts.
static _Atomic(gvm_vm *) foreground;

// ---- Streams and imports --------------------------------------------------------------------

static bool write_output(void *data, const char *bytes, size_t length) {
    if (console_write(NULL, bytes, length)) {
        return true;
    }
    // A script could catch the error and go on printing to nobody for ever.
    gvm_interrupt(((const Host *)data)->vm);
    return false;
}

static gvm_status read_input(gvm_vm *vm, void *data, char *bytes, size_t capacity, size_t *count) {
    (void)vm;
    (void)data;
    console_flush();
    ssize_t got = read(STDIN_FILENO, bytes, capacity);
    *count = got > 0 ? (size_t)got : 0;
    return GVM_OK;
}

static bool may_import(const Host *host, const char *resolved) {
    const char *root = host->import_root;
    return file_is_regular(resolved) &&
           (!host->options->sandbox || (root && strncmp(resolved, root, strlen(root)) == 0));
}

static bool load_import(void *data, const char *path, gvm_writer contents) {
    char *resolved = path_resolve(path);
    bool loaded = resolved && may_import(data, resolved) && file_read(resolved, contents) == 0;
    free(resolved);
    return loaded;
}

// A program that is no file has no folder, and so imports no files.
static void confine_imports(Host *host, const char *path) {
    free(host->import_root);
    host->import_root = NULL;
    if (!file_is_standard_stream(path) && file_is_regular(path)) {
        char *folder = heap_format("%.*s.", (int)(path_name(path) - path), path);
        char *resolved = path_resolve(folder);
        if (resolved) {
            host->import_root = heap_format("%s%s", resolved, *path_name(resolved) ? "/" : "");
        }
        free(resolved);
        free(folder);
    }
}

// ---- Life cycle -----------------------------------------------------------------------------

static void pass_arguments(Host *host) {
    const Options *options = host->options;
    VECTOR_PUSH(heap, &host->arguments, options->invoked_as);
    for (size_t i = 0; i < options->operands.count; i++) {
        VECTOR_PUSH(heap, &host->arguments, options->operands.items[i]);
    }
    gvm_set_arguments(host->vm, host->arguments.count, host->arguments.items);
}

#ifdef GVM_HAS_IO
static void flush_before_wait(void *unused) {
    (void)unused;
    console_flush();
}

static gvm_status open_event_loop(const Host *host) {
    GVM_TRY(gvm_io_open(host->vm));
    GVM_TRY(gvm_io_before_wait(host->vm, flush_before_wait, NULL));
    return host->input.read ? GVM_OK : gvm_io_use_standard_input(host->vm);
}
#else
static gvm_status open_event_loop(const Host *host) {
    (void)host;
    return GVM_OK;
}
#endif

static gvm_status open_native_tier(Host *host) {
    const Options *options = host->options;
    const char *mode = options->jit ? options->jit : options->sandbox ? "off" : "on";
    if (strcmp(mode, "off") == 0) {
        return GVM_OK;
    }
    const gvm_status status =
        gvm_set_jit(host->vm, strcmp(mode, "on") == 0 ? GVM_JIT_ON : GVM_JIT_ALWAYS, NULL);
    tier_log_open(&host->tier_log, host->vm, options);
    return status == GVM_ERROR ? GVM_REFUSED : status;
}

gvm_status host_open(Host *host) {
    const Options *options = host->options;
    host->program.allocator = heap;
    host->vm = gvm_new(&(gvm_config){
        .output = host->output.write ? host->output : (gvm_writer){write_output, host},
        .error_output =
            host->error_output.write ? host->error_output : (gvm_writer){console_write_error, NULL},
        .input = host->input.read ? host->input : (gvm_reader){read_input, NULL},
        .loader = {load_import, host},
    });
    if (!host->vm) {
        return GVM_OUT_OF_MEMORY;
    }
    pass_arguments(host);
    gvm_set_permissions(host->vm, options->sandbox ? 0 : GVM_ALL_PERMISSIONS);
    GVM_TRY(open_event_loop(host));
    GVM_TRY(open_native_tier(host));
    if (options->memory.text) {
        gvm_set_memory_limit(host->vm, options->memory.amount);
    }
    for (size_t i = 0; i < options->libraries.count; i++) {
        gvm_status status = gvm_open_library(host->vm, options->libraries.items[i]);
        if (status != GVM_OK) {
            return status == GVM_ERROR ? GVM_REFUSED : status;
        }
    }
    return GVM_OK;
}

void host_close(Host *host) {
    foreground = NULL;
    if (host->vm) {
        gvm_free(host->vm);
    }
    VECTOR_FREE(heap, &host->arguments);
    buffer_free(&host->program);
    free(host->import_root);
    tier_log_close(&host->tier_log);
}

int host_read(Host *host, const char *path, gvm_input *input) {
    buffer_truncate(&host->program, 0);
    int error = file_read(path, buffer_writer(&host->program));
    if (host->options->sandbox) {
        confine_imports(host, path);
    }
    *input = (gvm_input){
        .name = file_is_standard_stream(path) ? "<stdin>" : path,
        .bytes = buffer_text(&host->program).bytes,
        .size = host->program.length,
        .language = host->options->language,
        .flags = host->options->input_flags,
    };
    return error;
}

bool host_read_or_report(Host *host, const char *path, gvm_input *input) {
    int error = host_read(host, path, input);
    if (error == ENOENT && host->options->command_is_implied && !strpbrk(path, "./")) {
        if (command_find(path)) {
            console_error("'%s' must come before its flags", path);
        } else {
            console_error("'%s' is neither a command nor a file", path);
            command_suggest(path);
        }
    } else if (error != 0) {
        console_error("cannot read '%s': %s", path, strerror(error));
    }
    return error == 0;
}

// ---- Limits and interrupts ------------------------------------------------------------------

void host_start_limits(const Host *host) {
    if (host->options->fuel.text) {
        gvm_set_fuel(host->vm, host->options->fuel.amount);
    }
    if (host->options->timeout.text) {
        gvm_set_timeout(host->vm, host->options->timeout.amount);
    }
}

static void interrupt(int number) {
    (void)number;
    gvm_vm *vm = foreground;
    if (vm) {
        gvm_interrupt(vm); // NOLINT(bugprone-signal-handler): made for this.
    }
}

void host_catch_interrupts(const Host *host) {
    foreground = host->vm;
    struct sigaction action = {.sa_handler = interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
}

// ---- Outcomes -------------------------------------------------------------------------------

static void describe_cause(const Options *options, gvm_status status, const char *message,
                           Buffer *report) {
    if (status == GVM_OUT_OF_FUEL && options->fuel.text) {
        buffer_format(report, "out of fuel (--fuel %s)", options->fuel.text);
    } else if (status == GVM_TIMED_OUT && options->timeout.text) {
        buffer_format(report, "out of time (--timeout %s)", options->timeout.text);
    } else if (status == GVM_OUT_OF_MEMORY && options->memory.text) {
        buffer_format(report, "out of memory (--max-memory %s)", options->memory.text);
    } else {
        buffer_add_string(report, message);
    }
}

void host_describe_failure(const Host *host, gvm_status status, Buffer *report) {
    if (status == GVM_OK || status == GVM_EXITED) {
        return;
    }
    if (!host->vm) {
        buffer_add_string(report, "gvm: error: out of memory\n");
        return;
    }
    const gvm_error *error = gvm_last_error(host->vm);
    if (error->status == GVM_REFUSED) {
        buffer_add_string(report, error->message);
    } else {
        if (*error->file && error->line > 0) {
            buffer_format(report, "%s:%u: error: ", error->file, (unsigned)error->line);
        } else {
            buffer_add_string(report, "gvm: error: ");
        }
        describe_cause(host->options, status, error->message, report);
    }
    if (!text_ends_with(buffer_text(report), "\n")) {
        buffer_add_byte(report, '\n');
    }
    buffer_add_string(report, error->trace);
}

int host_exit_status(const Host *host, gvm_status status) {
    switch (status) {
    case GVM_OK:
        return STATUS_OK;
    case GVM_EXITED:
        return gvm_last_error(host->vm)->exit_code;
    case GVM_REFUSED:
    case GVM_INCOMPLETE:
        return STATUS_REFUSED;
    case GVM_OUT_OF_FUEL:
    case GVM_TIMED_OUT:
        return STATUS_LIMIT;
    case GVM_OUT_OF_MEMORY:
        return host->options->memory.text ? STATUS_LIMIT : STATUS_FAILED;
    default:
        return STATUS_FAILED;
    }
}

int host_report(const Host *host, gvm_status status) {
    // Output that cannot be written ends the run, and console_close() explains that.
    if (!console_is_broken()) {
        Buffer report = {.allocator = heap};
        host_describe_failure(host, status, &report);
        console_diagnostics(buffer_text(&report).bytes);
        buffer_free(&report);
    }
    return host_exit_status(host, status);
}
