// <gvm/native.h>: libraries, callbacks into scripts, and parking.
#include "host.h"

enum {
    MAX_TICKETS = 8
};

// The data of the library "t".
typedef struct Desk {
    gvm_ticket tickets[MAX_TICKETS];
    int parked;
    int polled;
    int callbacks;
} Desk;

static gvm_status sum(gvm_call *call) {
    double total = 0;
    for (size_t i = 0; i < call->count; i++) {
        double number;
        GVM_TRY(gvm_as_float(call->vm, call->args[i], &number));
        total += number;
    }
    call->result = gvm_float(total);
    return GVM_OK;
}

static gvm_status raise_error(gvm_call *call) {
    return gvm_raise(call->vm, "failed %d times, %s", 3, "sadly");
}

static gvm_status throw_argument(gvm_call *call) {
    return gvm_throw(call->vm, call->args[0]);
}

static gvm_status report(gvm_call *call) {
    GVM_TRY(gvm_write(call->vm, "out", 3));
    return gvm_write_error(call->vm, "error", 5);
}

static gvm_status collect_and_cancel(gvm_call *call) {
    gvm_value made;
    GVM_TRY(gvm_new_string(call->vm, "made", 4, &made));
    gvm_collect(call->vm);
    gvm_cancel(call->vm);
    return gvm_new_array(call->vm, 2, (gvm_value[]){call->args[0], made}, &call->result);
}

// (function, argument) gives [argument, the function's result, a string made before the call].
static gvm_status apply(gvm_call *call) {
    gvm_value parts[3];
    ((Desk *)call->data)->callbacks++;
    GVM_TRY(gvm_new_string(call->vm, "before", 6, &parts[2]));
    GVM_TRY(gvm_invoke(call->vm, call->args[0], 1, &call->args[1], &parts[1]));
    parts[0] = call->args[1];
    return gvm_new_array(call->vm, COUNT_OF(parts), parts, &call->result);
}

// Gives the message of what the function throws.
static gvm_status protect(gvm_call *call) {
    gvm_status status = gvm_invoke(call->vm, call->args[0], 0, NULL, NULL);
    if (status != GVM_ERROR) {
        return status;
    }
    const char *message = gvm_last_error(call->vm)->message;
    return gvm_new_string(call->vm, message, strlen(message), &call->result);
}

static gvm_status park(gvm_vm *vm, Desk *desk) {
    desk->tickets[desk->parked++ % MAX_TICKETS] = gvm_park(vm);
    return GVM_PARKED;
}

static gvm_status wait_for_host(gvm_call *call) {
    return park(call->vm, call->data);
}

static gvm_status echo_when_retried(gvm_call *call) {
    Desk *desk = call->data;
    call->result = call->args[0];
    return desk->parked == 0 ? park(call->vm, desk) : GVM_OK;
}

static const gvm_native natives[] = {
    {"sum", sum, GVM_ANY_ARITY},
    {"raise", raise_error, 0},
    {"throw", throw_argument, 1},
    {"report", report, 0},
    {"collect", collect_and_cancel, 1},
    {"apply", apply, 2},
    {"protect", protect, 1},
    {"wait", wait_for_host, 0},
    {"echo", echo_when_retried, 1},
    {0},
};

static const gvm_library library = {.name = "t", .natives = natives, .data_size = sizeof(Desk)};

static Desk *open_desk(Host *host) {
    void *data = NULL;
    assert_ok(host, gvm_add_library(host->vm, &library, NULL));
    assert_ok(host, gvm_library_data(host->vm, &library, &data));
    return data;
}

static gvm_status find(Host *host, const char *library_name, const char *name) {
    gvm_text space = {library_name, strlen(library_name)};
    return gvm_find_native(host->vm, space, (gvm_text){name, strlen(name)}, &host->result);
}

// ---- Libraries ------------------------------------------------------------------------------

static void natives_take_arguments_and_give_results(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host,
              host_run(host, "print(native(\"t\", \"sum\") + native(\"t\", \"sum\", 1, 2.5))\n"
                             "print(native(\"t\", \"report\"))"));
    assert_string_equal(host->output.text, "3.5\noutundefined\n");
    assert_string_equal(host->errors.text, "error");
    assert_fails(host, host_run(host, "native(\"t\", \"sum\", \"1\")"), "not string");
    assert_fails(host, host_run(host, "native(\"t\", \"report\", 1)"), "report");
    assert_fails(host, host_run(host, "native(\"t\", \"absent\")"), "absent");
}

