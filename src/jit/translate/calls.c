// Calls and returns. A small callee is translated in place, in a frame that exists only in the
// translator's mind until something leaves. Any other gets a real frame and a native call.
#include "jit/translate/translator.h"
#include "runtime/object.h"

enum {
    INLINE_MAX_LENGTH = 60,
    INLINE_MAX_LENGTH_RECURSIVE = 12,
    INLINE_MAX_DEPTH = 5,
    BASE_CASE_MAX_LENGTH = 4,
    // No more is inlined once the unit has this many instructions.
    INLINE_BUDGET = 250
};

static Ref frame_address(const Translator *t, size_t offset) {
    return ir_offset(t->ir, t->base, offset * sizeof(Value));
}

// ---- Returning ------------------------------------------------------------------------------

// A loop of a function that is not all here leaves at the function's end.
static bool may_return(const Translator *t) {
    return t->activation->caller || t->unit->start->index == 0;
}

static void return_with(Translator *t, Slot result) {
    const Activation *activation = t->activation;
    if (activation->caller) {
        result.is_dirty = true;
        t->state.slots[activation->caller->offset + activation->call->a] = result;
        // The caller's frame may reach further than this one.
        const size_t end =
            activation->caller->offset + activation->caller->analysis->code->frame_size;
        for (; t->state.count < end; t->state.count++) {
            if (t->state.count != activation->caller->offset + activation->call->a) {
                t->state.slots[t->state.count] = (Slot){0};
            }
        }
        go_to(t, activation->caller, activation->call, activation->call + 1);
        return;
    }
    for (size_t i = 0; i < activation->analysis->code->function->signature.kept; i++) {
        spill(t, i);
    }
    LLVMBuildAggregateRet(t->ir->builder, (Ref[]){slot_box(t, &result), t->state.ticks}, 2);
    t->reachable = false;
}

// ---- Making the callee's frame --------------------------------------------------------------

typedef struct Callee {
    Code *code;
    Slot closure;         // Zeroed for a direct call,
    const Method *method; // and for a method.
    bool is_tail;
} Callee;

static Slot capture_of(Translator *t, const Callee *callee, Slot receiver, size_t number) {
    const Ir *ir = t->ir;
    if (!callee->method) {
        return code_unpacks_captures(callee->code)
                   ? slot_any(ir_load(ir, ir->i64, callee->closure.raw,
                                      offsetof(Closure, captures) + number * sizeof(Value),
                                      REGION_FIXED))
                   : callee->closure;
    }
    if (number == callee->method->home) {
        return receiver;
    }
    Ref slots = ir_load(ir, ir->pointer, boxed_open(t, slot_box(t, &receiver), TYPE_OBJECT),
                        offsetof(Object, slots), REGION_POINTER);
    return slot_any(
        ir_load(ir, ir->i64, slots, callee->method->slots[number] * sizeof(Value), REGION_FIELD));
}

// Gives the frame's offset. For a tail call, that is the current one's.
static size_t build_frame(Translator *t, const Callee *callee) {
    const Instruction *pc = t->pc;
    const size_t start = callee->is_tail ? 0 : pc->b;
    const Slot link =
        callee->is_tail ? *slot_of(t, pc[1].b) : slot_any(ir_i64(t->ir, (uintptr_t)pc));
    Slot receiver = {0};
    if (pc->has_receiver) {
        receiver = *slot_of(t, pc->receiver);
        assign(t, pc->b, receiver);
    }
    for (size_t i = 0; callee->is_tail && i < pc->c; i++) {
        assign(t, i, *slot_of(t, pc->b + i));
    }
    if (!callee->is_tail || pc->c != pc[1].b) {
        assign(t, start + pc->c, link);
    }
    for (size_t i = 0; i < code_capture_registers(callee->code); i++) {
        assign(t, start + pc->c + 1U + i, capture_of(t, callee, receiver, i));
    }
    return t->activation->offset + start;
}

// Whatever lay where the callee's locals will be is gone.
static void clear_from(Translator *t, size_t first, size_t end) {
    for (size_t i = first; i < end; i++) {
        t->state.slots[i] = (Slot){0};
    }
}

static void reserve(Translator *t, size_t end) {
    t->extent = end > t->extent ? end : t->extent;
}

// ---- Inlining -------------------------------------------------------------------------------

