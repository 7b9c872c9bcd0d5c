// Fails the Nth allocation, for every N, while a program in each language is loaded, run and
// converted. The result is right or is GVM_OUT_OF_MEMORY, the VM goes on working, and nothing
// leaks.
#include "../unit/files.h"
#include "base/buffer.h"
#include "base/text.h"
#include "base/vector.h"
#include "ledger.h"

#include <gvm/gvm.h>
#include <gvm/tools.h>
#include <setjmp.h>
#include <string.h>

#include <cmocka.h>

static const char *const programs[] = {
    "tests/cases/core/copy_on_write.gasm",
    "tests/cases/core/fork.gasm",
    "tests/cases/core/handlers.gasm",
    "tests/cases/core/refused/misspellings.gasm",
    "tests/fixtures/version1.gvb",
    "tests/cases/glvm/falling_off_the_end_inside_a_call.gbc",
    "tests/cases/glvm/extension/structs.gbc",
    "tests/cases/gscript/corrected/exceptions_unwind.gs",
    "tests/cases/gscript/corrected/json_module.gs",
    "tests/cases/gscript/objects_and_maps.gs",
    "tests/cases/gscript/errors/uncaught_trace_has_callers.gs",
    "tests/cases/gvm-assembly/classic_objects_and_methods.gasm",
    "tests/cases/gvm-assembly/dynamic_names.gasm",
    "tests/cases/gvm-binary/fork_shares_existing_variables.gsc",
    "tests/cases/gvm-binary/machine_errors_are_catchable.gsc",
    "tests/cases/golem/class_value_semantics.gs",
    "tests/cases/golem/interpolation.gs",
    "tests/cases/golem/options.gs",
    "tests/cases/golem-binary/asm_stack_grows_in_loop.gvm",
    "tests/cases/golem-binary/compiled_class_write_back.gvm",
};

// A job is a gvm_format to convert to, or one of these.
enum {
    RUN = GVM_FORMAT_SYNTAX_TREE + 1,
    RUN_OPTIMISED,
    JOB_COUNT
};

typedef struct Trial {
    gvm_input input;
    int job;
    Ledger ledger;
    Buffer output;
    gvm_status expected_status;
    Buffer expected_output;
} Trial;

static gvm_vm *make_vm(Trial *trial) {
    return gvm_new(&(gvm_config){.allocator = ledger_allocator(&trial->ledger),
                                 .output = buffer_writer(&trial->output)});
}

static gvm_status do_job(gvm_vm *vm, Trial *trial) {
    buffer_truncate(&trial->output, 0);
    trial->input.flags = trial->job == RUN_OPTIMISED ? GVM_OPTIMISE : 0;
    if (trial->job < RUN) {
        return gvm_convert(vm, &trial->input, (gvm_format)trial->job,
                           buffer_writer(&trial->output));
    }
    gvm_module *module;
    GVM_TRY(gvm_load(vm, &trial->input, &module));
    return gvm_run(vm, module, NULL);
}

static void check_outcome(gvm_vm *vm, const Trial *trial, gvm_status status, size_t failed) {
    if (status != trial->expected_status ||
        !text_equal(buffer_text(&trial->output), buffer_text(&trial->expected_output))) {
        fail_msg("job %d, having failed allocation %zu: status %d, '%s', and the output\n%s",
                 trial->job, failed, status, gvm_last_error(vm)->message,
                 buffer_text(&trial->output).bytes);
    }
}

static void fail_requests(Trial *trial, size_t first, size_t last) {
    trial->ledger = (Ledger){.first_failure = first, .last_failure = last};
    gvm_vm *vm = make_vm(trial);
    if (vm != NULL) {
        gvm_status status = do_job(vm, trial);
        if (status == GVM_OUT_OF_MEMORY) {
            assert_int_equal(gvm_last_error(vm)->status, GVM_OUT_OF_MEMORY);
            assert_string_not_equal(gvm_last_error(vm)->message, "");
            trial->ledger.last_failure = 0;
            status = do_job(vm, trial);
        }
        check_outcome(vm, trial, status, first);
        gvm_free(vm);
    }
    if (trial->ledger.blocks != 0) {
        fail_msg("job %d leaks when allocation %zu fails", trial->job, first);
    }
}

static void sweep(Trial *trial) {
    trial->ledger = (Ledger){0};
    gvm_vm *vm = make_vm(trial);
    trial->expected_status = do_job(vm, trial);
    gvm_free(vm);
    buffer_truncate(&trial->expected_output, 0);
    buffer_add_text(&trial->expected_output, buffer_text(&trial->output));
    if (trial->job >= RUN) {
        bool is_faulty = strstr(trial->input.name, "refuse") != NULL;
        assert_int_equal(trial->expected_status == GVM_REFUSED, is_faulty);
    }
    size_t requests = trial->ledger.requests;
    for (size_t n = 1; n <= requests; n++) {
        fail_requests(trial, n, n);
        if (trial->job == RUN) {
            fail_requests(trial, n, SIZE_MAX);
        }
    }
}

static void survives_each_failure(void **state) {
    const char *path = *state;
    gvm_text contents = read_whole_file(path);
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    Trial trial = {
        .input = {.name = path, .bytes = contents.bytes, .size = contents.length},
        .output.allocator = &budget.allocator,
        .expected_output.allocator = &budget.allocator,
    };
    for (trial.job = 0; trial.job < JOB_COUNT; trial.job++) {
        sweep(&trial);
    }
    buffer_free(&trial.output);
    buffer_free(&trial.expected_output);
    free_whole_file(contents);
}

static int test_programs(const char *const *paths, size_t count) {
    int failures = 0;
    for (size_t i = 0; i < count; i++) {
        const struct CMUnitTest tests[] = {
            {paths[i], survives_each_failure, NULL, NULL, (void *)paths[i]},
        };
        failures += cmocka_run_group_tests(tests, NULL, NULL);
    }
    return failures != 0;
}

// Tries the programs on the command line instead, if there are any.
int main(int count, char **arguments) {
    return count > 1 ? test_programs((const char *const *)arguments + 1, (size_t)count - 1)
                     : test_programs(programs, COUNT_OF(programs));
}
