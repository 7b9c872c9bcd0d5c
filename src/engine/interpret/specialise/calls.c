// Fast paths for calls.
#include "engine/interpret/specialise/intrinsics.h"
#include "engine/interpret/specialise/specialise.h"

Op choose_for_calls(gvm_vm *vm, Instruction *pc, const Sample *sample) {
    (void)vm;
    if (sample->opcode != GVM_OP_CALL_NATIVE) {
        return OP_GENERIC;
    }
    pc->native = value_pointer(code_of(pc)->program->natives[instruction_origin(pc)->operand]);
    const Op intrinsic = choose_intrinsic(pc, pc->native);
    return intrinsic != OP_GENERIC ? intrinsic : OP_CALL_NATIVE;
}

// OP_GENERIC unless this is the only callee that the instruction has met.
static Op choose_for_code(Instruction *pc, Value callee, Code *code, bool is_tail) {
    const bool is_method = value_has_tag(callee, TAG_METHOD);
    const Op plain = pc->flags & WITH_CONSTANT ? OP_CALL_CONSTANT
                     : is_method               ? OP_CALL_METHOD
                                               : OP_CALL_KNOWN;
    const Op op = is_tail && code_may_replace(code, pc)
                      ? plain - OP_CALL_CONSTANT + OP_TAIL_CALL_CONSTANT
                      : plain;
    const bool is_same =
        plain == OP_CALL_KNOWN ? pc->code == code : value_same(pc->constant, callee);
    if (code->prototype.pattern != call_pattern(pc) ||
        (pc->op != OP_GENERIC && (pc->op != op || !is_same))) {
        return OP_GENERIC;
    }
    if (plain == OP_CALL_KNOWN) {
        pc->code = code;
    } else {
        pc->constant = callee;
    }
    pc->target = code->entry;
    return op;
}

static Op choose_for_native(Instruction *pc, const Native *native) {
    if (!native_accepts(native->native, pc->c - pc->has_receiver) ||
        !value_is_undefined(native->self)) {
        return OP_GENERIC;
    }
    if (pc->flags & WITH_CONSTANT) {
        pc->pattern = call_pattern(pc);
        const Op intrinsic = choose_intrinsic(pc, native);
        return intrinsic != OP_GENERIC ? intrinsic : OP_CALL_KNOWN_NATIVE_K;
    }
    if (pc->op != OP_GENERIC) {
        return OP_GENERIC;
    }
    pc->entry = native->native;
    return OP_CALL_KNOWN_NATIVE;
}

void specialise_call(Instruction *pc, Value callee, bool is_tail_call) {
    Code *code = value_has_tag(callee, TAG_METHOD)
                     ? (Code *)((const Method *)value_pointer(callee))->prototype
                     : value_code(callee);
    const Native *native = value_native(callee);
    Op op = code     ? choose_for_code(pc, callee, code, is_tail_call)
            : native ? choose_for_native(pc, native)
                     : OP_GENERIC;
    if (op == OP_GENERIC) {
        pc->pattern = call_pattern(pc);
        op = is_tail_call && !(pc->flags & WITH_CONSTANT) ? OP_TAIL_CALL_ANY
                                                          : in_form(pc, OP_CALL_ANY);
    }
    specialise_as(pc, op);
}
