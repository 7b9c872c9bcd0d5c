// What objects cost in memory, and their tables against a model.
#include "host.h"

#include <gvm/debug.h>

static void add_size(gvm_value value, size_t size, void *data) {
    (void)value;
    *(size_t *)data += size;
}

static size_t live_bytes(Host *host) {
    size_t total = 0;
    gvm_collect(host->vm);
    gvm_walk_heap(host->vm, add_size, &total);
    return total;
}

// What each of MANY objects keeps alive, with its place in an array.
static size_t bytes_each(Host *host, const char *definitions) {
    char text[HOST_TEXT_SIZE / 2];
    snprintf(text, sizeof text,
             "%s\nkept = new []; kept[MANY - 1] = 0\n"
             "fill = () -> { for (i = 0; i < MANY; i++) kept[i] = make(i) }",
             definitions);
    assert_ok(host, host_run(host, text));
    const size_t before = live_bytes(host);
    assert_ok(host, host_call(host, "fill", 0, NULL));
    assert_ok(host, host_call(host, "fill", 0, NULL));
    return (live_bytes(host) - before) / MANY;
}

static void methods_take_no_room(void **state) {
    Host *host = *state;
    const size_t plain = bytes_each(host, "Plain = (n) -> { total = n; return this }\n"
                                          "make = (n) -> { return new Plain(n) }");
    assert_int_equal(
        bytes_each(host, "Account = (n) -> { total = n\n"
                         "  get = () -> { return total }; add = (v) -> { total += v }\n"
                         "  first = () -> { return n }; twice = () -> { return 2 * n }\n"
                         "  own = () -> { return this.total }; return this }\n"
                         "make = (n) -> { var a = new Account(n); a.add(a.twice()); return a }"),
        plain);
}

#ifndef GVM_GC_STRESS // There, every allocation takes the slow path, and a site cannot learn.
static void room_is_learnt_wherever_fields_come_from(void **state) {
    Host *host = *state;
    const size_t fitted = 16 + 8 * sizeof(gvm_value);
    assert_int_equal(bytes_each(host,
                                "Base = (n) -> { a = n; b = n; c = n; d = n; e = n; return this }\n"
                                "Derived = (n) -> { Base(n); f = n; g = n; return this }\n"
                                "make = (n) -> { return new Derived(n) }"),
                     fitted);
    assert_int_equal(
        bytes_each(host, "make = (n) -> { var o = new {}; o.a = n + 1; o.b = n + 1; o.c = n + 1\n"
                         "  o.d = n + 1; o.e = n + 1; o[\"f\"] = n; o.g = n + 1; return o }"),
        fitted);
}

static void a_rare_large_object_does_not_inflate_the_others(void **state) {
    Host *host = *state;
    assert_in_range(bytes_each(host,
                               "make = (n) -> { var o = new { a = n }\n"
                               "  if (n % 1000 == 999) { o.b = n; o.c = n; o.d = n; o.e = n }\n"
                               "  return o }"),
                    32, 33);
}
#endif

static void removed_fields_give_their_memory_back(void **state) {
    Host *host = *state;
    assert_ok(host,
              host_run(host, "map = new {}\n"
                             "fill = () -> { for (i = 0; i < MANY; i++) map[i * 7] = new [i] }"));
    const size_t empty = live_bytes(host);
    assert_ok(host, host_call(host, "fill", 0, NULL));
    assert_true(live_bytes(host) > empty + MANY * sizeof(gvm_value));
    const gvm_value map = host_global(host, "map");
    for (int32_t i = 0; i < MANY; i++) {
        assert_ok(host, gvm_remove(host->vm, map, gvm_int(i * 7)));
    }
    assert_int_equal(gvm_length(host->vm, map), 0);
    assert_in_range(live_bytes(host), 0, empty + 1024);
    assert_fails(host, gvm_remove(host->vm, gvm_int(1), gvm_int(1)), "expected an object");
    assert_fails(host, gvm_remove(host->vm, map, gvm_bool(true)), "as the key");
}

static void evicting_the_oldest_field_takes_constant_time_and_memory(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "map = new {}; for (i = 0; i < MANY / 10; i++) map[i] = i"));
    const gvm_value map = host_global(host, "map");
    const size_t before = live_bytes(host);
    const uint64_t fuel = gvm_fuel_used(host->vm);
    for (int32_t i = 0; i < MANY; i++) {
        gvm_value oldest;
        assert_ok(host, gvm_entry(host->vm, map, 0, NULL, &oldest));
        assert_true(gvm_same(oldest, gvm_int(i)));
        assert_ok(host, gvm_remove(host->vm, map, oldest));
        assert_ok(host, gvm_set(host->vm, map, gvm_int(i + MANY / 10), gvm_int(i + MANY / 10)));
    }
    assert_in_range(gvm_fuel_used(host->vm) - fuel, 0, MANY / 10);
    assert_in_range(live_bytes(host), 0, 2 * before);
}

