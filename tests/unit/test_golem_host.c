// What a host sees of a Golem program: its variables, its functions and its prompt.
#include "host.h"

#include <gvm/debug.h>
#include <gvm/tools.h>

static void run(Host *host, const char *source) {
    assert_ok(host, host_load_input(host, "host.gs", source));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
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
    assert_shown(host, host_global(host, "limit"), NULL, "3");
    assert_shown(host, host_global(host, "seen"), NULL, "[0, 1, 2]");
    assert_shown(host, host_global(host, "other"), NULL, "[9, 1, 2]");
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
    assert_int_equal(gvm_invoke(host->vm, host_global(host, "zeroed"), 1, &array, &result), GVM_OK);
    assert_shown(host, result, NULL, "[0, 2]");
    assert_shown(host, array, NULL, "[1, 2]");
    gvm_release(host->vm, kept);
}

static void values_are_described_by_their_types(void **state) {
    Host *host = *state;
    run(host, "type Pet(n: str) { let name = n; let owner = None<Pet>; }\nlet pet = Pet(\"rex\")\n"
              "let marks = [Some(Some(\"x\")), Some(None<char>)]\n");
    assert_shown(host, host_global(host, "pet"), "Pet", "Pet(name: \"rex\", owner: None)");
    assert_shown(host, host_global(host, "marks"), "option<option<char>>[]", "[\"x\", None]");
}

static void enter(Host *host, gvm_prompt *prompt, const char *entry, gvm_status status,
                  const char *output) {
    host->output = (Transcript){0};
    assert_int_equal(gvm_prompt_run(prompt, (gvm_text){entry, strlen(entry)}), status);
    assert_string_equal(host->output.text, output);
}

static void a_prompt_keeps_its_declarations(void **state) {
    Host *host = *state;
    gvm_prompt *prompt = NULL;
    assert_int_equal(gvm_prompt_new(host->vm, "golem", &prompt), GVM_OK);
    enter(host, prompt, "let mut a = [1]; println(sqrt(4.0))", GVM_OK, "2.000000\n");
    enter(host, prompt, "func grow() -> int {\n", GVM_INCOMPLETE, "");
    enter(host, prompt, "func grow() -> int {\na := a.add(2)\nreturn a.length()\n}\n", GVM_OK, "");
    enter(host, prompt, "let b = a; grow()", GVM_OK, "2\n");
    enter(host, prompt, "let c = a +", GVM_INCOMPLETE, "");
    enter(host, prompt, "let c = missing", GVM_REFUSED, "");
    enter(host, prompt, "a[5]", GVM_ERROR, "");
    enter(host, prompt, "type T() { let mut n = 0; func up() -> int { n := n + 1; return n; }; }",
          GVM_OK, "");
    enter(host, prompt, "let c = T(); c.up()", GVM_OK, "1\n");
    enter(host, prompt, "c.up()", GVM_OK, "2\n");
    enter(host, prompt, "[Some(a), Some(b), None<int[]>]", GVM_OK, "[[1, 2], [1], None]\n");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(variables_outlive_the_run),
        HOST_TEST(an_argument_is_not_changed_under_the_host),
        HOST_TEST(values_are_described_by_their_types),
        HOST_TEST(a_prompt_keeps_its_declarations),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
