// An operator gives the same whatever its instruction has met before. The first run of an
// instruction takes the slow path, so a fresh module gives the answer to check the fast paths by.
#include "host.h"

#include <math.h>

static const char *const OPERANDS[] = {
    "0",
    "-7",
    "2.5",
    "1 << 62",
    "0.0 / 0.0",
    "\"a\"",
    "undef",
    "(1 << 49) - 1",
#ifndef GVM_GC_STRESS
    "1",
    "-1",
    "-0.0",
    "1.0 / 0.0",
    "-(1 << 49)",
    "1 << 63",
    "4611686018427387904.0",
    "\"ab\"",
#endif
};

enum {
    COUNT = COUNT_OF(OPERANDS),
    ANSWER_SIZE = 96
};

typedef struct Trial {
    Host *host;
    const char *body; // Of a function of a and b.
    gvm_module *operands;
    char answers[COUNT][COUNT][ANSWER_SIZE];
} Trial;

static void start_vm(Trial *trial) {
    Host *host = trial->host;
    const gvm_config config = host_config(host);
    char text[HOST_TEXT_SIZE] = "module Operands";
    for (size_t i = 0; i < COUNT; i++) {
        snprintf(text + strlen(text), sizeof text - strlen(text), " x%zu = %s;", i, OPERANDS[i]);
    }
    gvm_free(host->vm);
    host->vm = gvm_new(&config);
    assert_ok(host, host_load_input(host, "operands.gs", text));
    assert_ok(host, gvm_run(host->vm, host->module, NULL));
    trial->operands = host->module;
}

static void load_afresh(const Trial *trial) {
    char text[HOST_TEXT_SIZE];
    snprintf(text, sizeof text, "module Main f = (a, b) -> { %s }", trial->body);
    assert_ok(trial->host, host_load_input(trial->host, "main.gs", text));
    assert_ok(trial->host, gvm_run(trial->host->vm, trial->host->module, NULL));
}

static const char *answer(const Trial *trial, size_t left, size_t right) {
    Host *host = trial->host;
    gvm_value args[2];
    for (size_t i = 0; i < 2; i++) {
        char name[16];
        snprintf(name, sizeof name, "x%zu", i == 0 ? left : right);
        assert_ok(host, gvm_find(host->vm, trial->operands, name, &args[i]));
    }
    return host_call(host, "f", 2, args) == GVM_OK ? host_text(host, host->result)
                                                   : gvm_last_error(host->vm)->message;
}

static void check(const Trial *trial, size_t left, size_t right) {
    const char *given = answer(trial, left, right);
    if (strcmp(given, trial->answers[left][right]) != 0) {
        fail_msg("%s: %s and %s give %s, not %s", trial->body, OPERANDS[left], OPERANDS[right],
                 given, trial->answers[left][right]);
    }
}

static void try_body(Host *host, const char *body) {
    Trial trial = {.host = host, .body = body};
    for (size_t left = 0; left < COUNT; left++) {
        start_vm(&trial);
        for (size_t right = 0; right < COUNT; right++) {
            load_afresh(&trial);
            snprintf(trial.answers[left][right], ANSWER_SIZE, "%s", answer(&trial, left, right));
            check(&trial, left, right);
        }
    }
    for (size_t start = 0; start < COUNT; start++) {
        load_afresh(&trial);
        for (size_t i = 0; i < (size_t)COUNT * COUNT; i++) {
            check(&trial, (start + i / COUNT) % COUNT, (start + i) % COUNT);
        }
    }
}

static void try_operators(Host *host, const char *const *operators, size_t count) {
    static const char *const sides[][2] = {{"a", "b"}, {"a", "3"}, {"2", "b"}};
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < COUNT_OF(sides); j++) {
            char body[ANSWER_SIZE];
            snprintf(body, sizeof body, "return %s %s %s", sides[j][0], operators[i], sides[j][1]);
            try_body(host, body);
        }
    }
}

static void arithmetic_takes_any_mix(void **state) {
    static const char *const operators[] = {"+", "-", "*", "/", "%", "^", "<<"};
    try_operators(*state, operators, COUNT_OF(operators));
    try_body(*state, "return -a");
}

static void comparisons_take_any_mix(void **state) {
    static const char *const operators[] = {"<", ">=", "==", "!="};
    try_operators(*state, operators, COUNT_OF(operators));
    try_body(*state, "if (a <= b) return a; return !(a > b)");
    try_body(*state, "return a == undef || b == \"a\" ? 1 : 2");
}

static void chains_take_any_mix(void **state) {
    try_body(*state, "return b - ((a * b + 1) * a - b) / a");
    try_body(*state, "return b / (a - (b + (a == 0 ? b : a * 2)) * b)");
    try_body(*state, "return (a * 6364136223846793005 + b) % b ^ a << 13");
    try_body(*state, "var c = a * b; var d = c + a; return new [c, d, c * d]");
}

// Beyond 2^31 a constant's reciprocal is too short to be sure of the quotient.
static void division_by_a_constant_is_exact(void **state) {
    static const char *const divisors[] = {
        "1", "2", "3", "10", "-7", "1000003", "2147483647", "4294967296", "562949953421311"};
    for (size_t i = 0; i < COUNT_OF(divisors); i++) {
        char text[HOST_TEXT_SIZE / 2];
        snprintf(text, sizeof text,
                 "check = (a, k) -> { if (a / %s != a / k || a %% %s != a %% k) throw a }"
                 "for (i = 0; i < MANY / 10; i++) {"
                 "    var a = i * 6364136223846793005 >> 14 + i %% 48; var k = %s;"
                 "    for (j = -1; j <= 1; j++) check(a - a %% k + j, k);"
                 "    check(a, k) }",
                 divisors[i], divisors[i], divisors[i]);
        assert_ok(*state, host_run(*state, text));
    }
}

static void float_remainders_are_those_of_fmod(void **state) {
    Host *host = *state;
    uint64_t bits = 1;
    assert_ok(host, host_run(host, "f = (a, b) -> { return a % b }"));
    for (int i = 0; i < MANY; i++) {
        bits = bits * 6364136223846793005U + 1442695040888963407U;
        const int scale = i % 2 == 0 ? i % 2100 - 1100 : 0;
        const double a = ldexp((double)((int64_t)bits >> i % 61), scale + i % 89 - 64);
        const double b = ldexp((double)(int32_t)(bits >> 20), i % 3 == 0 ? scale : -30);
        assert_ok(host, host_call(host, "f", 2, (gvm_value[]){gvm_float(a), gvm_float(b)}));
        assert_true(gvm_same(host->result, gvm_float(fmod(a, b))));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(arithmetic_takes_any_mix), HOST_TEST(comparisons_take_any_mix),
        HOST_TEST(chains_take_any_mix), HOST_TEST(division_by_a_constant_is_exact),
        HOST_TEST(float_remainders_are_those_of_fmod)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
