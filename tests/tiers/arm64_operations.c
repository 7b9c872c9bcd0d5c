// Runs the AArch64 back end's choice of instructions against C, at the edges that programs seldom
// reach: constants that only just fit an immediate, far slots and offsets, and shared registers.
#include "jit/arm64/arm64.h"
#include "jit/pages.h"

#include <inttypes.h>
#include <stdarg.h>

#include <cmocka.h>

enum {
    // Beyond what an immediate reaches, both in an access and in making the frame.
    FAR_SLOT = 5000
};

__extension__ typedef __int128 Wide;

// clang-format off
static const int64_t INTS[] = {
    0, 1, -1, 2, 63, 64, 255, 4095, 4096, 4097, -4095, -4096, -4097, 0xFFF000, 1 << 24, 1 << 25,
    INT32_MAX, INT32_MIN, UINT32_MAX, 0x123456789ABC, TAG_BITS(1), 0x5555555555555555,
    (int64_t)SMALL_INT_BIAS, (int64_t)SMALL_INT_BIAS - 1, (int64_t)~SMALL_INT_BIAS,
    -(int64_t)SMALL_INT_BIAS, (int64_t)SMALL_INT_FLOOR, INT64_MAX, INT64_MIN};
// clang-format on

static const double FLOATS[] = {0, -0.0, 1, -2.5, 0.1, 31, 1e30, INFINITY, -INFINITY, NAN};

static Budget budget;
static Pager pager = {.budget = &budget};
static Arena arena;
static Operation *first;
static Operation **tail;
static Pages pages;
static EntryStub enter;

// ---- Making a unit and running it -----------------------------------------------------------

static Location constant(int64_t number) {
    return (Location){IN_CONSTANT, number};
}

static Operation *add(const Node *node, Location out, Location a, Location b) {
    Operation *operation =
        arena_allocate(&arena, 1, sizeof *operation + OPERATION_MAX_INPUTS * sizeof(Location));
    operation->node = node;
    operation->out = out;
    operation->in[0] = a;
    operation->in[1] = b;
    *tail = operation;
    tail = &operation->next;
    return operation;
}

static void move(Location to, Location from) {
    add(NULL, to, from, from);
}

// A unit starts with a in X1 and b in X2, and with the same bits in D0 and D8.
static void begin_unit(void) {
    static const Node load_a = {.op = IR_LOAD, .width = 8};
    static const Node load_b = {.op = IR_LOAD, .width = 8, .offset = 8};
    pages_free(&pager, pages);
    pager_trim(&pager);
    arena_free(&arena);
    budget_init(&budget, (gvm_allocator){0});
    arena_init(&arena, &budget.allocator);
    tail = &first;
    add(&load_a, in_register(X1), in_register(FRAME_REGISTER), constant(0));
    add(&load_b, in_register(X2), in_register(FRAME_REGISTER), constant(0));
    move(in_register(D0), in_register(X1));
    move(in_register(D8), in_register(X2));
}

static void end_unit(Location result) {
    static const Node node = {.op = IR_RETURN};
    add(&node, result, result, result);
    Stretch stretch = {.first = first};
    Assembler assembler = {.arena = &arena};
    const Linkage linkage = {0};
    const Listing listing = {.first = &stretch, .label_count = 1, .slot_count = FAR_SLOT + 1};
    TARGET_ARM64.emit_unit(&assembler, &linkage, &listing);
    const size_t stub = assembler.code.count;
    TARGET_ARM64.emit_entry_stub(&assembler, &linkage);
    assembler_finish(&assembler);
    pages = pages_new(&pager, assembler.code.items, assembler.code.count);
    assert_non_null(pages.code);
    enter = (EntryStub)(uintptr_t)(pages.code + stub);
}

// All that the stub knows of the VM is the ticks, which the linkage puts at its start.
static int64_t run(int64_t a, int64_t b) {
    int64_t ticks = 0;
    Value frame[] = {{(uint64_t)a}, {(uint64_t)b}};
    return (int64_t)enter((gvm_vm *)&ticks, frame, pages.code);
}

// ---- What C says ----------------------------------------------------------------------------

