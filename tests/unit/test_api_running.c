// <gvm/vm.h>: creating a VM, loading, running, and errors.
#include "host.h"

#include <gvm/tools.h>

// ---- Creating -------------------------------------------------------------------------------

static void a_vm_needs_no_configuration(void **state) {
    (void)state;
    Host bare = {.vm = gvm_new(NULL)};
    assert_string_equal(gvm_version(), GVM_VERSION);
    assert_int_equal(gvm_last_error(bare.vm)->status, GVM_OK);
    assert_string_equal(gvm_last_error(bare.vm)->message, "");
    assert_ok(&bare, host_run(&bare, "print(\"dropped\") line = readLine() words = arguments()"));
    assert_text(&bare, host_global(&bare, "line"), "undefined");
    assert_text(&bare, host_global(&bare, "words"), "[]");
    assert_status(&bare, host_load_input(&bare, "game/a.gs", "module A import Rules"), GVM_REFUSED);
    gvm_free(bare.vm);
    gvm_free(NULL);
}

static void creating_survives_a_failing_allocator(void **state) {
    (void)state;
    Host host = {.refusing = true};
    gvm_config config = host_config(&host);
    assert_null(gvm_new(&config));
    assert_int_equal(host.allocated, 0);
}

static void memory_used_is_what_the_allocator_gave(void **state) {
    Host *host = *state;
    assert_int_equal(gvm_memory_used(host->vm), host->allocated);
    assert_usable(host);
    assert_int_equal(gvm_memory_used(host->vm), host->allocated);
}

static void a_failing_writer_is_an_error(void **state) {
    Host *host = *state;
    assert_status(host, host_run(host, "while (true) print(\"more\")"), GVM_ERROR);
    assert_usable(host);
}

static void scripts_see_their_arguments(void **state) {
    Host *host = *state;
    static const char *const words[] = {"gvm", "main.gs", "one", "two"};
    gvm_set_arguments(host->vm, COUNT_OF(words), words);
    assert_ok(host, host_run(host, "print(arguments())"));
    assert_string_equal(host->output.text, "[\"one\", \"two\"]\n");
    assert_string_equal(gvm_argument(host->vm, 1), "main.gs");
    assert_null(gvm_argument(host->vm, COUNT_OF(words)));
}

static gvm_status read_one_byte(gvm_vm *vm, void *data, char *bytes, size_t room, size_t *count) {
    (void)vm;
    const char **rest = data;
    *count = room > 0 && **rest != '\0' ? 1 : 0;
    memcpy(bytes, *rest, *count);
    *rest += *count;
    return GVM_OK;
}

static void input_may_come_in_any_pieces(void **state) {
    Host *host = *state;
    const char *rest = "abcd\ntwö\r\n\nlast";
    gvm_set_input(host->vm, (gvm_reader){read_one_byte, &rest});
    gvm_text line;
    assert_ok(host, gvm_read_line(host->vm, 3, &line));
    assert_int_equal(line.length, 3);
    assert_memory_equal(line.bytes, "abc", 3);
    assert_ok(host, host_run(host, "for (i = 0; i < 5; i++) write(readLine() + \"|\")"));
    assert_string_equal(host->output.text, "d|twö||last|undefined|");
}

// ---- Loading --------------------------------------------------------------------------------

static void loading_runs_nothing_and_keeps_no_input(void **state) {
    Host *host = *state;
    char name[] = "brief.gs";
    char text[] = "module Brief import System print(\"ran\") throw \"stop\"";
    assert_ok(host, host_load_input(host, name, text));
    assert_string_equal(host->output.text, "");
    memset(name, '?', strlen(name));
    memset(text, '?', strlen(text));
    assert_fails(host, gvm_run(host->vm, host->module, NULL), "stop");
    assert_string_equal(host->output.text, "ran\n");
    assert_string_equal(gvm_last_error(host->vm)->file, "brief.gs");
}

