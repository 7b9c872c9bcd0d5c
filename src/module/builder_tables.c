// The builder's calls that fill the module's own tables.
#include "module/draft.h"

#include <math.h>

// The index of the entry that was just pushed, unless that or an earlier step failed.
static gvm_index entry_added(gvm_builder *builder, bool pushed, size_t index) {
    builder_check_memory(builder, pushed);
    return builder_is_open(builder) ? (gvm_index)index : GVM_NONE;
}

// `key` is the constant's text, or the bytes of its number.
static gvm_index add_constant(gvm_builder *builder, CoreConstant constant, gvm_text key) {
    if (!builder_is_open(builder)) {
        return GVM_NONE;
    }
    Map *known = &builder->constants[constant.kind];
    const size_t *found = map_find(known, key);
    if (found != NULL) {
        return (gvm_index)*found;
    }
    Module *module = builder->module;
    size_t index = module->constants.count;
    if (!builder_has_room(builder, "constants", index)) {
        return GVM_NONE;
    }
    bool is_text = constant.kind == GVM_STRING || constant.kind == GVM_BYTES;
    key.bytes = arena_copy(is_text ? &module->arena : &builder->scratch, key.bytes, key.length);
    if (is_text) {
        constant.text = key;
    }
    bool pushed = key.bytes != NULL && map_put(&builder->scratch.allocator, known, key, index) &&
                  VECTOR_PUSH(&module->arena.allocator, &module->constants, constant);
    return entry_added(builder, pushed, index);
}

gvm_index gvm_add_int(gvm_builder *builder, int64_t number) {
    return add_constant(builder, (CoreConstant){.kind = GVM_INT, .integer = number},
                        (gvm_text){(const char *)&number, sizeof number});
}

// A NaN's payload could pass for a reference, so only one NaN gets in.
gvm_index gvm_add_float(gvm_builder *builder, double number) {
    double plain = isnan(number) ? (double)NAN : number;
    return add_constant(builder, (CoreConstant){.kind = GVM_FLOAT, .number = plain},
                        (gvm_text){(const char *)&plain, sizeof plain});
}

static gvm_index add_text(gvm_builder *builder, gvm_kind kind, const char *bytes, size_t length) {
    if (builder_is_open(builder) && bytes == NULL && length != 0) {
        builder_refuse(builder, "a constant has a length but no bytes");
    }
    return add_constant(builder, (CoreConstant){.kind = kind},
                        (gvm_text){bytes != NULL ? bytes : "", length});
}

gvm_index gvm_add_string(gvm_builder *builder, const char *bytes, size_t length) {
    return add_text(builder, GVM_STRING, bytes, length);
}

gvm_index gvm_add_bytes(gvm_builder *builder, const char *bytes, size_t length) {
    return add_text(builder, GVM_BYTES, bytes, length);
}

gvm_index gvm_add_namespace(gvm_builder *builder, const char *name) {
    if (builder == NULL ||
        !builder_has_room(builder, "namespaces", builder->module->namespaces.count)) {
        return GVM_NONE;
    }
    Module *module = builder->module;
    const char *copy = builder_copy_name(builder, name);
    bool pushed = VECTOR_PUSH(&module->arena.allocator, &module->namespaces, copy);
    return entry_added(builder, pushed, module->namespaces.count - 1);
}

gvm_index gvm_add_global(gvm_builder *builder, const char *name, gvm_index space) {
    if (builder == NULL || !builder_has_room(builder, "globals", builder->module->globals.count)) {
        return GVM_NONE;
    }
    Module *module = builder->module;
    CoreGlobal global = {builder_copy(builder, name), space};
    bool pushed = VECTOR_PUSH(&module->arena.allocator, &module->globals, global);
    return entry_added(builder, pushed, module->globals.count - 1);
}

gvm_index gvm_add_native(gvm_builder *builder, const char *name, uint32_t count, bool optional) {
    if (builder == NULL || !builder_has_room(builder, "natives", builder->module->natives.count) ||
        (name == NULL && !builder_refuse(builder, "a native needs a name"))) {
        return GVM_NONE;
    }
    buffer_truncate(&builder->key, 0);
    buffer_add(&builder->key, &count, sizeof count);
    buffer_add_byte(&builder->key, optional);
    buffer_add_string(&builder->key, name);
    if (!builder_check_memory(builder, !builder->key.failed)) {
        return GVM_NONE;
    }
    gvm_text key = buffer_text(&builder->key);
    const size_t *found = map_find(&builder->natives, key);
    if (found != NULL) {
        return (gvm_index)*found;
    }
    Module *module = builder->module;
    size_t index = module->natives.count;
    CoreNative native = {builder_copy(builder, name), count, optional};
    key.bytes = arena_copy(&builder->scratch, key.bytes, key.length);
    bool pushed = key.bytes != NULL &&
                  map_put(&builder->scratch.allocator, &builder->natives, key, index) &&
                  VECTOR_PUSH(&module->arena.allocator, &module->natives, native);
    return entry_added(builder, pushed, index);
}

gvm_index gvm_add_layout(gvm_builder *builder, const char *name, uint32_t count,
                         const char *const *fields) {
    if (builder == NULL || !builder_has_room(builder, "layouts", builder->module->layouts.count)) {
        return GVM_NONE;
    }
    Module *module = builder->module;
    CoreLayout layout = {.name = builder_copy_name(builder, name), .count = count};

    // The verifier will refuse a larger count, and `fields` is unlikely to be as long as it says.
    if (fields != NULL && count > 0 && count <= MODULE_MAX_ARGUMENTS) {
        layout.fields = arena_allocate(&module->arena, count, sizeof *layout.fields);
        builder_check_memory(builder, layout.fields != NULL);
        for (uint32_t i = 0; layout.fields != NULL && i < count; i++) {
            layout.fields[i] = builder_copy_name(builder, fields[i]);
        }
    }
    bool pushed = VECTOR_PUSH(&module->arena.allocator, &module->layouts, layout);
    return entry_added(builder, pushed, module->layouts.count - 1);
}

gvm_index gvm_add_source(gvm_builder *builder, const char *path, const char *unit, gvm_text text) {
    if (builder == NULL || !builder_has_room(builder, "sources", builder->module->sources.count)) {
        return GVM_NONE;
    }
    Module *module = builder->module;
    CoreSource source = {.path = builder_copy_name(builder, path)};
    source.unit = builder_copy_name(builder, unit);
    if (text.bytes != NULL) {
        source.text = (gvm_text){arena_copy(&module->arena, text.bytes, text.length), text.length};
        builder_check_memory(builder, source.text.bytes != NULL);
    }
    bool pushed = VECTOR_PUSH(&module->arena.allocator, &module->sources, source);
    return entry_added(builder, pushed, module->sources.count - 1);
}

void gvm_set_fallback(gvm_builder *builder, gvm_opcode opcode, const char *native) {
    if (!builder_is_open(builder)) {
        return;
    }
    if ((size_t)opcode >= OPCODE_COUNT) {
        builder_refuse(builder, "there is no opcode %d", (int)opcode);
        return;
    }
    builder->module->fallbacks[opcode] = builder_copy(builder, native);
}

void gvm_set_describer(gvm_builder *builder, const char *native) {
    if (builder_is_open(builder)) {
        builder->module->describer = builder_copy(builder, native);
    }
}
