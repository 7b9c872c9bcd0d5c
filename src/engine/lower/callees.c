#include "engine/lower/callees.h"

// A read whose call has not been reached yet. They nest, as calls in arguments do.
typedef struct OpenCall {
    uint32_t read;         // Its position.
    uint32_t callee_depth; // How many operands lie below the callee.
    uint32_t first_target; // Of the jumps since the read.
    uint32_t last_target;
} OpenCall;

typedef VECTOR(OpenCall) OpenCalls;

static void note_targets(OpenCalls *open, uint32_t first, uint32_t last) {
    if (open->count > 0) {
        OpenCall *call = &VECTOR_LAST(open);
        call->first_target = first < call->first_target ? first : call->first_target;
        call->last_target = last > call->last_target ? last : call->last_target;
    }
}

// An instruction that falls through always has another after it.
static bool reads_callee(const CoreInstruction *core, const uint8_t *joins) {
    return core->opcode == GVM_OP_GET_METHOD ||
           (core->opcode == GVM_OP_GET_FIELD && !joins[1] && core[1].opcode == GVM_OP_LOAD_LOCAL);
}

static bool is_its_call(OpenCall call, const CoreInstruction *core, uint32_t position,
                        uint32_t untouched) {
    return (core->opcode == GVM_OP_CALL_METHOD || core->opcode == GVM_OP_TAIL_CALL_METHOD) &&
           untouched == call.callee_depth && call.first_target > call.read &&
           call.last_target <= position;
}

void callees_find(Allocator *allocator, const Module *module, const CoreFunction *function,
                  const uint8_t *joins, bool *is_callee) {
    OpenCalls open = {0};
    for (uint32_t position = 0; position < function->code.count; position++) {
        const CoreInstruction *core = &function->code.items[position];
        if (core->depth == DEPTH_UNREACHABLE || callee_is_tested(core)) {
            continue;
        }
        const uint32_t untouched = core->depth - module_stack_effect(module, *core).pops;
        while (open.count > 0 && untouched < VECTOR_LAST(&open).callee_depth + 2) {
            const OpenCall call = open.items[--open.count];
            is_callee[call.read] = is_its_call(call, core, position, untouched);
            note_targets(&open, call.first_target, call.last_target);
        }
        if (opcode_info(core->opcode)->operand == OPERAND_LABEL) {
            note_targets(&open, (uint32_t)core->operand, (uint32_t)core->operand);
        } else if (reads_callee(core, &joins[position])) {
            VECTOR_PUSH(allocator, &open, (OpenCall){position, untouched, UINT32_MAX, 0});
            position += core->opcode == GVM_OP_GET_FIELD;
        }
    }
}
