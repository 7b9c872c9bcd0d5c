// Pluggable types and the registry of natives, as a host and a GVM program see them.
#include "base/text.h"

#include <gvm/gvm.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

// ---- Types to test with ---------------------------------------------------------------------

// Holds one value, and counts its finalisations where the test can see.
typedef struct Holder {
    gvm_value held;
    int *finalised;
} Holder;

static void trace_holder(gvm_tracer *tracer, void *data) {
    gvm_trace(tracer, ((Holder *)data)->held);
}

static void finalise_holder(gvm_vm *vm, void *data) {
    (void)vm;
    ++*((Holder *)data)->finalised;
}

static const gvm_type HOLDER = {
    .name = "Holder", .trace = trace_holder, .finalise = finalise_holder};
static const gvm_type HEIR = {
    .name = "Heir", .parent = &HOLDER, .trace = trace_holder, .finalise = finalise_holder};

// An immediate whose operations give the text of their arguments.
static const gvm_type ECHO;

static gvm_status echo_make(gvm_call *call) {
    int64_t payload = 0;
    if (call->count > 0) {
        GVM_TRY(gvm_as_int(call->vm, call->args[0], &payload));
    }
    return gvm_new_immediate(call->vm, &ECHO, (uint32_t)payload, &call->result);
}

static gvm_status echo_text(gvm_call *call) {
    uint32_t payload;
    GVM_TRY(gvm_as_immediate(call->vm, call->args[0], &ECHO, &payload));
    return gvm_to_text(call->vm, gvm_int((int32_t)payload), &call->result);
}

static gvm_status echo_arguments(gvm_call *call) {
    gvm_value array;
    GVM_TRY(gvm_new_array(call->vm, call->count, call->args, &array));
    return gvm_to_text(call->vm, array, &call->result);
}

static gvm_status echo_refuse(gvm_call *call) {
    GVM_TRY(echo_arguments(call));
    return gvm_throw(call->vm, call->result);
}

static gvm_status answer_yes(gvm_call *call) {
    call->result = gvm_bool(true);
    return GVM_OK;
}

static const gvm_native ECHO_METHODS[] = {{"method", echo_arguments, 1}, {0}};

static const gvm_type ECHO = {.name = "Echo",
                              .methods = ECHO_METHODS,
                              .operations = {[GVM_NEW] = echo_make,
                                             [GVM_FROM_INT] = echo_make,
                                             [GVM_TO_TEXT] = echo_text,
                                             [GVM_GET] = echo_arguments,
                                             [GVM_SET] = echo_refuse,
                                             [GVM_INVOKE] = echo_arguments,
                                             [GVM_NOT] = echo_arguments,
                                             [GVM_ADD] = echo_arguments,
                                             [GVM_SUBTRACT] = echo_arguments,
                                             [GVM_MULTIPLY] = echo_arguments,
                                             [GVM_DIVIDE] = echo_arguments,
                                             [GVM_REMAINDER] = echo_arguments,
                                             [GVM_AND] = echo_arguments,
                                             [GVM_OR] = echo_arguments,
                                             [GVM_EQUAL] = answer_yes,
                                             [GVM_LESS] = answer_yes,
                                             [GVM_GREATER] = answer_yes}};

// An immediate that can be made, and nothing else.
static const gvm_type INERT;

static gvm_status inert_from_int(gvm_call *call) {
    int64_t payload;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &payload));
    return gvm_new_immediate(call->vm, &INERT, (uint32_t)payload, &call->result);
}

static const gvm_type INERT = {.name = "Inert", .operations = {[GVM_FROM_INT] = inert_from_int}};

// ---- Running assembly -----------------------------------------------------------------------

static int set_up(void **state) {
    gvm_vm *vm = *state = gvm_new(NULL);
    return !vm || gvm_add_type(vm, &ECHO) != GVM_OK || gvm_add_type(vm, &INERT) != GVM_OK;
}

static int tear_down(void **state) {
    gvm_free(*state);
    return 0;
}

