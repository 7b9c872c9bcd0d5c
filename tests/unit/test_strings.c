// Long strings share their bytes. That must not show, except in the fuel and memory that they use.
#include "host.h"

enum {
    TURNS = MANY / 5 + 1000
};

// As host_run(), with the Text module.
static gvm_status run(Host *host, const char *statements) {
    char text[HOST_TEXT_SIZE];
    snprintf(text, sizeof text, "module Main import System import Text var MANY = %d; %s", MANY,
             statements);
    GVM_TRY(host_load_input(host, "main.gs", text));
    return gvm_run(host->vm, host->module, NULL);
}

// Runs `turn` on a string `s` of `pieces` words, and gives the fuel that each turn took.
static uint64_t fuel_for_each(Host *host, int pieces, const char *word, const char *turn) {
    char text[HOST_TEXT_SIZE / 2];
    snprintf(text, sizeof text,
             "w = \"%s\"; s = t = \"\"; for (i = 0; i < %d; i++) s += w;"
             "run = () -> { for (i = 0; i < %d; i++) { %s } }",
             word, pieces, TURNS, turn);
    assert_ok(host, run(host, text));
    const uint64_t before = gvm_fuel_used(host->vm);
    assert_ok(host, host_call(host, "run", 0, NULL));
    return (gvm_fuel_used(host->vm) - before) / TURNS;
}

static void joining_and_cutting_at_either_end_is_linear(void **state) {
    static const char *const words[] = {"abc,", "äß€,"};
    static const char *const turns[] = {
        "s = s + w",
        "s = w + s",
        "s = i + s",
        "s = w + s + w",
        "s = w + s; var middle = s[s.length / 2]",
        "s = substring(s, indexOf(s, \",\") + 1, s.length)",
        "s = substring(s, 0, s.length - 4)",
        "s = trim(substring(s, 2, s.length - 2))",
        "s = substring(s, 4, s.length) + w",
        "var rest = substring(s, 4 * i, s.length)",
    };
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        for (size_t j = 0; j < COUNT_OF(turns); j++) {
            assert_in_range(fuel_for_each(*state, TURNS, words[i], turns[j]), 1, 3);
        }
    }
}

static void comparing_costs_what_it_reads(void **state) {
    const char *pair =
        "if (i == 0) { t = \"%s\" + s + \"a\"; w = \"x\" + s + \"b\" } var less = t < w";
    char turn[HOST_TEXT_SIZE / 4];
    snprintf(turn, sizeof turn, pair, "y");
    assert_in_range(fuel_for_each(*state, 1600, "abcd", turn), 1, 2);
    snprintf(turn, sizeof turn, pair, "x");
    assert_in_range(fuel_for_each(*state, 1600, "abcd", turn), 90, 110);
}

static void a_small_slice_lets_a_huge_string_go(void **state) {
    Host *host = *state;
    assert_ok(host, run(host, "s = \"0123456789\";"
                              "for (i = 0; i < 20; i++) s += s;"
                              "while (s.length > 1000) s = substring(s, s.length / 3, s.length)"));
    gvm_collect(host->vm);
    assert_in_range(gvm_memory_used(host->vm), 0, MEBIBYTE);
}

static void a_join_does_without_spare_room_at_the_cap(void **state) {
    Host *host = *state;
    gvm_set_memory_limit(host->vm, UINT64_C(10) * MEBIBYTE);
    assert_ok(host, run(host, "s = \"0123\";"
                              "for (i = 0; i < 20; i++) s += s;"
                              "s = \"<\" + s; print(s.length)"));
    assert_string_equal(host->output.text, "4194305\n");
}

// Each string has an array of its characters beside it, and old ones are kept and used again.
static void shared_strings_never_change(void **state) {
    Host *host = *state;
    assert_ok(
        host,
        run(host,
            "seed = 1; letters = split(\"abcdefé€😀\", \"\");"
            "below = (n) -> { seed = seed * 16807 % 2147483647; return seed % n }"
            "part = (a, i, j, out) -> { for (; i < j; i++) out += a[i]; return out }"
            "fresh = (n) -> { var a = new []; var kinds = 6 + below(2) * 3;"
            "    for (; n > 0; n--) a += letters[below(kinds)];"
            "    return new [join(a, \"\"), a] }"
            "both = (x, y) -> { return new [x[0] + y[0],"
            "    part(y[1], 0, y[1].length, part(x[1], 0, x[1].length, new []))] }"
            "cut = (x, i, j) -> { return new [substring(x[0], i, j), part(x[1], i, j, new [])] }"
            "pool = new [fresh(300), fresh(900), fresh(2500)];"
            "for (turn = 0; turn < MANY / 20; turn++) {"
            "    var k = below(3); var x = pool[k]; var n = x[1].length; var way = below(8);"
            "    var i = below(n + 1);"
            "    if (n > 6000 || way == 0) x = cut(x, i, i + below(n - i + 1));"
            "    else if (way == 1) x = cut(x, i / 16, n);"
            "    else if (way == 2) x = both(x, pool[below(3)]);"
            "    else x = way % 2 == 0 ? both(x, fresh(below(40))) : both(fresh(below(40)), x);"
            "    n = x[1].length; i = below(n + 1);"
            "    if (x[0].length != n || x[0] != join(x[1], \"\") || x[0][i] != x[1][i]) throw "
            "turn;"
            "    pool[below(4) == 0 ? below(3) : k] = x"
            "}"));
}

int main(void) {
    const struct CMUnitTest tests[] = {HOST_TEST(joining_and_cutting_at_either_end_is_linear),
                                       HOST_TEST(comparing_costs_what_it_reads),
                                       HOST_TEST(a_small_slice_lets_a_huge_string_go),
                                       HOST_TEST(a_join_does_without_spare_room_at_the_cap),
                                       HOST_TEST(shared_strings_never_change)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