static void imports_come_from_the_loader(void **state) {
    Host *host = *state;
    const char *text = "module Main import Rules lives = Rules.lives + 1";
    assert_status(host, host_load_input(host, "elsewhere/main.gs", text), GVM_REFUSED);
    assert_contains(gvm_last_error(host->vm)->message, "Rules");
    assert_ok(host, host_load_input(host, "game/main.gs", text));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
    assert_text(host, host_global(host, "Rules.lives"), "3");
    assert_text(host, host_global(host, "Main.lives"), "4");
    assert_text(host, host_global(host, "lives"), "4");
}

static void the_language_can_be_named(void **state) {
    Host *host = *state;
    const char *text = "module Main answer = 42";
    gvm_input input = {.name = "odd.gbc", .bytes = text, .size = strlen(text)};
    input.language = "cobol";
    assert_status(host, gvm_load(host->vm, &input, &host->module), GVM_REFUSED);
    input.language = "gscript";
    assert_ok(host, gvm_load(host->vm, &input, &host->module));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
    assert_text(host, host_global(host, "answer"), "42");
}

static void a_binary_runs_in_another_vm(void **state) {
    Host *host = *state;
    Host compiler = {.vm = gvm_new(NULL)};
    Transcript binary = {0};
    gvm_writer writer = {host_record, &binary};
    assert_ok(&compiler,
              host_load_input(&compiler, "a.gs", "module A f = (x) -> { return x + 1 }"));
    assert_ok(&compiler, gvm_write_module(compiler.vm, compiler.module, GVM_FORMAT_GVB, writer));
    gvm_free(compiler.vm);

    gvm_input input = {.name = "a.gvb", .bytes = binary.text, .size = binary.length - 1};
    assert_status(host, gvm_load(host->vm, &input, &host->module), GVM_REFUSED);
    input.size++;
    assert_ok(host, gvm_load(host->vm, &input, &host->module));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
    assert_ok(host, host_call(host, "f", 1, (gvm_value[]){gvm_int(1)}));
    assert_text(host, host->result, "2");
}

// ---- Running --------------------------------------------------------------------------------

static void functions_keep_their_state_between_calls(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "counter = (n) -> { return (by) -> { return n += by } }"));
    assert_ok(host, host_call(host, "counter", 1, (gvm_value[]){host_string(host, "a")}));
    gvm_handle *closure;
    assert_ok(host, gvm_retain(host->vm, host->result, &closure));
    for (int32_t i = 1; i <= 3; i++) {
        gvm_value by = gvm_int(i);
        assert_ok(host, gvm_invoke(host->vm, gvm_handle_value(closure), 1, &by, &host->result));
    }
    assert_text(host, host->result, "a123");
}

static void modules_keep_their_own_globals(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "name = \"first\""));
    gvm_module *first = host->module;
    assert_ok(host, host_run(host, "name = \"second\""));
    assert_text(host, host_global(host, "name"), "second");
    host->module = first;
    assert_text(host, host_global(host, "name"), "first");
}

static void bad_calls_are_errors(void **state) {
    Host *host = *state;
    gvm_value value;
    assert_ok(host, host_run(host, "five = 5 same = (x) -> { return x }"));
    assert_fails(host, gvm_find(host->vm, host->module, "absent", &value), "absent");
    assert_fails(host, host_call(host, "five", 0, NULL), "int");
    assert_fails(host, host_call(host, "same", 0, NULL), "argument");
    assert_usable(host);
}

static void a_run_waits_for_its_threads_and_a_call_does_not(void **state) {
    Host *host = *state;
    assert_ok(host,
              host_run(host, "go = false\n"
                             "spawn = () -> {\n"
                             "    if (fork()) { while (!go) {} write(\"late\") return 2 }\n"
                             "    return 1\n"
                             "}\n"
                             "release = () -> { go = true; return 3 }\n"
                             "if (fork()) { for (i = 0; i < 99999; i++) {} write(\"run \") }"));
    assert_string_equal(host->output.text, "run ");
    assert_ok(host, host_call(host, "spawn", 0, NULL));
    assert_text(host, host->result, "1");
    assert_ok(host, host_call(host, "release", 0, NULL));
    assert_ok(host, gvm_continue(host->vm, &host->result));
    assert_text(host, host->result, "3");
    assert_string_equal(host->output.text, "run late");
}

