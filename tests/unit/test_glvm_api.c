#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "base/buffer.h"

#include <gvm/glvm.h>
#include <gvm/gvm.h>

#include <string.h>

typedef struct Fixture {
    Budget budget;
    Buffer output;
    size_t allocations_left; // For the VM, which fails just one allocation when this runs out.
    gvm_vm *vm;
    gvm_glvm_program *program;
} Fixture;

static void *resize(void *data, void *block, size_t old_size, size_t new_size) {
    Fixture *fixture = data;
    if (new_size > old_size && fixture->allocations_left-- == 0) {
        return NULL;
    }
    Allocator *counted = &fixture->budget.allocator;
    return counted->resize(counted, block, old_size, new_size);
}

static int set_up(void **state) {
    Fixture *fixture = test_calloc(1, sizeof *fixture);
    budget_init(&fixture->budget, (gvm_allocator){0});
    fixture->output.allocator = &fixture->budget.allocator;
    fixture->allocations_left = SIZE_MAX;
    fixture->vm = gvm_new(
        &(gvm_config){.allocator = {resize, fixture}, .output = buffer_writer(&fixture->output)});
    fixture->program = gvm_glvm_new(fixture->vm, "built.src");
    *state = fixture;
    return 0;
}

static int tear_down(void **state) {
    Fixture *fixture = *state;
    gvm_glvm_free(fixture->program);
    gvm_free(fixture->vm);
    buffer_free(&fixture->output);
    size_t leaked = fixture->budget.used;
    test_free(fixture);
    return leaked != 0;
}

static void expect_output(Fixture *fixture, const char *expected) {
    assert_string_equal(buffer_text(&fixture->output).bytes, expected);
    buffer_truncate(&fixture->output, 0);
}

static void expect_in_report(Fixture *fixture, gvm_glvm_machine *machine, const char *code,
                             const char *stack) {
    assert_int_equal(gvm_glvm_report(machine, buffer_writer(&fixture->output)), GVM_OK);
    const char *report = buffer_text(&fixture->output).bytes;
    assert_non_null(strstr(report, code));
    assert_non_null(strstr(report, stack));
    buffer_truncate(&fixture->output, 0);
}

static gvm_glvm_machine *start(const Fixture *fixture) {
    gvm_glvm_machine *machine = NULL;
    assert_int_equal(gvm_glvm_start(fixture->program, &machine), GVM_OK);
    return machine;
}

// Leaves "hi" and 2.0.
static void build_sample(gvm_glvm_program *program) {
    gvm_index half = gvm_glvm_add_data(program, gvm_glvm_string("half"));
    gvm_glvm_set_line(program, 10);
    gvm_glvm_emit_value(program, GVM_GLVM_PUSH, gvm_glvm_string("hi"));
    gvm_glvm_emit_value(program, GVM_GLVM_PUSH, gvm_glvm_int(4));
    gvm_glvm_emit_index(program, GVM_GLVM_CALL, half);
    gvm_glvm_emit(program, GVM_GLVM_RET);
    gvm_glvm_set_line(program, 20);
    gvm_glvm_add_label(program, "half");
    gvm_glvm_emit_value(program, GVM_GLVM_PUSH, gvm_glvm_float(0.5F));
    gvm_glvm_emit(program, GVM_GLVM_MUL);
    gvm_glvm_emit(program, GVM_GLVM_RET);
}

static void reads_back_what_was_built(void **state) {
    Fixture *fixture = *state;
    build_sample(fixture->program);
    gvm_glvm_instruction instruction;
    assert_true(gvm_glvm_get_instruction(fixture->program, 4, &instruction));
    assert_int_equal(instruction.opcode, GVM_GLVM_PUSH);
    assert_int_equal(instruction.operand, 3);
    assert_int_equal(instruction.line, 20);
    assert_false(gvm_glvm_get_instruction(fixture->program, 7, &instruction));
    gvm_glvm_value value;
    assert_true(gvm_glvm_get_data(fixture->program, 2, &value));
    assert_int_equal(value.integer, 4);
    assert_false(gvm_glvm_get_data(fixture->program, 4, &value));
    gvm_glvm_label label;
    assert_true(gvm_glvm_get_label(fixture->program, 0, &label));
    assert_true(label.name.length == 4 && memcmp(label.name.bytes, "half", 4) == 0);
    assert_int_equal(label.position, 4);
    assert_false(gvm_glvm_get_label(fixture->program, 1, &label));
}