enum {
    MODEL_KEYS = 700
};

static uint32_t next_random(uint32_t *seed, uint32_t limit) {
    *seed = *seed * 1664525U + 1013904223U;
    return (*seed >> 8) % limit;
}

// The values are arrays that nothing else holds, so the collector must follow entries that move.
static void a_table_keeps_its_order_through_any_changes(void **state) {
    Host *host = *state;
    gvm_vm *vm = host->vm;
    assert_ok(host, host_run(host, "map = new {}; id = (x) -> { return x }"));
    int32_t order[MODEL_KEYS];
    size_t count = 0;
    uint32_t seed = 1;
    for (int step = 0; step < 6000; step++) {
        const gvm_value map = host_global(host, "map");
        const int32_t key = (int32_t)next_random(&seed, MODEL_KEYS) * 33;
        size_t position = 0;
        while (position < count && order[position] != key) {
            position++;
        }
        assert_int_equal(gvm_has(vm, map, gvm_int(key)), position < count);
        gvm_value value;
        if (next_random(&seed, 100) < (step / 1500 % 2 ? 3U : 80U)) {
            assert_ok(host, gvm_new_array(vm, 1, (gvm_value[]){gvm_int(key)}, &value));
            assert_ok(host, gvm_set(vm, map, gvm_int(key), value));
            order[position] = key;
            count += position == count;
        } else if (position < count) {
            assert_ok(host, gvm_remove(vm, map, gvm_int(key)));
            memmove(&order[position], &order[position + 1], (--count - position) * sizeof *order);
        }
        assert_int_equal(gvm_length(vm, map), count);
        if (count > 0) {
            position = next_random(&seed, step % 50 == 0 || count < 40 ? (uint32_t)count : 40);
            assert_ok(host, gvm_entry(vm, map, position, NULL, &value));
            assert_ok(host, gvm_get(vm, value, gvm_int(0), &value));
            assert_true(gvm_same(value, gvm_int(order[position])));
        }
        assert_ok(host, host_call(host, "id", 1, &map)); // Which drops the host's pins.
    }
}

static void a_host_sees_methods_as_closures(void **state) {
    Host *host = *state;
    assert_ok(host, host_run(host, "Box = (v) -> { get = () -> { return v }; return this }\n"
                                   "box = new Box(7); same = (f) -> { return f == box.get }"));
    gvm_value name;
    gvm_value method;
    assert_ok(host, gvm_entry(host->vm, host_global(host, "box"), 0, &name, &method));
    assert_text(host, name, "get");
    assert_ok(host, gvm_invoke(host->vm, method, 0, NULL, &host->result));
    assert_text(host, host->result, "7");
    assert_ok(host, host_call(host, "same", 1, &method));
    assert_text(host, host->result, "true");
}

// More classes than there are shapes for, each with a method that knows its own number.
static void classes_made_without_end_are_collected(void **state) {
    Host *host = *state;
    assert_ok(host, host_load_input(host, "classes.gasm",
                                    ".isa core\n.function main\npush 0\nreturn\n"
                                    ".function ask n\n.exported\n"
                                    "push undefined\nnew_class Fresh\ndup\nload_local n\n"
                                    "new_closure number\nadd_method number\ncall 0\n"
                                    "get_method number\ncall_method 0\nreturn\n"
                                    ".method number this\n.captures n\nload_capture n\nreturn\n"));
    const size_t before = live_bytes(host);
    for (int32_t i = 0; i < MANY / 4; i++) {
        assert_ok(host, host_call(host, "ask", 1, (gvm_value[]){gvm_int(i)}));
        assert_true(gvm_same(host->result, gvm_int(i)));
    }
    assert_in_range(live_bytes(host), 0, before + 1024);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        HOST_TEST(methods_take_no_room),
#ifndef GVM_GC_STRESS
        HOST_TEST(room_is_learnt_wherever_fields_come_from),
        HOST_TEST(a_rare_large_object_does_not_inflate_the_others),
#endif
        HOST_TEST(removed_fields_give_their_memory_back),
        HOST_TEST(evicting_the_oldest_field_takes_constant_time_and_memory),
        HOST_TEST(a_table_keeps_its_order_through_any_changes),
        HOST_TEST(a_host_sees_methods_as_closures),
        HOST_TEST(classes_made_without_end_are_collected),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
