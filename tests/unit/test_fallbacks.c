// Each instruction that takes a fallback hands it the operands that builder.h promises.
#include "base/buffer.h"
#include "base/text.h"
#include "module/opcodes.h"
#include "runtime/coverage.h"
#include "runtime/operation.h"
#include "runtime/sequence.h"

#include <gvm/gvm.h>
#include <setjmp.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

// Notes the text of each argument, and gives true.
static gvm_status record(gvm_call *call) {
    for (size_t i = 0; i < call->count; i++) {
        gvm_value string;
        gvm_text text;
        GVM_TRY(gvm_to_text(call->vm, call->args[i], &string));
        GVM_TRY(gvm_as_text(call->vm, string, &text));
        buffer_format(call->data, "%.*s ", TEXT_FORMAT(text));
    }
    call->result = gvm_bool(true);
    return GVM_OK;
}

static gvm_status substitute(gvm_call *call) {
    GVM_TRY(record(call));
    return gvm_find_native(call->vm, text_of("test"), text_of("record"), &call->result);
}

static const gvm_native natives[] = {
    {"record", record, GVM_ANY_ARITY},
    {"substitute", substitute, 1},
    {0},
};
static const gvm_library library = {.name = "test", .natives = natives};

// `code` has `|` for each line end, and leaves a result, which is recorded too.
static void expect(const char *fallback, const char *code, const char *recorded) {
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    Buffer source = {.allocator = &budget.allocator};
    Buffer log = {.allocator = &budget.allocator};
    buffer_format(&source,
                  ".isa core|.fallback %s|.function main|call_function f|"
                  "call_native test.record 1|return|.function f|%s|return",
                  fallback, code);
    for (char *bar = source.bytes; (bar = strchr(bar, '|')) != NULL;) {
        *bar = '\n';
    }
    gvm_vm *vm = gvm_new(NULL);
    gvm_input input = {.name = "test.gasm", .bytes = source.bytes, .size = source.length};
    gvm_module *module;
    assert_int_equal(gvm_add_library(vm, &library, &log), GVM_OK);
    if (gvm_load(vm, &input, &module) != GVM_OK || gvm_run(vm, module, NULL) != GVM_OK ||
        !text_is(buffer_text(&log), recorded)) {
        fail_msg("%s recorded '%s', not '%s'. %s", code, buffer_text(&log).bytes, recorded,
                 gvm_last_error(vm)->message);
    }
    gvm_free(vm);
    buffer_free(&source);
    buffer_free(&log);
}

// No instruction here covers undefined together with a string, which tells the order apart.
static void expect_operands_in_order(gvm_opcode opcode) {
    static const char *const pushes[] = {"", "push undefined", "push undefined|push \"b\"",
                                         "push undefined|push \"b\"|push \"c\""};
    static const char *const texts[] = {"", "undefined ", "undefined b ", "undefined b c "};
    const OpcodeInfo *info = opcode_info(opcode);
    char fallback[64];
    char code[128];
    char recorded[64];
    snprintf(fallback, sizeof fallback, "%s test.record", opcode_mnemonic(opcode).text);
    snprintf(code, sizeof code, "%s|%s%s", pushes[info->pops], opcode_mnemonic(opcode).text,
             info->pushes == 0 ? "|push true" : "");
    snprintf(recorded, sizeof recorded, "%strue ", texts[info->pops]);
    expect(fallback, code, recorded);
}

static void plain_instructions(void **state) {
    (void)state;
    for (gvm_opcode opcode = 0; (int)opcode < OPCODE_COUNT; opcode++) {
        const OpcodeInfo *info = opcode_info(opcode);
        if (opcode_takes_fallback(opcode) && opcode_falls_through(opcode) && info->pops != VARIES &&
            info->operand == OPERAND_NONE) {
            expect_operands_in_order(opcode);
        }
    }
}

static void bad_divisors_and_indexes(void **state) {
    (void)state;
    expect("div test.record", "push 7|push 0|div", "7 0 true ");
    expect("imod test.record", "push 7|push 0|imod", "7 0 true ");
    expect("get_element test.record", "new_array 0|push 3|get_element", "[] 3 true ");
    expect("div test.record", "push 7|push 2|div", "3 ");
}

static void a_field_operand_comes_second(void **state) {
    (void)state;
    expect("get_field test.record", "push 1|get_field x", "1 x true ");
    expect("get_field test.record", "push 1|get_method x|new_array 2", "1 x [true, 1] ");
    expect("set_field test.record", "push 1|push 2|set_field x|push 3", "1 x 2 3 ");
    expect("get_slot test.record", "push 1|get_slot 5", "1 5 true ");
    expect("with_slot test.record", "push 1|push 2|with_slot 5", "1 5 2 true ");
}

