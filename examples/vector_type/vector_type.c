// A host that adds a 2-D vector type, and runs a GVM program that uses it:
//
//     vector_type flight.gasm
//
//     NEW Vector        the zero vector          GET "x", GET "y"   a part, which PUT can set
//     LDC_D 3 Vector    (3, 3)                   ADD, SUB, EQL      with another Vector
//     INVOKE 1          the dot product          MULT               by a Number
//
// The type lacks every other operation, so DIV, say, is an error that the program can catch.
#include <gvm/gvm.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// ---- The type -------------------------------------------------------------------------------

// Unsigned, so that the parts wrap as Numbers do.
typedef struct Vector {
    uint32_t x;
    uint32_t y;
} Vector;

static const gvm_type vector_type;

static gvm_status give_vector(gvm_call *call, Vector vector) {
    void *data;
    GVM_TRY(gvm_new_foreign(call->vm, &vector_type, sizeof vector, &data, &call->result));
    *(Vector *)data = vector;
    return GVM_OK;
}

static gvm_status read_vector(gvm_call *call, size_t index, Vector **vector) {
    void *data;
    GVM_TRY(gvm_as_foreign(call->vm, call->args[index], &vector_type, &data));
    *vector = data;
    return GVM_OK;
}

static gvm_status read_pair(gvm_call *call, Vector **left, Vector **right) {
    GVM_TRY(read_vector(call, 0, left));
    return read_vector(call, 1, right);
}

static gvm_status read_number(gvm_call *call, size_t index, uint32_t *number) {
    int64_t wide;
    GVM_TRY(gvm_as_int(call->vm, call->args[index], &wide));
    *number = (uint32_t)wide;
    return GVM_OK;
}

// The part of args[0] that args[1] names, or NULL after raising an error.
static uint32_t *find_part(gvm_call *call) {
    Vector *vector;
    const char *name;
    if (read_vector(call, 0, &vector) != GVM_OK ||
        gvm_as_c_string(call->vm, call->args[1], &name) != GVM_OK) {
        return NULL;
    }
    if (strcmp(name, "x") != 0 && strcmp(name, "y") != 0) {
        gvm_raise(call->vm, "a Vector has no part '%s'", name);
        return NULL;
    }
    return name[0] == 'x' ? &vector->x : &vector->y;
}

static gvm_status vector_new(gvm_call *call) {
    return give_vector(call, (Vector){0, 0});
}

static gvm_status vector_from_int(gvm_call *call) {
    uint32_t number;
    GVM_TRY(read_number(call, 0, &number));
    return give_vector(call, (Vector){number, number});
}

static gvm_status vector_get(gvm_call *call) {
    const uint32_t *part = find_part(call);
    if (!part) {
        return gvm_last_error(call->vm)->status;
    }
    call->result = gvm_int((int32_t)*part);
    return GVM_OK;
}

static gvm_status vector_set(gvm_call *call) {
    uint32_t *part = find_part(call);
    return part ? read_number(call, 2, part) : gvm_last_error(call->vm)->status;
}

static gvm_status vector_add(gvm_call *call) {
    Vector *left;
    Vector *right;
    GVM_TRY(read_pair(call, &left, &right));
    return give_vector(call, (Vector){left->x + right->x, left->y + right->y});
}

static gvm_status vector_subtract(gvm_call *call) {
    Vector *left;
    Vector *right;
    GVM_TRY(read_pair(call, &left, &right));
    return give_vector(call, (Vector){left->x - right->x, left->y - right->y});
}

static gvm_status vector_scale(gvm_call *call) {
    Vector *vector;
    uint32_t factor;
    GVM_TRY(read_vector(call, 0, &vector));
    GVM_TRY(read_number(call, 1, &factor));
    return give_vector(call, (Vector){vector->x * factor, vector->y * factor});
}

static gvm_status vector_dot(gvm_call *call) {
    if (call->count != 2) {
        return gvm_raise(call->vm, "a Vector is invoked with one other");
    }
    Vector *left;
    Vector *right;
    GVM_TRY(read_pair(call, &left, &right));
    call->result = gvm_int((int32_t)(left->x * right->x + left->y * right->y));
    return GVM_OK;
}

// Values of different types are unequal, and never an error.
static gvm_status vector_equal(gvm_call *call) {
    Vector *left;
    Vector *right;
    call->result = gvm_bool(read_pair(call, &left, &right) == GVM_OK && left->x == right->x &&
                            left->y == right->y);
    return GVM_OK;
}

static gvm_status vector_to_text(gvm_call *call) {
    Vector *vector;
    GVM_TRY(read_vector(call, 0, &vector));
    char text[sizeof "(-2147483648, -2147483648)"];
    const int length = snprintf(text, sizeof text, "(%d, %d)", (int)vector->x, (int)vector->y);
    return gvm_new_string(call->vm, text, (size_t)length, &call->result);
}

static const gvm_type vector_type = {.name = "Vector",
                                     .operations = {[GVM_NEW] = vector_new,
                                                    [GVM_FROM_INT] = vector_from_int,
                                                    [GVM_GET] = vector_get,
                                                    [GVM_SET] = vector_set,
                                                    [GVM_ADD] = vector_add,
                                                    [GVM_SUBTRACT] = vector_subtract,
                                                    [GVM_MULTIPLY] = vector_scale,
                                                    [GVM_INVOKE] = vector_dot,
                                                    [GVM_EQUAL] = vector_equal,
                                                    [GVM_TO_TEXT] = vector_to_text}};

// ---- The host -------------------------------------------------------------------------------

static bool write_to_stdout(void *data, const char *bytes, size_t length) {
    (void)data;
    return fwrite(bytes, 1, length, stdout) == length;
}

// The file's contents, for the caller to free; or NULL.
static char *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (!file) {
        return NULL;
    }
    const long length = fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    char *bytes = length >= 0 && fseek(file, 0, SEEK_SET) == 0 ? malloc((size_t)length + 1) : NULL;
    if (bytes) {
        *size = fread(bytes, 1, (size_t)length, file);
    }
    fclose(file);
    return bytes;
}

static gvm_status run(gvm_vm *vm, const gvm_input *input) {
    gvm_module *module;
    GVM_TRY(gvm_add_type(vm, &vector_type)); // First, for loading refuses unknown types.
    GVM_TRY(gvm_load(vm, input, &module));
    return gvm_run(vm, module, NULL);
}

int main(int argc, char **argv) {
    size_t size;
    char *bytes = argc == 2 ? read_file(argv[1], &size) : NULL;
    if (!bytes) {
        fputs("usage: vector_type FILE, which must be a readable GVM program\n", stderr);
        return EXIT_FAILURE;
    }
    gvm_vm *vm = gvm_new(&(gvm_config){.output = {write_to_stdout, NULL}});
    const bool ran =
        vm && run(vm, &(gvm_input){.name = argv[1], .bytes = bytes, .size = size}) == GVM_OK;
    if (vm && !ran) {
        fprintf(stderr, "%s\n%s", gvm_last_error(vm)->message, gvm_last_error(vm)->trace);
    }
    gvm_free(vm);
    free(bytes);
    return ran ? EXIT_SUCCESS : EXIT_FAILURE;
}
