#include "runtime/library.h"

#include "base/text.h"
#include "runtime/function.h"

#include <dlfcn.h>

gvm_status gvm_add_library(gvm_vm *vm, const gvm_library *library, void *data) {
    const AddedLibrary added = {library, library->data_size > 0 ? NULL : data};
    if (!VECTOR_PUSH(vm_allocator(vm), &vm->libraries.added, added)) {
        return error_out_of_memory(vm);
    }
    return GVM_OK;
}

static gvm_status data_of(gvm_vm *vm, AddedLibrary *added, void **data) {
    if (!added->data && added->library->data_size > 0) {
        added->data = allocate(vm_allocator(vm), 1, added->library->data_size);
        if (!added->data) {
            return error_out_of_memory(vm);
        }
    }
    *data = added->data;
    return GVM_OK;
}

gvm_status gvm_library_data(gvm_vm *vm, const gvm_library *library, void **data) {
    for (size_t i = vm->libraries.added.count; i-- > 0;) {
        if (vm->libraries.added.items[i].library == library) {
            return data_of(vm, &vm->libraries.added.items[i], data);
        }
    }
    return gvm_raise(vm, "the library '%s' was not added", library->name);
}

static bool fill_index(gvm_vm *vm, NativeIndex *index) {
    for (; index->natives[index->count].name; index->count++) {
        const gvm_text name = text_of(index->natives[index->count].name);
        if (!map_find(&index->positions, name) &&
            !map_put(vm_allocator(vm), &index->positions, name, index->count)) {
            return false;
        }
        index->longest_name = name.length > index->longest_name ? name.length : index->longest_name;
    }
    return true;
}

// NULL when memory runs out.
static NativeIndex *index_of(gvm_vm *vm, const gvm_native *natives) {
    Libraries *libraries = &vm->libraries;
    for (size_t i = 0; i < libraries->indexes.count; i++) {
        if (libraries->indexes.items[i].natives == natives) {
            return &libraries->indexes.items[i];
        }
    }
    return VECTOR_PUSH(vm_allocator(vm), &libraries->indexes, (NativeIndex){.natives = natives})
               ? &VECTOR_LAST(&libraries->indexes)
               : NULL;
}

const gvm_native *library_look_up(gvm_vm *vm, const gvm_native *natives, gvm_text name) {
    NativeIndex *index = index_of(vm, natives);
    if (!index || !fill_index(vm, index)) {
        return native_named(natives, name);
    }
    const size_t *position =
        name.length <= index->longest_name ? map_find(&index->positions, name) : NULL;
    return position ? &natives[*position] : NULL;
}

// Leaves `function` undefined if there is none.
static gvm_status find(gvm_vm *vm, gvm_text library, gvm_text name, bool internal_too,
                       Value *function) {
    *function = VALUE_UNDEFINED;
    for (size_t i = vm->libraries.added.count; i-- > 0;) {
        AddedLibrary *added = &vm->libraries.added.items[i];
        if ((added->library->internal && !internal_too) ||
            !text_is(library, added->library->name)) {
            continue;
        }
        const gvm_native *native = native_named(added->library->natives, name);
        if (native) {
            void *data;
            GVM_TRY(data_of(vm, added, &data));
            return native_new(vm, native, data, VALUE_UNDEFINED, function);
        }
    }
    return GVM_OK;
}

gvm_status library_resolve(gvm_vm *vm, const char *full_name, gvm_value *function) {
    const char *dot = strrchr(full_name, '.');
    const gvm_text library = {full_name, dot ? (size_t)(dot - full_name) : 0};
    return find(vm, library, text_of(dot ? dot + 1 : full_name), true, function);
}

gvm_status gvm_find_native(gvm_vm *vm, gvm_text library, gvm_text name, gvm_value *result) {
    Value function;
    GVM_TRY(find(vm, library, name, false, &function));
    if (value_is_undefined(function)) {
        return gvm_raise(vm, "there is no native '%.*s' in '%.*s'", TEXT_FORMAT(name),
                         TEXT_FORMAT(library));
    }
    *result = function;
    return GVM_OK;
}

gvm_status gvm_open_library(gvm_vm *vm, const char *path) {
    if (!VECTOR_RESERVE(vm_allocator(vm), &vm->libraries.shared_objects, 1)) {
        return error_out_of_memory(vm);
    }
    void *object = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    if (!object) {
        return gvm_raise(vm, "cannot load a native library: %s", dlerror());
    }
    VECTOR_PUSH(vm_allocator(vm), &vm->libraries.shared_objects, object);

    // ISO C has no conversion from an object pointer to a function pointer.
    void *symbol = dlsym(object, "gvm_open");
    gvm_status (*open)(gvm_vm *);
    memcpy(&open, &symbol, sizeof open);
    return open ? open(vm) : gvm_raise(vm, "the native library '%s' has no gvm_open()", path);
}

void libraries_destroy(gvm_vm *vm) {
    Libraries *libraries = &vm->libraries;
    for (size_t i = libraries->added.count; i-- > 0;) {
        const AddedLibrary added = libraries->added.items[i];
        if (added.library->close && (added.data || added.library->data_size == 0)) {
            added.library->close(vm, added.data);
        }
        if (added.library->data_size > 0) {
            deallocate(vm_allocator(vm), added.data, 1, added.library->data_size);
        }
    }
    for (size_t i = libraries->shared_objects.count; i-- > 0;) {
        dlclose(libraries->shared_objects.items[i]);
    }
    for (size_t i = 0; i < libraries->indexes.count; i++) {
        map_free(vm_allocator(vm), &libraries->indexes.items[i].positions);
    }
    VECTOR_FREE(vm_allocator(vm), &libraries->indexes);
    VECTOR_FREE(vm_allocator(vm), &libraries->added);
    VECTOR_FREE(vm_allocator(vm), &libraries->shared_objects);
}
