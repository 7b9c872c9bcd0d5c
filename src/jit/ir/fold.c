#include "jit/ir/fold.h"

static double float_in(const Node *constant) {
    return value_float((Value){(uint64_t)constant->number});
}

static bool fits(int64_t number) {
    return value_is_small(value_from_small(number));
}

// ---- Tests ----------------------------------------------------------------------------------

// For the first condition of each pair.
static bool holds_of_constants(Condition condition, const Node *a, const Node *b) {
    int64_t product;
    switch (condition) {
    case IF_EQUAL:
        return a->number == b->number;
    case IF_LESS:
        return a->number < b->number;
    case IF_GREATER:
        return a->number > b->number;
    case IF_BELOW:
        return (uint64_t)a->number < (uint64_t)b->number;
    case IF_ABOVE:
        return (uint64_t)a->number > (uint64_t)b->number;
    case IF_DISJOINT:
        return (a->number & b->number) == 0;
    case IF_FITS:
        return fits(a->number);
    case IF_PRODUCT_FITS:
        return !__builtin_mul_overflow(a->number, b->number, &product) && fits(product);
    case IF_FLOAT_EQUAL:
        return float_in(a) == float_in(b);
    case IF_FLOAT_LESS:
        return isless(float_in(a), float_in(b));
    case IF_FLOAT_AT_MOST:
        return islessequal(float_in(a), float_in(b));
    default:
        return !isunordered(float_in(a), float_in(b));
    }
}

static bool has_known_type(const Node *boxed) {
    return node_is_constant(boxed) || (boxed->op == IR_BOX && boxed->type != TYPE_WIDE);
}

static bool is_cell_of_its_own(const Node *node) {
    return node->op == IR_ALLOCATE;
}

static Verdict judge_equality(Test *test) {
    Node *a = test->a;
    Node *b = test->b;
    if (a->op == IR_BOX && has_known_type(a) && has_known_type(b)) {
        if (node_type(a) != node_type(b)) {
            return NEVER;
        }
        if (b->op == IR_BOX && a->type != TYPE_FLOAT) {
            test->a = a = a->in[0];
            test->b = b = b->in[0];
        }
    }
    return a == b ? ALWAYS : is_cell_of_its_own(a) && is_cell_of_its_own(b) ? NEVER : SOMETIMES;
}

static void put_constant_on_right(Test *test) {
    const Condition condition = test->condition;
    if (!node_is_constant(test->a) || condition == IF_FITS || condition == IF_NOT_FITS ||
        condition >= IF_IS) {
        return;
    }
    Node *constant = test->a;
    test->a = test->b;
    test->b = constant;
    if (condition >= IF_LESS && condition <= IF_NOT_ABOVE) {
        // "Less" and "greater" lie two apart, and so do "below" and "above".
        test->condition = (Condition)(IF_LESS + ((condition - IF_LESS) ^ 2));
    }
}

Verdict fold_test(Test *test) {
    put_constant_on_right(test);
    const Condition plain = (Condition)(test->condition & ~1U);
    Verdict verdict = SOMETIMES;
    if (plain == IF_IS) {
        verdict = has_known_type(test->a) ? verdict_of(node_type(test->a) == test->type) : verdict;
    } else if (node_is_constant(test->a) && node_is_constant(test->b)) {
        verdict = verdict_of(holds_of_constants(plain, test->a, test->b));
    } else if (plain == IF_EQUAL) {
        verdict = judge_equality(test);
    }
    return plain == test->condition ? verdict : verdict_negated(verdict);
}

Verdict fold_test_of(Node *node) {
    Test test = test_of(node);
    const Verdict verdict = fold_test(&test);
    node->condition = (uint8_t)test.condition;
    node->in[0] = test.a;
    node->in[1] = test.b;
    return verdict;
}

// ---- Ints -----------------------------------------------------------------------------------

static uint64_t compute(IrOp op, uint64_t a, uint64_t b) {
    switch (op) {
    case IR_ADD:
        return a + b;
    case IR_SUB:
        return a - b;
    case IR_MUL:
        return a * b;
    case IR_AND:
        return a & b;
    case IR_OR:
        return a | b;
    case IR_XOR:
        return a ^ b;
    case IR_SHL:
        return a << (b & 63);
    case IR_SHR:
        return a >> (b & 63);
    default:
        return (uint64_t)((int64_t)a >> (b & 63));
    }
}

static bool is_power_of_two(int64_t number) {
    return number > 0 && (number & (number - 1)) == 0;
}

static Node *fold_with_constant(Graph *graph, Node *node, Node *a, int64_t b) {
    const IrOp op = (IrOp)node->op;
    if (node_is_constant(a)) {
        return ir_bits(graph, compute(op, (uint64_t)a->number, (uint64_t)b));
    }
    if (b == 0) {
        return op == IR_MUL || op == IR_AND ? node->in[1] : a;
    }
    if (op == IR_SUB) {
        return ir_binary(graph, IR_ADD, a, ir_bits(graph, 0 - (uint64_t)b));
    }
    if (op == IR_MUL && is_power_of_two(b)) {
        return ir_binary_with(graph, IR_SHL, a, __builtin_ctzll((uint64_t)b));
    }
    return node;
}

static Node *fold_division(Graph *graph, Node *node) {
    const Node *a = node->in[0];
    const Node *b = node->in[1];
    if (!node_is_constant(a) || !node_is_constant(b) || b->number <= 0) {
        return node;
    }
    return ir_int(graph, node->op == IR_DIV ? a->number / b->number : a->number % b->number);
}