static gvm_status load(gvm_vm *vm, const char *code, const char *more, gvm_module **module) {
    char text[1024];
    snprintf(text, sizeof text,
             ".isa gvm\n.native unary 3\n.function main\n.catch try caught caught\n"
             "try: %s\nRETURN\ncaught: LDC_D \"message\" String\nGET\nRETURN\n%s",
             code, more);
    const gvm_input input = {.name = "test.gasm", .bytes = text, .size = strlen(text)};
    return gvm_load(vm, &input, module);
}

static const char *text_form(gvm_vm *vm, gvm_value value) {
    const char *string;
    assert_int_equal(gvm_to_text(vm, value, &value), GVM_OK);
    assert_int_equal(gvm_as_c_string(vm, value, &string), GVM_OK);
    return string;
}

// Checks the code's result, or the message of its error: in registers, then on the side stack.
static void expect(gvm_vm *vm, const char *code, const char *expected) {
    static const char *const ENDINGS[] = {"", ".function irregular\nRETURN\n"};
    for (size_t i = 0; i < 2; i++) {
        gvm_module *module;
        gvm_value result;
        assert_int_equal(load(vm, code, ENDINGS[i], &module), GVM_OK);
        assert_int_equal(gvm_run(vm, module, &result), GVM_OK);
        assert_string_equal(text_form(vm, result), expected);
    }
}

static void expect_binary(gvm_vm *vm, const char *type, const char *mnemonic,
                          const char *expected) {
    char code[100];
    snprintf(code, sizeof code, "LDC_D 1 %s\nLDC_D 2 Number\n%s", type, mnemonic);
    expect(vm, code, expected);
}

// ---- Operations -----------------------------------------------------------------------------

static void instructions_reach_the_left_operands_type(void **state) {
    static const char *const MNEMONICS[] = {"ADD", "SUB", "MULT", "DIV", "MOD", "AND", "OR", "GET"};
    for (size_t i = 0; i < sizeof MNEMONICS / sizeof *MNEMONICS; i++) {
        expect_binary(*state, "Echo", MNEMONICS[i], "[1, 2]");
    }
    expect_binary(*state, "Echo", "LT", "true");
    expect_binary(*state, "Echo", "GT", "true");
    expect(*state, "NEW Echo\nNOT", "[0]");
    expect(*state, "LDC_D 1 Echo\nLDC_D 2 Echo\nEQL", "true");
    expect(*state, "LDS this\nLDC_D 2 Number\nLDC_D 1 Echo\nINVOKE 1", "[1, 2]");
    expect(*state, "LDC_D 3 Number\nLDC_D 1 Echo\nLDC_D 2 Number\nGET\nPUT", "[1, 2, 3]");
}

static void the_right_operands_type_is_not_asked(void **state) {
    expect(*state, "LDC_D 1 Number\nNEW Echo\nADD", "ADD does not take Number and Echo");
    expect(*state, "LDC_D 0 Number\nNEW Echo\nEQL", "false");
    expect(*state, "LDC_D \"is \" String\nNEW Echo\nADD", "is 0");
}

static void methods_are_bound_and_ignore_this(void **state) {
    expect(*state, "LDS this\nLDC_D 2 Number\nLDC_D 1 Echo\nLDC_D \"method\" String\nGET\nINVOKE 1",
           "[1, 2]");
}

static void a_missing_operation_is_a_catchable_error(void **state) {
    expect_binary(*state, "Inert", "ADD", "Inert does not support addition");
    expect_binary(*state, "Inert", "SUB", "Inert does not support subtraction");
    expect_binary(*state, "Inert", "LT", "Inert does not support '<'");
    expect_binary(*state, "Inert", "AND", "Inert does not support 'and'");
    expect_binary(*state, "Inert", "GET", "Inert does not support reading a member");
    expect(*state, "NEW Inert", "Inert does not support being made with NEW");
    expect(*state, "LDS this\nLDC_D 1 Inert\nINVOKE 0", "Inert does not support being called");
}

static void a_plain_type_has_identity_truth_and_text(void **state) {
    expect(*state, "LDC_D 1 Inert\nLDC_D 1 Inert\nEQL", "true");
    expect(*state, "LDC_D 1 Inert\nLDC_D 2 Inert\nEQL", "false");
    expect(*state, "LDC_D true Boolean\nLDC_D 0 Inert\nAND", "true");
    expect(*state, "LDC_D 1 Inert", "<Inert>");
}

