// Chooses how to translate an instruction: inline, through the interpreter's handler, or not at
// all.
#include "engine/program.h"
#include "jit/translate/translator.h"

enum {
    // With no feedback to wait for, a unit is translated afresh this often as more of it runs.
    PROVISIONAL_VERSIONS = 3
};

static bool translate_movement(Translator *t) {
    const Ir *ir = t->ir;
    const Instruction *pc = t->pc;
    switch (pc->op) {
    case OP_MOVE:
        produce(t, operand_c(t));
        return true;
    case OP_MOVE_K:
        produce(t, operand_folded(t));
        return true;
    case OP_CLEAR:
        for (size_t i = pc->b; i <= pc->c; i++) {
            assign(t, i, slot_constant(t, VALUE_UNDEFINED));
        }
        return true;
    case OP_EXCHANGE: {
        const Slot kept = operand_b(t);
        assign(t, pc->b, operand_c(t));
        assign(t, pc->c, kept);
        return true;
    }
    case OP_LOAD_GLOBAL:
        produce(t, slot_any(ir_load(ir, ir->i64, ir_address(ir, pc->global), 0, REGION_GLOBAL)));
        return true;
    case OP_STORE_GLOBAL:
        ir_store(ir, slot_box(t, slot_of(t, pc->b)), ir_address(ir, pc->global), 0, REGION_GLOBAL);
        checkpoint_drop(t);
        return true;
    case OP_SPEND:
        t->state.ticks = ir_binary_with(ir, LLVMSub, t->state.ticks, pc->d);
        return true;
    default:
        return false;
    }
}

// Whether its guards are expected to fail now and then, so that they should not leave.
static bool needs_slow_path(const Translator *t) {
    switch (t->pc->op) {
    case OP_NEW_BOX:
    case OP_NEW_CLOSURE:
    case OP_NEW_ARRAY:
    case OP_NEW_RECORD:
    case OP_NEW_OBJECT:
    case OP_NEW_RECEIVER:
    case OP_NEW_RECEIVER_K:
    case OP_APPEND:
    case OP_APPEND_ASSIGN:
    case OP_APPEND_ASSIGN_K:
    case OP_WITH_APPENDED:
    case OP_WITH_APPENDED_BYTE:
    case OP_PUT_ELEMENT:
    case OP_GET_CHARACTER:
    case OP_IF_ORDERED:
    case OP_IF_ORDERED_K:
    case OP_IF_EQUALITY:
    case OP_IF_EQUALITY_K:
        return true;
    case OP_BYTES_LENGTH:
    case OP_STRING_LENGTH:
    case OP_GET_BYTE:
    case OP_WITH_BYTE:
        // The interpreter takes more kinds for these than machine code does, without a miss.
        return t->unit->version >= CAUTIOUS_VERSION || (t->pc->flags & HAS_MISSED);
    case OP_CALL_FUNCTION:
    case OP_CALL_CONSTANT:
    case OP_CALL_KNOWN:
    case OP_CALL_METHOD:
    case OP_TAIL_CALL_CONSTANT:
    case OP_TAIL_CALL_KNOWN:
    case OP_TAIL_CALL_METHOD:
        return false;
    default:
        return t->pc->flags & HAS_MISSED;
    }
}

// These change the frames, or end them, in ways that machine code cannot follow.
static bool is_for_interpreter(const Instruction *pc) {
    const gvm_opcode opcode = instruction_origin(pc)->opcode;
    return opcode == GVM_OP_THROW || opcode == GVM_OP_FORK || opcode == GVM_OP_HALT ||
           opcode == GVM_OP_REPLACE_RECEIVER;
}

static void translate_generic(Translator *t) {
    const Instruction *pc = t->pc;
    if (is_for_interpreter(pc)) {
        leave(t, pc, EXIT_PLANNED);
    } else if (pc->flags & HAS_RUN) {
        translate_as_step(t);
    } else if (t->services->eager) {
        t->unit->is_provisional |= t->unit->version < PROVISIONAL_VERSIONS;
        translate_as_step(t);
    } else {
        leave(t, pc, EXIT_FAILED);
    }
}

// The slow path of making a value gives what the fast one does, so that much stays known.
static void translate_slow_path(Translator *t, const Edge *slow) {
    const Instruction *pc = t->pc;
    const size_t number = t->activation->offset + pc->a;
    const bool makes = t->reachable && t->state.slots[number].raw && pc->op >= OP_NEW_BOX &&
                       pc->op <= OP_NEW_RECEIVER_K;
    const bool keeps_type =
        t->reachable &&
        (pc->op == OP_WITH_APPENDED || pc->op == OP_WITH_ELEMENT || pc->op == OP_WITH_SLOT) &&
        !program_fallback(code_of(pc)->program, instruction_origin(pc)->opcode) &&
        slow->state.slots[t->activation->offset + (pc->op == OP_WITH_ELEMENT ? pc->c : pc->b)]
                .type != TYPE_ANY;
    Slot known = makes || keeps_type ? t->state.slots[number] : (Slot){0};
    take_other_path(t, slow);
    translate_as_step(t);
    if (makes || keeps_type) {
        known.boxed = NULL;
        known.raw = boxed_open(t, slot_at(t, number)->boxed, known.type);
        known.is_dirty = false;
        t->state.slots[number] = known;
    }
}

static void translate_shortcut(Translator *t) {
    const Instruction *pc = t->pc;
    t->has_slow_path = needs_slow_path(t);
    t->slow_path = NULL;
    Edge slow = {.state = t->has_slow_path ? state_copy(t, &t->state) : t->state};
    checkpoint_ensure(t);
    if (pc->is_folded && (pc->flags & WITH_CONSTANT)) {
        guard(t, ir_compare_with(t->ir, LLVMIntEQ, operand_folded(t).boxed, pc->constant.bits));
    }
    const bool is_inline = translate_arithmetic(t) || translate_test(t) || translate_access(t) ||
                           translate_field(t) || translate_making(t) || translate_call(t);
    t->pc = pc;
    t->has_slow_path = false;
    slow.block = t->slow_path;
    t->slow_path = NULL;
    if (!is_inline) {
        translate_as_step(t);
    }
    if (slow.block) {
        translate_slow_path(t, &slow);
    }
}

void translate_instruction(Translator *t) {
    const Instruction *pc = t->pc;
    t->translated++;
    if (instruction_jumps_always(pc)) {
        go_to(t, t->activation, pc, instruction_target(pc));
    } else if (pc->op == OP_GENERIC) {
        translate_generic(t);
    } else if (!translate_movement(t)) {
        translate_shortcut(t);
    }
}
