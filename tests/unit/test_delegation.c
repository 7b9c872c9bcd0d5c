// Instructions that go straight to a fallback or a pluggable type: they do what the slow path does,
// and do not take it.
#include "host.h"

#include <gvm/debug.h>

// ---- A type to test with --------------------------------------------------------------------

static int32_t metres_in(gvm_vm *vm, gvm_value value) {
    uint32_t payload = 0;
    int64_t number = 0;
    if (gvm_kind_of(value) == GVM_INT) {
        gvm_as_int(vm, value, &number);
    } else {
        gvm_as_immediate(vm, value, gvm_type_of(vm, value), &payload);
    }
    return (int32_t)(number + payload);
}

static gvm_status add(gvm_call *call) {
    int32_t sum = 0;
    for (size_t i = 0; i < call->count; i++) {
        sum += metres_in(call->vm, call->args[i]);
    }
    call->result = gvm_int(sum);
    return GVM_OK;
}

static gvm_status less(gvm_call *call) {
    call->result =
        gvm_bool(metres_in(call->vm, call->args[0]) < metres_in(call->vm, call->args[1]));
    return GVM_OK;
}

static gvm_status equal(gvm_call *call) {
    call->result =
        gvm_bool(metres_in(call->vm, call->args[0]) % 2 == metres_in(call->vm, call->args[1]) % 2);
    return GVM_OK;
}

static gvm_status give_key(gvm_call *call) {
    call->result = call->args[1];
    return GVM_OK;
}

static gvm_status give_zero(gvm_call *call) {
    call->result = gvm_int(0);
    return GVM_OK;
}

static gvm_status throw_right(gvm_call *call) {
    return gvm_throw(call->vm, call->args[1]);
}

static gvm_status use_fuel(gvm_call *call) {
    return gvm_charge(call->vm, 1000);
}

// Its data is the latest ticket.
static const gvm_library LIBRARY = {.name = "test", .data_size = sizeof(gvm_ticket)};

static gvm_status park(gvm_call *call) {
    void *ticket;
    GVM_TRY(gvm_library_data(call->vm, &LIBRARY, &ticket));
    *(gvm_ticket *)ticket = gvm_park(call->vm);
    return GVM_PARKED;
}

static const gvm_native METHODS[] = {{"plus", add, 1},         {"plus", give_zero, 1},
                                     {"wait", park, 0},        {"work", use_fuel, 0},
                                     {"fail", throw_right, 1}, {0}};
static const gvm_type METRES = {.name = "Metres",
                                .methods = METHODS,
                                .operations = {[GVM_ADD] = add,
                                               [GVM_INVOKE] = add,
                                               [GVM_LESS] = less,
                                               [GVM_EQUAL] = equal,
                                               [GVM_GET] = give_key,
                                               [GVM_SUBTRACT] = throw_right,
                                               [GVM_MULTIPLY] = use_fuel}};

static const gvm_native OTHER_METHODS[] = {{"first", add, 0}, {"plus", give_zero, 1}, {0}};
static const gvm_type OTHER = {.name = "Other", .methods = OTHER_METHODS};

static void count_slow_path(const char *file, uint32_t line, const char *reason, void *data) {
    (void)file;
    (void)line;
    (void)reason;
    ++*(size_t *)data;
}

// Runs `body` with m and n as 3 and 5 metres, and o of another type.
static gvm_status run_with_metres(Host *host, const char *body) {
    char text[HOST_TEXT_SIZE / 2];
    gvm_value args[3];
    snprintf(text, sizeof text, "f = (m, n, o) -> { var sum = 0 %s return sum }", body);
    assert_ok(host, host_run(host, text));
    assert_ok(host, gvm_new_immediate(host->vm, &METRES, 3, &args[0]));
    assert_ok(host, gvm_new_immediate(host->vm, &METRES, 5, &args[1]));
    assert_ok(host, gvm_new_immediate(host->vm, &OTHER, 7, &args[2]));
    return host_call(host, "f", COUNT_OF(args), args);
}

static void expect_fast(Host *host, const char *turn, const char *sum) {
    char body[HOST_TEXT_SIZE / 4];
    size_t slow_paths = 0;
    snprintf(body, sizeof body, "for (var i = 0; i < 100; i++) { %s }", turn);
    gvm_set_slow_path_hook(host->vm, count_slow_path, &slow_paths);
    assert_ok(host, run_with_metres(host, body));
    gvm_set_slow_path_hook(host->vm, NULL, NULL);
    assert_text(host, host->result, sum);
    assert_in_range(slow_paths, 0, 4);
}

// ---- Tests ----------------------------------------------------------------------------------

static void operations_and_tests(void **state) {
    expect_fast(*state, "sum += m + n", "800");
    expect_fast(*state, "sum += m + 1", "400");
    expect_fast(*state, "if (m < n) sum++ if (n < m) sum += 1000", "100");
    expect_fast(*state, "if (m == n) sum++ if (m != n || m == o || 3 == m) sum += 1000", "100100");
    expect_fast(*state, "sum += m[i] + m.four.length", "5350");
}