static void what_natives_throw_is_catchable(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host, host_run(host, "try native(\"t\", \"raise\") catch (e) print(e.message)\n"
                                   "try native(\"t\", \"throw\", 5) catch (e) print(e.exception)"));
    assert_string_equal(host->output.text, "failed 3 times, sadly\n5\n");
    assert_fails(host, host_run(host, "\nnative(\"t\", \"raise\")"), "failed 3 times");
    assert_int_equal(gvm_last_error(host->vm)->line, 2);
}

static void the_host_can_find_and_call_a_native(void **state) {
    Host *host = *state;
    static const gvm_library hidden = {.name = "hidden", .natives = natives, .internal = true};
    open_desk(host);
    assert_ok(host, gvm_add_library(host->vm, &hidden, NULL));
    assert_fails(host, find(host, "hidden", "sum"), "hidden");
    assert_fails(host, host_run(host, "native(\"hidden\", \"sum\")"), "hidden");
    assert_ok(host, find(host, "t", "sum"));
    gvm_value args[] = {gvm_int(1), gvm_int(2)};
    assert_ok(host, gvm_invoke(host->vm, host->result, 2, args, &host->result));
    assert_text(host, host->result, "3.0");
}

static void a_later_library_hides_only_what_it_repeats(void **state) {
    Host *host = *state;
    static const gvm_native one[] = {{"raise", sum, 0}, {0}};
    static const gvm_library later = {.name = "t", .natives = one};
    open_desk(host);
    assert_ok(host, find(host, "t", "raise"));
    assert_ok(host, gvm_add_library(host->vm, &later, NULL));
    assert_ok(host, host_run(host, "print(native(\"t\", \"raise\") + native(\"t\", \"sum\", 1))"));
    assert_string_equal(host->output.text, "1.0\n");
}

static void count_closing(gvm_vm *vm, void *data) {
    (void)vm;
    ++*(int *)data;
}

static void a_library_is_closed_once(void **state) {
    Host *host = *state;
    static const gvm_library closing = {.name = "c", .natives = natives, .close = count_closing};
    int closings = 0;
    void *data;
    assert_status(host, gvm_library_data(host->vm, &closing, &data), GVM_ERROR);
    assert_ok(host, gvm_add_library(host->vm, &closing, &closings));
    gvm_free(host->vm);
    host->vm = NULL;
    assert_int_equal(closings, 1);
}

static void a_missing_shared_object_is_an_error(void **state) {
    Host *host = *state;
    assert_fails(host, gvm_open_library(host->vm, "./no-such-library.so"), "no-such-library");
    assert_usable(host);
}

static void a_native_may_collect_but_not_cancel(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host, host_run(host, "print(native(\"t\", \"collect\", new [\"a\" + MANY % 2]))"));
    assert_string_equal(host->output.text, "[[\"a0\"], \"made\"]\n");
}

// ---- Callbacks ------------------------------------------------------------------------------

static void a_native_keeps_its_values_across_a_callback(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host,
              host_run(host, "deep = (n) -> { return n == 0 ? 0 : 1 + deep(n - 1) }\n"
                             "f = (x) -> { native(\"t\", \"collect\", 0) return deep(20000) }\n"
                             "print(native(\"t\", \"apply\", f, new [1]))"));
    assert_string_equal(host->output.text, "[[1], 20000, \"before\"]\n");
}

static void errors_pass_through_a_native_or_stop_there(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host, host_run(host, "fail = (x) -> { throw x }\n"
                                   "through = () -> { native(\"t\", \"apply\", fail, \"up\") }\n"
                                   "try through() catch (e) print(e.message)\n"
                                   "try print(native(\"t\", \"protect\", through) + \"!\")\n"
                                   "catch (e) print(\"not reached\")"));
    assert_string_equal(host->output.text, "up\nup!\n");
    assert_fails(host, host_call(host, "through", 0, NULL), "up");
    assert_contains(gvm_last_error(host->vm)->trace, "at fail (game/main.gs:1)");
    assert_contains(gvm_last_error(host->vm)->trace, "at through (game/main.gs:2)");
}

static void callbacks_nest_only_so_deep(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    assert_ok(host, host_run(host, "again = (x) -> { native(\"t\", \"apply\", again, x) }\n"
                                   "try again(0) catch (e) print(\"caught\")"));
    assert_string_equal(host->output.text, "caught\n");
    assert_in_range(desk->callbacks, 50, 1000);
    assert_usable(host);
}

