// The compiler makes constants of a GScript module's fields. A host must not be able to tell.
#include "host.h"

static void assert_speed_can_be_set(Host *host, const char *exposure) {
    char text[HOST_TEXT_SIZE / 2];
    snprintf(text, sizeof text, "speed = 1; read = () -> { return speed }; %s", exposure);
    assert_ok(host, host_run(host, text));
    assert_ok(host, gvm_set_field(host->vm, host_global(host, "exposed"), "speed", gvm_int(2)));
    assert_ok(host, host_call(host, "read", 0, NULL));
    assert_text(host, host->result, "2");
}

static void a_host_can_change_a_module_however_it_got_it(void **state) {
    assert_speed_can_be_set(*state, "exposed = Main");
    assert_speed_can_be_set(*state, "exposed = this");
    assert_speed_can_be_set(*state, "self = () -> { return this }; exposed = self()");
    assert_speed_can_be_set(*state, "exposed = 0; new [() -> { exposed = this }][0]()");
}

int main(void) {
    const struct CMUnitTest tests[] = {HOST_TEST(a_host_can_change_a_module_however_it_got_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
