// <gvm/vm.h>: fuel, the memory cap, deadlines, interrupts, permissions and the fixed limits.
#include "host.h"

#include <pthread.h>
#include <signal.h>
#include <sys/time.h>
#include <time.h>

enum {
    SHORT_MILLISECONDS = 20,
    NANOSECONDS_PER_MILLISECOND = 1000000,
    AMPLE_FUEL = 100000
};

static const char spin[] = "while (true) try { while (true) {} } catch (e) {}";

static const char busy[] =
    "fib = (n) -> { return n < 2 ? n : fib(n - 1) + fib(n - 2) }\n"
    "child = fork() var text = \"\"\n"
    "for (i = 0; i < 18; i++) { text += fib(i) + \" \" write(child ? 1 : 0) }\n"
    "print(text.length)";

static void pause_for(uint32_t milliseconds) {
    uint32_t bounded = milliseconds < SHORT_MILLISECONDS ? milliseconds : SHORT_MILLISECONDS;
    nanosleep(&(struct timespec){.tv_nsec = (long)bounded * NANOSECONDS_PER_MILLISECOND}, NULL);
}

static gvm_status park_for_ever(gvm_call *call) {
    gvm_park(call->vm);
    return GVM_PARKED;
}

static gvm_status costly(gvm_call *call) {
    int64_t units;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &units));
    GVM_TRY(gvm_charge(call->vm, (uint64_t)units));
    return gvm_write(call->vm, "x", 1);
}

static bool poll_in_vain(gvm_vm *vm, void *data, uint32_t milliseconds) {
    (void)vm;
    (void)data;
    pause_for(milliseconds);
    return true;
}

static void add_natives(Host *host) {
    static const gvm_native natives[] = {{"park", park_for_ever, 0}, {"costly", costly, 1}, {0}};
    static const gvm_library library = {.name = "t", .natives = natives};
    assert_ok(host, gvm_add_library(host->vm, &library, NULL));
    gvm_set_poller(host->vm, (gvm_poller){poll_in_vain, NULL});
}

static void assert_usable_without_limits(Host *host) {
    gvm_cancel(host->vm);
    gvm_set_fuel(host->vm, GVM_UNLIMITED);
    gvm_set_timeout(host->vm, GVM_UNLIMITED);
    assert_usable(host);
}

// ---- Fuel -----------------------------------------------------------------------------------

static void every_endless_program_runs_out_of_fuel(void **state) {
    Host *host = *state;
    static const char *const programs[] = {
        spin,
        "for (;;) continue",
        "f = () -> { return f() } f()",
        "f = () -> { try f() catch (e) f() } f()",
        "while (true) try throw 1 catch (e) {}",
        "while (fork()) {}",
    };
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        gvm_set_fuel(host->vm, 1000);
        assert_status(host, host_run(host, programs[i]), GVM_OUT_OF_FUEL);
        assert_contains(gvm_last_error(host->vm)->message, "fuel");
        assert_contains(gvm_last_error(host->vm)->trace, "game/main.gs:1");
        assert_status(host, gvm_continue(host->vm, NULL), GVM_OUT_OF_FUEL);
        assert_usable_without_limits(host);
    }
}

static void a_loop_costs_one_unit_a_turn(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "count = (n) -> { for (i = 0; i < n; i++) {} }"));
    uint64_t costs[2];
    for (int32_t i = 0; i < 2; i++) {
        uint64_t before = gvm_fuel_used(host->vm);
        assert_ok(host, host_call(host, "count", 1, (gvm_value[]){gvm_int(1 + i * AMPLE_FUEL)}));
        costs[i] = gvm_fuel_used(host->vm) - before;
    }
    assert_int_equal(costs[1] - costs[0], AMPLE_FUEL);
}

// Runs `busy` in a VM of its own, and returns the fuel that it used.
static uint64_t run_busy(uint64_t tank, bool refill, Transcript *output) {
    gvm_config config = {.output = {host_record, output}};
    Host host = {.vm = gvm_new(&config)};
    gvm_set_fuel(host.vm, tank);
    gvm_status status = host_run(&host, busy);
    while (refill && status == GVM_OUT_OF_FUEL) {
        gvm_set_fuel(host.vm, tank);
        status = gvm_continue(host.vm, NULL);
    }
    assert_status(&host, status, refill ? GVM_OK : GVM_OUT_OF_FUEL);
    uint64_t used = gvm_fuel_used(host.vm);
    gvm_free(host.vm);
    return used;
}

