// The builder and the verifier, in the ways that assembly cannot reach.
#include "module/builder.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

static Budget budget;

// With function 0 selected.
static gvm_builder *start(void) {
    budget_init(&budget, (gvm_allocator){0});
    gvm_builder *builder = builder_new(&budget.allocator, "test", NULL);
    gvm_add_function(builder, &(gvm_signature){.name = "main"});
    return builder;
}

static gvm_index label_here(gvm_builder *builder) {
    gvm_index label = gvm_add_label(builder);
    gvm_place_label(builder, label);
    return label;
}

static Module *finish(gvm_builder *builder) {
    Diagnostics diagnostics = {.report.allocator = &budget.allocator};
    Module *module;
    if (builder_finish(builder, &diagnostics, &module) != GVM_OK) {
        fail_msg("%s", buffer_text(&diagnostics.report).bytes);
    }
    return module;
}

static void assert_refused(gvm_builder *builder, const char *reason) {
    Diagnostics diagnostics = {.report.allocator = &budget.allocator};
    Module *module;
    gvm_emit(builder, GVM_OP_HALT);
    assert_int_equal(builder_finish(builder, &diagnostics, &module), GVM_REFUSED);
    if (strstr(diagnostics.report.bytes, reason) == NULL) {
        fail_msg("'%s' lacks '%s'", diagnostics.report.bytes, reason);
    }
    buffer_free(&diagnostics.report);
    assert_int_equal(budget.used, 0);
}

static void equal_entries_share_an_index(void **state) {
    (void)state;
    gvm_builder *builder = start();
    assert_int_equal(gvm_add_int(builder, 0), 0);
    assert_int_equal(gvm_add_float(builder, 0.0), 1);
    assert_int_equal(gvm_add_float(builder, -0.0), 2);
    assert_int_equal(gvm_add_string(builder, "a\0b", 3), 3);
    assert_int_equal(gvm_add_bytes(builder, "a\0b", 3), 4);
    assert_int_equal(gvm_add_string(builder, "a\0c", 3), 5);
    assert_int_equal(gvm_add_string(builder, "a\0b", 3), 3);
    assert_int_equal(gvm_add_int(builder, 0), 0);
    assert_int_equal(gvm_add_native(builder, "a.f", 1, false), 0);
    assert_int_equal(gvm_add_native(builder, "a.f", 2, false), 1);
    assert_int_equal(gvm_add_native(builder, "a.f", 1, true), 2);
    assert_int_equal(gvm_add_native(builder, "a.f", 1, false), 0);
    gvm_builder_free(builder);
    assert_int_equal(budget.used, 0);
}

static void depths_follow_jumps_and_handlers(void **state) {
    (void)state;
    gvm_builder *builder = start();
    gvm_index first = label_here(builder);
    gvm_index last = gvm_add_label(builder);
    gvm_emit_int(builder, 1);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit(builder, GVM_OP_THROW);
    gvm_index shadowed = label_here(builder);
    gvm_emit_with(builder, GVM_OP_JUMP, last);
    gvm_add_handler(builder, first, shadowed, label_here(builder));
    gvm_add_handler(builder, first, shadowed, shadowed);
    gvm_emit(builder, GVM_OP_RETURN);
    gvm_place_label(builder, last);

    Module *module = finish(builder);
    const CoreFunction *function = &module->functions.items[0];
    const uint16_t depths[] = {0, 1, 2, DEPTH_UNREACHABLE, 1, DEPTH_UNREACHABLE};
    assert_int_equal(function->code.count, COUNT_OF(depths));
    for (size_t i = 0; i < COUNT_OF(depths); i++) {
        assert_int_equal(function->code.items[i].depth, depths[i]);
    }
    assert_int_equal(function->max_depth, 2);
    module_free(module);
    assert_int_equal(budget.used, 0);
}

// Were the cost rows times instructions, this would take minutes.
static void the_first_of_many_overlapping_handlers_wins(void **state) {
    (void)state;
    const gvm_index count = 300000;
    gvm_builder *builder = start();
    for (gvm_index i = 0; i <= count; i++) {
        label_here(builder);
        gvm_emit(builder, i == 0 ? GVM_OP_HALT : GVM_OP_RETURN);
        gvm_add_handler(builder, 0, i, count);
    }
    Module *module = finish(builder);
    const gvm_index *rows = function_find_handlers(&module->functions.items[0], &module->arena);
    assert_int_equal(rows[0], 1);
    assert_int_equal(rows[count - 1], count);
    assert_int_equal(rows[count], GVM_NONE);
    module_free(module);
}

static void no_operand_may_be_out_of_range(void **state) {
    (void)state;
    const int32_t operands[] = {INT32_MIN, GVM_NONE, INT32_MAX};
    for (gvm_opcode opcode = 0; (int)opcode < OPCODE_COUNT; opcode++) {
        for (size_t i = 0; i < COUNT_OF(operands); i++) {
            if (opcode != GVM_OP_PUSH_INT && (opcode != GVM_OP_NEW_OBJECT || operands[i] < 0)) {
                gvm_builder *builder = start();
                gvm_emit(builder, GVM_OP_HALT);
                gvm_emit_with(builder, opcode, operands[i]);
                assert_refused(builder, "in function 'main'");
            }
        }
    }
}

static void misused_labels_are_refused(void **state) {
    (void)state;
    gvm_builder *builder = start();
    gvm_emit_with(builder, GVM_OP_JUMP, gvm_add_label(builder));
    assert_refused(builder, "label 0 is used but never placed");

    builder = start();
    gvm_place_label(builder, label_here(builder));
    assert_refused(builder, "label 0 is placed twice");

    builder = start();
    gvm_place_label(builder, GVM_NONE);
    assert_refused(builder, "there is no label -1");

    builder = start();
    gvm_add_handler(builder, label_here(builder), 7, 0);
    assert_refused(builder, "there is no label 7");
}