static Node *fold_wrap(Graph *graph, Node *node) {
    Node *a = node->in[0];
    if (node_is_constant(a)) {
        return ir_int(graph, (int32_t)a->number);
    }
    return a->op == IR_WRAP ? a : node;
}

// ---- Floats ---------------------------------------------------------------------------------

// Dividing by a power of two is exactly multiplying by its reciprocal, which is quicker.
static Node *fold_float_division(Graph *graph, Node *node) {
    int exponent;
    if (!node_is_constant(node->in[1]) || frexp(float_in(node->in[1]), &exponent) != 0.5 ||
        exponent < -64 || exponent > 64) {
        return node;
    }
    return ir_binary(graph, IR_FMUL, node->in[0], ir_float(graph, 1 / float_in(node->in[1])));
}

// ---- Boxes ----------------------------------------------------------------------------------

static Node *fold_box(Graph *graph, Node *node) {
    const Node *payload = node->in[0];
    if (!node_is_constant(payload) || (node->type == TYPE_WIDE && !fits(payload->number))) {
        return node;
    }
    const Type type = node->type == TYPE_WIDE ? TYPE_INT : (Type)node->type;
    return ir_bits(graph, (uint64_t)payload->number + type_bias(type));
}

static Node *fold_unbox(Graph *graph, Node *node) {
    Node *boxed = node->in[0];
    if (node_is_constant(boxed)) {
        return ir_bits(graph, (uint64_t)boxed->number - type_bias((Type)node->type));
    }
    return boxed->op == IR_BOX && boxed->type == node->type ? boxed->in[0] : node;
}

// ---- Memory ---------------------------------------------------------------------------------

static bool is_short(int64_t number) {
    return number >= -(1 << 20) && number <= 1 << 20;
}

static void fold_place(Graph *graph, Node *node) {
    const Node *base = node->in[0];
    const Node *index = node->in[1];
    if (node_is_constant(index) && node->region == REGION_ANY_FIELD) {
        node->region = (uint8_t)region_of_field((size_t)index->number);
    }
    if (node_is_constant(index) && index->number != 0 && is_short(index->number)) {
        node->offset += (int32_t)index->number * node->width;
        node->in[1] = ir_int(graph, 0);
    }
    if (base->op == IR_ADD && node_is_constant(base->in[1]) && is_short(base->in[1]->number)) {
        node->offset += (int32_t)base->in[1]->number;
        node->in[0] = base->in[0];
    }
}

static int64_t read_bytes(const void *address, size_t width) {
    int64_t number = 0;
    memcpy(&number, address, width);
    return number;
}

int64_t header_part(const Node *allocation, const Node *load) {
    return read_bytes((const char *)&allocation->number + load->offset, load->width);
}

// The stores that fill a new cell follow it closely.
static Node *find_first_value(Graph *graph, const Node *cell, Node *load) {
    if ((size_t)load->offset < sizeof(Cell)) {
        return ir_int(graph, header_part(cell, load));
    }
    for (const Node *node = cell->next; node && !node->snapshot; node = node->next) {
        if (node->op == IR_STORE && node->in[0] == cell && node_equals(node->in[1], 0) &&
            node->offset == load->offset && node->width == load->width) {
            return node->in[2];
        }
    }
    return load;
}

// The guards above a load from a constant have been folded too, so the address is good.
static Node *fold_load(Graph *graph, Node *load) {
    const Node *base = load->in[0];
    if (load->region != REGION_FIXED || !node_equals(load->in[1], 0)) {
        return load;
    }
    if (node_is_constant(base)) {
        const uintptr_t address = (uintptr_t)(base->number + load->offset);
        return ir_int(graph, read_bytes((const void *)address, load->width));
    }
    return base->op == IR_ALLOCATE ? find_first_value(graph, base, load) : load;
}

// ---- Any node -------------------------------------------------------------------------------

static Node *fold_select(Node *node) {
    const Verdict verdict = node->in[2] == node->in[3] ? ALWAYS : fold_test_of(node);
    return verdict == SOMETIMES ? node : node->in[verdict == ALWAYS ? 2 : 3];
}

Node *fold(Graph *graph, Node *node) {
    if (node_is(node, COMMUTES) && node_is_constant(node->in[0])) {
        Node *constant = node->in[0];
        node->in[0] = node->in[1];
        node->in[1] = constant;
    }
    switch ((IrOp)node->op) {
    case IR_ADD:
    case IR_SUB:
    case IR_MUL:
    case IR_AND:
    case IR_OR:
    case IR_XOR:
    case IR_SHL:
    case IR_SHR:
    case IR_SAR:
        return node_is_constant(node->in[1])
                   ? fold_with_constant(graph, node, node->in[0], node->in[1]->number)
                   : node;
    case IR_DIV:
    case IR_MOD:
        return fold_division(graph, node);
    case IR_WRAP:
        return fold_wrap(graph, node);
    case IR_SELECT:
        return fold_select(node);
    case IR_FDIV:
        return fold_float_division(graph, node);
    case IR_INT_TO_FLOAT:
        return node_is_constant(node->in[0]) ? ir_float(graph, (double)node->in[0]->number) : node;
    case IR_BOX:
        return fold_box(graph, node);
    case IR_UNBOX:
        return fold_unbox(graph, node);
    case IR_LOAD:
        fold_place(graph, node);
        return fold_load(graph, node);
    case IR_STORE:
    case IR_BARRIER:
        fold_place(graph, node);
        return node;
    default:
        return node;
    }
}