static void the_same_fuel_stops_at_the_same_place(void **state) {
    (void)state;
    Transcript first = {0};
    Transcript second = {0};
    assert_int_equal(run_busy(12345, false, &first), run_busy(12345, false, &second));
    assert_true(first.length > 0);
    assert_string_equal(first.text, second.text);
}

// Threads take turns when the fuel runs out, so only their order may differ.
static void refilling_changes_neither_the_result_nor_the_cost(void **state) {
    (void)state;
    static const uint64_t tanks[] = {1, 7, 1000};
    Transcript whole = {0};
    uint64_t cost = run_busy(GVM_UNLIMITED, true, &whole);
    for (size_t i = 0; i < COUNT_OF(tanks); i++) {
        Transcript pieces = {0};
        assert_int_equal(run_busy(tanks[i], true, &pieces), cost);
        assert_int_equal(pieces.length, whole.length);
        assert_string_equal(pieces.text + pieces.length - strlen("54\n"), "54\n");
    }
}

static void a_costly_native_has_its_effect_once_and_is_paid_for(void **state) {
    Host *host = *state;
    add_natives(host);
    gvm_set_fuel(host->vm, 100);
    gvm_status status = host_run(host, "for (i = 0; i < 5; i++) native(\"t\", \"costly\", 1000)");
    int refills = 0;
    for (; status == GVM_OUT_OF_FUEL && refills < 1000; refills++) {
        gvm_set_fuel(host->vm, 100);
        status = gvm_continue(host->vm, NULL);
    }
    assert_ok(host, status);
    assert_string_equal(host->output.text, "xxxxx");
    assert_in_range(refills, 39, 51);
    assert_in_range(gvm_fuel_used(host->vm), 5000, 5100);
}

static void long_built_in_operations_cost_fuel(void **state) {
    Host *host = *state;
    static const char *const operations[] = {
        "\"<\" + text",   "text == twin",       "text < twin",         "text.lowercase",
        "\"\" + numbers", "new [][65536] = 1",  "new {}[text] = 1",    "indexOf(text, \"b\")",
        "upper(text)",    "split(text, \"b\")", "join(numbers, \"\")", "Json.stringify(numbers)",
    };
    for (size_t i = 0; i < COUNT_OF(operations); i++) {
        char script[HOST_TEXT_SIZE];
        snprintf(script, sizeof script,
                 "module Main import Text import Json\n"
                 "text = twin = \"A\" numbers = new [] numbers[65536] = 1\n"
                 "for (i = 0; i < 20; i++) { text += text twin += twin }\n"
                 "work = () -> { return %s }",
                 operations[i]);
        assert_ok(host, host_load_input(host, "main.gs", script));
        assert_ok(host, gvm_run(host->vm, host->module, NULL));
        uint64_t before = gvm_fuel_used(host->vm);
        assert_ok(host, host_call(host, "work", 0, NULL));
        if (gvm_fuel_used(host->vm) - before < 1000) {
            fail_msg("%s is nearly free", operations[i]);
        }
    }
}

// The text form of this array has 2^60 elements.
static const char endless_text[] =
    "a = new [] for (i = 0; i < 60; i++) a = new [a, a] a = \"\" + a";

static void fuel_stops_one_endless_operation(void **state) {
    Host *host = *state;
    gvm_set_fuel(host->vm, AMPLE_FUEL);
    gvm_set_memory_limit(host->vm, 256 * (uint64_t)MEBIBYTE);
    assert_status(host, host_run(host, endless_text), GVM_OUT_OF_FUEL);
    assert_usable_without_limits(host);
}

// ---- Memory ---------------------------------------------------------------------------------

static void the_cap_holds_whatever_grows(void **state) {
    Host *host = *state;
    static const char *const programs[] = {
        "var a = new [] try { while (true) a += 1 } catch (e) {}",
        "var s = \"x\" while (true) s += s",
        "new [][100000000] = 1",
        "f = () -> { f() } f()",
        endless_text,
#ifndef GVM_GC_STRESS
        "var o = new {} for (i = 0; true; i++) o[i] = i",
        "var list = undef while (true) list = new [list]",
        "while (true) fork()",
#endif
    };
    gvm_set_memory_limit(host->vm, MEBIBYTE);
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        assert_status(host, host_run(host, programs[i]), GVM_OUT_OF_MEMORY);
        assert_contains(gvm_last_error(host->vm)->message, "memory");
        assert_true(host->peak <= MEBIBYTE);
        assert_usable(host);
    }
}