static void runs_directly_and_as_text(void **state) {
    Fixture *fixture = *state;
    build_sample(fixture->program);
    gvm_module *module = NULL;
    assert_int_equal(gvm_glvm_load(fixture->program, &module), GVM_OK);
    assert_int_equal(gvm_run(fixture->vm, module, NULL), GVM_OK);
    expect_output(fixture, "hi\n2.000000\n");

    assert_int_equal(gvm_glvm_disassemble(fixture->program, buffer_writer(&fixture->output)),
                     GVM_OK);
    gvm_input input = {"a.gbc", fixture->output.bytes, fixture->output.length, NULL, 0};
    assert_int_equal(gvm_load(fixture->vm, &input, &module), GVM_OK);
    buffer_truncate(&fixture->output, 0);
    assert_int_equal(gvm_run(fixture->vm, module, NULL), GVM_OK);
    expect_output(fixture, "hi\n2.000000\n");
}

static void steps_one_instruction_at_a_time(void **state) {
    static const char *const reports[][2] = {
        {"CODE\n| ->1 | 1 | 1 |", "STACK\n| \n"},
        {"CODE\n| 1 | 1 | ->1 | 2 |", "STACK\n| \"hi\" | \n"},
        {"| ->2 | 0 | 3 |", "STACK\n| \"hi\" | 4 | \n"},
        {"| 3 | ->1 | 3 | 8 |", "STACK\n| \"hi\" | 4 | \n"},
        {"| ->8 | 3 | \n", "STACK\n| \"hi\" | 4 | 0.500000 | \n"},
        {"| 8 | ->3 | \n", "STACK\n| \"hi\" | 2.000000 | \n"},
        {"| 0 | ->3 | 1 |", "STACK\n| \"hi\" | 2.000000 | \n"},
    };
    Fixture *fixture = *state;
    build_sample(fixture->program);
    gvm_glvm_machine *machine = start(fixture);
    for (size_t i = 0; i < sizeof reports / sizeof *reports; i++) {
        assert_false(gvm_glvm_ended(machine));
        expect_in_report(fixture, machine, reports[i][0], reports[i][1]);
        assert_int_equal(gvm_glvm_step(machine), GVM_OK);
    }
    assert_true(gvm_glvm_ended(machine));
    assert_int_equal(gvm_glvm_step(machine), GVM_OK);
    gvm_collect(fixture->vm);
    assert_int_equal(gvm_glvm_report(machine, buffer_writer(&fixture->output)), GVM_OK);
    expect_output(fixture, "=== VM ===\nCODE\n| 1 | 1 | 1 | 2 | 2 | 0 | 3 | 1 | 3 | 8 | 3 | \n"
                           "DATA\n| \"half\" | \"hi\" | 4 | 0.500000 | \n"
                           "STACK\n| \"hi\" | 2.000000 | \n==========\n\n");
    gvm_glvm_free_machine(machine);
}

static void an_empty_program_has_ended(void **state) {
    Fixture *fixture = *state;
    gvm_glvm_machine *machine = start(fixture);
    assert_true(gvm_glvm_ended(machine));
    expect_in_report(fixture, machine, "CODE\n| \n", "STACK\n| \n");
    gvm_glvm_free_machine(machine);
}

static void helper_code_takes_no_steps(void **state) {
    Fixture *fixture = *state;
    gvm_glvm_emit_value(fixture->program, GVM_GLVM_PUSH, gvm_glvm_bool(true));
    gvm_glvm_emit_value(fixture->program, GVM_GLVM_ARRAY, gvm_glvm_int(1));
    gvm_glvm_emit_value(fixture->program, GVM_GLVM_CALL, gvm_glvm_string("end"));
    gvm_glvm_add_label(fixture->program, "end");
    gvm_glvm_machine *machine = start(fixture);
    for (int i = 0; i < 3; i++) {
        assert_false(gvm_glvm_ended(machine));
        assert_int_equal(gvm_glvm_step(machine), GVM_OK);
    }
    assert_true(gvm_glvm_ended(machine));
    expect_in_report(fixture, machine, "CODE\n| 1 | 0 | 27 | 1 | 2 | 2 | \n", "| [true] | \n=");
    gvm_glvm_free_machine(machine);
}

static void a_vm_runs_one_machine_at_a_time(void **state) {
    Fixture *fixture = *state;
    build_sample(fixture->program);
    gvm_glvm_machine *first = start(fixture);
    gvm_glvm_machine *second = NULL;
    assert_int_equal(gvm_glvm_start(fixture->program, &second), GVM_ERROR);
    assert_int_equal(gvm_glvm_step(first), GVM_OK);
    gvm_glvm_free_machine(first);
    second = start(fixture);
    assert_int_equal(gvm_glvm_run(second), GVM_OK);
    assert_true(gvm_glvm_ended(second));
    expect_in_report(fixture, second, "CODE\n| 1 |", "STACK\n| \"hi\" | 2.000000 | \n");
    gvm_glvm_free_machine(second);
}

