// The native tier as a host sees it.
#include <gvm/debug.h>
#include <gvm/gvm.h>

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

static const char HOT[] = "module Hot\n"
                          "sum = 0\n"
                          "for (i = 0; i < 100000; i++) sum += i\n"
                          "if (sum != 4999950000) throw \"wrong\"\n";

static void count_units(const gvm_jit_event *event, void *data) {
    *(int *)data += event->kind == GVM_JIT_COMPILED && event->size > 0 && !event->ir;
}

static gvm_status run_hot(gvm_vm *vm) {
    gvm_module *module;
    const gvm_input input = {.name = "hot.gs", .bytes = HOT, .size = strlen(HOT)};
    const gvm_status status = gvm_load(vm, &input, &module);
    return status == GVM_OK ? gvm_run(vm, module, NULL) : status;
}

static void it_is_off_until_asked_for_and_ignores_the_path(void **state) {
    (void)state;
    int units = 0;
    gvm_vm *vm = gvm_new(NULL);
    assert_false(gvm_jit_is_active(vm));
    assert_int_equal(gvm_set_jit(vm, GVM_JIT_ON, "/no/such/" GVM_JIT_LIBRARY), GVM_OK);
    assert_true(gvm_jit_is_active(vm));
    gvm_set_jit_hook(vm, false, count_units, &units);
    assert_int_equal(run_hot(vm), GVM_OK);
    assert_int_equal(units, 1);

    assert_int_equal(gvm_set_jit(vm, GVM_JIT_OFF, NULL), GVM_OK);
    assert_false(gvm_jit_is_active(vm));
    assert_int_equal(run_hot(vm), GVM_OK);
    assert_int_equal(units, 1);
    gvm_free(vm);
}

static void a_forked_child_goes_on_compiling(void **state) {
    (void)state;
    int units = 0;
    gvm_vm *vm = gvm_new(NULL);
    gvm_set_jit(vm, GVM_JIT_ON, NULL);
    gvm_set_jit_hook(vm, false, count_units, &units);
    assert_int_equal(run_hot(vm), GVM_OK);
    const pid_t child = fork();
    const bool has_compiled = run_hot(vm) == GVM_OK && units == 2;
    if (child == 0) {
        _exit(!has_compiled);
    }
    int status = -1;
    waitpid(child, &status, 0);
    assert_true(has_compiled);
    assert_int_equal(status, 0);
    gvm_free(vm);
}

// Its text is the name of the function that called the one that asked for it.
static gvm_status name_caller(gvm_call *call) {
    gvm_frame frame;
    assert_true(gvm_top_frame(call->vm, gvm_current_thread(call->vm), &frame));
    assert_true(gvm_caller_frame(&frame));
    return gvm_new_string(call->vm, frame.function, strlen(frame.function), &call->result);
}

static void a_pluggable_type_sees_the_frames_of_inlined_calls(void **state) {
    (void)state;
    static const gvm_type spy = {.name = "Spy", .operations[GVM_TO_TEXT] = name_caller};
    static const char source[] = "module Watched\n"
                                 "label = (x) -> { return \"\" + x }\n"
                                 "outer = (x) -> { var text = label(x); return text }\n"
                                 "check = (x) -> { for (i = 0; i < 4000; i++) if (outer(i < 3990 ? "
                                 "\"outer\" : x) != \"outer\") throw i }";
    const gvm_input input = {.name = "watched.gs", .bytes = source, .size = strlen(source)};
    gvm_vm *vm = gvm_new(NULL);
    gvm_module *module;
    gvm_value check;
    gvm_value value;
    gvm_set_jit(vm, GVM_JIT_ON, NULL);
    assert_int_equal(gvm_load(vm, &input, &module), GVM_OK);
    assert_int_equal(gvm_run(vm, module, NULL), GVM_OK);
    assert_int_equal(gvm_find(vm, module, "check", &check), GVM_OK);
    assert_int_equal(gvm_new_immediate(vm, &spy, 0, &value), GVM_OK);
    assert_int_equal(gvm_invoke(vm, check, 1, &value, NULL), GVM_OK);
    gvm_free(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_is_off_until_asked_for_and_ignores_the_path),
        cmocka_unit_test(a_forked_child_goes_on_compiling),
        cmocka_unit_test(a_pluggable_type_sees_the_frames_of_inlined_calls),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
