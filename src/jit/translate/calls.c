// Calls and returns. A small callee is translated in place, in a frame that exists only in
// snapshots. Any other gets a real frame, and a call to whatever machine code it has by then.
#include "jit/translate/calls.h"

#include "jit/machine/target.h"

enum {
    // A stranger that has more captures than this gets them from a C function.
    INLINE_CAPTURES = 3,
    // One that has more registers than this is called by the interpreter's handler.
    STRANGER_FRAME_SIZE = 64
};

// ---- Returning ------------------------------------------------------------------------------

static void return_with(Translator *t, Node *result) {
    const Activation *activation = t->activation;
    if (activation->caller) {
        assign_at(t, activation->caller->offset + activation->call->a, result);
        go_to(t, activation->caller, activation->call, activation->call + 1);
        return;
    }
    Registers kept = {0};
    registers_add(&kept, 0, activation->analysis->code->function->signature.kept);
    flush(t, kept);
    settle_ticks(t);
    ir_finish(t->graph, IR_RETURN, result);
}

void translate_return(Translator *t) {
    return_with(t, operand_c(t));
}

void translate_return_at(Translator *t, Instruction *pc) {
    Instruction *const current = t->pc;
    t->pc = pc;
    translate_return(t);
    t->pc = current;
}

void translate_spend(Translator *t) {
    t->state.owed += t->pc->d;
    t->state.credit = 0;
    settle_ticks(t);
}

// ---- The callee's frame ---------------------------------------------------------------------

// In the unit's registers.
typedef struct CalleeFrame {
    bool is_tail; // It replaces the current one.
    size_t start;
    size_t captures; // The register after the link.
    size_t filled;   // The register after the last that the call sets.
} CalleeFrame;

static bool is_tail_call(const Instruction *pc) {
    return pc->op >= OP_TAIL_CALL_CONSTANT && pc->op <= OP_TAIL_CALL_ANY;
}

// `code` is NULL for a stranger.
static CalleeFrame frame_for(const Translator *t, const Code *code) {
    const Instruction *pc = t->pc;
    const bool is_tail = is_tail_call(pc) && (!code || code_may_replace(code, pc));
    const size_t start = t->activation->offset + (is_tail ? 0 : pc->b);
    const size_t captures = start + pc->c + 1;
    return (CalleeFrame){is_tail, start, captures,
                         captures + (code ? code_capture_registers(code) : 0)};
}

// What the callers need once the callee has returned.
static Registers live_outside(const Translator *t, CalleeFrame frame) {
    return frame.is_tail ? t->activation->outer_live : live_across(t->activation, t->pc);
}

// The return that follows a tail call knows where the link is.
static void build_frame(Translator *t, CalleeFrame frame, Node *const *captures) {
    const Instruction *pc = t->pc;
    const bool keeps_link = frame.is_tail && pc->c == pc[1].b;
    Node *link = keeps_link      ? NULL
                 : frame.is_tail ? value_of(t, pc[1].b)
                                 : ir_address(t->graph, pc);
    for (size_t i = 0; i < pc->c; i++) {
        const size_t from = i == 0 && pc->has_receiver ? pc->receiver : pc->b + i;
        if (t->activation->offset + from != frame.start + i) {
            assign_at(t, frame.start + i, value_of(t, from));
        }
    }
    if (link) {
        assign_at(t, frame.captures - 1, link);
    }
    for (size_t number = frame.captures; number < frame.filled; number++) {
        assign_at(t, number, *captures++);
    }
}

static void reserve(Translator *t, size_t end) {
    t->extent = end > t->extent ? end : t->extent;
}

// ---- Inlining -------------------------------------------------------------------------------