static void limits_and_exit_pass_through_callbacks(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_status(host, host_run(host, "native(\"t\", \"protect\", () -> { exit(3) })"),
                  GVM_EXITED);
    assert_int_equal(gvm_last_error(host->vm)->exit_code, 3);
    gvm_set_fuel(host->vm, 1000);
    const char *spin = "try native(\"t\", \"protect\", () -> { while (true) {} }) catch (e) {}";
    assert_status(host, host_run(host, spin), GVM_OUT_OF_FUEL);
    gvm_cancel(host->vm);
    gvm_set_fuel(host->vm, GVM_UNLIMITED);
    assert_usable(host);
}

static void a_thread_forked_in_a_callback_joins_the_run(void **state) {
    Host *host = *state;
    open_desk(host);
    assert_ok(host, host_run(host, "go = false\n"
                                   "f = () -> { if (fork()) { while (!go) {} print(\"child\") } }\n"
                                   "native(\"t\", \"protect\", f) print(\"parent\") go = true"));
    assert_string_equal(host->output.text, "parent\nchild\n");
}

// ---- Parking --------------------------------------------------------------------------------

static void a_parked_call_yields_what_the_host_gives(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    assert_ok(host, host_run(host, "ask = () -> { return native(\"t\", \"wait\") + \"!\" }"));
    assert_status(host, host_call(host, "ask", 0, NULL), GVM_PARKED);
    assert_status(host, gvm_continue(host->vm, NULL), GVM_PARKED);
    assert_true(gvm_wake(host->vm, desk->tickets[0], host_string(host, "answer")));
    gvm_collect(host->vm);
    assert_ok(host, gvm_continue(host->vm, &host->result));
    assert_text(host, host->result, "answer!");
}

static void a_parked_call_can_throw_or_be_retried(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    const char *script = "print(native(\"t\", \"echo\", new [1]))\n"
                         "try native(\"t\", \"wait\") catch (e) print(e.message + e.line)";
    assert_status(host, host_run(host, script), GVM_PARKED);
    gvm_collect(host->vm);
    assert_true(gvm_wake_and_retry(host->vm, desk->tickets[0]));
    assert_status(host, gvm_continue(host->vm, NULL), GVM_PARKED);
    assert_true(gvm_wake_with_error(host->vm, desk->tickets[1], host_string(host, "line ")));
    assert_ok(host, gvm_continue(host->vm, NULL));
    assert_string_equal(host->output.text, "[1]\nline 2\n");
}

static void other_threads_and_calls_go_on_meanwhile(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    const char *script = "say = (x) -> { write(x) }\n"
                         "if (fork()) say(\"a\") else say(native(\"t\", \"wait\"))";
    assert_status(host, host_run(host, script), GVM_PARKED);
    assert_ok(host, host_call(host, "say", 1, (gvm_value[]){host_string(host, "b")}));
    assert_true(gvm_wake(host->vm, desk->tickets[0], host_string(host, "c")));
    assert_ok(host, gvm_continue(host->vm, NULL));
    assert_string_equal(host->output.text, "abc");
}

static void assert_stale(Host *host, gvm_ticket ticket) {
    assert_false(gvm_is_parked(host->vm, ticket));
    assert_false(gvm_wake(host->vm, ticket, gvm_undefined()));
    assert_false(gvm_wake_with_error(host->vm, ticket, gvm_undefined()));
    assert_false(gvm_wake_and_retry(host->vm, ticket));
}

static void a_ticket_is_good_once(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    assert_status(host, host_run(host, "while (true) native(\"t\", \"wait\")"), GVM_PARKED);
    assert_stale(host, 0);
    assert_stale(host, UINT64_MAX);
    assert_true(gvm_is_parked(host->vm, desk->tickets[0]));
    assert_true(gvm_wake(host->vm, desk->tickets[0], gvm_undefined()));
    assert_stale(host, desk->tickets[0]);
    assert_status(host, gvm_continue(host->vm, NULL), GVM_PARKED);
    assert_stale(host, desk->tickets[0]);

    gvm_cancel(host->vm);
    assert_status(host, gvm_run(host->vm, host->module, NULL), GVM_PARKED);
    assert_stale(host, desk->tickets[1]);
    assert_true(gvm_is_parked(host->vm, desk->tickets[2]));
}

