// The smallest useful host: it gives a script a C function, runs the script, and calls it back.
//
//     cc hello.c $(pkg-config --cflags --libs gvm) -o hello
#include <gvm/gvm.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char script[] = "module Hello\n"
                             "import System\n"
                             "print(\"Hello from \" + native(\"app.Host\", \"name\") + \"!\")\n"
                             "multiply = (a, b) -> { return a * b }\n";

static gvm_status host_name(gvm_call *call) {
    return gvm_new_string(call->vm, "gvm", strlen("gvm"), &call->result);
}

static const gvm_native natives[] = {{"name", host_name, 0}, {0}};
static const gvm_library library = {.name = "app.Host", .natives = natives};

static bool write_to_file(void *file, const char *bytes, size_t length) {
    return fwrite(bytes, 1, length, file) == length;
}

static gvm_status run(gvm_vm *vm) {
    gvm_input input = {.name = "hello.gs", .bytes = script, .size = strlen(script)};
    gvm_module *module;
    GVM_TRY(gvm_add_library(vm, &library, NULL));
    GVM_TRY(gvm_load(vm, &input, &module));
    GVM_TRY(gvm_run(vm, module, NULL));

    gvm_value multiply;
    gvm_value product;
    gvm_value factors[] = {gvm_int(6), gvm_int(7)};
    int64_t number;
    GVM_TRY(gvm_find(vm, module, "multiply", &multiply));
    GVM_TRY(gvm_invoke(vm, multiply, 2, factors, &product));
    GVM_TRY(gvm_as_int(vm, product, &number));
    printf("6 * 7 = %" PRId64 "\n", number);
    return GVM_OK;
}

int main(void) {
    gvm_config config = {.output = {write_to_file, stdout}};
    gvm_vm *vm = gvm_new(&config);
    if (vm == NULL) {
        return EXIT_FAILURE;
    }
    gvm_status status = run(vm);
    if (status != GVM_OK) {
        fprintf(stderr, "%s\n%s", gvm_last_error(vm)->message, gvm_last_error(vm)->trace);
    }
    gvm_free(vm);
    return status == GVM_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
