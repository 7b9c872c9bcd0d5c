// Emits a loop through the builder, runs it, and prints it as assembly.
#include <gvm/builder.h>
#include <gvm/gvm.h>
#include <gvm/tools.h>
#include <stdio.h>

// for (n = 3; n > 0; n--) print(n)
static gvm_status build(gvm_vm *vm, gvm_module **module) {
    gvm_builder *builder = gvm_builder_new(vm, "countdown");
    gvm_add_function(builder, &(gvm_signature){.name = "main"});
    gvm_index n = gvm_add_local(builder);
    gvm_index again = gvm_add_label(builder);
    gvm_index done = gvm_add_label(builder);
    gvm_emit_int(builder, 3);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, n);

    gvm_place_label(builder, again);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, n);
    gvm_emit_int(builder, 0);
    gvm_emit(builder, GVM_OP_GT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, done);

    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, n);
    gvm_emit_native(builder, "gs.system.System.print", 1);
    gvm_emit(builder, GVM_OP_POP);

    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, n);
    gvm_emit_int(builder, 1);
    gvm_emit(builder, GVM_OP_SUB);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, n);
    gvm_emit_with(builder, GVM_OP_JUMP, again);

    gvm_place_label(builder, done);
    gvm_emit(builder, GVM_OP_HALT);
    return gvm_builder_finish(builder, module);
}

static bool write_to_file(void *file, const char *bytes, size_t length) {
    return fwrite(bytes, 1, length, file) == length;
}

static gvm_status demonstrate(gvm_vm *vm, gvm_writer output) {
    gvm_module *module;
    GVM_TRY(build(vm, &module));
    GVM_TRY(gvm_run(vm, module, NULL));
    return gvm_write_module(vm, module, GVM_FORMAT_CORE_LISTING, output);
}

int main(void) {
    gvm_writer output = {write_to_file, stdout};
    gvm_vm *vm = gvm_new(&(gvm_config){.output = output});
    if (vm == NULL) {
        return 1;
    }
    gvm_status status = demonstrate(vm, output);
    if (status != GVM_OK) {
        fprintf(stderr, "%s\n", gvm_last_error(vm)->message);
    }
    gvm_free(vm);
    return status != GVM_OK;
}
