// <gvm/value.h>: reading and building values, and keeping them alive.
#include "host.h"

#include <math.h>

static void scalars_read_back(void **state) {
    Host *host = *state;
    bool truth = false;
    double number = 0;
    assert_ok(host, gvm_as_bool(host->vm, gvm_bool(true), &truth));
    assert_true(truth);
    assert_ok(host, gvm_as_float(host->vm, gvm_int(-3), &number));
    assert_true(number == -3);
    assert_ok(host, gvm_as_float(host->vm, gvm_float(-0.0), &number));
    assert_true(number == 0 && signbit(number));

    static const int64_t edges[] = {0, -1, INT32_MIN, INT32_MAX + 1LL, INT64_MIN, INT64_MAX};
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        gvm_value value;
        int64_t integer = 1;
        assert_ok(host, gvm_new_int(host->vm, edges[i], &value));
        assert_int_equal(gvm_kind_of(value), GVM_INT);
        assert_ok(host, gvm_as_int(host->vm, value, &integer));
        assert_true(integer == edges[i]);
    }
}

static void no_nan_can_pose_as_another_kind(void **state) {
    Host *host = *state;
    const uint64_t infinity = 0x7FF0000000000000;
    for (uint64_t top = 0; top <= UINT16_MAX; top++) {
        uint64_t bits = infinity | top << 48 | 0x1000;
        double number;
        memcpy(&number, &bits, sizeof number);
        assert_int_equal(gvm_kind_of(gvm_float(number)), GVM_FLOAT);
    }
    assert_text(host, gvm_float(NAN), "nan");
}

static void each_value_knows_its_kind(void **state) {
    Host *host = *state;
    static const gvm_kind kinds[] = {GVM_UNDEFINED, GVM_BOOL,     GVM_INT,
                                     GVM_FLOAT,     GVM_STRING,   GVM_ARRAY,
                                     GVM_OBJECT,    GVM_FUNCTION, GVM_FUNCTION};
    static const char *const names[] = {"undefined", "bool",   "int",      "float",   "string",
                                        "array",     "object", "function", "function"};
    assert_ok(host, host_run(host, "all = new [undef, true, 1, 0.5, \"\", new [], new {},"
                                   "           () -> {}, print]"));
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        gvm_value value;
        assert_ok(host, gvm_entry(host->vm, host_global(host, "all"), i, NULL, &value));
        assert_int_equal(gvm_kind_of(value), kinds[i]);
        assert_string_equal(gvm_type_name(host->vm, value), names[i]);
    }
}

static void reading_another_kind_is_an_error(void **state) {
    Host *host = *state;
    gvm_value string = host_string(host, "1");
    bool truth;
    int64_t integer;
    double number;
    gvm_text text;
    gvm_value value;
    assert_fails(host, gvm_as_int(host->vm, string, &integer), "expected an int, not string");
    assert_fails(host, gvm_as_int(host->vm, gvm_float(1), &integer), "not float");
    assert_fails(host, gvm_as_bool(host->vm, gvm_int(1), &truth), "not int");
    assert_fails(host, gvm_as_float(host->vm, gvm_undefined(), &number), "not undefined");
    assert_fails(host, gvm_as_text(host->vm, gvm_bool(true), &text), "not bool");
    assert_fails(host, gvm_append(host->vm, string, string), "string");
    assert_fails(host, gvm_set_field(host->vm, string, "name", string), "string");
    assert_fails(host, gvm_get_field(host->vm, gvm_int(1), "name", &value), "int");
    assert_status(host, gvm_entry(host->vm, string, 0, NULL, &value), GVM_ERROR);
    assert_int_equal(gvm_length(host->vm, gvm_int(5)), 0);
    assert_false(gvm_has(host->vm, string, string));
}

static void strings_count_code_points_and_hold_any_byte(void **state) {
    Host *host = *state;
    gvm_value string = host_string(host, "aé二🎈");
    gvm_value value;
    assert_int_equal(gvm_length(host->vm, string), 4);
    assert_ok(host, gvm_get(host->vm, string, gvm_int(2), &value));
    assert_text(host, value, "二");

    gvm_text text;
    const char *c_string;
    assert_ok(host, gvm_new_string(host->vm, "a\0b", 3, &string));
    assert_ok(host, gvm_as_text(host->vm, string, &text));
    assert_int_equal(text.length, 3);
    assert_memory_equal(text.bytes, "a\0b", 3);
    assert_status(host, gvm_as_c_string(host->vm, string, &c_string), GVM_ERROR);
    assert_ok(host, gvm_new_string(host->vm, NULL, 0, &string));
    assert_text(host, string, "");
}

