// A builder's life: creating it, recording failure, and turning labels into positions at the end.
#include "module/draft.h"
#include "module/verifier.h"

#include <string.h>

gvm_builder *builder_new(Allocator *allocator, const char *name, void *owner) {
    gvm_builder *builder = allocate(allocator, 1, sizeof *builder);
    if (builder == NULL) {
        return NULL;
    }
    arena_init(&builder->scratch, allocator);
    builder->key.allocator = &builder->scratch.allocator;
    builder->owner = owner;
    builder->selected = GVM_NONE;
    builder->module = module_new(allocator, name != NULL ? name : "");
    if (builder->module == NULL) {
        gvm_builder_free(builder);
        return NULL;
    }
    return builder;
}

void gvm_builder_free(gvm_builder *builder) {
    if (builder != NULL) {
        Allocator *allocator = builder->scratch.parent;
        module_free(builder->module);
        arena_free(&builder->scratch);
        deallocate(allocator, builder, 1, sizeof *builder);
    }
}

void *builder_owner(const gvm_builder *builder) {
    return builder->owner;
}

bool builder_refuse(gvm_builder *builder, const char *format, ...) {
    if (builder->status == GVM_OK) {
        Place place = {.part = PART_MODULE};
        if (builder->selected != GVM_NONE) {
            place = (Place){.part = PART_FUNCTION, .function = (uint32_t)builder->selected};
        }
        va_list arguments;
        va_start(arguments, format);
        fault_set(&builder->fault, place, format, arguments);
        va_end(arguments);
        builder->status = GVM_REFUSED;
    }
    return false;
}

bool builder_check_memory(gvm_builder *builder, bool allocated) {
    if (!allocated && builder->status == GVM_OK) {
        builder->status = GVM_OUT_OF_MEMORY;
    }
    return allocated;
}

bool builder_has_room(gvm_builder *builder, const char *entries, size_t count) {
    return builder_is_open(builder) &&
           (count < MODULE_MAX_ENTRIES ||
            builder_refuse(builder, "too many %s: the limit is %d", entries, MODULE_MAX_ENTRIES));
}

const char *builder_copy(gvm_builder *builder, const char *string) {
    if (string == NULL) {
        return NULL;
    }
    const char *copy = arena_copy(&builder->module->arena, string, strlen(string));
    builder_check_memory(builder, copy != NULL);
    return copy;
}

const char *builder_copy_name(gvm_builder *builder, const char *string) {
    return string != NULL ? builder_copy(builder, string) : "";
}

// ---- Sealing --------------------------------------------------------------------------------

static gvm_index position_of(gvm_builder *builder, gvm_index label) {
    const Draft *draft = &builder->drafts.items[builder->selected];
    if ((size_t)label >= draft->labels.count) {
        builder_refuse(builder, "there is no label %d", label);
        return 0;
    }
    if (draft->labels.items[label] == GVM_NONE) {
        builder_refuse(builder, "label %d is used but never placed", label);
        return 0;
    }
    return draft->labels.items[label];
}

// Compilers often leave an unreachable jump to a label after their last instruction. A nop there
// gives it a target, and the verifier still objects if control can get that far.
static void resolve_targets(gvm_builder *builder, CoreFunction *function) {
    size_t end = function->code.count;
    bool end_is_target = false;
    for (size_t i = 0; i < end; i++) {
        CoreInstruction *instruction = &function->code.items[i];
        if (opcode_info(instruction->opcode)->operand == OPERAND_LABEL) {
            instruction->operand = position_of(builder, instruction->operand);
            end_is_target |= (size_t)instruction->operand == end;
        }
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        CoreHandler *handler = &function->handlers.items[i];
        handler->start = (uint32_t)position_of(builder, (gvm_index)handler->start);
        handler->end = (uint32_t)position_of(builder, (gvm_index)handler->end);
        handler->target = (uint32_t)position_of(builder, (gvm_index)handler->target);
        end_is_target |= handler->target == end;
    }
    if (end_is_target) {
        gvm_emit(builder, GVM_OP_NOP);
    }
}

static void resolve_debug_tables(gvm_builder *builder, CoreFunction *function) {
    gvm_index end = (gvm_index)function->code.count;
    for (size_t i = 0; i < function->variables.count; i++) {
        gvm_variable *variable = &function->variables.items[i];
        variable->start = variable->start == GVM_NONE ? 0 : position_of(builder, variable->start);
        variable->end = variable->end == GVM_NONE ? end : position_of(builder, variable->end);
    }
    if (function->steps.count > 0 && VECTOR_LAST(&function->steps).position == (uint32_t)end) {
        function->steps.count--;
    }
}

const Fault *builder_seal(gvm_builder *builder) {
    if (builder == NULL) {
        return NULL;
    }
    Module *module = builder->module;
    for (size_t i = 0; i < module->functions.count && builder_is_open(builder); i++) {
        builder->selected = (gvm_index)i;
        resolve_targets(builder, &module->functions.items[i]);
        resolve_debug_tables(builder, &module->functions.items[i]);
    }
    if (builder_is_open(builder)) {
        builder->status = module_verify(module, &builder->fault);
    }
    builder->sealed = true;
    return builder->status == GVM_REFUSED ? &builder->fault : NULL;
}

gvm_status builder_finish(gvm_builder *builder, Diagnostics *diagnostics, Module **module) {
    *module = NULL;
    if (builder == NULL) {
        return GVM_OUT_OF_MEMORY;
    }
    const Fault *fault = builder_seal(builder);
    if (fault != NULL) {
        fault_report(fault, builder->module, diagnostics);
    }
    gvm_status status = builder->status;
    if (status == GVM_OK) {
        *module = builder->module;
        builder->module = NULL;
    }
    gvm_builder_free(builder);
    return status;
}
