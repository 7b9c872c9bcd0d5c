#include "tier_log.h"

#include "heap.h"

#include <fcntl.h>
#include <inttypes.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    BYTES_PER_LINE = 16
};

#ifdef __aarch64__
#define PROCESSOR "aarch64"
#else
#define PROCESSOR "i386:x86-64:intel"
#endif

extern char **environ;

// ---- Showing code ---------------------------------------------------------------------------

// False if objdump could not be run. It reads the file as its standard input.
static bool run_objdump(FILE *file, const void *address) {
    char *start = heap_format("--adjust-vma=%p", address);
    char *const arguments[] = {"objdump", "-D",         "-bbinary",
                               "-m",      PROCESSOR,    "--no-show-raw-insn",
                               start,     "/dev/stdin", NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(file), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    pid_t child;
    int status = -1;
    if (posix_spawnp(&child, "objdump", &actions, NULL, arguments, environ) == 0) {
        waitpid(child, &status, 0);
    }
    posix_spawn_file_actions_destroy(&actions);
    free(start);
    return status == 0;
}

static void show_code(const uint8_t *code, size_t size) {
    FILE *file = tmpfile();
    const bool is_shown =
        file && fwrite(code, 1, size, file) == size && fflush(file) == 0 && run_objdump(file, code);
    for (size_t i = 0; i < size && !is_shown; i++) {
        const bool ends_line = (i + 1) % BYTES_PER_LINE == 0 || i + 1 == size;
        (void)fprintf(stderr, " %02x%s", code[i], ends_line ? "\n" : "");
    }
    if (file) {
        (void)fclose(file);
    }
}

// ---- Events ---------------------------------------------------------------------------------

static void show_event(const TierLog *log, const gvm_jit_event *event, const char *name) {
    static const char *const verbs[] = {"compiled", "refused", "deoptimised in", "discarded"};
    (void)fprintf(stderr, "jit: %s %s (%s:%" PRIu32 "): %s", verbs[event->kind], name, event->file,
                  event->line, event->detail);
    if (event->code) {
        (void)fprintf(stderr, ", %zu bytes", event->size);
    }
    (void)fprintf(stderr, "\n%s", event->ir ? event->ir : "");
    if (event->code && log->shows_code) {
        show_code(event->code, event->size);
    }
}

static void hear(const gvm_jit_event *event, void *data) {
    const TierLog *log = data;
    const char *name = *event->function ? event->function : "?";
    if (log->shows_units) {
        show_event(log, event, name);
    }
    if (log->perf_map && event->code) {
        (void)fprintf(log->perf_map, "%" PRIxPTR " %zx %s (%s:%" PRIu32 ", %s)\n",
                      (uintptr_t)event->code, event->size, name, event->file, event->line,
                      event->detail);
        (void)fflush(log->perf_map);
    }
}

// perf looks for it under this name. Anyone can write in that folder, so it must be a new file.
static FILE *create_perf_map(void) {
    char *path = heap_format("/tmp/perf-%ld.map", (long)getpid());
    unlink(path);
    const int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file) {
        (void)fprintf(stderr, "gvm: cannot write %s\n", path);
    }
    free(path);
    return file;
}

void tier_log_open(TierLog *log, gvm_vm *vm, const Options *options) {
    const char *level = options->jit_log;
    log->shows_units = level != NULL;
    log->shows_code = level && strcmp(level, "code") == 0;
    log->perf_map = options->perf_map ? create_perf_map() : NULL;
    if (log->shows_units || log->perf_map) {
        gvm_set_jit_hook(vm, level && strcmp(level, "units") != 0, hear, log);
    }
}

void tier_log_close(TierLog *log) {
    if (log->perf_map) {
        (void)fclose(log->perf_map);
    }
}
