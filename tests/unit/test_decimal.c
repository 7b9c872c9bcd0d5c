// Numbers as text, against what printf() and strtod() make of them.
#include "base/buffer.h"
#include "base/decimal.h"

#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#ifndef ROUNDS
#define ROUNDS 10000
#endif

enum {
    ROOM = 48
};

static uint64_t next_random(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return *state ^ (*state >> 32);
}

static const char *terminated(gvm_text text, char room[ROOM]) {
    snprintf(room, ROOM, "%.*s", (int)text.length, text.bytes);
    return room;
}

static void check_int(int64_t number) {
    char digits[INT_TEXT_SIZE];
    char ours[ROOM];
    char theirs[ROOM];
    snprintf(theirs, ROOM, "%lld", (long long)number);
    assert_string_equal(terminated(int_to_text(number, digits), ours), theirs);
}

// The digits before any exponent, less the zeros that end them.
static uint64_t significant_digits(const char *text) {
    uint64_t digits = 0;
    for (; *text != '\0' && *text != 'e'; text++) {
        digits = *text >= '0' && *text <= '9' ? digits * 10 + (uint64_t)(*text - '0') : digits;
    }
    while (digits != 0 && digits % 10 == 0) {
        digits /= 10;
    }
    return digits;
}

// Rounds to ever more digits until they read back. Above a power of two the gaps are wider, so the
// farther neighbour may do where the nearer does not.
static uint64_t shortest_digits(double number) {
    char text[ROOM];
    for (int count = number < DBL_MIN ? 1 : DBL_DIG;; count++) {
        snprintf(text, ROOM, "%.*e", count - 1, number);
        char *last = strchr(text, 'e') - 1;
        *last = (char)(*last + (strtod(text, NULL) < number && *last < '9'));
        if (strtod(text, NULL) == number) {
            return significant_digits(text);
        }
    }
}

static void check_float(double number) {
    char room[FLOAT_TEXT_SIZE];
    char text[ROOM];
    if (isfinite(number)) {
        terminated(double_to_text(number, room), text);
        assert_true(strtod(text, NULL) == number);
        assert_int_equal(significant_digits(text), shortest_digits(fabs(number)));
    }
}

static void check_with_neighbours(double number) {
    check_float(nextafter(number, 0));
    check_float(number);
    check_float(nextafter(number, INFINITY));
}

static void ints_have_the_digits_of_printf(void **state) {
    (void)state;
    uint64_t seed = 1;
    check_int(INT64_MIN);
    check_int(INT64_MAX);
    for (int64_t power = 1; power <= INT64_MAX / 10; power *= 10) {
        check_int(power * 10 - 1);
        check_int(-power * 10);
    }
    for (int i = 0; i < ROUNDS; i++) {
        check_int(i * INT64_C(10001));
        check_int((int64_t)next_random(&seed) >> i % 64);
    }
}

static void floats_have_the_fewest_digits_that_read_back(void **state) {
    (void)state;
    uint64_t seed = 2;
    for (int power = -1074; power <= DBL_MAX_EXP; power++) {
        check_with_neighbours(ldexp(1, power));
    }
    for (int power = -323; power <= DBL_MAX_10_EXP; power++) {
        check_with_neighbours(pow(10, power));
    }
    for (int i = 0; i < ROUNDS; i++) {
        const uint64_t bits = next_random(&seed);
        double any;
        memcpy(&any, &bits, sizeof any);
        check_float(any);
        check_float(ldexp((double)(bits >> i % 64), i % 97 - 64));
        check_float(i * DBL_TRUE_MIN);
        check_float(i / 1000.0);
    }
}

static void floats_have_a_point_or_an_exponent(void **state) {
    (void)state;
    static const struct {
        double number;
        const char *text;
    } cases[] = {{0.0, "0.0"},
                 {-0.0, "-0.0"},
                 {3, "3.0"},
                 {-12.5, "-12.5"},
                 {0.0001, "0.0001"},
                 {0.000015, "1.5e-05"},
                 {1e15, "1000000000000000.0"},
                 {1e16, "1e+16"},
                 {-DBL_MIN, "-2.2250738585072014e-308"},
                 {-INFINITY, "-inf"},
                 {-NAN, "nan"}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        char room[FLOAT_TEXT_SIZE];
        char text[ROOM];
        assert_string_equal(terminated(double_to_text(cases[i].number, room), text), cases[i].text);
    }
}

static void fixed_floats_are_those_of_printf(void **state) {
    (void)state;
    uint64_t seed = 3;
    for (int i = 0; i < ROUNDS; i++) {
        const double numbers[] = {ldexp((double)(int64_t)next_random(&seed), -(i % 90)), i / 128.0,
                                  i + 0.9999995, i * -5e-7};
        for (size_t j = 0; j < sizeof numbers / sizeof *numbers; j++) {
            char ours[ROOM];
            char theirs[ROOM];
            Buffer buffer = buffer_in(NULL, ours, ROOM);
            buffer_add_fixed(&buffer, numbers[j]);
            snprintf(theirs, ROOM, "%f", numbers[j]);
            assert_string_equal(ours, theirs);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ints_have_the_digits_of_printf),
        cmocka_unit_test(floats_have_the_fewest_digits_that_read_back),
        cmocka_unit_test(fixed_floats_are_those_of_printf),
        cmocka_unit_test(floats_have_a_point_or_an_exponent)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
