// A host for the tests of the public API. It records what its VM prints, and its allocator checks
// the sizes that it is told, so every test that uses it is also a test for leaks.
#ifndef GVM_TESTS_HOST_H
#define GVM_TESTS_HOST_H

#include <gvm/gvm.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

// Collecting at every allocation is quadratic, so that build gets smaller heaps.
#ifdef GVM_GC_STRESS
#define MANY 300
#else
#define MANY 100000
#endif

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define HOST_TEST(test) cmocka_unit_test_setup_teardown(test, host_setup, host_teardown)

// Macros, so that a failure names the test's own line.
#define assert_status(host, status, expected) assert_true(host_gave((host), (status), (expected)))
#define assert_ok(host, status)               assert_status(host, status, GVM_OK)
#define assert_contains(text, part)           assert_true(host_finds((text), (part)))
#define assert_text(host, value, wanted)      assert_string_equal(host_text((host), (value)), (wanted))
#define assert_fails(host, status, part)                                                           \
    do {                                                                                           \
        assert_status(host, status, GVM_ERROR);                                                    \
        assert_contains(gvm_last_error((host)->vm)->message, part);                                \
    } while (0)

enum {
    HOST_TEXT_SIZE = 4096,
    MEBIBYTE = 1024 * 1024
};

typedef struct Transcript {
    char text[HOST_TEXT_SIZE];
    size_t length;
} Transcript;

typedef struct Host {
    gvm_vm *vm;
    gvm_module *module; // The last that was loaded.
    gvm_value result;   // Of the last host_call().
    Transcript output;
    Transcript errors;
    size_t allocated;
    size_t peak;
    bool refusing; // Allocations fail.
} Host;

typedef union BlockHeader {
    size_t size;
    max_align_t alignment;
} BlockHeader;

static inline void *host_resize(void *data, void *block, size_t old_size, size_t new_size) {
    Host *host = data;
    BlockHeader *header = block != NULL ? (BlockHeader *)block - 1 : NULL;
    assert_int_equal(old_size, header != NULL ? header->size : 0);
    if (new_size == 0) {
        host->allocated -= old_size;
        free(header);
        return NULL;
    }
    header = host->refusing ? NULL : realloc(header, sizeof *header + new_size);
    if (header == NULL) {
        return NULL;
    }
    header->size = new_size;
    host->allocated += new_size - old_size;
    host->peak = host->allocated > host->peak ? host->allocated : host->peak;
    return header + 1;
}

// Fails when the transcript is full.
static inline bool host_record(void *data, const char *bytes, size_t length) {
    Transcript *transcript = data;
    if (length >= sizeof transcript->text - transcript->length) {
        return false;
    }
    memcpy(transcript->text + transcript->length, bytes, length);
    transcript->length += length;
    transcript->text[transcript->length] = '\0';
    return true;
}

// The only file there is: game/Rules.gs.
static inline bool host_load_file(void *data, const char *path, gvm_writer contents) {
    (void)data;
    static const char rules[] = "module Rules\nlives = 3\n";
    return strcmp(path, "game/Rules.gs") == 0 &&
           contents.write(contents.data, rules, strlen(rules));
}

static inline gvm_config host_config(Host *host) {
    return (gvm_config){
        .allocator = {host_resize, host},
        .output = {host_record, &host->output},
        .error_output = {host_record, &host->errors},
        .loader = {host_load_file, NULL},
    };
}

static inline int host_setup(void **state) {
    Host *host = calloc(1, sizeof *host);
    if (host == NULL) {
        return -1;
    }
    gvm_config config = host_config(host);
    host->vm = gvm_new(&config);
    *state = host;
    return host->vm != NULL ? 0 : -1;
}

static inline int host_teardown(void **state) {
    Host *host = *state;
    gvm_free(host->vm);
    size_t leaked = host->allocated;
    free(host);
    assert_int_equal(leaked, 0);
    return 0;
}

// A failure other than GVM_OK must also be the VM's last error.
static inline bool host_gave(const Host *host, gvm_status status, gvm_status expected) {
    const gvm_error *error = gvm_last_error(host->vm);
    if (status == expected && (status == GVM_OK || status == error->status)) {
        return true;
    }
    print_error("status %d, not %d; the last error is %d: %s\n%s", status, expected, error->status,
                error->message, error->trace);
    return false;
}

static inline bool host_finds(const char *text, const char *part) {
    if (strstr(text, part) != NULL) {
        return true;
    }
    print_error("\"%s\" lacks \"%s\"\n", text, part);
    return false;
}

static inline gvm_status host_load_input(Host *host, const char *name, const char *text) {
    gvm_input input = {.name = name, .bytes = text, .size = strlen(text)};
    return gvm_load(host->vm, &input, &host->module);
}

// Loads GScript statements, which start on line 1 of game/main.gs, and can use System and MANY.
static inline gvm_status host_load(Host *host, const char *statements) {
    char text[HOST_TEXT_SIZE];
    snprintf(text, sizeof text, "module Main import System var MANY = %d; %s", MANY, statements);
    return host_load_input(host, "game/main.gs", text);
}

static inline gvm_status host_run(Host *host, const char *statements) {
    GVM_TRY(host_load(host, statements));
    return gvm_run(host->vm, host->module, NULL);
}

static inline gvm_value host_global(Host *host, const char *name) {
    gvm_value value = gvm_undefined();
    assert_ok(host, gvm_find(host->vm, host->module, name, &value));
    return value;
}

static inline gvm_status host_call(Host *host, const char *name, size_t count,
                                   const gvm_value *args) {
    return gvm_invoke(host->vm, host_global(host, name), count, args, &host->result);
}

static inline gvm_value host_string(Host *host, const char *text) {
    gvm_value value = gvm_undefined();
    assert_ok(host, gvm_new_string(host->vm, text, strlen(text), &value));
    return value;
}

static inline const char *host_text(Host *host, gvm_value value) {
    const char *text = "";
    assert_ok(host, gvm_to_text(host->vm, value, &value));
    assert_ok(host, gvm_as_c_string(host->vm, value, &text));
    return text;
}

static inline void assert_usable(Host *host) {
    host->output = (Transcript){0};
    assert_ok(host, host_run(host, "twice = (x) -> { return new [x, x] } print(twice(\"a\" + 1))"));
    assert_string_equal(host->output.text, "[\"a1\", \"a1\"]\n");
}

#endif