static void a_site_may_meet_both_kinds_in_either_order(void **state) {
    expect_fast(*state, "var x = i if (i % 2 == 0) x = m sum += x + 1", "2750");
    expect_fast(*state, "var x = i if (i % 2 == 1) x = m sum += x + 1", "2700");
    expect_fast(*state, "var x = i if (i % 2 == 0) x = m if (x < 10) sum++", "55");
}

static void calls(void **state) {
    expect_fast(*state, "sum += m.plus(n)", "800");
    expect_fast(*state, "if (m.plus(m.plus(n)) == 11 && m.plus(n) > 0) sum++", "100");
    expect_fast(*state, "var bound = m.plus sum += bound(i)", "5250");
    expect_fast(*state, "sum += m(n, 1)", "900");
    expect_fast(*state, "var x = m if (i % 4 == 0) x = o sum += x.plus(n)", "600");
}

static void a_method_site_may_meet_objects_too(void **state) {
    Host *host = *state;
    assert_ok(host, run_with_metres(host, "var object = new {} object.plus = (x) -> { return 1 } "
                                          "for (var i = 0; i < 10; i++) { var x = m "
                                          "if (i % 5 == 4) x = object sum += x.plus(n) }"));
    assert_text(host, host->result, "66");
}

// The first object arrives while a token is waiting for the same call.
static void a_token_may_reach_a_call_that_has_met_a_closure(void **state) {
    Host *host = *state;
    assert_ok(host, run_with_metres(host, "var object = new {} object.plus = (x) -> { return 1 } "
                                          "g = (x, inner) -> { return x.plus(inner()) } "
                                          "sum = g(m, () -> { return 0 }) + "
                                          "g(m, () -> { return g(object, () -> { return 0 }) })"));
    assert_text(host, host->result, "7");
}

static void calling_a_method_allocates_nothing(void **state) {
    Host *host = *state;
    assert_ok(host, run_with_metres(host, "for (var i = 0; i < 5; i++) sum += m.plus(n)"));
    const size_t before = host->peak;
    assert_ok(host, run_with_metres(host, "for (var i = 0; i < 50000; i++) sum += m.plus(n)"));
    assert_in_range(host->peak, before, before + 65536);
}

static void errors_are_the_same_each_time(void **state) {
    Host *host = *state;
    assert_ok(host, run_with_metres(host, "for (var i = 0; i < 2; i++) {"
                                          " try { m - i } catch (e) { print(e.exception) }"
                                          " try { m.fail(i) } catch (e) { print(e.exception) }"
                                          " try { m.plus() } catch (e) { print(e.message) } }"));
    assert_string_equal(host->output.text, "0\n0\n'plus' takes 1 argument, not 0\n"
                                           "1\n1\n'plus' takes 1 argument, not 0\n");
}

static void a_method_may_park(void **state) {
    Host *host = *state;
    void *ticket;
    assert_ok(host, gvm_add_library(host->vm, &LIBRARY, NULL));
    assert_ok(host, gvm_library_data(host->vm, &LIBRARY, &ticket));
    gvm_status status = run_with_metres(host, "for (var i = 0; i < 4; i++) print(m.wait())");
    for (int i = 0; status == GVM_PARKED; i++) {
        assert_true(i % 2 ? gvm_wake(host->vm, *(gvm_ticket *)ticket, gvm_int(i))
                          : gvm_wake_and_retry(host->vm, *(gvm_ticket *)ticket));
        status = gvm_continue(host->vm, NULL);
    }
    assert_ok(host, status);
    assert_string_equal(host->output.text, "1\n3\n5\n7\n");
}

static void a_type_may_gain_methods(void **state) {
    Host *host = *state;
    static gvm_native methods[3] = {{"old", give_zero, 0}};
    static const gvm_type growing = {.name = "Growing", .methods = methods};
    gvm_value value;
    assert_ok(host, gvm_new_immediate(host->vm, &growing, 1, &value));
    assert_ok(host,
              host_run(host, "has = (x) -> { return x.late != undef && x.late() == x.old() }"));
    assert_ok(host, host_call(host, "has", 1, &value));
    assert_text(host, host->result, "false");
    methods[1] = (gvm_native){"late", give_zero, 0};
    assert_ok(host, host_call(host, "has", 1, &value));
    assert_text(host, host->result, "true");
}

static void fuel_runs_out_inside(void **state) {
    Host *host = *state;
    gvm_set_fuel(host->vm, 100000);
    assert_status(host, run_with_metres(host, "while (true) { sum = m * n m.work() }"),
                  GVM_OUT_OF_FUEL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(operations_and_tests),
        HOST_TEST(a_site_may_meet_both_kinds_in_either_order),
        HOST_TEST(calls),
        HOST_TEST(a_method_site_may_meet_objects_too),
        HOST_TEST(a_token_may_reach_a_call_that_has_met_a_closure),
        HOST_TEST(calling_a_method_allocates_nothing),
        HOST_TEST(errors_are_the_same_each_time),
        HOST_TEST(a_method_may_park),
        HOST_TEST(a_type_may_gain_methods),
        HOST_TEST(fuel_runs_out_inside),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
