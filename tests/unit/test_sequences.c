// Arrays and bytes as they grow and shrink through each kind of storage.
#include "host.h"

static gvm_value new_array(Host *host) {
    gvm_value array;
    assert_ok(host, gvm_new_array(host->vm, 0, NULL, &array));
    return array;
}

static int64_t int_at(Host *host, gvm_value sequence, size_t position) {
    gvm_value value;
    int64_t number;
    assert_ok(host, gvm_entry(host->vm, sequence, position, NULL, &value));
    assert_ok(host, gvm_as_int(host->vm, value, &number));
    return number;
}

static void a_length_can_be_set(void **state) {
    Host *host = *state;
    gvm_value array;
    gvm_value bytes;
    gvm_text text;
    assert_ok(host, gvm_new_array(host->vm, 2, (gvm_value[]){gvm_int(1), gvm_int(2)}, &array));
    assert_ok(host, gvm_set_length(host->vm, array, 1));
    assert_text(host, array, "[1]");
    assert_ok(host, gvm_set_length(host->vm, array, 3));
    assert_text(host, array, "[1, undefined, undefined]");

    assert_ok(host, gvm_new_bytes(host->vm, "abc", 3, &bytes));
    assert_ok(host, gvm_set_length(host->vm, bytes, 1));
    assert_ok(host, gvm_set_length(host->vm, bytes, 3));
    assert_ok(host, gvm_as_text(host->vm, bytes, &text));
    assert_int_equal(text.length, 3);
    assert_memory_equal(text.bytes, "a\0\0", 3);

    assert_fails(host, gvm_set_length(host->vm, host_string(host, "a"), 0), "not string");
    assert_fails(host, gvm_set_length(host->vm, array, SIZE_MAX), "at most");
    assert_int_equal(gvm_length(host->vm, array), 3);
}

static void elements_survive_each_move(void **state) {
    Host *host = *state;
    gvm_value sequences[2] = {new_array(host)};
    assert_ok(host, gvm_new_bytes(host->vm, "", 0, &sequences[1]));
    for (size_t k = 0; k < COUNT_OF(sequences); k++) {
        for (int32_t i = 0; i < 600; i++) {
            assert_ok(host, gvm_append(host->vm, sequences[k], gvm_int(i % 251)));
        }
        for (size_t length = 600; length > 0; length--) {
            assert_ok(host, gvm_set_length(host->vm, sequences[k], length));
            assert_int_equal(int_at(host, sequences[k], length - 1), (length - 1) % 251);
        }
    }
}

static void shrinking_gives_memory_back(void **state) {
    Host *host = *state;
    const gvm_value array = new_array(host);
    const size_t before = gvm_memory_used(host->vm);
    assert_ok(host, gvm_set_length(host->vm, array, MEBIBYTE));
    assert_true(gvm_memory_used(host->vm) > before + MEBIBYTE);
    assert_ok(host, gvm_set_length(host->vm, array, 10));
    assert_true(gvm_memory_used(host->vm) < before + 8192);
}

static void only_growing_needs_memory(void **state) {
    Host *host = *state;
    const gvm_value array = new_array(host);
    assert_ok(host, gvm_set_length(host->vm, array, 1000));
    host->refusing = true;
    assert_status(host, gvm_set_length(host->vm, array, 5000), GVM_OUT_OF_MEMORY);
    assert_int_equal(gvm_length(host->vm, array), 1000);
    assert_ok(host, gvm_set_length(host->vm, array, 100));
    host->refusing = false;
    assert_int_equal(gvm_length(host->vm, array), 100);
}

// Each element leaves an array that may not have been scanned yet, for one that may have been.
static void what_is_cut_off_during_a_cycle_is_kept(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "from = new []\n"
                                   "to = new []\n"
                                   "for (i = 0; i < MANY; i++) from += new [i]\n"
                                   "copy_last = () -> { to += from[from.length - 1] }\n"
                                   "churn = () -> { for (i = 0; i < 8; i++) var x = new [-1] }\n"));
    for (size_t length = MANY; length-- > 0;) {
        assert_ok(host, host_call(host, "copy_last", 0, NULL));
        assert_ok(host, gvm_set_length(host->vm, host_global(host, "from"), length));
        assert_ok(host, host_call(host, "churn", 0, NULL));
    }
    for (size_t i = 0; i < MANY; i++) {
        gvm_value row;
        assert_ok(host, gvm_entry(host->vm, host_global(host, "to"), i, NULL, &row));
        assert_int_equal(int_at(host, row, 0), MANY - 1 - i);
    }
}

static void scripts_read_and_write_past_the_end(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "at = (a, i) -> { return a[i] }\n"
                                   "put = (a, i) -> { a[i] = i }\n"
                                   "a = new []\n"
                                   "for (i = 0; i < 7; i += 3) { put(a, i); print(at(a, 3)) }\n"
                                   "put(a, 1)\n"
                                   "print(a)\n"));
    assert_string_equal(host->output.text,
                        "undefined\n3\n3\n[0, 1, undefined, 3, undefined, undefined, 6]\n");
    const gvm_value negative[] = {host_global(host, "a"), gvm_int(-1)};
    assert_status(host, host_call(host, "at", 2, negative), GVM_ERROR);
    const gvm_value far[] = {host_global(host, "a"), gvm_int(INT32_MAX)};
    assert_fails(host, host_call(host, "put", 2, far), "at most");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(a_length_can_be_set),
        HOST_TEST(elements_survive_each_move),
        HOST_TEST(shrinking_gives_memory_back),
        HOST_TEST(only_growing_needs_memory),
        HOST_TEST(what_is_cut_off_during_a_cycle_is_kept),
        HOST_TEST(scripts_read_and_write_past_the_end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
