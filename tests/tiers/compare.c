// Runs programs with and without the native tier, and demands that nothing can tell which.
//
//     compare-tiers on|always PROGRAM...
//
// A PROGRAM is a file, or a number that seeds a generated core module. Each gets its fuel in small
// and uneven portions, so the two runs must also agree on every place at which they stop.
//
// It prints a line for each: "same", "different" or "skipped", and the PROGRAM. One is skipped if
// it proves nothing, because the tier made no machine code or because no two runs of it agree.
#include "base/buffer.h"
#include "base/text.h"
#include "generator.h"
#include "runtime/vm.h"

#include <gvm/debug.h>
#include <gvm/gvm.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    CHOICES = 400,
    FUEL = 400000,
    FUEL_FOR_MODULES = 1500,
    MEMORY = 64 << 20,
    SECONDS = 60 // After this, the machine code is taken to be in a loop that spends no fuel.
};

static gvm_status load_generated(gvm_vm *vm, uint64_t seed, gvm_module **module) {
    char choices[CHOICES];
    for (size_t i = 0; i < sizeof choices; i++) {
        choices[i] = (char)hash_mix(seed, (uint64_t)i << 32);
    }
    return generate_module(vm, (gvm_text){choices, sizeof choices}, module);
}

static gvm_status load_file(gvm_vm *vm, const char *path, Allocator *allocator,
                            gvm_module **module) {
    Buffer text = {.allocator = allocator};
    FILE *file = fopen(path, "rb");
    if (!file) {
        perror(path);
        exit(EXIT_FAILURE);
    }
    for (int byte; (byte = getc(file)) != EOF;) {
        buffer_add_byte(&text, byte);
    }
    fclose(file);
    const gvm_status status =
        gvm_load(vm, &(gvm_input){.name = path, .bytes = text.bytes, .size = text.length}, module);
    buffer_free(&text);
    return status;
}

static void record_stop(gvm_vm *vm, gvm_status status, Buffer *record) {
    const gvm_error *error = gvm_last_error(vm);
    buffer_format(record, "\nstatus %d after %llu units: %s\n%s", (int)status,
                  (unsigned long long)gvm_fuel_used(vm), status == GVM_OK ? "" : error->message,
                  status == GVM_OK ? "" : error->trace);
}

static void record_globals(gvm_vm *vm, const gvm_module *module, Buffer *record) {
    const char *space;
    gvm_binding binding;
    gvm_value shown;
    gvm_text text;
    gvm_set_fuel(vm, 0);
    for (size_t cursor = 0; gvm_next_global(module, &cursor, &space, &binding);) {
        if (gvm_to_text(vm, binding.value, &shown) == GVM_OK &&
            gvm_as_text(vm, shown, &text) == GVM_OK) {
            buffer_format(record, "%s = %.*s\n", binding.name, TEXT_FORMAT(text));
        }
    }
}

static void count_units(const gvm_jit_event *event, void *units) {
    *(size_t *)units += event->kind == GVM_JIT_COMPILED;
}

// The portions grow with the fuel that has been used, and depend on nothing else but the seed.
static void run_in_portions(gvm_vm *vm, gvm_module *module, uint64_t seed, uint64_t fuel,
                            Buffer *record) {
    gvm_status status = GVM_OUT_OF_FUEL;
    for (uint64_t given = 0; status == GVM_OUT_OF_FUEL && given < fuel;) {
        const uint64_t portion = 1 + hash_mix(seed, given << 32) % (200 + given);
        gvm_set_fuel(vm, portion);
        status = given == 0 ? gvm_run(vm, module, NULL) : gvm_continue(vm, NULL);
        record_stop(vm, status, record);
        given += portion;
        // Few of these programs allocate enough to make a collection due.
        vm->collector.allocated_bytes += MEMORY;
    }
}

// From the name alone, so that a program behaves the same in any folder.
static uint64_t seed_of(const char *program) {
    const char *slash = strrchr(program, '/');
    uint64_t seed = 0;
    for (const char *letter = slash ? slash + 1 : program; *letter; letter++) {
        seed = hash_mix(seed, (uint64_t)*letter << 32);
    }
    return seed;
}

// Everything that a host could see of one run.
static Buffer observe(const char *program, gvm_jit_mode mode, size_t *units, Allocator *allocator) {
    Buffer record = {.allocator = allocator};
    gvm_vm *vm = gvm_new(
        &(gvm_config){.output = buffer_writer(&record), .error_output = buffer_writer(&record)});
    int64_t seed;
    const bool is_generated = text_to_int(text_of(program), &seed);
    gvm_module *module;
    if (!vm || gvm_set_jit(vm, mode, NULL) != GVM_OK ||
        (is_generated ? load_generated(vm, (uint64_t)seed, &module)
                      : load_file(vm, program, allocator, &module)) != GVM_OK) {
        fprintf(stderr, "%s: %s\n", program, vm ? gvm_last_error(vm)->message : "out of memory");
        exit(EXIT_FAILURE);
    }
    gvm_set_memory_limit(vm, MEMORY);
    gvm_set_jit_hook(vm, false, count_units, units);
    run_in_portions(vm, module, seed_of(program), is_generated ? FUEL_FOR_MODULES : FUEL, &record);
    record_globals(vm, module, &record);
    gvm_free(vm);
    return record;
}

static void show_difference(gvm_text expected, gvm_text found) {
    size_t same = 0;
    while (same < expected.length && same < found.length &&
           expected.bytes[same] == found.bytes[same]) {
        same++;
    }
    same = same > 100 ? same - 100 : 0;
    fprintf(stderr, "-- interpreted\n%.300s\n-- compiled\n%.300s\n", expected.bytes + same,
            found.bytes + same);
}

// A program that reads the clock or draws random numbers differs from itself.
static bool repeats(const char *program, gvm_text before, Allocator *allocator) {
    size_t units = 0;
    Buffer again = observe(program, GVM_JIT_OFF, &units, allocator);
    const bool is_same = text_equal(before, buffer_text(&again));
    buffer_free(&again);
    return is_same;
}

static const char *judge(const char *program, gvm_jit_mode mode, Allocator *allocator) {
    size_t units = 0;
    Buffer interpreted = observe(program, GVM_JIT_OFF, &units, allocator);
    Buffer compiled = observe(program, mode, &units, allocator);
    const char *verdict = "skipped";
    if (text_equal(buffer_text(&interpreted), buffer_text(&compiled))) {
        verdict = units > 0 ? "same" : "skipped";
    } else if (repeats(program, buffer_text(&interpreted), allocator)) {
        show_difference(buffer_text(&interpreted), buffer_text(&compiled));
        verdict = "different";
    }
    buffer_free(&interpreted);
    buffer_free(&compiled);
    return verdict;
}

int main(int count, char **arguments) {
    if (count < 3) {
        fputs("usage: compare-tiers on|always PROGRAM...\n", stderr);
        return EXIT_FAILURE;
    }
    const gvm_jit_mode mode = strcmp(arguments[1], "on") == 0 ? GVM_JIT_ON : GVM_JIT_ALWAYS;
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    for (int i = 2; i < count; i++) {
        alarm(SECONDS);
        printf("%s %s\n", judge(arguments[i], mode, &budget.allocator), arguments[i]);
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