static void jumps_ask_for_a_bool(void **state) {
    (void)state;
    expect("jump_if_true test.record", "push 1|push 0|jump_if_true end|neg|end:", "0 1 ");
    expect("jump_if_false test.record", "push 1|push 0|jump_if_false end|neg|end:", "0 -1 ");
    expect("lt test.record", "push 1|push 0|push true|lt|jump_if_false end|neg|end:", "0 true -1 ");
    expect("gt test.record",
           "push 1|push 0|push true|gt|not|jump_if_true end|neg|end:", "0 true -1 ");
}

static void calls_ask_for_a_function(void **state) {
    (void)state;
    expect("call test.substitute", "push 1|push 2|call 1", "1 2 true ");
    expect("tail_call test.substitute", "push 1|push 2|tail_call 1", "1 2 true ");
    expect("call_method test.substitute", "push 1|push 2|push 3|call_method 1", "1 3 true ");
    expect("tail_call_method test.substitute", "push 1|push 2|push 3|tail_call_method 1",
           "1 3 true ");
}

static void a_throw_asks_what_to_deliver(void **state) {
    (void)state;
    expect("throw test.record", ".handler start end end|start: push 1|throw|end:", "1 true ");
}

static void one_of_each_kind(gvm_vm *vm, gvm_value values[GVM_FOREIGN + 1]) {
    static const gvm_type type = {.name = "T"};
    static const CoreLayout layout = {.name = "R", .count = 1};
    values[GVM_UNDEFINED] = gvm_undefined();
    values[GVM_BOOL] = gvm_bool(true);
    values[GVM_INT] = gvm_int(0);
    values[GVM_FLOAT] = gvm_float(1);
    assert_int_equal(gvm_new_string(vm, "name", 4, &values[GVM_STRING]), GVM_OK);
    assert_int_equal(gvm_new_bytes(vm, "ab", 2, &values[GVM_BYTES]), GVM_OK);
    assert_int_equal(gvm_new_array(vm, 1, values, &values[GVM_ARRAY]), GVM_OK);
    assert_int_equal(gvm_new_object(vm, &values[GVM_OBJECT]), GVM_OK);
    assert_int_equal(record_new(vm, &layout, values, &values[GVM_RECORD]), GVM_OK);
    assert_int_equal(native_new(vm, natives, NULL, values[0], &values[GVM_FUNCTION]), GVM_OK);
    assert_int_equal(box_new(vm, values[0], &values[GVM_BOX]), GVM_OK);
    assert_int_equal(gvm_new_immediate(vm, &type, 1, &values[GVM_FOREIGN]), GVM_OK);
}

static gvm_status note_call(gvm_call *call) {
    *(bool *)call->data = true;
    return GVM_OK;
}

static void what_the_table_excludes_goes_to_the_fallback(void **state) {
    (void)state;
    gvm_vm *vm = gvm_new(NULL);
    gvm_value result;
    gvm_value values[GVM_FOREIGN + 1];
    one_of_each_kind(vm, values);
    for (gvm_opcode opcode = 0; (int)opcode < OPCODE_COUNT; opcode++) {
        for (size_t i = 0; i < COUNT_OF(values) * COUNT_OF(values); i++) {
            const Value operands[] = {values[i / COUNT_OF(values)], values[i % COUNT_OF(values)],
                                      gvm_int(0)};
            bool was_called = false;
            const Native fallback = {.native = &(gvm_native){"", note_call, GVM_ANY_ARITY},
                                     .data = &was_called,
                                     .self = gvm_undefined()};
            if ((opcode_info(opcode)->operand != OPERAND_NAME || value_is_string(operands[1])) &&
                coverage_excludes(opcode, operands)) {
                assert_int_equal(operation_perform(vm, opcode, &fallback, operands, &result),
                                 GVM_OK);
                assert_true(was_called);
            }
        }
    }
    gvm_free(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(plain_instructions),
        cmocka_unit_test(bad_divisors_and_indexes),
        cmocka_unit_test(a_field_operand_comes_second),
        cmocka_unit_test(jumps_ask_for_a_bool),
        cmocka_unit_test(calls_ask_for_a_function),
        cmocka_unit_test(a_throw_asks_what_to_deliver),
        cmocka_unit_test(what_the_table_excludes_goes_to_the_fallback),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
