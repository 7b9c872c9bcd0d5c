#include "profile.h"

#include "base/map.h"
#include "console.h"
#include "files.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    SAMPLE_PERIOD = 250, // In microseconds, as are all times here.
    DEEPEST_STACK = 200, // Frames beyond this many from the top are shown as one.
    TABLE_ROWS = 10
};

// The time spent in one stack or one function.
typedef struct Tally {
    char *name;
    uint64_t self;
    uint64_t total;
    size_t last_sample; // Keeps a recursive function from being counted twice.
} Tally;

typedef struct Tallies {
    VECTOR(Tally) list;
    Map positions;
} Tallies;

struct Profile {
    Tallies stacks;
    Tallies functions;
    Buffer key;
    size_t samples;
    uint64_t total;
    uint64_t next_due;       // By the wall clock, which is far cheaper to read.
    uint64_t processor_time; // At the end of the last sample.
};

static uint64_t microseconds(clockid_t clock) {
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * 1000000 + (uint64_t)now.tv_nsec / 1000;
}

static Tally *tally_of(Tallies *tallies, gvm_text name) {
    const size_t *position = map_find(&tallies->positions, name);
    if (position) {
        return &tallies->list.items[*position];
    }
    char *copy = heap_copy(name);
    map_put(heap, &tallies->positions, text_of(copy), tallies->list.count);
    VECTOR_PUSH(heap, &tallies->list, (Tally){.name = copy});
    return &VECTOR_LAST(&tallies->list);
}

static void free_tallies(Tallies *tallies) {
    for (size_t i = 0; i < tallies->list.count; i++) {
        free(tallies->list.items[i].name);
    }
    VECTOR_FREE(heap, &tallies->list);
    map_free(heap, &tallies->positions);
}

Profile *profile_new(void) {
    Profile *profile = heap_reallocate(NULL, sizeof *profile);
    *profile = (Profile){
        .key.allocator = heap,
        .processor_time = microseconds(CLOCK_PROCESS_CPUTIME_ID),
    };
    return profile;
}

void profile_free(Profile *profile) {
    free_tallies(&profile->stacks);
    free_tallies(&profile->functions);
    buffer_free(&profile->key);
    free(profile);
}

// ---- Sampling -------------------------------------------------------------------------------

// Adds a function's name, less the characters that the folded format gives a meaning.
static gvm_text add_name(Buffer *key, const char *name) {
    size_t start = key->length;
    for (const char *next = *name ? name : "?"; *next; next++) {
        buffer_add_byte(key, *next == ';' || (unsigned char)*next <= ' ' ? '_' : *next);
    }
    return (gvm_text){key->bytes + start, key->length - start};
}

// `names` runs from the innermost function outward.
static void record(Profile *profile, const char *const *names, size_t count) {
    uint64_t elapsed = microseconds(CLOCK_PROCESS_CPUTIME_ID) - profile->processor_time;
    uint64_t weight = elapsed > 0 ? elapsed : 1;
    profile->samples++;
    profile->total += weight;
    buffer_truncate(&profile->key, 0);
    while (count-- > 0) {
        Tally *function = tally_of(&profile->functions, add_name(&profile->key, names[count]));
        function->self += count == 0 ? weight : 0;
        function->total += function->last_sample == profile->samples ? 0 : weight;
        function->last_sample = profile->samples;
        buffer_add_string(&profile->key, count > 0 ? ";" : "");
    }
    tally_of(&profile->stacks, buffer_text(&profile->key))->self += weight;
    profile->processor_time = microseconds(CLOCK_PROCESS_CPUTIME_ID);
}

void profile_sample(Profile *profile, const gvm_vm *vm) {
    gvm_frame frame;
    if (microseconds(CLOCK_MONOTONIC) < profile->next_due ||
        !gvm_top_frame(vm, gvm_current_thread(vm), &frame)) {
        return;
    }
    const char *names[DEEPEST_STACK + 1];
    size_t count = 0;
    bool more = true;
    for (size_t depth = 0; more && depth < DEEPEST_STACK; depth++) {
        if (!frame.hidden) {
            names[count++] = frame.function;
        }
        more = gvm_caller_frame(&frame);
    }
    if (more || count == 0) {
        names[count++] = more ? "..." : "(library)";
    }
    record(profile, names, count);
    profile->next_due = microseconds(CLOCK_MONOTONIC) + SAMPLE_PERIOD;
}

// ---- Reports --------------------------------------------------------------------------------

static int by_name(const void *left, const void *right) {
    return strcmp(((const Tally *)left)->name, ((const Tally *)right)->name);
}

static int by_time(const void *left, const void *right) {
    const Tally *first = left;
    const Tally *second = right;
    if (first->self != second->self) {
        return first->self > second->self ? -1 : 1;
    }
    if (first->total != second->total) {
        return first->total > second->total ? -1 : 1;
    }
    return by_name(left, right);
}

static void sort(Tallies *tallies, int (*order)(const void *, const void *)) {
    if (tallies->list.count > 0) {
        qsort(tallies->list.items, tallies->list.count, sizeof(Tally), order);
    }
}

static void print_table(Profile *profile) {
    sort(&profile->functions, by_time);
    console_print(stderr, STYLE_BOLD, "%7s %7s %10s  %s", "self", "total", "self ms", "function");
    fputc('\n', stderr);
    double percent = 100 / (double)profile->total;
    for (size_t i = 0; i < profile->functions.list.count && i < TABLE_ROWS; i++) {
        const Tally *row = &profile->functions.list.items[i];
        fprintf(stderr, "%6.1f%% %6.1f%% %10.1f  %s\n", percent * (double)row->self,
                percent * (double)row->total, (double)row->self / 1000, row->name);
    }
}

bool profile_finish(Profile *profile, const gvm_module *module, const char *path) {
    if (profile->samples == 0) {
        // The run was over within one time slice: all that is known is where it began.
        gvm_function_info first = {.name = ""};
        size_t index = 0;
        while (gvm_module_function(module, index, &first) && first.hidden) {
            index++;
        }
        record(profile, &first.name, 1);
    }
    sort(&profile->stacks, by_name);
    Buffer folded = {.allocator = heap};
    for (size_t i = 0; i < profile->stacks.list.count; i++) {
        const Tally *stack = &profile->stacks.list.items[i];
        buffer_format(&folded, "%s %" PRIu64 "\n", stack->name, stack->self);
    }
    print_table(profile);
    bool written = file_write(path, buffer_text(&folded));
    buffer_free(&folded);
    return written;
}
