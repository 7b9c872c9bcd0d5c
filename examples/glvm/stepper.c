// Builds a glVM program without text, and shows the machine before each of its instructions.
#include <gvm/glvm.h>
#include <gvm/gvm.h>

#include <stdio.h>

static bool print(void *file, const char *bytes, size_t length) {
    return fwrite(bytes, 1, length, file) == length;
}

int main(void) {
    gvm_writer output = {print, stdout};
    gvm_vm *vm = gvm_new(NULL);
    if (!vm) {
        return 1;
    }
    gvm_glvm_program *program = gvm_glvm_new(vm, "answer");
    gvm_glvm_emit_value(program, GVM_GLVM_PUSH, gvm_glvm_int(6));
    gvm_glvm_emit_value(program, GVM_GLVM_PUSH, gvm_glvm_int(7));
    gvm_glvm_emit(program, GVM_GLVM_MUL);

    gvm_glvm_machine *machine = NULL;
    gvm_status status = gvm_glvm_start(program, &machine);
    while (status == GVM_OK && !gvm_glvm_ended(machine)) {
        gvm_glvm_report(machine, output);
        status = gvm_glvm_step(machine);
    }
    if (status == GVM_OK) {
        gvm_glvm_report(machine, output);
    } else {
        fprintf(stderr, "%s\n", gvm_last_error(vm)->message);
    }
    gvm_glvm_free_machine(machine);
    gvm_glvm_free(program);
    gvm_free(vm);
    return status != GVM_OK;
}