static void garbage_does_not_count_against_the_cap(void **state) {
    Host *host = *state;
    gvm_set_memory_limit(host->vm, 2 * (uint64_t)MEBIBYTE);
    assert_ok(host, host_run(host, "kept = new [] kept[150000] = 1\n"
                                   "for (i = 0; i < 200; i++) new [][20000] = 1\n"
                                   "for (i = 0; i < MANY; i++) new { name = \"n\" + i }"));
}

static void compiling_and_natives_are_under_the_cap(void **state) {
    Host *host = *state;
    gvm_set_memory_limit(host->vm, gvm_memory_used(host->vm) + 100);
    assert_status(host, host_load(host, busy), GVM_OUT_OF_MEMORY);
    assert_null(gvm_resize(host->vm, NULL, 0, MEBIBYTE));
    gvm_set_memory_limit(host->vm, GVM_UNLIMITED);
    assert_usable(host);
}

// ---- Deadlines and interrupts ---------------------------------------------------------------

static void the_deadline_stops_spinning_and_waiting(void **state) {
    Host *host = *state;
    static const char *const programs[] = {spin, "native(\"t\", \"park\")", endless_text};
    add_natives(host);
    gvm_set_memory_limit(host->vm, 1024 * (uint64_t)MEBIBYTE);
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        gvm_set_timeout(host->vm, SHORT_MILLISECONDS);
        assert_status(host, host_run(host, programs[i]), GVM_TIMED_OUT);
        assert_status(host, gvm_continue(host->vm, NULL), GVM_TIMED_OUT);
        assert_usable_without_limits(host);
    }
}

static void a_run_goes_on_after_its_deadline_is_lifted(void **state) {
    Host *host = *state;
    gvm_set_timeout(host->vm, 0);
    assert_status(host, host_run(host, "for (i = 0; i < 1000000; i++) {} print(i)"), GVM_TIMED_OUT);
    gvm_set_timeout(host->vm, GVM_UNLIMITED);
    assert_ok(host, gvm_continue(host->vm, NULL));
    assert_string_equal(host->output.text, "1000000\n");
}

static void an_early_interrupt_stops_the_next_run_once(void **state) {
    Host *host = *state;
    gvm_interrupt(host->vm);
    assert_status(host, host_run(host, "print(\"ran\")"), GVM_INTERRUPTED);
    assert_ok(host, gvm_continue(host->vm, NULL));
    assert_string_equal(host->output.text, "ran\n");
}

// Interrupts, and leaves less room under the cap than the garbage of a few allocations.
static gvm_status interrupt_near_the_cap(gvm_call *call) {
    gvm_collect(call->vm);
    gvm_set_memory_limit(call->vm, gvm_memory_used(call->vm) + MEBIBYTE / 32);
    gvm_interrupt(call->vm);
    return GVM_OK;
}

static void collecting_at_the_cap_does_not_delay_an_interrupt(void **state) {
    Host *host = *state;
#ifdef GVM_GC_STRESS
    skip();
#endif
    static const gvm_native natives[] = {{"squeeze", interrupt_near_the_cap, 0}, {0}};
    static const gvm_library library = {.name = "t", .natives = natives};
    assert_ok(host, gvm_add_library(host->vm, &library, NULL));
    const char *script = "native(\"t\", \"squeeze\") while (true) new [][200] = 1";
    assert_status(host, host_run(host, script), GVM_INTERRUPTED);
    assert_true(gvm_fuel_used(host->vm) < 2000);
}

static void *interrupt_soon(void *vm) {
    pause_for(SHORT_MILLISECONDS);
    gvm_interrupt(vm);
    return NULL;
}

static void another_thread_interrupts_spinning_and_waiting(void **state) {
    Host *host = *state;
    static const char *const programs[] = {spin, "native(\"t\", \"park\")"};
    add_natives(host);
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, interrupt_soon, host->vm), 0);
        gvm_status status = host_run(host, programs[i]);
        pthread_join(thread, NULL);
        assert_status(host, status, GVM_INTERRUPTED);
        assert_usable_without_limits(host);
    }
}

