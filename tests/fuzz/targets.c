#include "targets.h"

#include "base/buffer.h"
#include "base/text.h"
#include "base/vector.h"
#include "generator.h"
#include "ledger.h"

#include <gvm/debug.h>
#include <gvm/gvm.h>
#include <gvm/tools.h>
#include <stdio.h>
#include <stdlib.h>

enum {
#ifdef GVM_GC_STRESS
    FUEL = 50,
#else
    FUEL = 300,
#endif
    MEMORY = 16 << 20,
    DESCRIBED_BYTES = 100 * FUEL
};

static void require(gvm_vm *vm, bool condition, const char *expectation) {
    if (!condition) {
        fprintf(stderr, "expected that %s\n%s\n", expectation,
                vm ? gvm_last_error(vm)->message : "");
        abort();
    }
}

// ---- Programs -------------------------------------------------------------------------------

// Reads every byte, for the sanitizer to judge.
static bool consume(void *data, const char *bytes, size_t length) {
    volatile char last = 0;
    for (size_t i = 0; i < length; i++) {
        last = bytes[i];
    }
    (void)last;
    (void)data;
    return true;
}

// Looking costs the program no fuel, so the onlooker has to limit its own work.
static void describe(gvm_vm *vm, const gvm_frame *frame, gvm_binding binding, size_t *described) {
    gvm_value text;
    if (*described < DESCRIBED_BYTES) {
        gvm_status status = gvm_describe(vm, frame->module, binding.value, binding.type, &text);
        bool is_huge = status != GVM_OK && status != GVM_ERROR;
        *described += is_huge ? DESCRIBED_BYTES : status == GVM_OK ? gvm_length(vm, text) : 1;
    }
}

// What a debugger does at each stop.
static gvm_status inspect(gvm_vm *vm, gvm_event event, void *described) {
    (void)event;
    gvm_frame frame;
    if (gvm_top_frame(vm, gvm_current_thread(vm), &frame)) {
        gvm_binding binding;
        gvm_write_instruction(vm, &frame, (gvm_writer){consume, NULL});
        if (gvm_next_variable(&frame, &(size_t){0}, &binding)) {
            describe(vm, &frame, binding, described);
        }
        if (gvm_frame_operand(&frame, 0, &binding.value)) {
            describe(vm, &frame, (gvm_binding){.value = binding.value}, described);
        }
    }
    return GVM_OK;
}

static gvm_status load_and_run(gvm_vm *vm, const gvm_input *input) {
    gvm_module *module;
    gvm_status loaded = gvm_load(vm, input, &module);
    require(vm, loaded == GVM_OK || loaded == GVM_REFUSED || loaded == GVM_OUT_OF_MEMORY,
            "loading succeeds, refuses or lacks memory");
    require(vm, loaded == GVM_OK || gvm_last_error(vm)->message[0] != '\0', "a refusal says why");
    if (loaded == GVM_OK) {
        gvm_set_fuel(vm, FUEL);
        if (gvm_run(vm, module, NULL) == GVM_OUT_OF_FUEL) {
            gvm_set_fuel(vm, FUEL);
            gvm_continue(vm, NULL);
        }
        gvm_collect(vm);
        gvm_cancel(vm);
    }
    return loaded;
}

// What gvm writes of a program that it accepted, it must accept again.
static void convert_and_run(gvm_vm *vm, const gvm_input *input, gvm_format format) {
    static const char *const files[GVM_FORMAT_SYNTAX_TREE + 1] = {
        [GVM_FORMAT_GVB] = "output.gvb",      [GVM_FORMAT_CORE_LISTING] = "output.gasm",
        [GVM_FORMAT_LISTING] = "output.gasm", [GVM_FORMAT_GOLEM_BINARY] = "output.gvm",
        [GVM_FORMAT_GSC] = "output.gsc",
    };
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    Buffer output = {.allocator = &budget.allocator};
    if (gvm_convert(vm, input, format, buffer_writer(&output)) == GVM_OK && files[format] != NULL) {
        gvm_input converted = {.name = files[format], .bytes = output.bytes, .size = output.length};
        require(vm, load_and_run(vm, &converted) != GVM_REFUSED, "a converted program loads");
    }
    buffer_free(&output);
}