static void invalid_utf8_is_safe_to_index(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "copy = (s) -> {\n"
                                   "    var t = \"\"\n"
                                   "    for (i = 0; i < s.length; i++) t += s[i]\n"
                                   "    return t == s\n"
                                   "}"));
    gvm_value broken = host_string(host, "z\x80\x80\xC3\xFF\xF0\x9F");
    assert_ok(host, host_call(host, "copy", 1, &broken));
    assert_text(host, host->result, "true");
}

static void a_c_string_ends_though_a_longer_string_began_with_it(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "s = \"\" for (i = 0; i < 500; i++) s += \"x\"\n"
                                   "longer = s + \"y\""));
    assert_int_equal(strlen(host_text(host, host_global(host, "s"))), 500);
    assert_int_equal(strlen(host_text(host, host_global(host, "longer"))), 501);
}

static void bytes_change_in_place(void **state) {
    Host *host = *state;
    gvm_value bytes;
    gvm_value value;
    const char *text;
    assert_ok(host, gvm_new_bytes(host->vm, "é", 2, &bytes));
    assert_int_equal(gvm_kind_of(bytes), GVM_BYTES);
    assert_int_equal(gvm_length(host->vm, bytes), 2);
    assert_ok(host, gvm_append(host->vm, bytes, gvm_int('!')));
    assert_ok(host, gvm_entry(host->vm, bytes, 0, NULL, &value));
    assert_text(host, value, "195");
    assert_ok(host, gvm_as_c_string(host->vm, bytes, &text));
    assert_string_equal(text, "é!");
}

static void arrays_grow(void **state) {
    Host *host = *state;
    gvm_value array;
    gvm_value name;
    gvm_value value;
    assert_ok(host, gvm_new_array(host->vm, 1, (gvm_value[]){host_string(host, "a")}, &array));
    assert_ok(host, gvm_append(host->vm, array, gvm_float(0.5)));
    assert_ok(host, gvm_set(host->vm, array, gvm_int(3), gvm_bool(true)));
    assert_text(host, array, "[\"a\", 0.5, undefined, true]");
    assert_int_equal(gvm_length(host->vm, array), 4);
    assert_ok(host, gvm_entry(host->vm, array, 1, &name, &value));
    assert_text(host, name, "undefined");
    assert_text(host, value, "0.5");
    assert_ok(host, gvm_get(host->vm, array, gvm_int(9), &value));
    assert_text(host, value, "undefined");
    assert_status(host, gvm_get(host->vm, array, gvm_int(-1), &value), GVM_ERROR);
    assert_status(host, gvm_entry(host->vm, array, 4, NULL, &value), GVM_ERROR);
}

static void objects_keep_their_fields_in_order(void **state) {
    Host *host = *state;
    gvm_value object;
    gvm_value name;
    gvm_value value;
    assert_ok(host, gvm_new_object(host->vm, &object));
    assert_ok(host, gvm_set_field(host->vm, object, "z", gvm_int(1)));
    assert_ok(host, gvm_set(host->vm, object, gvm_int(7), gvm_undefined()));
    assert_ok(host, gvm_set(host->vm, object, host_string(host, "z"), gvm_int(2)));
    assert_ok(host, gvm_get_field(host->vm, object, "absent", &value));
    assert_text(host, value, "undefined");
    assert_text(host, object, "{z: 2, 7: undefined}");
    assert_true(gvm_has(host->vm, object, host_string(host, "7")));
    assert_true(gvm_has(host->vm, object, gvm_int(7)));
    assert_false(gvm_has(host->vm, object, host_string(host, "absent")));

    for (int32_t key = 100; key < 400; key++) {
        assert_ok(host, gvm_set(host->vm, object, gvm_int(key), gvm_int(-key)));
    }
    assert_int_equal(gvm_length(host->vm, object), 302);
    assert_ok(host, gvm_entry(host->vm, object, 301, &name, &value));
    assert_text(host, name, "399");
    assert_text(host, value, "-399");
}

static void the_host_and_scripts_share_containers(void **state) {
    Host *host = *state;
    assert_ok(host,
              host_run(host, "config = new { speed = 1 } speed = () -> { return config.speed }"
                             "speed() other = new { speed = 1 } self = this"));
    assert_ok(host, gvm_set_field(host->vm, host_global(host, "config"), "speed", gvm_int(5)));
    assert_ok(host, host_call(host, "speed", 0, NULL));
    assert_text(host, host->result, "5");
    assert_true(gvm_same(host_global(host, "config"), host_global(host, "config")));
    assert_false(gvm_same(host_global(host, "config"), host_global(host, "other")));

    gvm_value other = host_global(host, "other");
    assert_ok(host, gvm_set_field(host->vm, host_global(host, "self"), "config", other));
    assert_ok(host, host_call(host, "speed", 0, NULL));
    assert_text(host, host->result, "1");
}

