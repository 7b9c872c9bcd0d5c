#include "engine/lower/flow.h"

// Sets of locals are single words. Any local past the first 64 simply starts as undefined.
enum {
    TRACKED_LOCALS = 64
};

static bool is_jump(const CoreInstruction *instruction) {
    return instruction->depth != DEPTH_UNREACHABLE &&
           opcode_info(instruction->opcode)->operand == OPERAND_LABEL;
}

static void count_join(uint8_t *count) {
    *count += *count < 2;
}

void flow_find_joins(const CoreFunction *function, uint8_t *joins) {
    for (size_t i = 0; i < function->code.count; i++) {
        if (is_jump(&function->code.items[i])) {
            count_join(&joins[function->code.items[i].operand]);
        }
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        count_join(&joins[function->handlers.items[i].target]);
    }
}

static uint64_t local_bit(const CoreFunction *function, int32_t local) {
    const uint32_t number = (uint32_t)local - function_arguments(function);
    return number < TRACKED_LOCALS ? UINT64_C(1) << number : 0;
}

// `unset[p]` gathers the locals that may be unset at p. A backward jump that brings a new one
// makes it count as loaded, which saves a second pass.
static uint64_t find_needed(const CoreFunction *function, uint64_t *unset) {
    uint64_t needed = 0;
    uint64_t loaded = 0;
    uint64_t current = UINT64_MAX;
    for (size_t i = 0; i < function->code.count; i++) {
        const CoreInstruction *instruction = &function->code.items[i];
        current = unset[i] |= current;
        if (instruction->opcode == GVM_OP_LOAD_LOCAL) {
            loaded |= local_bit(function, instruction->operand);
            needed |= current & local_bit(function, instruction->operand);
        } else if (instruction->opcode == GVM_OP_STORE_LOCAL) {
            current &= ~local_bit(function, instruction->operand);
        } else if (is_jump(instruction) && (size_t)instruction->operand <= i) {
            needed |= current & ~unset[instruction->operand];
        } else if (is_jump(instruction)) {
            unset[instruction->operand] |= current;
        }
        current = opcode_falls_through(instruction->opcode) ? current : 0;
    }
    // A local that the code never loads is there for natives to read from the frame.
    return needed | ~loaded;
}

LocalRange flow_find_unset_locals(const CoreFunction *function, uint64_t *scratch) {
    for (size_t i = 0; i < function->code.count; i++) {
        scratch[i] = 0;
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        scratch[function->handlers.items[i].target] = UINT64_MAX;
    }
    const uint64_t needed = find_needed(function, scratch);
    LocalRange range = {function->locals, 0};
    for (uint32_t local = function_arguments(function); local < function->locals; local++) {
        const uint64_t bit = local_bit(function, (int32_t)local);
        if (bit == 0 || (needed & bit)) {
            range.first = local < range.first ? local : range.first;
            range.end = local + 1;
        }
    }
    return range;
}