static void cancel_drops_the_threads_that_remain(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "spawn = () -> { if (fork()) while (true) {} }"));
    assert_ok(host, host_call(host, "spawn", 0, NULL));
    gvm_cancel(host->vm);
    assert_ok(host, gvm_continue(host->vm, NULL));
    assert_usable(host);
}

// ---- Errors ---------------------------------------------------------------------------------

static void a_refusal_shows_its_place(void **state) {
    Host *host = *state;
    assert_status(host, host_run(host, "print(1)\nx = )"), GVM_REFUSED);
    const gvm_error *error = gvm_last_error(host->vm);
    assert_contains(error->message, "game/main.gs:2:5: error: ");
    assert_contains(error->message, "x = )");
    assert_contains(error->message, "^");
    assert_string_equal(error->trace, "");
    assert_string_equal(error->file, "game/main.gs");
    assert_int_equal(error->line, 2);
    assert_string_equal(host->output.text, "");
    assert_usable(host);
}

static void an_error_has_a_trace(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "inner = (n) -> { return 1 / n }\n"
                                   "outer = () -> { inner(0) }"));
    assert_fails(host, host_call(host, "outer", 0, NULL), "zero");
    const gvm_error *error = gvm_last_error(host->vm);
    assert_string_equal(error->trace, "  at inner (game/main.gs:1)\n"
                                      "  at outer (game/main.gs:2)\n");
    assert_string_equal(error->file, "game/main.gs");
    assert_int_equal(error->line, 1);
    assert_usable(host);
}

static void the_thrown_value_reaches_the_host(void **state) {
    Host *host = *state;
    assert_fails(host, host_run(host, "throw new { code = 7 }"), "{code: 7}");
    gvm_collect(host->vm);
    assert_text(host, gvm_last_error(host->vm)->thrown, "{code: 7}");
}

static void an_error_in_one_thread_ends_them_all(void **state) {
    Host *host = *state;
    assert_fails(host, host_run(host, "if (fork()) throw \"child\" while (true) {}"), "child");
    assert_usable(host);
}

static void exit_ends_the_run_and_cannot_be_caught(void **state) {
    Host *host = *state;
    const char *script = "if (fork()) while (true) {} try exit(7) catch (e) print(\"caught\")";
    assert_status(host, host_run(host, script), GVM_EXITED);
    assert_int_equal(gvm_last_error(host->vm)->exit_code, 7);
    assert_string_equal(host->output.text, "");
    assert_usable(host);
}

static void the_vm_survives_its_allocator_failing(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "grow = () -> { var a = new [] while (true) a += 1 }"));
    gvm_value grow = host_global(host, "grow");
    host->refusing = true;
    assert_status(host, gvm_invoke(host->vm, grow, 0, NULL, NULL), GVM_OUT_OF_MEMORY);
    assert_contains(gvm_last_error(host->vm)->message, "memory");
    assert_status(host, host_load(host, ""), GVM_OUT_OF_MEMORY);
    host->refusing = false;
    assert_usable(host);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_vm_needs_no_configuration),
        cmocka_unit_test(creating_survives_a_failing_allocator),
        HOST_TEST(memory_used_is_what_the_allocator_gave),
        HOST_TEST(a_failing_writer_is_an_error),
        HOST_TEST(scripts_see_their_arguments),
        HOST_TEST(input_may_come_in_any_pieces),
        HOST_TEST(loading_runs_nothing_and_keeps_no_input),
        HOST_TEST(imports_come_from_the_loader),
        HOST_TEST(the_language_can_be_named),
        HOST_TEST(a_binary_runs_in_another_vm),
        HOST_TEST(functions_keep_their_state_between_calls),
        HOST_TEST(modules_keep_their_own_globals),
        HOST_TEST(bad_calls_are_errors),
        HOST_TEST(a_run_waits_for_its_threads_and_a_call_does_not),
        HOST_TEST(cancel_drops_the_threads_that_remain),
        HOST_TEST(a_refusal_shows_its_place),
        HOST_TEST(an_error_has_a_trace),
        HOST_TEST(the_thrown_value_reaches_the_host),
        HOST_TEST(an_error_in_one_thread_ends_them_all),
        HOST_TEST(exit_ends_the_run_and_cannot_be_caught),
        HOST_TEST(the_vm_survives_its_allocator_failing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