static void a_machine_goes_on_after_running_out_of_fuel(void **state) {
    Fixture *fixture = *state;
    gvm_glvm_emit_value(fixture->program, GVM_GLVM_J, gvm_glvm_string("main"));
    gvm_glvm_machine *machine = start(fixture);
    gvm_set_fuel(fixture->vm, 100);
    assert_int_equal(gvm_glvm_run(machine), GVM_OUT_OF_FUEL);
    assert_false(gvm_glvm_ended(machine));
    gvm_set_fuel(fixture->vm, 100);
    assert_int_equal(gvm_glvm_step(machine), GVM_OK);
    expect_in_report(fixture, machine, "CODE\n| ->12 | 0 | \n", "STACK\n| \n");
    gvm_glvm_free_machine(machine);
}

static void an_error_ends_a_machine_and_names_the_line(void **state) {
    Fixture *fixture = *state;
    gvm_glvm_set_line(fixture->program, 7);
    gvm_glvm_emit(fixture->program, GVM_GLVM_POP);
    gvm_glvm_machine *machine = start(fixture);
    assert_int_equal(gvm_glvm_step(machine), GVM_ERROR);
    assert_string_equal(gvm_last_error(fixture->vm)->file, "built.src");
    assert_int_equal(gvm_last_error(fixture->vm)->line, 7);
    assert_true(gvm_glvm_ended(machine));
    expect_in_report(fixture, machine, "CODE\n| 14 | \n", "STACK\n| \n");
    gvm_glvm_free_machine(machine);
}

static void mistakes_are_refused(void **state) {
    static const char *const messages[] = {
        "built.src:3: error: unknown label 'later'",
        "'two words' cannot name a label",
        "PUSH needs an operand",
        "RET takes no operand",
        "there is no data entry @9",
        "unknown opcode 99",
        "data entry @1 is of no known kind",
    };
    Fixture *fixture = *state;
    gvm_glvm_program *program = fixture->program;
    gvm_glvm_set_line(program, 3);
    gvm_glvm_emit_value(program, GVM_GLVM_J, gvm_glvm_string("later"));
    gvm_glvm_add_label(program, "two words");
    gvm_glvm_emit(program, GVM_GLVM_PUSH);
    gvm_glvm_emit_index(program, GVM_GLVM_RET, 0);
    gvm_glvm_emit_index(program, GVM_GLVM_PUSH, 9);
    gvm_glvm_emit(program, (gvm_glvm_opcode)99);
    gvm_glvm_add_data(program, (gvm_glvm_value){.kind = (gvm_glvm_kind)9});
    gvm_module *module = NULL;
    assert_int_equal(gvm_glvm_load(program, &module), GVM_REFUSED);
    for (size_t i = 0; i < sizeof messages / sizeof *messages; i++) {
        assert_non_null(strstr(gvm_last_error(fixture->vm)->message, messages[i]));
    }
    assert_int_equal(gvm_glvm_disassemble(program, buffer_writer(&fixture->output)), GVM_REFUSED);
    expect_output(fixture, "");
}

static gvm_status build_and_step(Fixture *fixture) {
    gvm_glvm_program *program = gvm_glvm_new(fixture->vm, "built.src");
    build_sample(program);
    gvm_glvm_machine *machine = NULL;
    gvm_status status = gvm_glvm_start(program, &machine);
    gvm_glvm_free(program);
    while (status == GVM_OK && !gvm_glvm_ended(machine)) {
        status = gvm_glvm_step(machine);
        buffer_truncate(&fixture->output, 0);
        if (status == GVM_OK) {
            status = gvm_glvm_report(machine, buffer_writer(&fixture->output));
        }
    }
    gvm_glvm_free_machine(machine);
    return status;
}

static void any_allocation_may_fail(void **state) {
    Fixture *fixture = *state;
    size_t allowed = 0;
    do {
        fixture->allocations_left = allowed++;
        gvm_status status = build_and_step(fixture);
        if (status == GVM_OK) {
            assert_non_null(strstr(fixture->output.bytes, "STACK\n| \"hi\" | 2.000000 | \n"));
        } else {
            assert_int_equal(status, GVM_OUT_OF_MEMORY);
        }
    } while (fixture->allocations_left > allowed);
    assert_true(allowed > 5);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        TEST(reads_back_what_was_built),
        TEST(runs_directly_and_as_text),
        TEST(steps_one_instruction_at_a_time),
        TEST(an_empty_program_has_ended),
        TEST(helper_code_takes_no_steps),
        TEST(a_vm_runs_one_machine_at_a_time),
        TEST(a_machine_goes_on_after_running_out_of_fuel),
        TEST(an_error_ends_a_machine_and_names_the_line),
        TEST(mistakes_are_refused),
        TEST(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