static gvm_vm *_Atomic vm_to_interrupt;

static void on_alarm(int number) {
    (void)number;
    gvm_interrupt(vm_to_interrupt);
}

static void a_signal_handler_interrupts(void **state) {
    Host *host = *state;
    vm_to_interrupt = host->vm;
    assert_int_equal(sigaction(SIGALRM, &(struct sigaction){.sa_handler = on_alarm}, NULL), 0);
    struct itimerval soon = {.it_value.tv_usec = SHORT_MILLISECONDS * 1000L};
    assert_int_equal(setitimer(ITIMER_REAL, &soon, NULL), 0);
    assert_status(host, host_run(host, spin), GVM_INTERRUPTED);
    assert_usable_without_limits(host);
}

// ---- Permissions and fixed limits -----------------------------------------------------------

static void a_new_vm_has_no_permissions(void **state) {
    Host *host = *state;
    static const char file[] = "native(\"gs.io.File\", \"File\", \"LICENSE\").exists()";
    static const char variable[] = "native(\"gs.system.Environment\", \"get\", \"GVM_UNSET\")";
    for (unsigned permission = 1; permission <= GVM_ALL_PERMISSIONS; permission *= 2) {
        assert_status(host, gvm_require(host->vm, permission), GVM_ERROR);
    }
    assert_fails(host, host_run(host, file), "file");
    assert_fails(host, host_run(host, variable), "environment");

    gvm_set_permissions(host->vm, GVM_FILES);
    assert_ok(host, host_run(host, file));
    assert_fails(host, host_run(host, variable), "environment");
    assert_fails(host, gvm_require(host->vm, GVM_FILES | GVM_NETWORK), "network");

    gvm_set_permissions(host->vm, GVM_ENVIRONMENT);
    assert_fails(host, host_run(host, file), "file");
    assert_ok(host, host_run(host, variable));
}

static void calls_nest_deep_but_not_for_ever(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "depth = 0 dive = () -> { depth++ dive() }\n"
                                   "try dive() catch (e) print(depth > 100000)"));
    assert_string_equal(host->output.text, "true\n");
    assert_fails(host, host_call(host, "dive", 0, NULL), "stack overflow");
    assert_true(strlen(gvm_last_error(host->vm)->trace) < 20000);
    assert_usable(host);
}

static void threads_are_many_but_limited(void **state) {
    Host *host = *state;
#ifdef GVM_GC_STRESS
    skip();
#endif
    add_natives(host);
    const char *script = "for (count = 0; true; count++) {\n"
                         "    try { if (fork()) native(\"t\", \"park\") }\n"
                         "    catch (e) throw e.message + \": \" + (count >= 10000)\n"
                         "}";
    assert_fails(host, host_run(host, script), "threads");
    assert_contains(gvm_last_error(host->vm)->message, ": true");
    assert_usable(host);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(every_endless_program_runs_out_of_fuel),
        HOST_TEST(a_loop_costs_one_unit_a_turn),
        cmocka_unit_test(the_same_fuel_stops_at_the_same_place),
        cmocka_unit_test(refilling_changes_neither_the_result_nor_the_cost),
        HOST_TEST(a_costly_native_has_its_effect_once_and_is_paid_for),
        HOST_TEST(long_built_in_operations_cost_fuel),
        HOST_TEST(fuel_stops_one_endless_operation),
        HOST_TEST(the_cap_holds_whatever_grows),
        HOST_TEST(garbage_does_not_count_against_the_cap),
        HOST_TEST(compiling_and_natives_are_under_the_cap),
        HOST_TEST(the_deadline_stops_spinning_and_waiting),
        HOST_TEST(a_run_goes_on_after_its_deadline_is_lifted),
        HOST_TEST(an_early_interrupt_stops_the_next_run_once),
        HOST_TEST(collecting_at_the_cap_does_not_delay_an_interrupt),
        HOST_TEST(another_thread_interrupts_spinning_and_waiting),
        HOST_TEST(a_signal_handler_interrupts),
        HOST_TEST(a_new_vm_has_no_permissions),
        HOST_TEST(calls_nest_deep_but_not_for_ever),
        HOST_TEST(threads_are_many_but_limited),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