static gvm_status read_after_parking(gvm_vm *vm, void *data, char *bytes, size_t room,
                                     size_t *count) {
    (void)room;
    static const char input[] = "hi\n";
    Desk *desk = data;
    if (desk->parked == desk->polled) {
        return park(vm, desk);
    }
    bytes[0] = input[desk->polled++];
    *count = 1;
    return GVM_OK;
}

static void a_reader_may_park_in_the_middle_of_a_line(void **state) {
    Host *host = *state;
    Desk *desk = open_desk(host);
    gvm_set_input(host->vm, (gvm_reader){read_after_parking, desk});
    gvm_status status = host_run(host, "print(readLine())");
    for (int i = 0; i < 3; i++) {
        assert_status(host, status, GVM_PARKED);
        assert_true(gvm_wake_and_retry(host->vm, desk->tickets[i]));
        status = gvm_continue(host->vm, NULL);
    }
    assert_ok(host, status);
    assert_string_equal(host->output.text, "hi\n");
}

static bool wake_next(gvm_vm *vm, void *data, uint32_t milliseconds) {
    (void)milliseconds;
    Desk *desk = data;
    char text[100] = "polled";
    gvm_value value;
    return desk->polled < desk->parked && gvm_new_string(vm, text, sizeof text, &value) == GVM_OK &&
           gvm_wake(vm, desk->tickets[desk->polled++ % MAX_TICKETS], value);
}

static void the_poller_runs_while_another_thread_spins(void **state) {
    Host *host = *state;
    gvm_set_poller(host->vm, (gvm_poller){wake_next, open_desk(host)});
    assert_ok(host, host_run(host, "got = undef\n"
                                   "if (fork()) got = native(\"t\", \"wait\")\n"
                                   "else { while (got == undef) {} print(got.length) }"));
    assert_string_equal(host->output.text, "100\n");
}

static void the_poller_serves_a_callback_that_parks(void **state) {
    Host *host = *state;
    gvm_set_poller(host->vm, (gvm_poller){wake_next, open_desk(host)});
    assert_ok(host, host_run(host, "f = (x) -> { return native(\"t\", \"wait\").length }\n"
                                   "fork() write(native(\"t\", \"apply\", f, 0)[1] + \" \")"));
    assert_string_equal(host->output.text, "100 100 ");
}

static void what_a_poller_makes_becomes_garbage(void **state) {
    Host *host = *state;
    gvm_set_poller(host->vm, (gvm_poller){wake_next, open_desk(host)});
    gvm_set_memory_limit(host->vm, 2 * (uint64_t)MEBIBYTE);
    assert_ok(host, host_run(host, "for (i = 0; i < MANY; i++) native(\"t\", \"wait\")"));
}

static void a_poller_with_nothing_to_wait_for_ends_the_run(void **state) {
    Host *host = *state;
    Desk unrelated = {0};
    open_desk(host);
    gvm_set_poller(host->vm, (gvm_poller){wake_next, &unrelated});
    assert_status(host, host_run(host, "native(\"t\", \"wait\")"), GVM_PARKED);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(natives_take_arguments_and_give_results),
        HOST_TEST(what_natives_throw_is_catchable),
        HOST_TEST(the_host_can_find_and_call_a_native),
        HOST_TEST(a_later_library_hides_only_what_it_repeats),
        HOST_TEST(a_library_is_closed_once),
        HOST_TEST(a_missing_shared_object_is_an_error),
        HOST_TEST(a_native_may_collect_but_not_cancel),
        HOST_TEST(a_native_keeps_its_values_across_a_callback),
        HOST_TEST(errors_pass_through_a_native_or_stop_there),
        HOST_TEST(callbacks_nest_only_so_deep),
        HOST_TEST(limits_and_exit_pass_through_callbacks),
        HOST_TEST(a_thread_forked_in_a_callback_joins_the_run),
        HOST_TEST(a_parked_call_yields_what_the_host_gives),
        HOST_TEST(a_parked_call_can_throw_or_be_retried),
        HOST_TEST(other_threads_and_calls_go_on_meanwhile),
        HOST_TEST(a_ticket_is_good_once),
        HOST_TEST(a_reader_may_park_in_the_middle_of_a_line),
        HOST_TEST(the_poller_runs_while_another_thread_spins),
        HOST_TEST(the_poller_serves_a_callback_that_parks),
        HOST_TEST(what_a_poller_makes_becomes_garbage),
        HOST_TEST(a_poller_with_nothing_to_wait_for_ends_the_run),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
