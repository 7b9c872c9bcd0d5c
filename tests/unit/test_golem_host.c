// What a host sees of a Golem program: its variables, its functions and its prompt.
#include <gvm/debug.h>
#include <gvm/gvm.h>
#include <gvm/tools.h>

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

typedef struct Host {
    gvm_vm *vm;
    gvm_module *module;
    gvm_prompt *prompt;
    char output[256];
} Host;

static bool collect(void *data, const char *bytes, size_t length) {
    Host *host = data;
    size_t used = strlen(host->output);
    assert_true(used + length < sizeof host->output);
    memcpy(host->output + used, bytes, length);
    host->output[used + length] = '\0';
    return true;
}

static int open_host(void **state) {
    Host *host = test_calloc(1, sizeof *host);
    host->vm = gvm_new(&(gvm_config){.output = {collect, host}});
    *state = host;
    return host->vm == NULL;
}

static int close_host(void **state) {
    Host *host = *state;
    gvm_free(host->vm);
    test_free(host);
    return 0;
}

static void run(Host *host, const char *source) {
    gvm_input input = {.name = "host.gs", .bytes = source, .size = strlen(source)};
    assert_int_equal(gvm_load(host->vm, &input, &host->module), GVM_OK);
    assert_int_equal(gvm_run(host->vm, host->module, NULL), GVM_OK);
}

static gvm_value find(Host *host, const char *name) {
    gvm_value value = gvm_undefined();
    assert_int_equal(gvm_find(host->vm, host->module, name, &value), GVM_OK);
    return value;
}

static void assert_shown(Host *host, gvm_value value, const char *type, const char *expected) {
    gvm_value text = gvm_undefined();
    const char *shown = NULL;
    assert_int_equal(gvm_describe(host->vm, host->module, value, type, &text), GVM_OK);
    assert_int_equal(gvm_as_c_string(host->vm, text, &shown), GVM_OK);
    assert_string_equal(shown, expected);
}

static void variables_outlive_the_run(void **state) {
    Host *host = *state;
    run(host, "let limit = 3\nlet mut seen = [::int]\n"
              "while seen.length() < limit { seen := seen.add(seen.length()); }\n"
              "let mut other = seen\nother[0] := 9\n");
    assert_shown(host, find(host, "limit"), NULL, "3");
    assert_shown(host, find(host, "seen"), NULL, "[0, 1, 2]");
    assert_shown(host, find(host, "other"), NULL, "[9, 1, 2]");
}

static void an_argument_is_not_changed_under_the_host(void **state) {
    Host *host = *state;
    run(host, "func zeroed(mut values: int[]) -> int[] { values[0] := 0; return values; }");
    gvm_value items[] = {gvm_int(1), gvm_int(2)};
    gvm_value array = gvm_undefined();
    gvm_value result = gvm_undefined();
    gvm_handle *kept = NULL;
    assert_int_equal(gvm_new_array(host->vm, 2, items, &array), GVM_OK);
    assert_int_equal(gvm_retain(host->vm, array, &kept), GVM_OK);
    assert_int_equal(gvm_invoke(host->vm, find(host, "zeroed"), 1, &array, &result), GVM_OK);
    assert_shown(host, result, NULL, "[0, 2]");
    assert_shown(host, array, NULL, "[1, 2]");
    gvm_release(host->vm, kept);
}

static void values_are_described_by_their_types(void **state) {
    Host *host = *state;
    run(host, "type Pet(n: str) { let name = n; let owner = None<Pet>; }\nlet pet = Pet(\"rex\")\n"
              "let marks = [Some(Some(\"x\")), Some(None<char>)]\n");
    assert_shown(host, find(host, "pet"), "Pet", "Pet(name: \"rex\", owner: None)");
    assert_shown(host, find(host, "marks"), "option<option<char>>[]", "[\"x\", None]");
}

static void enter(Host *host, const char *entry, gvm_status status, const char *output) {
    host->output[0] = '\0';
    assert_int_equal(gvm_prompt_run(host->prompt, (gvm_text){entry, strlen(entry)}), status);
    assert_string_equal(host->output, output);
}

static void a_prompt_keeps_its_declarations(void **state) {
    Host *host = *state;
    assert_int_equal(gvm_prompt_new(host->vm, "golem", &host->prompt), GVM_OK);
    enter(host, "let mut a = [1]; println(sqrt(4.0))", GVM_OK, "2.000000\n");
    enter(host, "func grow() -> int {\n", GVM_INCOMPLETE, "");
    enter(host, "func grow() -> int {\na := a.add(2)\nreturn a.length()\n}\n", GVM_OK, "");
    enter(host, "let b = a; grow()", GVM_OK, "2\n");
    enter(host, "let c = a +", GVM_INCOMPLETE, "");
    enter(host, "let c = missing", GVM_REFUSED, "");
    enter(host, "a[5]", GVM_ERROR, "");
    enter(host, "type T() { let mut n = 0; func up() -> int { n := n + 1; return n; }; }", GVM_OK,
          "");
    enter(host, "let c = T(); c.up()", GVM_OK, "1\n");
    enter(host, "c.up()", GVM_OK, "2\n");
    enter(host, "[Some(a), Some(b), None<int[]>]", GVM_OK, "[[1, 2], [1], None]\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(variables_outlive_the_run, open_host, close_host),
        cmocka_unit_test_setup_teardown(an_argument_is_not_changed_under_the_host, open_host,
                                        close_host),
        cmocka_unit_test_setup_teardown(values_are_described_by_their_types, open_host, close_host),
        cmocka_unit_test_setup_teardown(a_prompt_keeps_its_declarations, open_host, close_host),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
