// <gvm/io.h>: what a host sees of it. The integration tests cover what scripts see.
#include "host.h"

#include <gvm/io.h>

#include <fcntl.h>

enum {
    DESCRIPTORS_CHECKED = 256,
    SHORT_MILLISECONDS = 20
};

// One thread for each kind of wait: sleeping, accepting, reading, writing, and the turn to write.
static const char waiters[] =
    "module Main import Net import Time\n"
    "var listener = ServerSocket(0)\n"
    "var near = Socket(\"127.0.0.1\", listener.getLocalPort())\n"
    "var far = listener.accept()\n"
    "var text = \"0123456789abcdef\" for (i = 0; i < 16; i++) text += text\n"
    "if (fork()) sleep(1000000)\n"
    "if (fork()) listener.accept()\n"
    "if (fork()) BufferedReader(near.getInputStream()).readLine()\n"
    "fork() while (true) near.getOutputStream().write(text)\n";

static int open_descriptors(void) {
    int count = 0;
    for (int descriptor = 0; descriptor < DESCRIPTORS_CHECKED; descriptor++) {
        count += fcntl(descriptor, F_GETFD) != -1;
    }
    return count;
}

static void open_io(Host *host) {
    assert_ok(host, gvm_io_open(host->vm));
    gvm_set_permissions(host->vm, GVM_NETWORK);
}

static gvm_status run_briefly(Host *host) {
    gvm_set_timeout(host->vm, 10 * (uint64_t)SHORT_MILLISECONDS);
    gvm_status status = gvm_run(host->vm, host->module, NULL);
    gvm_set_timeout(host->vm, GVM_UNLIMITED);
    return status;
}

static void sleep_once(Host *host) {
    assert_ok(host, host_run(host, "native(\"gs.system.Time\", \"sleep\", 1)"));
}

// libuv keeps two descriptors for the whole process, from its first loop on.
static int prepare_process(void **state) {
    (void)state;
    void *host;
    if (unsetenv("GVM_BIND") != 0 || host_setup(&host) != 0) {
        return -1;
    }
    open_io(host);
    sleep_once(host);
    return host_teardown(&host);
}

static void the_loop_starts_only_when_needed(void **state) {
    Host *host = *state;
    int before = open_descriptors();
    assert_status(host, gvm_io_use_standard_input(host->vm), GVM_ERROR);
    open_io(host);
    assert_ok(host, gvm_io_use_standard_input(host->vm));
    assert_usable(host);
    assert_int_equal(open_descriptors(), before);
    sleep_once(host);
    assert_true(open_descriptors() > before);
}

static void sockets_need_permission(void **state) {
    Host *host = *state;
    assert_ok(host, gvm_io_open(host->vm));
    assert_fails(host, host_run(host, "native(\"gs.net.ServerSocket\", \"ServerSocket\", 0)"),
                 "network");
}

static void count_notice(void *count) {
    ++*(int *)count;
}

static void the_host_hears_before_a_wait(void **state) {
    Host *host = *state;
    int notices = 0;
    open_io(host);
    assert_ok(host, gvm_io_before_wait(host->vm, count_notice, &notices));
    assert_usable(host);
    assert_int_equal(notices, 0);
    sleep_once(host);
    assert_true(notices > 0);
}

static void freeing_with_threads_parked_leaks_nothing(void **state) {
    Host *host = *state;
    int before = open_descriptors();
    open_io(host);
    assert_ok(host, host_load_input(host, "main.gs", waiters));
    assert_status(host, run_briefly(host), GVM_TIMED_OUT);
    gvm_free(host->vm);
    host->vm = NULL;
    assert_int_equal(open_descriptors(), before);
}

static void cancelling_with_threads_parked_leaks_nothing(void **state) {
    Host *host = *state;
    open_io(host);
    sleep_once(host);
    int before = open_descriptors();
    assert_ok(host, host_load_input(host, "main.gs", waiters));
    assert_status(host, run_briefly(host), GVM_TIMED_OUT);
    gvm_cancel(host->vm);
    sleep_once(host);
    gvm_collect(host->vm);
    assert_int_equal(open_descriptors(), before);
    assert_true(host->allocated < MEBIBYTE);
}

