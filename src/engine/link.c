#include "engine/link.h"

#include "base/map.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

typedef struct Linker {
    gvm_vm *vm;
    Program *program;
    const Module *module;
    const Program *previous;
    Diagnostics *diagnostics;
    Map previous_globals;
} Linker;

// ---- Constants and globals ------------------------------------------------------------------

static gvm_status make_constant(Linker *linker, size_t index) {
    const CoreConstant *constant = &linker->module->constants.items[index];
    Value *value = &linker->program->constants[index];
    switch (constant->kind) {
    case GVM_INT:
        return gvm_new_int(linker->vm, constant->integer, value);
    case GVM_FLOAT:
        *value = value_from_foreign_float(constant->number);
        return GVM_OK;
    case GVM_STRING:
        return gvm_new_string(linker->vm, constant->text.bytes, constant->text.length, value);
    default:
        GVM_TRY(gvm_new_bytes(linker->vm, constant->text.bytes, constant->text.length, value));
        value_share(*value);
        return GVM_OK;
    }
}

static gvm_status make_namespace(Linker *linker, size_t index) {
    const Program *previous = linker->previous;
    Value *object = &linker->program->namespaces[index];
    for (size_t i = 0; previous && i < previous->module->namespaces.count; i++) {
        if (strcmp(previous->module->namespaces.items[i],
                   linker->module->namespaces.items[index]) == 0) {
            *object = previous->namespaces[i];
            return GVM_OK;
        }
    }
    return object_new(linker->vm, 0, object);
}

static gvm_status make_global(Linker *linker, size_t index) {
    const CoreGlobal *global = &linker->module->globals.items[index];
    Value *box = &linker->program->globals[index];
    if (global->space != GVM_NONE) {
        Value key = VALUE_UNDEFINED;
        GVM_TRY(program_global_key(linker->vm, global, &key));
        return object_declare(linker->vm, value_object(linker->program->namespaces[global->space]),
                              key, box);
    }
    const size_t *earlier =
        global->name ? map_find(&linker->previous_globals, text_of(global->name)) : NULL;
    if (earlier) {
        *box = linker->previous->globals[*earlier];
        return GVM_OK;
    }
    return box_new(linker->vm, VALUE_UNDEFINED, box);
}

static gvm_status index_previous_global(Linker *linker, size_t index) {
    const CoreGlobal *global = &linker->previous->module->globals.items[index];
    if (global->name && global->space == GVM_NONE &&
        !map_put(vm_allocator(linker->vm), &linker->previous_globals, text_of(global->name),
                 index)) {
        return error_out_of_memory(linker->vm);
    }
    return GVM_OK;
}

// A global has the type of the entry function's first variable that lies in it and has one.
static void note_global_types(Program *program) {
    const CoreFunction *entry = &program->module->functions.items[0];
    for (size_t i = entry->variables.count; i-- > 0;) {
        const gvm_variable *variable = &entry->variables.items[i];
        if (variable->storage == GVM_IN_GLOBAL && variable->type) {
            program->global_types[variable->index] = variable->type;
        }
    }
}

// ---- Natives --------------------------------------------------------------------------------

static gvm_status call_missing(gvm_call *call) {
    return gvm_raise(call->vm, "there is no native '%s'", (const char *)call->data);
}

static gvm_status require_native(Linker *linker, const char *name, Value *function) {
    GVM_TRY(library_resolve(linker->vm, name, function));
    if (value_is_undefined(*function)) {
        diagnostics_file_error(linker->diagnostics, linker->module->name, 0,
                               "there is no native '%s'", name);
    }
    return GVM_OK;
}

static gvm_status find_native(Linker *linker, size_t index) {
    static const gvm_native missing = {"missing", call_missing, GVM_ANY_ARITY};
    const CoreNative *wanted = &linker->module->natives.items[index];
    Value *function = &linker->program->natives[index];
    if (wanted->optional) {
        GVM_TRY(library_resolve(linker->vm, wanted->name, function));
        return value_is_undefined(*function)
                   ? native_new(linker->vm, &missing, (void *)wanted->name, VALUE_UNDEFINED,
                                function)
                   : GVM_OK;
    }
    GVM_TRY(require_native(linker, wanted->name, function));
    const Native *found = value_is_undefined(*function) ? NULL : value_pointer(*function);
    if (found && !native_accepts(found->native, wanted->count)) {
        diagnostics_file_error(linker->diagnostics, linker->module->name, 0,
                               "the native '%s' takes %d arguments, not %u", wanted->name,
                               found->native->arity, wanted->count);
    }
    return GVM_OK;
}

