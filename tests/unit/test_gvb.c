// The .gvb format never changes within a version, and no damage to a file harms the reader.
#include "base/buffer.h"
#include "base/text.h"
#include "files.h"
#include "module/opcodes.h"

#include <gvm/tools.h>
#include <setjmp.h>
#include <string.h>

#include <cmocka.h>

typedef struct Fixture {
    gvm_vm *vm;
    Budget budget;
    Buffer output;
    gvm_text stored; // The version 1 file.
    Buffer copy;     // Of it, to damage.
} Fixture;

static int set_up(void **state) {
    Fixture *fixture = test_calloc(1, sizeof *fixture);
    budget_init(&fixture->budget, (gvm_allocator){0});
    fixture->output.allocator = fixture->copy.allocator = &fixture->budget.allocator;
    fixture->vm = gvm_new(&(gvm_config){.output = buffer_writer(&fixture->output)});
    fixture->stored = read_whole_file("tests/fixtures/version1.gvb");
    buffer_add_text(&fixture->copy, fixture->stored);
    *state = fixture;
    return 0;
}

static int tear_down(void **state) {
    Fixture *fixture = *state;
    gvm_free(fixture->vm);
    buffer_free(&fixture->output);
    buffer_free(&fixture->copy);
    free_whole_file(fixture->stored);
    test_free(fixture);
    return 0;
}

static gvm_status convert(Fixture *fixture, const char *name, gvm_text contents,
                          gvm_format format) {
    gvm_input input = {.name = name, .bytes = contents.bytes, .size = contents.length};
    buffer_truncate(&fixture->output, 0);
    return gvm_convert(fixture->vm, &input, format, buffer_writer(&fixture->output));
}

static void assert_compiles_to_stored(Fixture *fixture, const char *name, gvm_text contents) {
    assert_int_equal(convert(fixture, name, contents, GVM_FORMAT_GVB), GVM_OK);
    assert_int_equal(fixture->output.length, fixture->stored.length);
    assert_memory_equal(fixture->output.bytes, fixture->stored.bytes, fixture->stored.length);
}

static void assert_copy_refused(Fixture *fixture, size_t offset, const char *reason) {
    char expected[200];
    snprintf(expected, sizeof expected, "x.gvb: byte %zu: error: %s", offset, reason);
    assert_int_equal(convert(fixture, "x.gvb", buffer_text(&fixture->copy), GVM_FORMAT_GVB),
                     GVM_REFUSED);
    if (strstr(gvm_last_error(fixture->vm)->message, expected) == NULL) {
        fail_msg("'%s' lacks '%s'", gvm_last_error(fixture->vm)->message, expected);
    }
}

static size_t offset_of(const Fixture *fixture, const char *bytes, size_t length) {
    size_t offset = 0;
    while (memcmp(fixture->stored.bytes + offset, bytes, length) != 0) {
        assert_true(++offset + length <= fixture->stored.length);
    }
    return offset;
}

static void the_stored_file_still_runs(void **state) {
    Fixture *fixture = *state;
    gvm_input input = {"x.gvb", fixture->stored.bytes, fixture->stored.length, NULL, 0};
    gvm_module *module;
    assert_int_equal(gvm_load(fixture->vm, &input, &module), GVM_OK);
    assert_int_equal(gvm_run(fixture->vm, module, NULL), GVM_OK);
    assert_string_equal(
        fixture->output.bytes,
        "[9007199254740993, 2.5, nan, \"caf\xC3\xA9\", 2, 8, 2, \"captured\", 1, 2]\n");
}

static void its_source_still_gives_the_same_bytes(void **state) {
    gvm_text source = read_whole_file("tests/fixtures/version1.gasm");
    assert_compiles_to_stored(*state, "x.gasm", source);
    free_whole_file(source);
}

static void reading_and_listing_lose_nothing(void **state) {
    Fixture *fixture = *state;
    assert_compiles_to_stored(fixture, "x.gvb", fixture->stored);
    assert_int_equal(convert(fixture, "x.gvb", fixture->stored, GVM_FORMAT_CORE_LISTING), GVM_OK);
    buffer_truncate(&fixture->copy, 0);
    buffer_add_text(&fixture->copy, buffer_text(&fixture->output));
    assert_compiles_to_stored(fixture, "x.gasm", buffer_text(&fixture->copy));
}

static void opcodes_keep_their_numbers(void **state) {
    Fixture *fixture = *state;
    for (int opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        buffer_format(&fixture->output, "%s\n", opcode_mnemonic((gvm_opcode)opcode).text);
    }
    gvm_text pinned = read_whole_file("tests/fixtures/version1.opcodes");
    assert_true(fixture->output.length >= pinned.length);
    assert_memory_equal(fixture->output.bytes, pinned.bytes, pinned.length);
    free_whole_file(pinned);
}

static void a_nan_loses_its_payload(void **state) {
    Fixture *fixture = *state;
    static const char quiet_nan[] = {0, 0, 0, 0, 0, 0, (char)0xF8, 0x7F};
    memset(fixture->copy.bytes + offset_of(fixture, quiet_nan, sizeof quiet_nan), 0xFF,
           sizeof quiet_nan);
    assert_compiles_to_stored(fixture, "x.gvb", buffer_text(&fixture->copy));
}

static void refusals_give_the_byte_offset(void **state) {
    Fixture *fixture = *state;
    size_t division = offset_of(fixture, (char[]){GVM_OP_PUSH_INT, 0, 0, 0, 0, GVM_OP_IDIV}, 6) + 5;
    fixture->copy.bytes[division] = GVM_OP_REPLACE_RECEIVER;
    assert_copy_refused(fixture, division, "the function has no receiver to replace");
    buffer_add_byte(&fixture->copy, 0);
    assert_copy_refused(fixture, fixture->stored.length, "the file goes on after");
    fixture->copy.bytes[division] = (char)0xF0;
    assert_copy_refused(fixture, division, "unknown opcode 240");
    fixture->copy.bytes[4] = 2;
    assert_copy_refused(fixture, 4, "the file is in version 2");
}

static void every_truncation_is_refused(void **state) {
    Fixture *fixture = *state;
    for (size_t length = sizeof "GVB"; length < fixture->stored.length; length++) {
        gvm_text start = {fixture->stored.bytes, length};
        assert_int_equal(convert(fixture, "x.gvb", start, GVM_FORMAT_GVB), GVM_REFUSED);
        assert_non_null(strstr(gvm_last_error(fixture->vm)->message, "truncated"));
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_stored_file_still_runs, set_up, tear_down),
        cmocka_unit_test_setup_teardown(its_source_still_gives_the_same_bytes, set_up, tear_down),
        cmocka_unit_test_setup_teardown(reading_and_listing_lose_nothing, set_up, tear_down),
        cmocka_unit_test_setup_teardown(opcodes_keep_their_numbers, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_nan_loses_its_payload, set_up, tear_down),
        cmocka_unit_test_setup_teardown(refusals_give_the_byte_offset, set_up, tear_down),
        cmocka_unit_test_setup_teardown(every_truncation_is_refused, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