// ---- Lifetimes ------------------------------------------------------------------------------

static void a_value_that_was_read_outlives_its_place(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "holder = new [new [\"kept \" + 1]]"));
    gvm_value holder = host_global(host, "holder");
    gvm_value kept;
    assert_ok(host, gvm_get(host->vm, holder, gvm_int(0), &kept));
    assert_ok(host, gvm_set(host->vm, holder, gvm_int(0), gvm_undefined()));
    for (int i = 0; i < MANY; i++) {
        host_string(host, "enough of these to start the collector");
    }
    assert_text(host, kept, "[\"kept 1\"]");
}

static void a_handle_keeps_a_value_until_it_is_released(void **state) {
    Host *host = *state;
    gvm_value array;
    gvm_handle *first;
    gvm_handle *second;
    assert_ok(host, gvm_new_array(host->vm, 0, NULL, &array));
    assert_ok(host, gvm_set(host->vm, array, gvm_int(MEBIBYTE / 8), host_string(host, "last")));
    assert_ok(host, gvm_retain(host->vm, array, &first));
    assert_ok(host, gvm_retain(host->vm, array, &second));
    gvm_release(host->vm, first);
    gvm_release(host->vm, NULL);
    gvm_collect(host->vm);
    assert_true(gvm_same(gvm_handle_value(second), array));
    assert_true(host->allocated > MEBIBYTE);
    gvm_value last;
    assert_ok(host, gvm_get(host->vm, array, gvm_int(MEBIBYTE / 8), &last));
    assert_text(host, last, "last");

    gvm_release(host->vm, second);
    gvm_collect(host->vm);
    assert_true(host->allocated < MEBIBYTE);
}

static void many_calls_need_no_more_memory_than_a_few(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "wrap = (x) -> { return new [x] }"));
    gvm_set_memory_limit(host->vm, MEBIBYTE);
    for (int i = 0; i < MANY; i++) {
        gvm_value argument = host_string(host, "garbage once the call has returned");
        assert_ok(host, host_call(host, "wrap", 1, &argument));
    }
}

// ---- Deep and cyclic values -----------------------------------------------------------------

static void cycles_are_printed_compared_and_collected(void **state) {
    Host *host = *state;
    assert_ok(host,
              host_run(host, "ring = () -> { var a = new [] a += new { back = a } return a }\n"
                             "a = ring() print(a) print(a == a && a != ring())\n"
                             "churn = () -> { for (i = 0; i < MANY; i++) ring() }"));
    assert_string_equal(host->output.text, "[{back: [...]}]\ntrue\n");
    gvm_set_memory_limit(host->vm, MEBIBYTE);
    assert_ok(host, host_call(host, "churn", 0, NULL));
}

static void deep_values_do_not_overflow_the_c_stack(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "link = (next) -> { return () -> { return next } }\n"
                                   "a = new [] b = new [] f = undef\n"
                                   "for (i = 0; i < MANY; i++) {\n"
                                   "    a = new [new { x = Main.a }] b = new [b] f = link(f)\n"
                                   "}\n"
                                   "print(a == b) drop = () -> { a = b = f = undef }"));
    assert_string_equal(host->output.text, "false\n");
    gvm_collect(host->vm);
    assert_int_equal(strlen(host_text(host, host_global(host, "a"))), strlen("[{x: }]") * MANY + 2);
    size_t before = host->allocated;
    assert_ok(host, host_call(host, "drop", 0, NULL));
    gvm_collect(host->vm);
    assert_true(host->allocated < before);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(scalars_read_back),
        HOST_TEST(no_nan_can_pose_as_another_kind),
        HOST_TEST(each_value_knows_its_kind),
        HOST_TEST(reading_another_kind_is_an_error),
        HOST_TEST(strings_count_code_points_and_hold_any_byte),
        HOST_TEST(invalid_utf8_is_safe_to_index),
        HOST_TEST(a_c_string_ends_though_a_longer_string_began_with_it),
        HOST_TEST(bytes_change_in_place),
        HOST_TEST(arrays_grow),
        HOST_TEST(objects_keep_their_fields_in_order),
        HOST_TEST(the_host_and_scripts_share_containers),
        HOST_TEST(a_value_that_was_read_outlives_its_place),
        HOST_TEST(a_handle_keeps_a_value_until_it_is_released),
        HOST_TEST(many_calls_need_no_more_memory_than_a_few),
        HOST_TEST(cycles_are_printed_compared_and_collected),
        HOST_TEST(deep_values_do_not_overflow_the_c_stack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