// Translates the callee's first `length` instructions. Paths that go beyond those join `*beyond`.
static void inline_call(Translator *t, const Callee *callee, const Analysis *analysis,
                        size_t length, Edge **beyond) {
    Activation *outer = t->activation;
    const CalleeFrame frame = frame_for(t, callee->code);
    const size_t end = frame.start + callee->code->frame_size;
    Activation inner = {.analysis = analysis,
                        .offset = frame.start,
                        .extent = end > outer->extent ? end : outer->extent,
                        .outer_live = live_outside(t, frame),
                        .caller = frame.is_tail ? outer->caller : outer,
                        .call = frame.is_tail ? outer->call : t->pc,
                        .inliner = outer,
                        .end = length,
                        .beyond = beyond};
    Instruction *const pc = t->pc;
    SlowPath *const slow_path = t->slow_path;
    use_tick(t);
    build_frame(t, frame, callee->captures);
    forget(t, frame.filled, inner.extent);
    reserve(t, end);
    t->slow_path = NULL;
    translate_activation(t, &inner);
    t->slow_path = slow_path;
    t->pc = pc;
}

// Half the calls of a recursion end at once, and need not be made. The others start again, as the
// first tests have had no effect.
static void inline_base_case(Translator *t, const Callee *callee) {
    const size_t length = base_case_length(t, callee->code);
    const Analysis *analysis =
        length > 0 ? profile_analysis(t->profiles, t->graph->arena, callee->code) : NULL;
    if (!analysis) {
        return;
    }
    ensure_credit(t);
    const Edge *before = edge_here(t);
    Edge *beyond = NULL;
    inline_call(t, callee, analysis, length, &beyond);
    rejoin(t, beyond, before);
}

// ---- Real calls -----------------------------------------------------------------------------

// Writes all that the callee, and whatever it calls, may look at.
static void prepare_call(Translator *t, CalleeFrame frame, Node *const *captures) {
    Registers needed = live_outside(t, frame);
    registers_add(&needed, frame.start, frame.filled - frame.start);
    build_frame(t, frame, captures);
    flush(t, needed);
    settle_ticks(t);
}

// The callee takes the tick for the call.
static Node *emit_call(Translator *t, Node *code, size_t start) {
    Graph *graph = t->graph;
    Node *result = graph_append(graph, graph_node(graph, IR_CALL, 1));
    result->in[0] = code;
    result->offset = (int32_t)(start * sizeof(Value));
    result->changes = REGIONS_ALL;
    Node *place = ir_snapshot(graph, t->pc, 0);
    place->state->frame = (uint32_t)start;
    ir_guard(graph, test_that(result, IF_UNEQUAL, ir_bits(graph, MACHINE_LEFT)), TRAP_CALLEE, place,
             t->pc);
    t->makes_calls = true;
    t->state.credit = 0;
    drop_checkpoint(t);
    return result;
}

static void make_call(Translator *t, CalleeFrame frame, Node *code) {
    const size_t extent = t->activation->extent;
    if (frame.is_tail && !t->activation->caller) {
        ir_finish(t->graph, IR_TAIL_CALL, code);
        return;
    }
    Node *result = emit_call(t, code, frame.start);
    forget_untyped(t);
    forget(t, frame.start, frame.filled > extent ? frame.filled : extent);
    if (frame.is_tail) {
        return_with(t, result);
    } else {
        produce(t, result);
    }
}

void call_known(Translator *t, const Callee *callee) {
    const CalleeFrame frame = frame_for(t, callee->code);
    t->has_failed |= is_reachable(t) && frame.filled > MAX_REGISTERS;
    if (!is_reachable(t) || t->has_failed) {
        return;
    }
    const Analysis *analysis = choose_to_inline(t, callee);
    if (analysis) {
        inline_call(t, callee, analysis, callee->code->length, NULL);
        return;
    }
    inline_base_case(t, callee);
    if (is_reachable(t)) {
        reserve(t, frame.start + callee->code->frame_size);
        prepare_call(t, frame, callee->captures);
        make_call(t, frame, ir_address(t->graph, callee->code));
    }
}

// ---- Strangers ------------------------------------------------------------------------------

