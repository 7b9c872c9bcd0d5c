// The flags, and the syntax of their values.
#include "options.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

enum {
    FOR_LOADERS = FOR_RUN | FOR_CHECK | FOR_COMPILE | FOR_DIS | FOR_DEBUG | FOR_REPL,
    FOR_RUNNERS = FOR_RUN | FOR_DEBUG | FOR_REPL
};

// Larger amounts are as good as unlimited, and this one is safe to add to a clock.
static const double largest_amount = 0x1p62;

// A decimal number with no sign; gives what follows it, or NULL.
static const char *read_number(const char *text, double *number) {
    size_t length = strspn(text, "0123456789.");
    if (length == 0 || text_read_double((gvm_text){text, length}, number) != length) {
        return NULL;
    }
    return text + length;
}

static Limit limit_of(const char *text, double amount) {
    return (Limit){text, (uint64_t)ceil(fmin(amount, largest_amount))};
}

static bool set_fuel(Options *options, const char *value) {
    int64_t units;
    if (!text_to_int(text_of(value), &units) || units < 0) {
        return false;
    }
    options->fuel = (Limit){value, (uint64_t)units};
    return true;
}

static bool set_memory(Options *options, const char *value) {
    static const char units[] = "KMGT";
    double bytes;
    const char *suffix = read_number(value, &bytes);
    if (!suffix) {
        return false;
    }
    const char *unit = *suffix ? strchr(units, toupper((unsigned char)*suffix)) : NULL;
    if (unit) {
        bytes *= pow(1024, (double)(unit - units + 1));
        suffix += text_is_ignoring_case(text_of(suffix + 1), "ib") ? 2 : 1;
    }
    options->memory = limit_of(value, bytes);
    return *suffix == '\0' || text_is_ignoring_case(text_of(suffix), "b");
}

static bool set_timeout(Options *options, const char *value) {
    double seconds;
    const char *suffix = read_number(value, &seconds);
    if (!suffix || *suffix != '\0') {
        return false;
    }
    options->timeout = limit_of(value, seconds * 1000);
    return true;
}

static bool set_jit(Options *options, const char *value) {
    options->jit = value;
    return true;
}

static bool add_library(Options *options, const char *value) {
    return VECTOR_PUSH(heap, &options->libraries, value);
}

// The remaining flags each set one field.
#define SETTER(name, assignment)                                                                   \
    static bool name(Options *options, const char *value) {                                        \
        (void)value;                                                                               \
        options->assignment; /* NOLINT(bugprone-macro-parentheses) */                              \
        return true;                                                                               \
    }

SETTER(set_language, language = value)
SETTER(set_output, output = value)
SETTER(set_profile, profile = value)
SETTER(set_jit_log, jit_log = value)
SETTER(set_perf_map, perf_map = true)
SETTER(set_optimise, input_flags |= GVM_OPTIMISE)
SETTER(set_dump_state, input_flags |= GVM_DUMP_STATE)
SETTER(set_sandbox, sandbox = true)
SETTER(set_trace, trace = true)
SETTER(set_core, core = true)
SETTER(set_dot, dot = true)
SETTER(set_help, help = true)
SETTER(set_version, version = true)

const Flag flag_table[] = {
    {"--output", "-o", "OUT", FOR_COMPILE | FOR_DIS, set_output, "Write to this file", NULL},
    {"--lang", NULL, "gscript|golem|glvm", FOR_LOADERS, set_language,
     "Read the input as this language", NULL},
    {"--optimise", "-O", NULL, FOR_RUN | FOR_COMPILE | FOR_DIS, set_optimise,
     "Propagate constants and drop dead stores", NULL},
    {"--isa", NULL, "core", FOR_DIS, set_core, "Show the core code that the input becomes", NULL},
    {"--dot", NULL, NULL, FOR_DIS, set_dot, "Draw the control flow for Graphviz", NULL},
    {"--fuel", NULL, "N", FOR_RUN | FOR_REPL, set_fuel, "Stop after N units of work",
     "a whole number, such as 1000000"},
    {"--max-memory", NULL, "SIZE", FOR_RUNNERS, set_memory, "Cap all that the VM allocates",
     "a size, such as 64M or 1G"},
    {"--timeout", NULL, "SECONDS", FOR_RUN | FOR_REPL, set_timeout,
     "Cap wall time, waiting included", "a number of seconds, such as 2 or 0.5"},
    {"--sandbox", NULL, NULL, FOR_LOADERS, set_sandbox,
     "No files, network, environment or native libraries", NULL},
    {"--library", NULL, "PATH", FOR_LOADERS, add_library, "Load a native library first", NULL},
    {"--jit", NULL, "off|on|always", FOR_RUNNERS, set_jit, "When to compile to machine code", NULL},
    {"--jit-log", NULL, "units|ir|code", FOR_RUN, set_jit_log,
     "Show what is compiled, and why it deoptimises", NULL},
    {"--perf-map", NULL, NULL, FOR_RUN, set_perf_map, "Name compiled functions for perf", NULL},
    {"--trace", NULL, NULL, FOR_RUN, set_trace, "Show each instruction and the stack", NULL},
    {"--profile", NULL, "OUT", FOR_RUN, set_profile, "Write folded stacks for a flame graph", NULL},
    {"--dump-state", NULL, NULL, FOR_RUN | FOR_COMPILE | FOR_DIS | FOR_DEBUG, set_dump_state,
     "Print the glVM report in place of the final stack", NULL},
    {"--help", "-h", NULL, FOR_ALL, set_help, "Show this help", NULL},
    {"--version", "-V", NULL, FOR_ALL, set_version, "Show the version", NULL},
    {0},
};

bool flag_has_choices(const Flag *flag) {
    return flag->value && islower((unsigned char)flag->value[0]);
}