static void misused_instructions_are_refused(void **state) {
    (void)state;
    gvm_builder *builder = start();
    gvm_emit(builder, (gvm_opcode)OPCODE_COUNT);
    assert_refused(builder, "there is no opcode");

    builder = start();
    gvm_emit(builder, GVM_OP_CALL);
    assert_refused(builder, "call needs an operand");

    builder = start();
    gvm_emit_with(builder, GVM_OP_GET_FIELD, gvm_add_int(builder, 1));
    assert_refused(builder, "a field's name must be a string");

    builder = start();
    gvm_set_position(builder, 0, 1);
    assert_refused(builder, "there is no source 0");

    builder = start();
    gvm_set_position(builder, gvm_add_source(builder, "shop.lang", NULL, (gvm_text){0}), 12);
    gvm_emit(builder, GVM_OP_POP);
    assert_refused(builder, "shop.lang:12: error: stack underflow");
}

static void misused_functions_are_refused(void **state) {
    (void)state;
    gvm_builder *builder = start();
    gvm_select_function(builder, 1);
    assert_refused(builder, "there is no function 1");

    builder = start();
    gvm_add_function(builder, NULL);
    assert_refused(builder, "needs a signature");

    builder = start();
    gvm_emit(builder, GVM_OP_HALT);
    gvm_add_function(builder, &(gvm_signature){.parameters = UINT32_MAX, .flags = GVM_RECEIVER});
    assert_refused(builder, "too many parameters");

    builder = start();
    gvm_name_variable(builder, &(gvm_variable){.name = "x", .start = GVM_NONE, .end = GVM_NONE});
    assert_refused(builder, "there is no local 0");

    assert_refused(builder_new(&budget.allocator, NULL, NULL), "no function has been added");
}

static void misused_tables_are_refused(void **state) {
    (void)state;
    gvm_builder *builder = start();
    gvm_add_global(builder, NULL, gvm_add_namespace(builder, "Space"));
    assert_refused(builder, "needs a name");

    builder = start();
    gvm_add_global(builder, "x", 0);
    assert_refused(builder, "there is no namespace 0");

    builder = start();
    gvm_add_layout(builder, "Huge", UINT32_MAX, (const char *[]){"x"});
    assert_refused(builder, "too many fields");

    builder = start();
    gvm_add_native(builder, "a.f", UINT32_MAX, false);
    assert_refused(builder, "too many arguments");

    builder = start();
    gvm_add_string(builder, NULL, 1);
    assert_refused(builder, "no bytes");

    builder = start();
    gvm_set_fallback(builder, (gvm_opcode)-1, "a.f");
    assert_refused(builder, "there is no opcode -1");
}

static void make_every_call(gvm_builder *builder) {
    gvm_select_function(builder, gvm_add_function(builder, &(gvm_signature){0}));
    gvm_add_global(builder, "x", gvm_add_namespace(builder, "Space"));
    gvm_add_layout(builder, NULL, 2, (const char *[]){"x", NULL});
    gvm_add_bytes(builder, NULL, 0);
    gvm_set_fallback(builder, GVM_OP_ADD, "a.add");
    gvm_set_describer(builder, "a.describe");
    gvm_set_position(builder, gvm_add_source(builder, "path", "unit", (gvm_text){"text", 4}), 1);
    gvm_mark_step(builder, "step");
    gvm_index first = label_here(builder);
    gvm_emit_int(builder, INT64_MAX);
    gvm_emit_float(builder, 0.5);
    gvm_emit_string(builder, "s", 1);
    gvm_emit_native(builder, "a.f", 3);
    gvm_index last = label_here(builder);
    gvm_emit(builder, GVM_OP_RETURN);
    gvm_add_handler(builder, first, last, last);
    gvm_name_variable(builder, &(gvm_variable){"v", "int", GVM_IN_LOCAL, gvm_add_local(builder),
                                               false, first, last});
    gvm_add_function(builder, &(gvm_signature){.name = "closure"});
    gvm_emit_with(builder, GVM_OP_LOAD_CAPTURE, gvm_add_capture(builder));
    gvm_emit(builder, GVM_OP_RETURN);
}

// The smallest limits give a NULL builder.
static void only_finishing_reports_a_lack_of_memory(void **state) {
    (void)state;
    gvm_status status = GVM_OUT_OF_MEMORY;
    for (size_t limit = 0; status == GVM_OUT_OF_MEMORY; limit += 16) {
        budget_init(&budget, (gvm_allocator){0});
        budget.limit = limit;
        Diagnostics diagnostics = {.report.allocator = &budget.allocator};
        Module *module;
        gvm_builder *builder = builder_new(&budget.allocator, "test", NULL);
        make_every_call(builder);
        status = builder_finish(builder, &diagnostics, &module);
        module_free(module);
        assert_int_equal(budget.used, 0);
    }
    assert_int_equal(status, GVM_OK);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_entries_share_an_index),
        cmocka_unit_test(depths_follow_jumps_and_handlers),
        cmocka_unit_test(the_first_of_many_overlapping_handlers_wins),
        cmocka_unit_test(no_operand_may_be_out_of_range),
        cmocka_unit_test(misused_labels_are_refused),
        cmocka_unit_test(misused_instructions_are_refused),
        cmocka_unit_test(misused_functions_are_refused),
        cmocka_unit_test(misused_tables_are_refused),
        cmocka_unit_test(only_finishing_reports_a_lack_of_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