Node *capture_of(const Translator *t, Node *closure, size_t number) {
    Place place = PLACE_OF(closure, Closure, captures[0], REGION_FIXED);
    place.offset += number * sizeof(Value);
    return ir_load(t->graph, place);
}

static Node *method_capture(const Translator *t, const Stranger *stranger, size_t number) {
    Place place = PLACE_OF(stranger->method, Method, slots[0], REGION_FIXED);
    place.offset += number;
    Node *object = ir_unbox(t->graph, TYPE_OBJECT, stranger->home);
    return ir_load(t->graph, place_of_any_field(t, object, ir_load(t->graph, place)));
}

static void unpack_closure(Value *captures, const Closure *closure) {
    closure_unpack(value_from_pointer(TAG_FUNCTION, closure),
                   prototype_unpacked(closure->prototype), captures);
}

static void unpack_method(Value *captures, const Method *method, Value home) {
    method_unpack(method, home, value_object(home)->slots, captures);
}

static void unpack_by_call(const Translator *t, const Stranger *stranger, size_t first) {
    Graph *graph = t->graph;
    Node *place = ir_binary_with(graph, IR_ADD, graph->frame, (int64_t)(first * sizeof(Value)));
    if (stranger->closure) {
        Node *arguments[] = {place, stranger->closure};
        ir_call_c(graph, IR_CALL_VM, (uintptr_t)unpack_closure, arguments, COUNT_OF(arguments));
    } else {
        Node *arguments[] = {place, stranger->method, stranger->home};
        ir_call_c(graph, IR_CALL_VM, (uintptr_t)unpack_method, arguments, COUNT_OF(arguments));
    }
}

// As closure_unpack() or method_unpack(), to the registers from `first` on.
static void unpack(const Translator *t, const Stranger *stranger, size_t first) {
    Graph *graph = t->graph;
    Node *count = ir_load(
        graph, stranger->closure ? PLACE_OF(stranger->code, Prototype, captures, REGION_FIXED)
                                 : PLACE_OF(stranger->method, Method, slot_count, REGION_FIXED));
    Block *ends[INLINE_CAPTURES + 2];
    for (size_t i = 0; i <= INLINE_CAPTURES; i++) {
        ends[i] = ir_branch(graph, ir_test_with(graph, count, IF_ABOVE, (int64_t)i));
        if (i < INLINE_CAPTURES) {
            ir_store(graph, place_in_frame(t, first + i),
                     stranger->closure ? capture_of(t, stranger->closure, i)
                                       : method_capture(t, stranger, i));
        }
    }
    ends[INLINE_CAPTURES + 1] = graph->current;
    graph->current->is_cold = true;
    unpack_by_call(t, stranger, first);
    ir_join(graph, ends, COUNT_OF(ends));
    if (stranger->method) {
        Place place = place_in_frame(t, first);
        place.index = ir_load(graph, PLACE_OF(stranger->method, Method, home, REGION_FIXED));
        ir_store(graph, place, stranger->home);
    }
}

void call_stranger(Translator *t, const Stranger *stranger) {
    Graph *graph = t->graph;
    const CalleeFrame frame = frame_for(t, NULL);
    if (frame.is_tail) {
        Node *hidden = ir_load(graph, PLACE_OF(stranger->code, Code, hidden, REGION_FIXED));
        guard(t, ir_test_with(graph, hidden, IF_EQUAL, 0));
    }
    // The callee checks the stack for itself, but to deoptimise it needs room for its own frame.
    Node *size = ir_load(graph, PLACE_OF(stranger->code, Code, frame_size, REGION_FIXED));
    guard(t, ir_test_with(graph, size, IF_NOT_ABOVE, STRANGER_FRAME_SIZE));
    if (is_reachable(t)) {
        reserve(t, frame.start + STRANGER_FRAME_SIZE);
        prepare_call(t, frame, NULL);
        unpack(t, stranger, frame.captures);
        make_call(t, frame, stranger->code);
    }
}
