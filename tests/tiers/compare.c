// Runs programs with and without the native tier, and demands that nothing can tell which.
//
//     compare-tiers PROGRAM...
//
// A PROGRAM is a file, or a number that seeds a generated core module. Each gets its fuel in small
// and uneven portions, so the two runs must also agree on every place at which they stop.
#include "base/buffer.h"
#include "base/text.h"
#include "generator.h"

#include <gvm/debug.h>
#include <gvm/gvm.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    CHOICES = 400,
    PORTIONS = 12,
    PORTIONS_FOR_MODULES = 4,
    MEMORY = 256 << 20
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

// Everything that a host could see of one run.
static Buffer observe(const char *program, gvm_jit_mode mode, Allocator *allocator) {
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
    gvm_status status = GVM_OUT_OF_FUEL;
    uint64_t fuel = 7;
    for (int i = 0;
         status == GVM_OUT_OF_FUEL && i < (is_generated ? PORTIONS_FOR_MODULES : PORTIONS); i++) {
        fuel = fuel * 3 + 1;
        gvm_set_fuel(vm, fuel);
        status = i == 0 ? gvm_run(vm, module, NULL) : gvm_continue(vm, NULL);
        record_stop(vm, status, &record);
    }
    record_globals(vm, module, &record);
    gvm_free(vm);
    return record;
}

static void show_difference(const char *program, gvm_text expected, gvm_text found) {
    size_t same = 0;
    while (same < expected.length && same < found.length &&
           expected.bytes[same] == found.bytes[same]) {
        same++;
    }
    same = same > 100 ? same - 100 : 0;
    printf("FAIL %s\n-- interpreted\n%.300s\n-- compiled\n%.300s\n", program, expected.bytes + same,
           found.bytes + same);
}

// A program that reads the clock or draws random numbers differs from itself, and proves nothing.
static const char *judge(const char *program, Allocator *allocator) {
    Buffer interpreted = observe(program, GVM_JIT_OFF, allocator);
    Buffer compiled = observe(program, GVM_JIT_ALWAYS, allocator);
    const char *verdict = "same";
    if (!text_equal(buffer_text(&interpreted), buffer_text(&compiled))) {
        Buffer again = observe(program, GVM_JIT_OFF, allocator);
        verdict = "unrepeatable";
        if (text_equal(buffer_text(&interpreted), buffer_text(&again))) {
            show_difference(program, buffer_text(&interpreted), buffer_text(&compiled));
            verdict = "different";
        }
        buffer_free(&again);
    }
    buffer_free(&interpreted);
    buffer_free(&compiled);
    return verdict;
}

int main(int count, char **arguments) {
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    for (int i = 1; i < count; i++) {
        printf("%s %s\n", judge(arguments[i], &budget.allocator), arguments[i]);
        fflush(stdout);
    }
    return EXIT_SUCCESS;
}