static void an_unknown_type_is_refused(void **state) {
    gvm_module *module;
    assert_int_equal(load(*state, "NEW Holder", "", &module), GVM_REFUSED);
    assert_non_null(strstr(gvm_last_error(*state)->message, "unknown type \"Holder\""));
    assert_null(gvm_find_type(*state, text_of("Holder")));
    assert_ptr_equal(gvm_find_type(*state, text_of("Echo")), &ECHO);
}

// ---- Instances ------------------------------------------------------------------------------

static gvm_value new_holder(gvm_vm *vm, const gvm_type *type, gvm_value held, int *finalised) {
    void *data;
    gvm_value holder;
    assert_int_equal(gvm_new_foreign(vm, type, sizeof(Holder), &data, &holder), GVM_OK);
    gvm_store(vm, &((Holder *)data)->held, held);
    ((Holder *)data)->finalised = finalised;
    return holder;
}

static void traced_values_live_as_long_as_their_holder(void **state) {
    gvm_vm *vm = *state;
    int inner = 0;
    int outer = 0;
    gvm_handle *handle;
    const gvm_value held = new_holder(vm, &HOLDER, gvm_undefined(), &inner);
    assert_int_equal(gvm_retain(vm, new_holder(vm, &HOLDER, held, &outer), &handle), GVM_OK);
    gvm_collect(vm);
    assert_int_equal(inner + outer, 0);
    gvm_release(vm, handle);
    gvm_collect(vm);
    gvm_collect(vm);
    assert_int_equal(inner, 1);
    assert_int_equal(outer, 1);
}

static void freeing_the_vm_finalises_what_is_left(void **state) {
    int finalised = 0;
    gvm_handle *handle;
    const gvm_value holder = new_holder(*state, &HOLDER, gvm_undefined(), &finalised);
    assert_int_equal(gvm_retain(*state, holder, &handle), GVM_OK);
    gvm_free(*state);
    *state = gvm_new(NULL);
    assert_int_equal(finalised, 1);
}

static void an_instance_counts_as_one_of_its_parent(void **state) {
    gvm_vm *vm = *state;
    int finalised = 0;
    void *data;
    const gvm_value holder = new_holder(vm, &HOLDER, gvm_int(1), &finalised);
    const gvm_value heir = new_holder(vm, &HEIR, gvm_int(2), &finalised);
    assert_int_equal(gvm_as_foreign(vm, heir, &HOLDER, &data), GVM_OK);
    assert_true(gvm_same(((Holder *)data)->held, gvm_int(2)));
    assert_ptr_equal(gvm_type_of(vm, heir), &HEIR);
    assert_int_equal(gvm_as_foreign(vm, holder, &HEIR, &data), GVM_ERROR);
    assert_int_equal(gvm_as_foreign(vm, gvm_int(1), &HOLDER, &data), GVM_ERROR);
    gvm_collect(vm);
    assert_int_equal(finalised, 2);
}

static void an_immediate_takes_no_memory(void **state) {
    gvm_vm *vm = *state;
    const size_t used = gvm_memory_used(vm);
    gvm_value value;
    uint32_t payload;
    void *data;
    assert_int_equal(gvm_new_immediate(vm, &INERT, UINT32_MAX, &value), GVM_OK);
    assert_int_equal(gvm_memory_used(vm), used);
    assert_int_equal(gvm_kind_of(value), GVM_FOREIGN);
    assert_int_equal(gvm_as_immediate(vm, value, &INERT, &payload), GVM_OK);
    assert_int_equal(payload, UINT32_MAX);
    assert_int_equal(gvm_as_immediate(vm, value, &ECHO, &payload), GVM_ERROR);
    assert_int_equal(gvm_as_foreign(vm, value, &INERT, &data), GVM_ERROR);
}

// ---- The registry of natives ----------------------------------------------------------------

#define NATIVE_CALL(library, method)                                                               \
    "LDC_D \"" library "\" String\nLDC_D \"" method "\" String\nLDC_D 5 Number\n"                  \
    "LDC_D unary Function\nNATIVE"

