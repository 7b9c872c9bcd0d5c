// Whom a call goes to. A site that has met a few methods tests for each, and may inline them all.
#include "jit/translate/calls.h"

enum {
    // A site with more methods tests only for as many of the tiny ones.
    MAX_TESTED_METHODS = 4,
    MAX_LISTED_METHODS = 32
};

static Node *callee_value(Translator *t) {
    return t->pc->flags & WITH_CONSTANT ? operand_k(t) : value_of(t, t->pc->callee);
}

// No other function's second word is the address of code.
static Node *code_in(const Translator *t, Node *function) {
    return ir_load(t->graph, PLACE_OF(function, Closure, prototype, REGION_FIXED));
}

// ---- One callee -----------------------------------------------------------------------------

Code *known_callee(const Instruction *call) {
    switch (call->op) {
    case OP_CALL_FUNCTION:
    case OP_CALL_CONSTANT:
    case OP_CALL_KNOWN:
    case OP_CALL_METHOD:
    case OP_TAIL_CALL_CONSTANT:
    case OP_TAIL_CALL_KNOWN:
    case OP_TAIL_CALL_METHOD:
        return code_of(call->target);
    default:
        return NULL;
    }
}

static void call_closure(Translator *t, Code *code, Node *closure) {
    Callee callee = {.code = code};
    for (size_t i = 0; i < code_capture_registers(code); i++) {
        callee.captures[i] = code_unpacks_captures(code) ? capture_of(t, closure, i)
                                                         : ir_box(t->graph, TYPE_FUNCTION, closure);
    }
    call_known(t, &callee);
}

// A method's token is only ever called on the object that it was found in.
static void call_method(Translator *t, const Method *method, size_t rivals) {
    Callee callee = {.code = (Code *)method->prototype, .rivals = rivals};
    Node *home = value_of(t, t->pc->receiver);
    Node *object = ir_unbox(t->graph, TYPE_OBJECT, home);
    for (size_t i = 0; i < code_capture_registers(callee.code); i++) {
        callee.captures[i] = i == method->home
                                 ? home
                                 : ir_load(t->graph, place_of_field(t, object, method->slots[i]));
    }
    call_known(t, &callee);
}

void translate_call_function(Translator *t) {
    call_known(t, &(Callee){.code = known_callee(t->pc)});
}

void translate_call_closure(Translator *t) {
    Code *code = known_callee(t->pc);
    Node *closure = expect(t, callee_value(t), TYPE_FUNCTION);
    guard(t, test_that(code_in(t, closure), IF_EQUAL, ir_address(t->graph, code)));
    call_closure(t, code, closure);
}

void translate_call_method(Translator *t) {
    guard(t, test_that(callee_value(t), IF_EQUAL, ir_bits(t->graph, t->pc->constant.bits)));
    call_method(t, value_pointer(t->pc->constant), 0);
}

// ---- What a site has met --------------------------------------------------------------------

typedef struct Acquaintance {
    const Method *methods[MAX_LISTED_METHODS];
    size_t count;
    bool has_closures; // As far as is known.
} Acquaintance;

static void add_case(Acquaintance *met, const ShapeCase *known, uint32_t pattern) {
    const Method *method = value_pointer(known->callee);
    size_t position = 0;
    while (position < met->count && met->methods[position] != method) {
        position++;
    }
    met->has_closures |= known->slot != CASE_METHOD;
    if (known->slot == CASE_METHOD && method->prototype->pattern == pattern &&
        position == met->count && met->count < MAX_LISTED_METHODS) {
        met->methods[met->count++] = method;
    }
}

// The cache of the instruction that finds the callee, or NULL. It is only a hint.
static const ShapeCache *cache_of_finder(const Instruction *call) {
    for (const Instruction *pc = call;
         pc->index > 0 && call - pc < CALL_REACH && call->has_receiver;) {
        const Effect effect = effect_of(--pc);
        if (registers_have(&effect.writes, call->callee)) {
            return pc->op == OP_GET_METHOD_POLY && pc->cache && pc->cache->count ? pc->cache : NULL;
        }
    }
    return NULL;
}

static Acquaintance acquaintance_of(const Instruction *call) {
    const ShapeCache *cache = cache_of_finder(call);
    Acquaintance met = {.has_closures = !cache};
    for (size_t i = 0; cache && i <= cache->mask; i++) {
        if (cache->cases[i].shape != SHAPE_NONE) {
            add_case(&met, &cache->cases[i], call_pattern(call));
        }
    }
    return met;
}

// ---- Several callees ------------------------------------------------------------------------

static void guard_pattern(Translator *t, Node *pattern) {
    guard(t, ir_test_with(t->graph, pattern, IF_EQUAL, call_pattern(t->pc)));
}

// A closure that this unit has made, or has as a constant, is no stranger.
static void call_any_closure(Translator *t, Node *closure) {
    guard_pattern(t, ir_load(t->graph, PLACE_OF(closure, Cell, extra, REGION_FIXED)));
    Node *code = code_in(t, closure);
    if (node_is_constant(code)) {
        call_closure(t, (Code *)(uintptr_t)code->number, closure);
    } else {
        call_stranger(t, &(Stranger){.code = code, .closure = closure});
    }
}

static void call_any_method(Translator *t, Node *method) {
    Node *code = ir_load(t->graph, PLACE_OF(method, Method, prototype, REGION_FIXED));
    guard_pattern(t, ir_load(t->graph, PLACE_OF(code, Prototype, pattern, REGION_FIXED)));
    if (node_is_constant(method) && is_reachable(t)) {
        call_method(t, (const Method *)(uintptr_t)method->number, 0);
    } else {
        call_stranger(
            t, &(Stranger){.code = code, .method = method, .home = value_of(t, t->pc->receiver)});
    }
}

// Goes on where the test holds. The last test of all is a guard, which gives no other path.
static Edge *test_callee(Translator *t, Test test, bool is_last) {
    if (!is_last) {
        return split_path(t, test);
    }
    guard(t, test);
    return NULL;
}

void translate_call_any(Translator *t) {
    Graph *graph = t->graph;
    Node *callee = callee_value(t);
    const Acquaintance met = acquaintance_of(t->pc);
    const bool has_few = met.count <= MAX_TESTED_METHODS;
    for (size_t i = 0, tested = 0; i < met.count && tested < MAX_TESTED_METHODS; i++) {
        if (has_few || is_tiny((const Code *)met.methods[i]->prototype)) {
            Node *token = ir_bits(graph, value_from_method(met.methods[i]).bits);
            const bool is_last = ++tested == met.count && !met.has_closures;
            Edge *otherwise = test_callee(t, test_that(callee, IF_EQUAL, token), is_last);
            call_method(t, met.methods[i], met.count - 1);
            take_other_path(t, otherwise);
        }
    }
    if (!has_few) {
        Node *method = ir_binary(graph, IR_SUB, callee, ir_bits(graph, TAG_BITS(TAG_METHOD)));
        const Test is_method = test_that(method, IF_BELOW, ir_bits(graph, TAG_BITS(1)));
        Edge *otherwise = test_callee(t, is_method, !met.has_closures);
        call_any_method(t, method);
        take_other_path(t, otherwise);
    }
    call_any_closure(t, expect(t, callee, TYPE_FUNCTION));
}
