// The libraries core, math and io, but for printing.
#include "base/buffer.h"
#include "base/text.h"
#include "languages/golem/runtime/natives.h"
#include "runtime/sequence.h"

#include <math.h>
#include <stdio.h>
#include <time.h>

enum {
    CHUNK_SIZE = 8192,
    MANTISSA_BITS = 53
};

// ---- core -----------------------------------------------------------------------------------

gvm_status golem_core_getline(gvm_call *call) {
    gvm_text line;
    GVM_TRY(gvm_read_line(call->vm, SEQUENCE_MAX_LENGTH, &line));
    return gvm_new_bytes(call->vm, line.bytes, line.length, &call->result);
}

gvm_status golem_core_parse_float(gvm_call *call) {
    gvm_text text;
    GVM_TRY(gvm_as_text(call->vm, call->args[0], &text));
    GVM_TRY(meter_charge_bytes(call->vm, text.length));
    double number = 0;
    call->result = gvm_float(text_read_double(text, &number) > 0 ? number : 0);
    return GVM_OK;
}

gvm_status golem_core_break(gvm_call *call) {
    gvm_text byte;
    return gvm_read_line(call->vm, 1, &byte);
}

gvm_status golem_core_clock(gvm_call *call) {
    call->result = gvm_float((double)clock() / CLOCKS_PER_SEC);
    return GVM_OK;
}

gvm_status golem_core_sysarg(gvm_call *call) {
    int64_t index = 0;
    GVM_TRY(gvm_as_int(call->vm, call->args[0], &index));
    const char *argument = index >= 0 ? gvm_argument(call->vm, (size_t)index) : NULL;
    gvm_text text = text_of(argument != NULL ? argument : "");
    return gvm_new_bytes(call->vm, text.bytes, text.length, &call->result);
}

// ---- math -----------------------------------------------------------------------------------

static gvm_status apply_to_one(gvm_call *call, double (*function)(double)) {
    double x = 0;
    GVM_TRY(golem_as_float(call->vm, call->args[0], &x));
    call->result = value_from_foreign_float(function(x));
    return GVM_OK;
}

static gvm_status apply_to_two(gvm_call *call, double (*function)(double, double)) {
    double x = 0;
    double y = 0;
    GVM_TRY(golem_as_float(call->vm, call->args[0], &x));
    GVM_TRY(golem_as_float(call->vm, call->args[1], &y));
    call->result = value_from_foreign_float(function(x, y));
    return GVM_OK;
}

#define SYSCALL(name, library, parameters, result, implementation)
#define MATH(name, function)                                                                       \
    gvm_status golem_math_##name(gvm_call *call) {                                                 \
        return apply_to_one(call, function);                                                       \
    }
#include "languages/golem/runtime/syscalls.def"
#undef MATH
#undef SYSCALL

gvm_status golem_math_atan2(gvm_call *call) {
    return apply_to_two(call, atan2);
}

gvm_status golem_math_pow(gvm_call *call) {
    return apply_to_two(call, pow);
}

// SplitMix64.
gvm_status golem_math_prng(gvm_call *call) {
    GolemState *state = call->data;
    if (state->random == 0) {
        struct timespec now = {0};
        (void)timespec_get(&now, TIME_UTC);
        state->random = ((uint64_t)now.tv_sec << 32) ^ (uint64_t)now.tv_nsec ^ (uintptr_t)state;
    }
    state->random += UINT64_C(0x9E3779B97F4A7C15);
    uint64_t bits = state->random;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94D049BB133111EB);
    bits ^= bits >> 31;
    call->result =
        gvm_float((double)(bits >> (64 - MANTISSA_BITS)) / (double)(UINT64_C(1) << MANTISSA_BITS));
    return GVM_OK;
}

// ---- io -------------------------------------------------------------------------------------

// Leaves `file` NULL if it cannot be opened.
static gvm_status open_file(gvm_vm *vm, gvm_value path, const char *mode, FILE **file) {
    gvm_text text;
    const char *name = NULL;
    *file = NULL;
    GVM_TRY(gvm_as_text(vm, path, &text));
    if (text.length > 0 && text.length < FILENAME_MAX && !memchr(text.bytes, 0, text.length)) {
        GVM_TRY(gvm_as_c_string(vm, path, &name));
        *file = fopen(name, mode);
    }
    return GVM_OK;
}

static gvm_status read_contents(gvm_vm *vm, FILE *file, Buffer *contents) {
    char chunk[CHUNK_SIZE];
    size_t count = sizeof chunk;
    while (count == sizeof chunk) {
        count = fread(chunk, 1, sizeof chunk, file);
        GVM_TRY(meter_charge_bytes(vm, count));
        buffer_add(contents, chunk, count);
        if (contents->failed) {
            return error_out_of_memory(vm);
        }
        if (contents->length > SEQUENCE_MAX_LENGTH) {
            return gvm_raise(vm, "this file is too large for a string");
        }
    }
    if (ferror(file)) {
        buffer_truncate(contents, 0);
    }
    return GVM_OK;
}

gvm_status golem_io_read_file(gvm_call *call) {
    FILE *file = NULL;
    GVM_TRY(gvm_require(call->vm, GVM_FILES));
    GVM_TRY(open_file(call->vm, call->args[0], "rb", &file));
    Buffer contents = {.allocator = vm_allocator(call->vm)};
    gvm_status status = GVM_OK;
    if (file != NULL) {
        status = read_contents(call->vm, file, &contents);
        (void)fclose(file);
    }
    if (status == GVM_OK) {
        gvm_text text = buffer_text(&contents);
        status = gvm_new_bytes(call->vm, text.bytes, text.length, &call->result);
    }
    buffer_free(&contents);
    return status;
}

// The mode as a C string, if it is one of C's that can write; otherwise NULL.
static const char *writing_mode(gvm_text mode) {
    static const char *const modes[] = {"w",   "wb",  "w+",   "wb+",  "w+b", "wx",
                                        "wbx", "w+x", "wb+x", "w+bx", "a",   "ab",
                                        "a+",  "ab+", "a+b",  "r+",   "rb+", "r+b"};
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        if (text_is(mode, modes[i])) {
            return modes[i];
        }
    }
    return NULL;
}

gvm_status golem_io_write_file(gvm_call *call) {
    gvm_text text;
    gvm_text mode;
    GVM_TRY(gvm_require(call->vm, GVM_FILES));
    GVM_TRY(gvm_as_text(call->vm, call->args[1], &text));
    GVM_TRY(gvm_as_text(call->vm, call->args[2], &mode));
    GVM_TRY(meter_charge_bytes(call->vm, text.length));
    const char *known_mode = writing_mode(mode);
    FILE *file = NULL;
    GVM_TRY(known_mode != NULL ? open_file(call->vm, call->args[0], known_mode, &file) : GVM_OK);
    if (file != NULL) {
        (void)fwrite(text.bytes, 1, text.length, file);
        (void)fclose(file);
    }
    return GVM_OK;
}