static const Analysis *choose_to_inline(Translator *t, const Code *code) {
    size_t depth = 0;
    size_t repeats = 0;
    const size_t end = t->activation->offset + t->pc->b + code->frame_size;
    for (const Activation *outer = t->activation; outer; outer = outer->inliner) {
        depth++;
        repeats += outer->analysis->code == code;
    }
    const size_t longest = repeats == 0   ? INLINE_MAX_LENGTH
                           : repeats == 1 ? INLINE_MAX_LENGTH_RECURSIVE
                                          : 0;
    if (code->length > longest || depth > INLINE_MAX_DEPTH ||
        t->translated + code->length > INLINE_BUDGET || end > TRANSLATOR_MAX_REGISTERS) {
        return NULL;
    }
    return analysis_of(t, code);
}

// Translates the callee up to `end`.
static void inline_call(Translator *t, const Callee *callee, const Analysis *analysis, size_t end,
                        Block beyond) {
    const Code *code = callee->code;
    Activation *outer = t->activation;
    guard(t, ir_compare_with(t->ir, LLVMIntSGT, t->state.ticks, 1));
    t->state.ticks = ir_binary_with(t->ir, LLVMSub, t->state.ticks, 1);

    Activation *inner = arena_allocate(t->arena, 1, sizeof *inner);
    *inner = (Activation){.analysis = analysis,
                          .offset = build_frame(t, callee),
                          .caller = callee->is_tail ? outer->caller : outer,
                          .call = callee->is_tail ? outer->call : t->pc,
                          .inliner = outer,
                          .end = end,
                          .beyond = beyond};
    t->state.count = inner->offset + code->frame_size;
    clear_from(t, inner->offset + code->arguments + 1 + code_capture_registers(code),
               t->state.count);
    reserve(t, t->state.count);
    translate_activation(t, inner);
}

// Whether its guards only ever leave, and doing it twice does no harm.
static bool is_pure(const Instruction *pc) {
    const Op op = (Op)pc->op;
    const bool is_test =
        (op >= OP_IF_TRUE && op <= OP_IF_FGE_K) || (op >= OP_IF_SAME && op <= OP_IF_NOT_SAME_K);
    const bool is_read = op == OP_MOVE || op == OP_MOVE_K || op == OP_LOAD_GLOBAL ||
                         op == OP_GET_FIELD || op == OP_GET_SLOT || op == OP_LENGTH;
    return (is_read || (is_test && pc->jump >= 0)) && !(pc->flags & HAS_MISSED);
}

// The length of the tests and the return with which a recursive function starts; or 0.
static size_t base_case_length(const Code *code) {
    size_t length = 0;
    while (length < BASE_CASE_MAX_LENGTH && is_pure(&code->entry[length])) {
        length++;
    }
    const Op op = (Op)code->entry[length].op;
    return op == OP_RETURN || op == OP_RETURN_K ? length + 1 : 0;
}

static bool starts_loop(const Analysis *analysis, size_t end) {
    for (size_t i = 0; i < end; i++) {
        if (analysis->loop_end[i] > 0) {
            return true;
        }
    }
    return false;
}

// Half of a recursion's calls end at once, and need not be made. The others start again.
static void inline_base_case(Translator *t, const Callee *callee) {
    const Code *code = callee->code;
    const size_t length = base_case_length(code);
    const Analysis *analysis = length > 0 ? analysis_of(t, code) : NULL;
    if (!analysis || starts_loop(analysis, length) ||
        t->activation->offset + t->pc->b + code->frame_size > TRANSLATOR_MAX_REGISTERS) {
        return;
    }
    const Instruction *pc = t->pc;
    const State before = state_copy(t, &t->state);
    Block beyond = ir_block(t->ir);
    inline_call(t, callee, analysis, length, beyond);
    ir_enter(t->ir, beyond);
    state_restore(t, &before);
    checkpoint_drop(t);
    t->pc = pc;
    t->reachable = LLVMGetFirstUse(LLVMBasicBlockAsValue(beyond)) != NULL;
}

// ---- Calling --------------------------------------------------------------------------------

static Ref machine_code_of(Translator *t, const Callee *callee) {
    if (callee->code->entry == t->unit->start && !t->unit->is_provisional) {
        return t->ir->function;
    }
    t->services->want(t->unit->vm, callee->code);
    return ir_load(t->ir, t->ir->pointer, ir_address(t->ir, callee->code), offsetof(Code, machine),
                   REGION_VM);
}