static int64_t bits_of(double number) {
    int64_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static double float_of(int64_t bits) {
    double number;
    memcpy(&number, &bits, sizeof bits);
    return number;
}

static float single_of(int64_t bits) {
    float number;
    memcpy(&number, &bits, sizeof number);
    return number;
}

static int64_t bits_of_single(float number) {
    uint32_t bits;
    memcpy(&bits, &number, sizeof bits);
    return bits;
}

static bool fits(Wide number) {
    return number >= (int64_t)SMALL_INT_BIAS && number <= (int64_t)~SMALL_INT_BIAS;
}

static bool holds(Condition condition, int64_t a, int64_t b) {
    // clang-format off
    switch (condition) {
    case IF_EQUAL:         return a == b;
    case IF_LESS:          return a < b;
    case IF_GREATER:       return a > b;
    case IF_BELOW:         return (uint64_t)a < (uint64_t)b;
    case IF_ABOVE:         return (uint64_t)a > (uint64_t)b;
    case IF_DISJOINT:      return (a & b) == 0;
    case IF_FITS:          return fits(a);
    case IF_PRODUCT_FITS:  return fits((Wide)a * b);
    case IF_FLOAT_EQUAL:   return float_of(a) == float_of(b);
    case IF_FLOAT_LESS:    return float_of(a) < float_of(b);
    case IF_FLOAT_AT_MOST: return float_of(a) <= float_of(b);
    case IF_ORDERED:       return !isunordered(float_of(a), float_of(b));
    default:               return !holds(condition_negated(condition), a, b);
    }
    // clang-format on
}

static int64_t result_of(const Node *node, int64_t a, int64_t b) {
    // clang-format off
    switch ((IrOp)node->op) {
    case IR_ADD:      return (int64_t)((Wide)a + b);
    case IR_SUB:      return (int64_t)((Wide)a - b);
    case IR_MUL:      return (int64_t)((Wide)a * b);
    case IR_MUL_HIGH: return (int64_t)((Wide)a * b >> 64);
    case IR_DIV:      return (int64_t)((Wide)a / b);
    case IR_MOD:      return (int64_t)((Wide)a % b);
    case IR_AND:      return a & b;
    case IR_OR:       return a | b;
    case IR_XOR:      return a ^ b;
    case IR_SHL:      return (int64_t)((uint64_t)a << (b & 63));
    case IR_SHR:      return (int64_t)((uint64_t)a >> (b & 63));
    case IR_SAR:      return a >> (b & 63);
    case IR_WRAP:     return (int32_t)a;
    case IR_FADD:     return bits_of(float_of(a) + float_of(b));
    case IR_FSUB:     return bits_of(float_of(a) - float_of(b));
    case IR_FMUL:     return bits_of(float_of(a) * float_of(b));
    case IR_FDIV:     return bits_of(float_of(a) / float_of(b));
    case IR_SADD:     return bits_of_single(single_of(a) + single_of(b));
    case IR_SSUB:     return bits_of_single(single_of(a) - single_of(b));
    case IR_SMUL:     return bits_of_single(single_of(a) * single_of(b));
    case IR_SDIV:     return bits_of_single(single_of(a) / single_of(b));
    default:          return holds((Condition)node->condition, a, b) ? node->number : node->offset;
    }
    // clang-format on
}

static bool is_defined(const Node *node, int64_t a, int64_t b) {
    if (node->op == IR_DIV || node->op == IR_MOD) {
        return b != 0;
    }
    return (node->condition & ~1) != IF_PRODUCT_FITS || (fits(a) && fits(b));
}

// ---- Tests ----------------------------------------------------------------------------------

static bool is_on_floats(const Node *node) {
    return node_is(node, ON_FLOATS) || condition_is_on_floats((Condition)node->condition);
}

static int64_t sample(const Node *node, size_t i) {
    const double number = FLOATS[i % COUNT_OF(FLOATS)];
    if (node->op >= IR_SADD && node->op <= IR_SDIV) {
        return bits_of_single((float)number);
    }
    return is_on_floats(node) ? bits_of(number) : INTS[i];
}

// A select chooses between its node's `number` and `offset`.
static void check_with(const Node *node, int out, Location second, int64_t b) {
    begin_unit();
    Operation *operation =
        add(node, in_register(out), in_register(is_on_floats(node) ? D0 : X1), second);
    operation->in[2] = constant(node->number);
    operation->in[3] = constant(node->offset);
    end_unit(in_register(out));
    for (size_t i = 0; i < COUNT_OF(INTS); i++) {
        const int64_t a = sample(node, i);
        if (is_defined(node, a, b) && run(a, b) != result_of(node, a, b)) {
            fail_msg("op %d, condition %d, on %" PRIx64 " and %" PRIx64, node->op, node->condition,
                     a, b);
        }
    }
}

static void check(Node node) {
    const int outs[2][3] = {{X1, X2, X3}, {D0, D8, D16}};
    const int *out = outs[node_is(&node, GIVES_FLOAT)];
    for (size_t i = 0; i < COUNT_OF(INTS); i++) {
        const int64_t b = sample(&node, i);
        check_with(&node, out[0], constant(b), b);
        check_with(&node, out[i % 3], in_register(is_on_floats(&node) ? D8 : X2), b);
    }
}

static void arithmetic_agrees_with_c(void **state) {
    (void)state;
    for (int op = IR_ADD; op <= IR_WRAP; op++) {
        check((Node){.op = (uint8_t)op});
    }
    for (int i = 0; i <= IR_FDIV - IR_FADD; i++) {
        check((Node){.op = (uint8_t)(IR_FADD + i)});
        check((Node){.op = (uint8_t)(IR_SADD + i)});
    }
}

static void conditions_agree_with_c(void **state) {
    (void)state;
    static const int32_t choices[][2] = {{1, 0}, {70000, -70000}, {0, 1}, {8, 7}, {0, -1}};
    for (int condition = IF_EQUAL; condition <= IF_UNORDERED; condition++) {
        const int32_t *choice = choices[condition % COUNT_OF(choices)];
        if (condition != IF_IS && condition != IF_IS_NOT) {
            check((Node){.op = IR_SELECT,
                         .condition = (uint8_t)condition,
                         .number = choice[0],
                         .offset = choice[1]});
        }
    }
}

static void a_move_goes_anywhere_and_keeps_the_spare(void **state) {
    (void)state;
    const Location spare = in_register(TARGET_ARM64.spare);
    const Location places[] = {in_register(X3), in_register(X24), in_register(D16),
                               in_register(D0), {IN_SLOT, 0},     {IN_SLOT, FAR_SLOT}};
    const size_t count = COUNT_OF(places);
    static const Node subtract = {.op = IR_SUB};
    for (size_t i = 0; i < count * count * COUNT_OF(INTS); i++) {
        const int64_t number = INTS[i / count / count];
        const Location from = places[i % count];
        const Location to = places[i / count % count];
        begin_unit();
        move(spare, in_register(X1));
        move(from, constant(number));
        move(to, from);
        move(in_register(X2), to);
        add(&subtract, in_register(X2), in_register(X2), spare);
        end_unit(in_register(X2));
        assert_int_equal(run(5, 0), (uint64_t)number - 5);
    }
}

// The base is put wherever makes the place the middle one of three words.
static void check_place(uint8_t width, int32_t offset, int64_t index) {
    const int64_t stored = 0x1122334455667788;
    const uint64_t mask = UINT64_MAX >> (64 - 8 * width);
    const Node store = {.op = IR_STORE, .width = width, .offset = offset};
    const Node load = {.op = IR_LOAD, .width = width, .offset = offset};
    const Location by = index ? in_register(X2) : constant(0);
    begin_unit();
    add(&store, (Location){0}, in_register(X1), by)->in[2] = constant(stored);
    add(&load, in_register(X2), in_register(X1), by);
    end_unit(in_register(X2));
    uint64_t words[] = {UINT64_MAX, UINT64_MAX, UINT64_MAX};
    assert_int_equal(run((intptr_t)&words[1] - offset - index * width, index), stored & mask);
    assert_int_equal(words[1], stored | ~mask);
    assert_int_equal(words[0] & words[2], UINT64_MAX);
}

static void a_place_has_any_offset(void **state) {
    (void)state;
    for (uint8_t width = 1; width <= 8; width *= 2) {
        for (size_t i = 0; i < COUNT_OF(INTS); i++) {
            check_place(width, (int32_t)INTS[i], 0);
            check_place(width, (int32_t)INTS[i], -3);
        }
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_agrees_with_c),
        cmocka_unit_test(conditions_agree_with_c),
        cmocka_unit_test(a_move_goes_anywhere_and_keeps_the_spare),
        cmocka_unit_test(a_place_has_any_offset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