// Doing everything to every input would slow the search, so the size picks one thing more.
static void try_program(gvm_vm *vm, gvm_input input) {
    enum {
        OPTIMISED = GVM_FORMAT_SYNTAX_TREE + 1,
        STEPPED,
        VARIANTS
    };
    if (load_and_run(vm, &input) != GVM_OK) {
        return;
    }
    size_t variant = input.size % VARIANTS;
    if (variant == OPTIMISED) {
        input.flags = GVM_OPTIMISE | GVM_DUMP_STATE;
        require(vm, load_and_run(vm, &input) != GVM_REFUSED, "an optimised program loads");
    } else if (variant == STEPPED) {
        size_t described = 0;
        gvm_set_hook(vm, GVM_EVENT_STEP | GVM_EVENT_BREAKPOINT | GVM_EVENT_UNCAUGHT, inspect,
                     &described);
        require(vm, load_and_run(vm, &input) != GVM_REFUSED, "a program loads for stepping");
    } else {
        convert_and_run(vm, &input, (gvm_format)variant);
    }
}

static void try_generated(gvm_vm *vm, gvm_input input) {
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    Buffer binary = {.allocator = &budget.allocator};
    gvm_module *module;
    gvm_status status = generate_module(vm, (gvm_text){input.bytes, input.size}, &module);
    require(vm, status != GVM_REFUSED, "a generated module is sound");
    if (status == GVM_OK &&
        gvm_write_module(vm, module, GVM_FORMAT_GVB, buffer_writer(&binary)) == GVM_OK) {
        try_program(vm,
                    (gvm_input){.name = input.name, .bytes = binary.bytes, .size = binary.length});
    }
    buffer_free(&binary);
}

// ---- JSON -----------------------------------------------------------------------------------

static gvm_status call_json(gvm_vm *vm, const char *name, gvm_value *value) {
    static const char source[] = "module Fuzz\n"
                                 "import Json\n"
                                 "parse = Json.parse\n"
                                 "stringify = Json.stringify\n";
    gvm_input input = {.name = "json.gs", .bytes = source, .size = sizeof source - 1};
    gvm_handle *argument;
    gvm_module *module;
    gvm_value function;
    GVM_TRY(gvm_retain(vm, *value, &argument));
    require(vm, gvm_load(vm, &input, &module) != GVM_REFUSED, "the Json module loads");
    GVM_TRY(gvm_run(vm, module, NULL));
    require(vm, gvm_find(vm, module, name, &function) == GVM_OK,
            "the Json module has the function");
    return gvm_invoke(vm, function, 1, (gvm_value[]){gvm_handle_value(argument)}, value);
}

static void try_json(gvm_vm *vm, gvm_input input) {
    gvm_value value;
    if (gvm_new_string(vm, input.bytes, input.size, &value) == GVM_OK &&
        call_json(vm, "parse", &value) == GVM_OK && call_json(vm, "stringify", &value) == GVM_OK) {
        require(vm, call_json(vm, "parse", &value) != GVM_ERROR, "stringify writes JSON");
    }
}

// ---- Any target -----------------------------------------------------------------------------

typedef struct Target {
    const char *name;
    void (*trial)(gvm_vm *vm, gvm_input input);
    const char *file;
    const char *language;
} Target;

static const Target targets[] = {
#define TARGET(name, trial, file, language) {#name, trial, file, language},
#include "targets.def"
#undef TARGET
};

void fuzz_one(const char *target, gvm_text input) {
    const Target *found = targets;
    while (!text_is(text_of(found->name), target)) {
        require(NULL, ++found < targets + COUNT_OF(targets), "the target exists");
    }
    Ledger ledger = {0};
    gvm_vm *vm = gvm_new(&(gvm_config){.allocator = ledger_allocator(&ledger),
                                       .output = {consume, NULL},
                                       .error_output = {consume, NULL}});
    require(NULL, vm != NULL, "a VM can be made");
    gvm_set_memory_limit(vm, MEMORY);
    found->trial(vm, (gvm_input){found->file, input.bytes, input.length, found->language, 0});
    gvm_free(vm);
    require(NULL, ledger.blocks == 0, "a VM frees all that it allocated");
}