static void call_natively(Translator *t, const Callee *callee) {
    const Ir *ir = t->ir;
    const Instruction *pc = t->pc;
    const Activation *activation = t->activation;
    const size_t offset = build_frame(t, callee);
    const Activation *waiting = callee->is_tail ? activation->caller : activation;
    const Instruction *call = callee->is_tail ? activation->call : pc;
    for (size_t i = 0; i < offset + pc->c + 1U + code_capture_registers(callee->code); i++) {
        if (i >= offset || is_live_across(waiting, call, i)) {
            spill(t, i);
        }
    }
    reserve(t, offset + callee->code->frame_size);
    Ref args[] = {frame_address(t, offset), ir_binary_with(ir, LLVMSub, t->state.ticks, 1),
                  ir_address(t->ir, callee->code)};
    Ref result = ir_call(ir, ir->result, machine_code_of(t, callee), args, COUNT_OF(args));
    t->makes_calls = true;
    if (!waiting) {
        LLVMSetTailCall(result, true);
        LLVMBuildRet(ir->builder, result);
        t->reachable = false;
        return;
    }
    const Slot value = slot_any(receive(t, result));
    clear_from(t, offset, t->state.count);
    forget_shapes(t, 0);
    if (callee->is_tail) {
        return_with(t, value);
    } else {
        produce(t, value);
    }
}

static void call_known(Translator *t, Callee callee) {
    if (!t->reachable) {
        return;
    }
    if (t->activation->offset + t->pc->b + t->pc->c + 1 + FUNCTION_MAX_UNPACKED >=
        TRANSLATOR_MAX_REGISTERS) {
        leave(t, t->pc, EXIT_PLANNED);
        return;
    }
    const Analysis *analysis = choose_to_inline(t, callee.code);
    if (analysis) {
        inline_call(t, &callee, analysis, callee.code->length, NULL);
        return;
    }
    inline_base_case(t, &callee);
    if (t->reachable) {
        call_natively(t, &callee);
    }
}

static Ref code_in(const Translator *t, Slot closure) {
    return ir_load(t->ir, t->ir->pointer, closure.raw, offsetof(Closure, prototype),
                   REGION_POINTER);
}

static Slot closure_of(Translator *t, const Code *code) {
    Slot closure =
        expect(t, t->pc->flags & WITH_CONSTANT ? operand_folded(t) : *slot_of(t, t->pc->callee),
               TYPE_FUNCTION);
    if (closure.code != code && t->reachable) {
        guard(t, ir_compare(t->ir, LLVMIntEQ, code_in(t, closure), ir_address(t->ir, code)));
        closure.code = code;
        share_facts(t, &closure);
    }
    return closure;
}

bool translate_call(Translator *t) {
    const Instruction *pc = t->pc;
    const bool ends_frame = pc->op == OP_RETURN || pc->op == OP_RETURN_K ||
                            (pc->op >= OP_TAIL_CALL_CONSTANT && pc->op <= OP_TAIL_CALL_ANY);
    if (ends_frame && !may_return(t)) {
        leave(t, pc, EXIT_PLANNED);
        return true;
    }
    switch (pc->op) {
    case OP_RETURN:
    case OP_RETURN_K:
        return_with(t, pc->op == OP_RETURN ? operand_c(t) : operand_folded(t));
        return true;
    case OP_CALL_FUNCTION:
        call_known(t, (Callee){.code = code_of(pc->target)});
        return true;
    case OP_CALL_CONSTANT:
    case OP_CALL_KNOWN:
    case OP_TAIL_CALL_CONSTANT:
    case OP_TAIL_CALL_KNOWN:
        call_known(t, (Callee){.code = code_of(pc->target),
                               .closure = closure_of(t, code_of(pc->target)),
                               .is_tail = ends_frame});
        return true;
    case OP_CALL_METHOD:
    case OP_TAIL_CALL_METHOD:
        guard(t, ir_compare_with(t->ir, LLVMIntEQ, slot_box(t, slot_of(t, pc->callee)),
                                 pc->constant.bits));
        call_known(t, (Callee){.code = code_of(pc->target),
                               .method = value_pointer(pc->constant),
                               .is_tail = ends_frame});
        return true;
    default:
        return false;
    }
}
