#include "module/module.h"

#include <string.h>

Module *module_new(Allocator *allocator, const char *name) {
    Module *module = allocate(allocator, 1, sizeof *module);
    if (module == NULL) {
        return NULL;
    }
    arena_init(&module->arena, allocator);
    module->name = arena_copy(&module->arena, name, strlen(name));
    if (module->name == NULL) {
        module_free(module);
        return NULL;
    }
    return module;
}

void module_free(Module *module) {
    if (module != NULL) {
        Allocator *allocator = module->arena.parent;
        arena_free(&module->arena);
        deallocate(allocator, module, 1, sizeof *module);
    }
}

StackEffect module_stack_effect(const Module *module, CoreInstruction instruction) {
    const OpcodeInfo *info = opcode_info(instruction.opcode);
    uint32_t operand = (uint32_t)instruction.operand;
    uint32_t pushes = (uint32_t)info->pushes;
    switch (instruction.opcode) {
    case GVM_OP_PICK:
        return (StackEffect){operand + 1, operand + 2};
    case GVM_OP_NEW_CLOSURE:
        return (StackEffect){module->functions.items[operand].captures, pushes};
    case GVM_OP_CALL:
    case GVM_OP_TAIL_CALL:
        return (StackEffect){operand + 1, pushes};
    case GVM_OP_CALL_METHOD:
    case GVM_OP_TAIL_CALL_METHOD:
        return (StackEffect){operand + 2, pushes};
    case GVM_OP_CALL_FUNCTION: {
        const CoreFunction *callee = &module->functions.items[operand];
        return (StackEffect){function_arguments(callee), callee->signature.kept + 1};
    }
    case GVM_OP_CALL_NATIVE:
        return (StackEffect){module->natives.items[operand].count, pushes};
    case GVM_OP_NEW_ARRAY:
    case GVM_OP_NEW_BYTES:
        return (StackEffect){operand, pushes};
    case GVM_OP_NEW_RECORD:
        return (StackEffect){module->layouts.items[operand].count, pushes};
    default:
        return (StackEffect){(uint32_t)info->pops, pushes};
    }
}

// `skips[p]` is 0 while position p has no row, and otherwise leads to a later position. Shortening
// the chains as we go keeps many overlapping rows from costing rows times instructions.
static uint32_t next_uncovered(uint32_t *skips, uint32_t position) {
    uint32_t found = position;
    while (skips[found] != 0) {
        found = skips[found];
    }
    while (position != found) {
        uint32_t next = skips[position];
        skips[position] = found;
        position = next;
    }
    return found;
}

gvm_index *function_find_handlers(const CoreFunction *function, Arena *arena) {
    gvm_index *rows = arena_allocate(arena, function->code.count, sizeof *rows);
    uint32_t *skips = arena_allocate(arena, function->code.count + 1, sizeof *skips);
    if (rows == NULL || skips == NULL) {
        return NULL;
    }
    for (size_t position = 0; position < function->code.count; position++) {
        rows[position] = GVM_NONE;
    }
    for (size_t row = 0; row < function->handlers.count; row++) {
        CoreHandler handler = function->handlers.items[row];
        for (uint32_t position = next_uncovered(skips, handler.start); position < handler.end;
             position = next_uncovered(skips, position)) {
            rows[position] = (gvm_index)row;
            skips[position] = position + 1;
        }
    }
    return rows;
}
