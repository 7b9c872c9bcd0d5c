// Calls and returns. A small callee is translated in place, in a frame that exists only in
// snapshots. Any other gets a real frame, and a call to whatever machine code it has by then.
#include "jit/machine/target.h"
#include "jit/translate/translator.h"

enum {
    // A site with more methods than this calls the rest through the interpreter's handler.
    MAX_METHODS = 24,
    // More captures than this, of an unknown closure, are copied by a call.
    INLINE_CAPTURES = 3
};

typedef struct Callee {
    Code *code;                            // NULL if it is known only at run time,
    Node *address;                         // when this is its code,
    Node *closure;                         // and this is the closure.
    Node *captures[FUNCTION_MAX_UNPACKED]; // For the registers after the link.
    size_t capture_count;
    bool is_tail;
    bool is_only; // The site has no other.
} Callee;

// ---- Returning ------------------------------------------------------------------------------

static void return_with(Translator *t, Node *result) {
    const Activation *activation = t->activation;
    if (activation->caller) {
        assign_at(t, activation->caller->offset + activation->call->a, result);
        go_to(t, activation->caller, activation->call, (Instruction *)activation->call + 1);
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

static size_t frame_offset(const Translator *t, const Callee *callee) {
    return t->activation->offset + (callee->is_tail ? 0 : t->pc->b);
}

// What the callers need once the callee has returned.
static Registers live_outside(const Translator *t, const Callee *callee) {
    return callee->is_tail ? t->activation->outer_live : live_across(t->activation, t->pc);
}

// Gives the number of the register after the last that it sets. The return that follows a tail
// call knows where the link is.
static size_t build_frame(Translator *t, const Callee *callee) {
    const Instruction *pc = t->pc;
    size_t number = frame_offset(t, callee);
    const bool keeps_link = callee->is_tail && pc->c == pc[1].b;
    Node *link = !callee->is_tail ? ir_address(t->graph, pc)
                 : keeps_link     ? NULL
                                  : value_of(t, pc[1].b);
    for (size_t i = 0; i < pc->c; i++, number++) {
        const size_t from = i == 0 && pc->has_receiver ? pc->receiver : pc->b + i;
        if (t->activation->offset + from != number) {
            assign_at(t, number, value_of(t, from));
        }
    }
    if (link) {
        assign_at(t, number, link);
    }
    for (size_t i = 0; i < callee->capture_count; i++) {
        assign_at(t, ++number, callee->captures[i]);
    }
    return number + 1;
}

static void reserve(Translator *t, size_t end) {
    t->extent = end > t->extent ? end : t->extent;
}

// ---- Inlining -------------------------------------------------------------------------------

static void inline_call(Translator *t, const Callee *callee, const Analysis *analysis) {
    Activation *outer = t->activation;
    const size_t offset = frame_offset(t, callee);
    const size_t end = offset + callee->code->frame_size;
    Activation inner = {.analysis = analysis,
                        .offset = offset,
                        .extent = end > outer->extent ? end : outer->extent,
                        .outer_live = live_outside(t, callee),
                        .caller = callee->is_tail ? outer->caller : outer,
                        .call = callee->is_tail ? outer->call : t->pc,
                        .inliner = outer,
                        .end = callee->code->length};
    Instruction *const pc = t->pc;
    SlowPath *const slow_path = t->slow_path;
    use_tick(t);
    forget(t, build_frame(t, callee), inner.extent);
    reserve(t, end);
    t->slow_path = NULL;
    translate_activation(t, &inner);
    t->slow_path = slow_path;
    t->pc = pc;
}

// ---- Calling --------------------------------------------------------------------------------

static Node *capture_of(const Translator *t, Node *closure, size_t number) {
    Place place = PLACE_OF(closure, Closure, captures[0], REGION_FIXED);
    place.offset += number * sizeof(Value);
    return ir_load(t->graph, place);
}

static void unpack_in_full(const Closure *closure, Value *captures) {
    closure_unpack(value_from_pointer(TAG_FUNCTION, closure),
                   prototype_unpacked(closure->prototype), captures);
}

// Copies the captures of an unknown closure to the frame, from that register on.
static void unpack_unknown(Translator *t, const Callee *callee, size_t first) {
    Graph *graph = t->graph;
    Node *count = ir_load(graph, PLACE_OF(callee->address, Code, prototype.captures, REGION_FIXED));
    Block *ends[INLINE_CAPTURES + 2];
    for (size_t i = 0; i <= INLINE_CAPTURES; i++) {
        ends[i] = ir_branch(graph, ir_test_with(graph, count, IF_ABOVE, (int64_t)i));
        if (i < INLINE_CAPTURES) {
            ir_store(graph, place_in_frame(t, first + i), capture_of(t, callee->closure, i));
        }
    }
    Node *place = ir_binary_with(graph, IR_ADD, graph->frame, (int64_t)(first * sizeof(Value)));
    ir_call_c(graph, IR_CALL_VM, (uintptr_t)unpack_in_full, (Node *[]){callee->closure, place}, 2);
    ends[INLINE_CAPTURES + 1] = graph->current;
    Block *done = graph_block(graph, COUNT_OF(ends));
    for (size_t i = 0; i < COUNT_OF(ends); i++) {
        graph->current = ends[i];
        ir_jump(graph, done);
    }
    graph->current = done;
}

// The callee takes the tick for the call.
static Node *emit_call(Translator *t, Node *code, size_t offset) {
    Graph *graph = t->graph;
    Node *result = graph_append(graph, graph_node(graph, IR_CALL, 1));
    result->in[0] = code;
    result->offset = (int32_t)(offset * sizeof(Value));
    result->changes = REGIONS_ALL;
    Node *place = ir_snapshot(graph, t->pc, 0);
    place->state->frame = (uint32_t)offset;
    ir_guard(graph, test_that(result, IF_UNEQUAL, ir_bits(graph, MACHINE_LEFT)), TRAP_CALLEE, place,
             t->pc);
    t->makes_calls = true;
    t->state.credit = 0;
    drop_checkpoint(t);
    return result;
}

static void make_call(Translator *t, const Callee *callee) {
    const size_t offset = frame_offset(t, callee);
    Registers needed = live_outside(t, callee);
    const size_t end = build_frame(t, callee);
    registers_add(&needed, offset, end - offset);
    flush(t, needed);
    settle_ticks(t);
    if (callee->code) {
        reserve(t, offset + callee->code->frame_size);
    } else {
        unpack_unknown(t, callee, end);
    }
    Node *code = callee->code ? ir_address(t->graph, callee->code) : callee->address;
    if (callee->is_tail && !t->activation->caller) {
        ir_finish(t->graph, IR_TAIL_CALL, code);
        return;
    }
    Node *result = emit_call(t, code, offset);
    forget_untyped(t);
    forget(t, offset, end > t->activation->extent ? end : t->activation->extent);
    if (callee->is_tail) {
        return_with(t, result);
    } else {
        produce(t, result);
    }
}

// ---- Known callees --------------------------------------------------------------------------

static bool is_tail_call(const Instruction *pc) {
    return pc->op >= OP_TAIL_CALL_CONSTANT && pc->op <= OP_TAIL_CALL_ANY;
}

static Callee callee_for(const Translator *t, Code *code, bool is_only) {
    return (Callee){.code = code,
                    .capture_count = code_capture_registers(code),
                    .is_tail = is_tail_call(t->pc) && code_may_replace(code, t->pc),
                    .is_only = is_only};
}

static void call_known(Translator *t, const Callee *callee) {
    const size_t end = frame_offset(t, callee) + t->pc->c + 1 + callee->capture_count;
    t->has_failed |= is_reachable(t) && end > MAX_REGISTERS;
    if (!is_reachable(t) || t->has_failed) {
        return;
    }
    const Analysis *analysis = choose_to_inline(t, callee->code, callee->is_only);
    if (analysis) {
        inline_call(t, callee, analysis);
    } else {
        make_call(t, callee);
    }
}

static void call_closure(Translator *t, Code *code, Node *closure) {
    Callee callee = callee_for(t, code, true);
    for (size_t i = 0; i < callee.capture_count; i++) {
        callee.captures[i] = code_unpacks_captures(code) ? capture_of(t, closure, i)
                                                         : ir_box(t->graph, TYPE_FUNCTION, closure);
    }
    call_known(t, &callee);
}

// A method's token is only ever called on the object that it was found in.
static void call_method(Translator *t, const Method *method, bool is_only) {
    Callee callee = callee_for(t, (Code *)method->prototype, is_only);
    Node *home = value_of(t, t->pc->receiver);
    Node *object = ir_unbox(t->graph, TYPE_OBJECT, home);
    for (size_t i = 0; i < callee.capture_count; i++) {
        callee.captures[i] = i == method->home
                                 ? home
                                 : ir_load(t->graph, place_of_field(t, object, method->slots[i]));
    }
    call_known(t, &callee);
}

static Node *callee_value(Translator *t) {
    return t->pc->flags & WITH_CONSTANT ? operand_k(t) : value_of(t, t->pc->callee);
}

static Node *code_in(const Translator *t, Node *function) {
    return ir_load(t->graph, PLACE_OF(function, Closure, prototype, REGION_FIXED));
}

void translate_call_function(Translator *t) {
    Callee callee = callee_for(t, known_callee(t->pc), true);
    call_known(t, &callee);
}

// No other function's second word is the address of code, so this needs no test of the kind.
void translate_call_closure(Translator *t) {
    Code *code = known_callee(t->pc);
    Node *closure = expect(t, callee_value(t), TYPE_FUNCTION);
    guard(t, test_that(code_in(t, closure), IF_EQUAL, ir_address(t->graph, code)));
    call_closure(t, code, closure);
}

void translate_call_method(Translator *t) {
    guard(t, test_that(callee_value(t), IF_EQUAL, ir_bits(t->graph, t->pc->constant.bits)));
    call_method(t, value_pointer(t->pc->constant), true);
}

// ---- Sites with several callees -------------------------------------------------------------

typedef struct Methods {
    const Method *items[MAX_METHODS];
    size_t count;
    bool has_others; // The site has also met functions that are not among these.
} Methods;

static void add_method(Methods *methods, const ShapeCase *known, uint32_t pattern) {
    const Method *method = value_pointer(known->callee);
    if (known->slot != CASE_METHOD || method->prototype->pattern != pattern ||
        methods->count == MAX_METHODS) {
        methods->has_others = true;
        return;
    }
    for (size_t i = 0; i < methods->count; i++) {
        if (methods->items[i] == method) {
            return;
        }
    }
    methods->items[methods->count++] = method;
}

// What the instruction that finds the callee has met. It is only a hint.
static Methods find_methods(const Instruction *call) {
    const Instruction *finder = call;
    while (finder->index > 0 &&
           !registers_have((Registers[]){effect_of(--finder).writes}, call->callee)) {
    }
    const ShapeCache *cache =
        finder->op == OP_GET_METHOD_POLY && call->has_receiver ? finder->cache : NULL;
    Methods methods = {.has_others = !cache || cache->count == 0};
    for (size_t i = 0; cache && cache->count > 0 && i <= cache->mask; i++) {
        if (cache->cases[i].shape != SHAPE_NONE) {
            add_method(&methods, &cache->cases[i], call_pattern(call));
        }
    }
    return methods;
}

static void call_unknown(Translator *t, Node *function) {
    Graph *graph = t->graph;
    Node *pattern = ir_load(graph, PLACE_OF(function, Cell, extra, REGION_FIXED));
    guard(t, ir_test_with(graph, pattern, IF_EQUAL, call_pattern(t->pc)));
    const Callee callee = {
        .address = code_in(t, function), .closure = function, .is_tail = is_tail_call(t->pc)};
    if (!is_reachable(t) || node_is_constant(callee.address)) {
        if (is_reachable(t)) {
            call_closure(t, (Code *)(uintptr_t)callee.address->number, function);
        }
        return;
    }
    if (callee.is_tail) {
        Node *hidden = ir_load(graph, PLACE_OF(callee.address, Code, hidden, REGION_FIXED));
        guard(t, ir_test_with(graph, hidden, IF_EQUAL, 0));
    }
    Node *size = ir_load(graph, PLACE_OF(callee.address, Code, frame_size, REGION_FIXED));
    Node *end = ir_binary_with(graph, IR_ADD, size, (int64_t)frame_offset(t, &callee));
    end = ir_binary(graph, IR_ADD, ir_binary_with(graph, IR_MUL, end, sizeof(Value)), graph->frame);
    guard(t, test_that(end, IF_NOT_ABOVE, ir_load(graph, place_of_frame_limit(t))));
    if (is_reachable(t)) {
        make_call(t, &callee);
    }
}

void translate_call_any(Translator *t) {
    Node *callee = callee_value(t);
    const Methods methods = find_methods(t->pc);
    for (size_t i = 0; i < methods.count; i++) {
        const Value token = value_from_method(methods.items[i]);
        const Test is_this = test_that(callee, IF_EQUAL, ir_bits(t->graph, token.bits));
        if (i + 1 == methods.count && !methods.has_others) {
            guard(t, is_this);
            call_method(t, methods.items[i], methods.count == 1);
            return;
        }
        Edge *otherwise = split_path(t, is_this);
        call_method(t, methods.items[i], false);
        take_other_path(t, otherwise);
    }
    call_unknown(t, expect(t, callee, TYPE_FUNCTION));
}