static gvm_status find_fallback(Linker *linker, size_t opcode) {
    const char *name = linker->module->fallbacks[opcode];
    return name ? require_native(linker, name, &linker->program->fallbacks[opcode]) : GVM_OK;
}

// ---- Functions ------------------------------------------------------------------------------

static gvm_status declare_function(Linker *linker, size_t index) {
    const CoreFunction *function = &linker->module->functions.items[index];
    Code *code = &linker->program->codes[index];
    *code = (Code){
        .prototype = {function->captures,
                      calling_pattern(function->signature.parameters,
                                      function->signature.flags & GVM_RECEIVER),
                      (int32_t)index},
        .arguments = function_arguments(function),
        .hidden = function->signature.flags & GVM_HIDDEN,
        .function = function,
        .program = linker->program,
    };
    code->frame_size = code_operand(code, function->max_depth) + (uint32_t)FRAME_SCRATCH;
    return GVM_OK;
}

// ---- Linking --------------------------------------------------------------------------------

// What each step makes is rooted in the program, so nothing needs to stay pinned.
static gvm_status for_each(Linker *linker, size_t count,
                           gvm_status (*step)(Linker *linker, size_t index)) {
    const size_t pins = linker->vm->heap.pins.count;
    for (size_t i = 0; i < count; i++) {
        GVM_TRY(step(linker, i));
        linker->vm->heap.pins.count = pins;
    }
    return GVM_OK;
}

static gvm_status link(Linker *linker) {
    const Module *module = linker->module;
    const size_t previous_count = linker->previous ? linker->previous->module->globals.count : 0;
    GVM_TRY(for_each(linker, module->natives.count, find_native));
    GVM_TRY(for_each(linker, OPCODE_COUNT, find_fallback));
    if (module->describer) {
        GVM_TRY(require_native(linker, module->describer, &linker->program->describer));
    }
    if (linker->diagnostics->error_count > 0) {
        return GVM_REFUSED;
    }
    GVM_TRY(for_each(linker, module->constants.count, make_constant));
    GVM_TRY(for_each(linker, module->namespaces.count, make_namespace));
    GVM_TRY(for_each(linker, previous_count, index_previous_global));
    GVM_TRY(for_each(linker, module->globals.count, make_global));
    return for_each(linker, module->functions.count, declare_function);
}

static Program *new_program(Module *module) {
    Arena *arena = &module->arena;
    Program *program = arena_allocate(arena, 1, sizeof *program);
    Code *codes = arena_allocate(arena, module->functions.count, sizeof *codes);
    Value *values = arena_allocate(arena,
                                   module->constants.count + module->namespaces.count +
                                       module->globals.count + module->natives.count,
                                   sizeof *values);
    const char **types = arena_allocate(arena, module->globals.count, sizeof *types);
    FoldedUse **uses = arena_allocate(arena, module->globals.count, sizeof *uses);
    if (!program || !codes || !values || !types || !uses) {
        return NULL;
    }
    program->module = module;
    program->codes = codes;
    program->constants = values;
    program->namespaces = program->constants + module->constants.count;
    program->globals = program->namespaces + module->namespaces.count;
    program->natives = program->globals + module->globals.count;
    program->global_types = types;
    program->folded_uses = uses;
    note_global_types(program);
    return program;
}

gvm_status link_program(gvm_vm *vm, Module *module, const Program *previous,
                        Diagnostics *diagnostics, Program **program) {
    Linker linker = {vm, new_program(module), module, previous, diagnostics, {0}};
    if (!linker.program) {
        module_free(module);
        return error_out_of_memory(vm);
    }
    linker.program->vm = vm;
    linker.program->stepping = hook_is_stepping(&vm->hook);
    linker.program->next = vm->programs;
    vm->programs = linker.program;

    const size_t pins = vm->heap.pins.count;
    const gvm_status status = link(&linker);
    vm->heap.pins.count = pins;
    map_free(vm_allocator(vm), &linker.previous_globals);
    if (status != GVM_OK) {
        program_discard(vm, linker.program);
        return status;
    }
    *program = linker.program;
    return GVM_OK;
}
