// Fast paths for calls.
#include "engine/interpret/specialise/specialise.h"

Op choose_for_calls(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    if (sample->opcode != GVM_OP_CALL_NATIVE) {
        return OP_GENERIC;
    }
    pc->native = value_pointer(code_of(pc)->program->natives[instruction_origin(pc)->operand]);
    return OP_CALL_NATIVE;
}

void specialise_call(Instruction *pc, Value callee, bool is_tail_call) {
    Code *code = value_code(callee);
    const Native *native =
        !code && value_has_tag(callee, TAG_FUNCTION) ? value_pointer(callee) : NULL;
    const bool is_new = pc->op == OP_GENERIC;
    if (code && code->pattern == pc->pattern && (is_new || pc->code == code)) {
        pc->code = code;
        specialise_as(pc, is_tail_call && code_may_replace(code, pc) ? OP_TAIL_CALL_KNOWN
                                                                     : OP_CALL_KNOWN);
    } else if (native && is_new && native_accepts(native->native, pc->pattern / 2)) {
        pc->entry = native->native;
        specialise_as(pc, OP_CALL_KNOWN_NATIVE);
    } else {
        pc->code = NULL;
        specialise_as(pc, is_tail_call ? OP_TAIL_CALL_ANY : OP_CALL_ANY);
    }
}
