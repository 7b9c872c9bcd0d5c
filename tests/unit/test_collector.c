// The collector, while it works in steps, and when it has no room to work in.
#include "host.h"

// Leaves move between cells that are and are not yet scanned, each losing its old reference.
static void keeps_what_moves_during_a_cycle(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "shuffle = (count) -> {\n"
                                   "    var cells = new []\n"
                                   "    for (i = 0; i < count; i++) {\n"
                                   "        cells += new {\n"
                                   "            leaf = new [i]; list = new [new [i]]\n"
                                   "            map = new [i => new [i], \"key\" => new [i]]\n"
                                   "        }\n"
                                   "    }\n"
                                   "    for (i = 0; i < 8 * count; i++) {\n"
                                   "        var a = cells[i * 7 % count]\n"
                                   "        var b = cells[count - 1 - i % count]\n"
                                   "        var first = a.leaf\n"
                                   "        a.leaf = b.list[0]\n"
                                   "        b.list[0] = a.map[\"key\"]\n"
                                   "        a.map[\"key\"] = first\n"
                                   "        first = new [-1]\n"
                                   "    }\n"
                                   "    var sum = 0\n"
                                   "    for (i = 0; i < count; i++) {\n"
                                   "        var c = cells[i]\n"
                                   "        sum += c.leaf[0] + c.list[0][0] + c.map.key[0]\n"
                                   "    }\n"
                                   "    return sum\n"
                                   "}\n"));
    gvm_value shuffle;
    gvm_value sum;
    assert_ok(host, gvm_find(host->vm, host->module, "shuffle", &shuffle));
    assert_ok(host, gvm_invoke(host->vm, shuffle, 1, (gvm_value[]){gvm_int(MANY)}, &sum));
    int64_t number;
    assert_ok(host, gvm_as_int(host->vm, sum, &number));
    assert_int_equal(number, INT64_C(3) * MANY * (MANY - 1) / 2);
}

// Once the links are turned round, each leaves its leaf waiting on the mark stack, which would have
// to grow as deep as the list is long.
static void marks_everything_when_its_stack_cannot_grow(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "list = undef\n"
                                   "for (i = 0; i < MANY; i++) list = new [new [i], list]\n"
                                   "for (link = list; link != undef; link = link[0]) {\n"
                                   "    var rest = link[1]\n"
                                   "    link[1] = link[0]\n"
                                   "    link[0] = rest\n"
                                   "}\n"
                                   "intact = () -> {\n"
                                   "    var i = MANY\n"
                                   "    for (at = list; at != undef; at = at[0]) {\n"
                                   "        i--\n"
                                   "        if (at[1][0] != new [i][0]) return false\n"
                                   "    }\n"
                                   "    return i == 0\n"
                                   "}\n"));
    host->refusing = true;
    gvm_collect(host->vm);
    host->refusing = false;
    assert_ok(host, host_call(host, "intact", 0, NULL));
    assert_text(host, host->result, "true");
}

static void gives_up_when_the_cap_leaves_no_room_to_work(void **state) {
    Host *host = *state;
    assert_ok(host,
              host_run(host, "kept = undef\n"
                             "for (i = 0; i < MANY; i++) kept = new [kept]\n"
                             "churn = () -> { for (i = 0; i < MANY; i++) kept[1] = new [i] }\n"));
    gvm_collect(host->vm);
    gvm_set_memory_limit(host->vm, gvm_memory_used(host->vm) + 32768);
#ifndef GVM_GC_STRESS
    assert_status(host, host_call(host, "churn", 0, NULL), GVM_OUT_OF_MEMORY);
#endif
    gvm_set_memory_limit(host->vm, 2 * gvm_memory_used(host->vm));
    assert_ok(host, host_call(host, "churn", 0, NULL));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(keeps_what_moves_during_a_cycle),
        HOST_TEST(marks_everything_when_its_stack_cannot_grow),
        HOST_TEST(gives_up_when_the_cap_leaves_no_room_to_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