static gvm_status add_data(gvm_call *call) {
    int64_t number;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &number));
    return gvm_new_int(call->vm, number + *(int64_t *)call->data, &call->result);
}

static const gvm_native NATIVES[] = {
    {"plus", add_data, 1}, {"any", echo_arguments, GVM_ANY_ARITY}, {"none", answer_yes, 0}, {0}};
static const gvm_library NUMBERS = {.name = "app.Numbers", .natives = NATIVES};
static const gvm_library SECRET = {.name = "app.Secret", .natives = NATIVES, .internal = true};

static void native_reaches_a_library_and_cuts_its_result(void **state) {
    int64_t addend = ((int64_t)1 << 32) + 10;
    assert_int_equal(gvm_add_library(*state, &NUMBERS, &addend), GVM_OK);
    expect(*state, NATIVE_CALL("app.Numbers", "plus"), "15");
    expect(*state, NATIVE_CALL("app.Numbers", "any"), "[5]");
}

static void a_later_library_hides_an_earlier(void **state) {
    int64_t addends[] = {10, 20};
    assert_int_equal(gvm_add_library(*state, &NUMBERS, &addends[0]), GVM_OK);
    assert_int_equal(gvm_add_library(*state, &NUMBERS, &addends[1]), GVM_OK);
    expect(*state, NATIVE_CALL("app.Numbers", "plus"), "25");
}

static void unknown_and_internal_natives_are_errors(void **state) {
    assert_int_equal(gvm_add_library(*state, &NUMBERS, NULL), GVM_OK);
    assert_int_equal(gvm_add_library(*state, &SECRET, NULL), GVM_OK);
    expect(*state, NATIVE_CALL("app.Numbers", "other"),
           "there is no native 'other' in 'app.Numbers'");
    expect(*state, NATIVE_CALL("app", "Numbers.any"), "there is no native 'Numbers.any' in 'app'");
    expect(*state, NATIVE_CALL("app.Secret", "any"), "there is no native 'any' in 'app.Secret'");
}

static void a_library_may_be_added_after_loading(void **state) {
    gvm_module *module;
    gvm_value result;
    assert_int_equal(load(*state, NATIVE_CALL("app.Numbers", "any"), "", &module), GVM_OK);
    assert_int_equal(gvm_add_library(*state, &NUMBERS, NULL), GVM_OK);
    assert_int_equal(gvm_run(*state, module, &result), GVM_OK);
    assert_string_equal(text_form(*state, result), "[5]");
}

static void a_host_can_call_a_function_by_name(void **state) {
    gvm_module *module;
    gvm_value function;
    gvm_value result;
    const gvm_value argument = gvm_int(7);
    const char *square = ".function square n\nLDS n\nDUP\nMULT\nRETURN\n";
    assert_int_equal(load(*state, "LDS this", square, &module), GVM_OK);
    assert_int_equal(gvm_find(*state, module, "square", &function), GVM_OK);
    assert_int_equal(gvm_invoke(*state, function, 1, &argument, &result), GVM_OK);
    assert_true(gvm_same(result, gvm_int(49)));
}

#define TEST(function) cmocka_unit_test_setup_teardown(function, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {TEST(instructions_reach_the_left_operands_type),
                                       TEST(the_right_operands_type_is_not_asked),
                                       TEST(methods_are_bound_and_ignore_this),
                                       TEST(a_missing_operation_is_a_catchable_error),
                                       TEST(a_plain_type_has_identity_truth_and_text),
                                       TEST(an_unknown_type_is_refused),
                                       TEST(traced_values_live_as_long_as_their_holder),
                                       TEST(freeing_the_vm_finalises_what_is_left),
                                       TEST(an_instance_counts_as_one_of_its_parent),
                                       TEST(an_immediate_takes_no_memory),
                                       TEST(native_reaches_a_library_and_cuts_its_result),
                                       TEST(a_later_library_hides_an_earlier),
                                       TEST(unknown_and_internal_natives_are_errors),
                                       TEST(a_library_may_be_added_after_loading),
                                       TEST(a_host_can_call_a_function_by_name)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
