// The base library: numbers as text, UTF-8, containers and the arena's escape.
#include "base/arena.h"
#include "base/buffer.h"
#include "base/map.h"
#include "base/text.h"
#include "base/vector.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static void assert_shortest(double number, const char *expected) {
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    Buffer buffer = {.allocator = &budget.allocator};
    buffer_add_shortest(&buffer, number);
    assert_string_equal(buffer.bytes, expected);
    buffer_free(&buffer);
}

static void floats_get_the_fewest_digits(void **state) {
    (void)state;
    assert_shortest(0.1 + 0.2, "0.30000000000000004");
    assert_shortest(-0.0, "-0.0");
    assert_shortest(1e-4, "0.0001");
    assert_shortest(2.5e-7, "2.5e-07");
    assert_shortest(9999999999999998.0, "9999999999999998.0");
    assert_shortest(1e16, "1e+16");
    assert_shortest(1e23, "1e+23");
    assert_shortest(0x1p-1074, "5e-324");
    assert_shortest(0x1p-44, "5.684341886080802e-14");
    assert_shortest(-INFINITY, "-inf");
    assert_shortest(-NAN, "nan");
}

static void assert_reads(const char *text, size_t length, double expected) {
    double number;
    assert_int_equal(text_read_double(text_of(text), &number), length);
    assert_memory_equal(&number, &expected, sizeof number);
}

static void floats_are_read_as_strtod_does(void **state) {
    (void)state;
    assert_reads("  -2.50e+1x", 10, -25.0);
    assert_reads("-0.0", 4, -0.0);
    assert_reads(".5.5", 2, 0.5);
    assert_reads("1e", 1, 1.0);
    assert_reads("0x10", 4, 16.0);
    assert_reads("1e99999999999999999999", 22, INFINITY);
    assert_reads(" x", 0, 0.0);

    // Halfway between two floats, until a digit far to the right decides.
    char halfway[2048] = "9007199254740993.";
    memset(halfway + strlen(halfway), '0', 1500);
    assert_reads(halfway, strlen(halfway), 9007199254740992.0);
    halfway[strlen(halfway) - 1] = '1';
    assert_reads(halfway, strlen(halfway), 9007199254740994.0);
}

static void ints_must_fit(void **state) {
    (void)state;
    int64_t number;
    assert_true(text_to_int(text_of("-9223372036854775808"), &number));
    assert_true(number == INT64_MIN);
    assert_false(text_to_int(text_of("9223372036854775808"), &number));
    assert_false(text_to_int(text_of("-"), &number));
    assert_false(text_to_int(text_of("1 "), &number));
}

static void only_shortest_scalars_are_utf8(void **state) {
    (void)state;
    assert_int_equal(utf8_valid_length(text_of("a\xC3\xA9\xF0\x9F\x98\x80")), 7);
    assert_int_equal(utf8_valid_length(text_of("a\xC0\x80")), 1);
    assert_int_equal(utf8_valid_length(text_of("\xED\xA0\x80")), 0);
    assert_int_equal(utf8_valid_length(text_of("\xF4\x90\x80\x80")), 0);
    assert_int_equal(utf8_valid_length(text_of("ab\xE2\x82")), 2);
}

static void the_nearest_word_is_suggested(void **state) {
    (void)state;
    Suggestion suggestion = {.word = text_of("pirntln")};
    suggestion_consider(&suggestion, text_of("sqrt"));
    assert_null(suggestion.best.bytes);
    suggestion_consider(&suggestion, text_of("println"));
    suggestion_consider(&suggestion, text_of("printf"));
    assert_true(text_is(suggestion.best, "println"));
}

typedef struct Filling {
    Arena *arena;
    Map map;
    size_t count;
} Filling;

static void fill_for_ever(void *context) {
    Filling *filling = context;
    for (;; filling->count++) {
        const char *key = arena_format(filling->arena, "key %zu", filling->count);
        map_put(&filling->arena->allocator, &filling->map, text_of(key), filling->count);
    }
}

static void protected_work_is_abandoned_at_the_cap(void **state) {
    (void)state;
    Budget budget;
    budget_init(&budget, (gvm_allocator){0});
    budget.limit = 1 << 20;
    Arena arena;
    arena_init(&arena, &budget.allocator);
    Filling filling = {.arena = &arena};

    assert_false(arena_protect(&arena, fill_for_ever, &filling));
    assert_int_equal(filling.map.count, filling.count);
    assert_int_equal(*map_find(&filling.map, text_of("key 1000")), 1000);
    assert_null(map_find(&filling.map, text_of("key")));
    assert_null(arena_allocate(&arena, SIZE_MAX / 2, 4));
    arena_free(&arena);
    assert_int_equal(budget.used, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(floats_get_the_fewest_digits),
        cmocka_unit_test(floats_are_read_as_strtod_does),
        cmocka_unit_test(ints_must_fit),
        cmocka_unit_test(only_shortest_scalars_are_utf8),
        cmocka_unit_test(the_nearest_word_is_suggested),
        cmocka_unit_test(protected_work_is_abandoned_at_the_cap),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