static gvm_status park(gvm_call *call) {
    gvm_park(call->vm);
    return GVM_PARKED;
}

static void a_cancelled_sleep_is_not_waited_for(void **state) {
    Host *host = *state;
    static const gvm_native natives[] = {{"park", park, 0}, {0}};
    static const gvm_library library = {.name = "t", .natives = natives};
    open_io(host);
    assert_ok(host, gvm_add_library(host->vm, &library, NULL));
    assert_ok(host, host_load(host, "native(\"gs.system.Time\", \"sleep\", 1000000000)"));
    assert_status(host, run_briefly(host), GVM_TIMED_OUT);
    gvm_cancel(host->vm);
    assert_status(host, host_run(host, "native(\"t\", \"park\")"), GVM_PARKED);
}

// This process leaves SIGPIPE as it is, so the signal would end the test.
static void writing_to_a_closed_peer_raises_no_signal(void **state) {
    Host *host = *state;
    open_io(host);
    assert_ok(host, host_load_input(host, "main.gs",
                                    "module Main import Net\n"
                                    "listener = ServerSocket(0)\n"
                                    "near = Socket(\"127.0.0.1\", listener.getLocalPort())\n"
                                    "listener.accept().close()\n"
                                    "output = near.getOutputStream()\n"
                                    "try { while (true) output.write(\"x\") } catch (e) {}\n"
                                    "output.write(\"x\")"));
    assert_fails(host, gvm_run(host->vm, host->module, NULL), "broken pipe");
}

static void a_lookup_may_outlive_its_thread(void **state) {
    Host *host = *state;
    open_io(host);
    assert_ok(host,
              host_load_input(host, "main.gs",
                              "module Main import Net import System\n"
                              "port = (listener = ServerSocket(0)).getLocalPort()\n"
                              "started = 0\n"
                              "for (i = 0; i < 8; i++) {\n"
                              "    if (fork()) { started++ Socket(\"localhost\", port) return }\n"
                              "}\n"
                              "while (started < 8) {} exit(0)"));
    assert_status(host, gvm_run(host->vm, host->module, NULL), GVM_EXITED);
}

// Each run may use a little more memory than the last, until one has enough.
static void any_allocation_may_fail(void **state) {
    Host *host = *state;
    open_io(host);
    assert_ok(host,
              host_load_input(host, "main.gs",
                              "module Main import Net import Time\n"
                              "var listener = ServerSocket(0)\n"
                              "var near = Socket(\"127.0.0.1\", listener.getLocalPort())\n"
                              "var far = listener.accept()\n"
                              "if (fork()) { sleep(1) near.getOutputStream().write(\"hi\\n\") }\n"
                              "else line = BufferedReader(far.getInputStream()).readLine()"));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
    gvm_status status = GVM_OUT_OF_MEMORY;
    for (size_t room = 0; status != GVM_OK && room < MEBIBYTE; room += 64 + room / 16) {
        gvm_collect(host->vm);
        gvm_set_memory_limit(host->vm, host->allocated + room);
        status = gvm_run(host->vm, host->module, NULL);
        if (status != GVM_OK) {
            assert_status(host, status, GVM_OUT_OF_MEMORY);
        }
    }
    assert_ok(host, status);
    gvm_set_memory_limit(host->vm, GVM_UNLIMITED);
    assert_text(host, host_global(host, "line"), "hi");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(the_loop_starts_only_when_needed),
        HOST_TEST(sockets_need_permission),
        HOST_TEST(the_host_hears_before_a_wait),
        HOST_TEST(freeing_with_threads_parked_leaks_nothing),
        HOST_TEST(cancelling_with_threads_parked_leaks_nothing),
        HOST_TEST(a_cancelled_sleep_is_not_waited_for),
        HOST_TEST(writing_to_a_closed_peer_raises_no_signal),
        HOST_TEST(a_lookup_may_outlive_its_thread),
        HOST_TEST(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, prepare_process, NULL);
}
