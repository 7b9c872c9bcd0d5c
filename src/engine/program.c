#include "engine/program.h"

#include "runtime/object.h"
#include "runtime/sequence.h"

gvm_status program_function(gvm_vm *vm, Code *code, Value *function) {
    if (!value_has_tag(code->value, TAG_FUNCTION)) {
        GVM_TRY(closure_new(vm, &code->prototype, NULL, &code->value));
    }
    *function = code->value;
    return GVM_OK;
}

gvm_status program_global_key(gvm_vm *vm, const CoreGlobal *global, Value *key) {
    return gvm_new_string(vm, global->name, strlen(global->name), key);
}

gvm_status program_store_global(gvm_vm *vm, const Program *program, size_t global, Value value) {
    const CoreGlobal *declared = &program->module->globals.items[global];
    if (declared->space == GVM_NONE) {
        box_store(vm, value_box(program->globals[global]), value);
        return GVM_OK;
    }
    Value key = VALUE_UNDEFINED;
    GVM_TRY(program_global_key(vm, declared, &key));
    return object_write(vm, value_object(program->namespaces[declared->space]), key, false, value);
}

// ---- The VM's programs ----------------------------------------------------------------------

// No script has seen a value of a program that failed to link, but the collector may be about to
// scan one, and a closure points into the program's memory.
void program_discard(gvm_vm *vm, Program *program) {
    vm->programs = program->next;
    collector_collect(vm);
    module_free(program->module);
}

void programs_mark(gvm_vm *vm) {
    for (const Program *program = vm->programs; program; program = program->next) {
        const Module *module = program->module;
        collector_mark_all(vm, program->constants, module->constants.count);
        collector_mark_all(vm, program->namespaces, module->namespaces.count);
        collector_mark_all(vm, program->globals, module->globals.count);
        collector_mark_all(vm, program->natives, module->natives.count);
        collector_mark_all(vm, program->fallbacks, OPCODE_COUNT);
        collector_mark(vm, program->describer);
        for (size_t i = 0; i < module->globals.count; i++) {
            if (value_has_tag(program->globals[i], TAG_BOX)) {
                collector_mark(vm, value_box(program->globals[i])->value);
            }
        }
        for (size_t i = 0; i < module->functions.count; i++) {
            collector_mark_all(vm, &program->codes[i].value, 1);
        }
    }
}

void programs_destroy(gvm_vm *vm) {
    while (vm->programs) {
        Module *module = vm->programs->module;
        vm->programs = vm->programs->next;
        module_free(module);
    }
}

// ---- Finding by name ------------------------------------------------------------------------

static bool is_named(const Module *module, const CoreGlobal *global, const char *name) {
    if (global->name && global->space != GVM_NONE) {
        const char *space = module->namespaces.items[global->space];
        const size_t length = strlen(space);
        if (strncmp(name, space, length) == 0 && name[length] == '.') {
            name += length + 1;
        }
    }
    return global->name && strcmp(global->name, name) == 0;
}

gvm_status gvm_find(gvm_vm *vm, gvm_module *module, const char *name, gvm_value *value) {
    const Module *core = module->module;
    for (size_t i = 0; i < core->globals.count; i++) {
        if (is_named(core, &core->globals.items[i], name)) {
            // The host becomes a second owner.
            *value = value_box(module->globals[i])->value;
            value_share(*value);
            return heap_pin(vm, *value);
        }
    }
    for (size_t i = 0; i < core->functions.count; i++) {
        const gvm_signature *signature = &core->functions.items[i].signature;
        if ((signature->flags & GVM_EXPORTED) && strcmp(signature->name, name) == 0) {
            return program_function(vm, &module->codes[i], value);
        }
    }
    return gvm_raise(vm, "the module has no '%s'", name);
}
