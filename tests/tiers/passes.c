// Each pass of the native tier on a small graph, whose text afterwards is what the test states.
#include "jit/ir/build.h"
#include "jit/ir/check.h"
#include "jit/ir/print.h"
#include "jit/ir/rewrite.h"
#include "jit/optimise/division.h"
#include "jit/optimise/optimise.h"

#include <stdarg.h>

#include <cmocka.h>

static Budget budget;
static Arena arena;
static Graph *g;
static Node *start; // A snapshot that holds nothing.

static int begin(void **state) {
    (void)state;
    budget_init(&budget, (gvm_allocator){0});
    arena_init(&arena, &budget.allocator);
    g = graph_new(&arena);
    start = ir_snapshot(g, NULL, 0);
    return 0;
}

static int end(void **state) {
    (void)state;
    arena_free(&arena);
    return 0;
}

// ---- Building -------------------------------------------------------------------------------

static Node *input(size_t number) {
    return ir_load(g, (Place){g->frame, NULL, 8 * number, 8, REGION_VOLATILE});
}

static Place field(Node *cell, size_t number) {
    return (Place){cell, NULL, 16 + 8 * number, 8, region_of_member(number)};
}

static void guard(Test test) {
    ir_guard(g, test, TRAP_FAILED, start, NULL);
}

static Node *expect_int(Node *boxed) {
    const Test test = ir_is(g, boxed, TYPE_INT);
    guard(test);
    return test.b;
}

static Node *new_record(Node *value) {
    Node *cell = ir_allocate(g, (Cell){.kind = CELL_RECORD}, 32, start);
    ir_store(g, field(cell, 0), value);
    return cell;
}

static Node *snapshot_of(Node *value) {
    Node *snapshot = ir_snapshot(g, NULL, 1);
    snapshot->in[0] = value;
    snapshot->state->writes[0].width = 8;
    return snapshot;
}

static void call(Regions changes) {
    ir_call_c(g, IR_CALL_VM, 0, &g->vm, 1)->changes = changes;
}

// Gives the loop's one phi.
static Node *open_loop(Node *first, Type type) {
    Block *header = graph_block(g, 2);
    Node *phi = graph_phi(g, header, 2);
    phi->type = (uint8_t)type;
    phi->in[0] = first;
    ir_jump(g, header);
    g->current = header;
    return phi;
}

static void close_loop(Node *phi, Node *next, Block *after) {
    phi->in[1] = next;
    phi->block->is_header = true;
    ir_jump(g, phi->block);
    g->current = after;
}

// Ends the graph, runs the pass, and clears away what that has left unused.
static void assert_becomes(Node *result, void (*pass)(Graph *graph), const char *expected) {
    ir_finish(g, IR_RETURN, result);
    graph_rewrite(g, &(Rewriter){0}, NULL);
    assert_null(graph_check(g));
    pass(g);
    remove_dead_code(g);
    assert_null(graph_check(g));
    Buffer text = {.allocator = &arena.allocator};
    graph_print(g, &text);
    assert_string_equal(text.bytes, expected);
}

#define TEST(name) static void name(void **state __attribute__((unused)))

// ---- Folding and simplifying ----------------------------------------------------------------

TEST(constants_and_boxes_fold_as_they_are_built) {
    Node *sum = ir_binary_with(g, IR_ADD, ir_int(g, 2), 3);
    Node *same = expect_int(ir_box(g, TYPE_INT, ir_binary(g, IR_MUL, ir_int(g, 8), input(0))));
    assert_becomes(ir_binary(g, IR_SUB, same, sum), remove_dead_code,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = shl v1, 3\n"
                   "  v3 = add v2, -5\n"
                   "  return v3\n");
}

TEST(equal_operations_and_guards_are_done_once) {
    Node *x = input(0);
    Node *first = ir_binary_with(g, IR_XOR, expect_int(x), 5);
    Node *second = ir_binary_with(g, IR_XOR, expect_int(x), 5);
    assert_becomes(ir_binary(g, IR_ADD, first, second), simplify,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  v3 = unbox.int v2\n"
                   "  guard v2 is int (failed v1)\n"
                   "  v4 = xor v3, 5\n"
                   "  v5 = add v4, v4\n"
                   "  return v5\n");
}

TEST(an_operation_in_one_arm_does_not_serve_the_other) {
    Node *x = input(0);
    Block *otherwise = ir_branch(g, ir_test_with(g, x, IF_LESS, 0));
    ir_finish(g, IR_RETURN, ir_binary_with(g, IR_XOR, x, 5));
    g->current = otherwise;
    assert_becomes(ir_binary_with(g, IR_XOR, x, 5), simplify,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  branch v1 < 0 to b1 or b2\n"
                   "b1:\n"
                   "  v2 = xor v1, 5\n"
                   "  return v2\n"
                   "b2:\n"
                   "  v3 = xor v1, 5\n"
                   "  return v3\n");
}

TEST(a_known_shape_decides_a_branch_on_another) {
    Node *shape = input(0);
    guard(ir_test_with(g, shape, IF_EQUAL, 7));
    Block *otherwise = ir_branch(g, ir_test_with(g, shape, IF_EQUAL, 9));
    ir_finish(g, IR_RETURN, ir_int(g, 1));
    g->current = otherwise;
    assert_becomes(ir_int(g, 2), simplify,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  guard v2 == 7 (failed v1)\n"
                   "  jump to b1\n"
                   "b1:\n"
                   "  return 2\n");
}

TEST(a_load_outlives_a_store_to_another_field_but_not_to_its_own) {
    Node *a = input(0);
    Node *b = input(1);
    Node *first = ir_load(g, field(a, 0));
    ir_store(g, field(b, 1), ir_load(g, field(a, 0)));
    ir_store(g, field(b, 0), first);
    assert_becomes(ir_load(g, field(a, 0)), simplify,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = load.8 frame+8\n"
                   "  v3 = load.8 v1+16\n"
                   "  store.8 v2+24, v3\n"
                   "  store.8 v2+16, v3\n"
                   "  v4 = load.8 v1+16\n"
                   "  return v4\n");
}

TEST(a_load_outlives_only_the_calls_that_leave_it_alone) {
    Node *a = input(0);
    Node *first = ir_load(g, field(a, 0));
    call(REGIONS_OF(REGION_ELEMENT));
    Node *sum = ir_binary(g, IR_ADD, first, ir_load(g, field(a, 0)));
    call(REGIONS_ALL);
    assert_becomes(ir_binary(g, IR_ADD, sum, ir_load(g, field(a, 0))), simplify,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = load.8 v1+16\n"
                   "  v3 = call_vm vm\n"
                   "  v4 = add v2, v2\n"
                   "  v5 = call_vm vm\n"
                   "  v6 = load.8 v1+16\n"
                   "  v7 = add v4, v6\n"
                   "  return v7\n");
}

TEST(a_loop_repeats_only_the_loads_that_it_disturbs) {
    Node *a = input(0);
    Node *changing = ir_load(g, field(a, 1));
    Node *first = ir_binary(g, IR_ADD, expect_int(ir_load(g, field(a, 0))), changing);
    Node *phi = open_loop(first, TYPE_WIDE);
    Block *after = ir_branch(g, test_that(phi, IF_LESS, expect_int(ir_load(g, field(a, 0)))));
    Node *next = ir_binary(g, IR_ADD, phi, ir_load(g, field(a, 1)));
    ir_store(g, field(a, 1), next);
    close_loop(phi, next, after);
    assert_becomes(phi, simplify,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  v3 = load.8 v2+24\n"
                   "  v4 = load.8 v2+16\n"
                   "  v5 = unbox.int v4\n"
                   "  guard v4 is int (failed v1)\n"
                   "  v6 = add v5, v3\n"
                   "  jump to b1\n"
                   "b1: loop\n"
                   "  v7 = phi.wide v6, v9\n"
                   "  branch v7 < v5 to b2 or b3\n"
                   "b2:\n"
                   "  v8 = load.8 v2+24\n"
                   "  v9 = add v7, v8\n"
                   "  store.8 v2+24, v9\n"
                   "  jump to b1\n"
                   "b3:\n"
                   "  return v7\n");
}

TEST(a_barrier_stays_only_where_the_old_value_may_be_a_cell) {
    Node *a = input(0);
    Node *number = expect_int(ir_load(g, field(a, 0)));
    for (size_t i = 0; i < 2; i++) {
        ir_barrier(g, field(a, i));
        ir_store(g, field(a, i), a);
    }
    assert_becomes(number, simplify,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  v3 = load.8 v2+16\n"
                   "  v4 = unbox.int v3\n"
                   "  guard v3 is int (failed v1)\n"
                   "  store.8 v2+16, v2\n"
                   "  barrier.8 v2+24\n"
                   "  store.8 v2+24, v2\n"
                   "  return v4\n");
}

// ---- Escape analysis ------------------------------------------------------------------------

TEST(a_local_cell_becomes_a_variable_that_a_snapshot_can_rebuild) {
    Node *cell = new_record(input(0));
    Node *phi = open_loop(input(1), TYPE_WIDE);
    ir_guard(g, ir_test_with(g, phi, IF_UNEQUAL, 3), TRAP_FAILED,
             snapshot_of(ir_box(g, TYPE_RECORD, cell)), NULL);
    Block *after = ir_branch(g, ir_test_with(g, phi, IF_GREATER, 0));
    ir_store(g, field(cell, 0), ir_binary(g, IR_XOR, ir_load(g, field(cell, 0)), phi));
    close_loop(phi, ir_binary_with(g, IR_SHR, phi, 1), after);
    assert_becomes(ir_load(g, field(cell, 0)), replace_cells,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = load.8 frame+8\n"
                   "  jump to b1\n"
                   "b1: loop\n"
                   "  v3 = phi v1, v6\n"
                   "  v4 = phi.wide v2, v7\n"
                   "  v5 = snapshot o1=new(32) o1+16=v3 r0=o1\n"
                   "  guard v4 != 3 (failed v5)\n"
                   "  branch v4 > 0 to b2 or b3\n"
                   "b2:\n"
                   "  v6 = xor v3, v4\n"
                   "  v7 = shr v4, 1\n"
                   "  jump to b1\n"
                   "b3:\n"
                   "  return v3\n");
}

TEST(a_local_cell_may_hold_another) {
    Node *inner = new_record(input(0));
    Node *outer = new_record(ir_box(g, TYPE_RECORD, inner));
    Node *snapshot = snapshot_of(ir_box(g, TYPE_RECORD, outer));
    ir_guard(g, ir_test_with(g, input(1), IF_EQUAL, 0), TRAP_FAILED, snapshot, NULL);
    assert_becomes(ir_int(g, 0), replace_cells,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = snapshot o1=new(32) o2=new(32) o2+16=v1 o1+16=o2 r0=o1\n"
                   "  v3 = load.8 frame+8\n"
                   "  guard v3 == 0 (failed v2)\n"
                   "  return 0\n");
}

TEST(a_cell_escapes_with_the_one_that_holds_it) {
    Node *inner = new_record(input(0));
    Node *outer = new_record(ir_box(g, TYPE_RECORD, inner));
    assert_becomes(ir_box(g, TYPE_RECORD, outer), replace_cells,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  v3 = allocate 32 (no_cell v1)\n"
                   "  store.8 v3+16, v2\n"
                   "  v4 = box.record v3\n"
                   "  v5 = allocate 32 (no_cell v1)\n"
                   "  store.8 v5+16, v4\n"
                   "  v6 = box.record v5\n"
                   "  return v6\n");
}

// ---- Phis -----------------------------------------------------------------------------------

TEST(a_phi_of_ints_carries_their_payloads) {
    Node *phi = open_loop(ir_box(g, TYPE_INT, ir_int(g, 9)), TYPE_ANY);
    Block *after = ir_branch(g, ir_test_with(g, input(0), IF_EQUAL, 0));
    close_loop(phi, ir_box(g, TYPE_INT, input(1)), after);
    assert_becomes(phi, unbox_phis,
                   "b0:\n"
                   "  jump to b1\n"
                   "b1: loop\n"
                   "  v1 = phi.int 9, v4\n"
                   "  v2 = box.int v1\n"
                   "  v3 = load.8 frame\n"
                   "  branch v3 == 0 to b2 or b3\n"
                   "b2:\n"
                   "  v4 = load.8 frame+8\n"
                   "  jump to b1\n"
                   "b3:\n"
                   "  return v2\n");
}

TEST(a_phi_of_two_types_stays_boxed) {
    Node *phi = open_loop(ir_box(g, TYPE_BOOL, input(2)), TYPE_ANY);
    Block *after = ir_branch(g, ir_test_with(g, input(0), IF_EQUAL, 0));
    close_loop(phi, ir_box(g, TYPE_INT, input(1)), after);
    assert_becomes(phi, unbox_phis,
                   "b0:\n"
                   "  v1 = load.8 frame+16\n"
                   "  v2 = box.bool v1\n"
                   "  jump to b1\n"
                   "b1: loop\n"
                   "  v3 = phi v2, v6\n"
                   "  v4 = load.8 frame\n"
                   "  branch v4 == 0 to b2 or b3\n"
                   "b2:\n"
                   "  v5 = load.8 frame+8\n"
                   "  v6 = box.int v5\n"
                   "  jump to b1\n"
                   "b3:\n"
                   "  return v3\n");
}

// ---- Ranges ---------------------------------------------------------------------------------

static void count_through_array(Node *first, int64_t step, const char *expected) {
    Node *length = ir_load(g, (Place){input(0), NULL, 8, 4, REGION_LENGTH});
    Node *phi = open_loop(first, TYPE_INT);
    Block *after = ir_branch(g, test_that(phi, IF_LESS, length));
    guard(test_that(phi, IF_BELOW, length));
    Node *next = ir_binary_with(g, IR_ADD, phi, step);
    guard(ir_test_with(g, next, IF_FITS, 0));
    close_loop(phi, next, after);
    assert_becomes(phi, narrow_ranges, expected);
}

TEST(an_index_that_counts_up_to_a_length_needs_no_checks) {
    count_through_array(ir_int(g, 0), 1,
                        "b0:\n"
                        "  v1 = load.8 frame\n"
                        "  v2 = load.4 v1+8\n"
                        "  jump to b1\n"
                        "b1: loop\n"
                        "  v3 = phi.int 0, v4\n"
                        "  branch v3 < v2 to b2 or b3\n"
                        "b2:\n"
                        "  v4 = add v3, 1\n"
                        "  jump to b1\n"
                        "b3:\n"
                        "  return v3\n");
}

TEST(an_index_that_counts_down_may_be_negative) {
    count_through_array(ir_int(g, 5), -1,
                        "b0:\n"
                        "  v1 = snapshot\n"
                        "  v2 = load.8 frame\n"
                        "  v3 = load.4 v2+8\n"
                        "  jump to b1\n"
                        "b1: loop\n"
                        "  v4 = phi.int 5, v5\n"
                        "  branch v4 < v3 to b2 or b3\n"
                        "b2:\n"
                        "  guard v4 <u v3 (failed v1)\n"
                        "  v5 = add v4, -1\n"
                        "  jump to b1\n"
                        "b3:\n"
                        "  return v4\n");
}

TEST(a_masked_number_neither_wraps_nor_overflows_nor_is_negative) {
    Node *byte = ir_binary_with(g, IR_AND, input(0), 255);
    guard(test_that(byte, IF_PRODUCT_FITS, byte));
    Node *square = ir_unary(g, IR_WRAP, ir_binary(g, IR_MUL, byte, byte));
    assert_becomes(ir_binary_with(g, IR_MOD, square, 16), narrow_ranges,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  v2 = and v1, 255\n"
                   "  v3 = mul v2, v2\n"
                   "  v4 = and v3, 15\n"
                   "  return v4\n");
}

__extension__ typedef __int128 Wide;

// `x` is the value of the one load.
static int64_t evaluate(const Node *node, int64_t x) {
    if (node->op == IR_LOAD || node_is_constant(node)) {
        return node->op == IR_LOAD ? x : node->number;
    }
    const int64_t a = evaluate(node->in[0], x);
    const int64_t b = evaluate(node->in[1], x);
    if (node->op == IR_MUL_HIGH) {
        return (int64_t)((Wide)a * b >> 64);
    }
    return ir_binary(g, (IrOp)node->op, ir_int(g, a), ir_int(g, b))->number;
}

static const int64_t EDGES[] = {0,  1,   2,    3,       7,         10,        63,
                                64, 255, 1009, 1 << 20, INT32_MAX, 1LL << 49, (1LL << 62) - 1};

static int64_t edge(size_t number) {
    return number % 2 ? -EDGES[number / 2] : EDGES[number / 2];
}

TEST(dividing_by_a_constant_is_exact) {
    const Interval dividends = {-(1LL << 62) + 1, (1LL << 62) - 1};
    for (size_t i = 1; i < COUNT_OF(EDGES); i++) {
        const int64_t divisor = EDGES[i];
        const Node *quotient =
            divide_by_constant(g, ir_binary_with(g, IR_DIV, input(0), divisor), dividends);
        const Node *rest =
            divide_by_constant(g, ir_binary_with(g, IR_MOD, input(0), divisor), dividends);
        assert_true(quotient->op != IR_DIV && rest->op != IR_MOD);
        for (size_t j = 0; j < 4 * COUNT_OF(EDGES); j++) {
            // The edge itself, and the number just short of the last multiple before it.
            const int64_t near = edge(j / 2);
            const int64_t x = j % 2 ? near : near - near % divisor - (near > 0) + (near < 0);
            assert_int_equal(evaluate(quotient, x), x / divisor);
            assert_int_equal(evaluate(rest, x), x % divisor);
        }
    }
}

static void assert_covered(IrOp op, Interval a, Interval b, int64_t x, int64_t y) {
    const bool divides = op == IR_DIV || op == IR_MOD;
    if (op != IR_MUL_HIGH && (y != 0 || !divides)) {
        const int64_t result = !divides       ? ir_binary_with(g, op, ir_int(g, x), y)->number
                               : op == IR_DIV ? x / y
                                              : x % y;
        assert_true(interval_is_within((Interval){result, result}, interval_after(op, a, b)));
    }
}

TEST(an_interval_covers_what_its_operation_gives) {
    const size_t count = 2 * COUNT_OF(EDGES);
    for (size_t i = 0; i < count * count; i++) {
        const int64_t x = edge(i % count);
        const int64_t y = edge(i / count);
        const Interval a =
            interval_union((Interval){x, x}, (Interval){edge(i * 7 % count), edge(i * 7 % count)});
        const Interval b = interval_union((Interval){y, y}, (Interval){edge(i % 11), edge(i % 11)});
        for (IrOp op = IR_ADD; op <= IR_SAR; op++) {
            assert_covered(op, a, b, x, y);
            assert_covered(op, a, b, a.low / 2 + a.high / 2 + (a.low == a.high ? a.low % 2 : 0), y);
        }
    }
}

// ---- Dead code, and lowering ----------------------------------------------------------------

TEST(what_nothing_sees_is_removed) {
    Node *a = input(0);
    ir_binary_with(g, IR_XOR, ir_load(g, field(a, 1)), 1);
    ir_store(g, field(a, 0), ir_int(g, 1));
    ir_store(g, field(a, 0), ir_int(g, 2));
    Node *snapshot = snapshot_of(ir_box(g, TYPE_INT, a));
    ir_guard(g, ir_test_with(g, a, IF_UNEQUAL, 0), TRAP_FAILED, snapshot, NULL);
    ir_store(g, field(a, 0), ir_int(g, 3));
    assert_becomes(a, remove_dead_code,
                   "b0:\n"
                   "  v1 = load.8 frame\n"
                   "  store.8 v1+16, 2\n"
                   "  v2 = snapshot r0=v1\n"
                   "  guard v1 != 0 (failed v2)\n"
                   "  store.8 v1+16, 3\n"
                   "  return v1\n");
}

TEST(lowering_spells_out_types_and_boxes_where_they_are_used) {
    const Test is_float = ir_is(g, input(0), TYPE_FLOAT);
    guard(is_float);
    Node *boxed = ir_box(g, TYPE_INT, ir_unary(g, IR_FLOAT_TO_INT, is_float.b));
    guard(ir_is(g, input(1), TYPE_ARRAY));
    assert_becomes(boxed, lower,
                   "b0:\n"
                   "  v1 = snapshot\n"
                   "  v2 = load.8 frame\n"
                   "  guard v2 ordered with v2 (failed v1)\n"
                   "  v3 = float_to_int v2\n"
                   "  v4 = load.8 frame+8\n"
                   "  v5 = add v4, 0xe000000000000\n"
                   "  guard v5 <u 0x1000000000000 (failed v1)\n"
                   "  v6 = add v3, 0xfffe000000000000\n"
                   "  return v6\n");
}

TEST(the_checker_finds_a_use_that_its_definition_does_not_dominate) {
    Block *otherwise = ir_branch(g, ir_test_with(g, input(0), IF_LESS, 0));
    Node *value = input(1);
    ir_finish(g, IR_RETURN, value);
    g->current = otherwise;
    ir_finish(g, IR_RETURN, value);
    graph_rewrite(g, &(Rewriter){0}, NULL);
    assert_string_equal(graph_check(g), "a value is used where its definition does not dominate");
}

int main(void) {
#define ENTRY(name) cmocka_unit_test_setup_teardown(name, begin, end)
    const struct CMUnitTest tests[] = {
        ENTRY(constants_and_boxes_fold_as_they_are_built),
        ENTRY(equal_operations_and_guards_are_done_once),
        ENTRY(an_operation_in_one_arm_does_not_serve_the_other),
        ENTRY(a_known_shape_decides_a_branch_on_another),
        ENTRY(a_load_outlives_a_store_to_another_field_but_not_to_its_own),
        ENTRY(a_load_outlives_only_the_calls_that_leave_it_alone),
        ENTRY(a_loop_repeats_only_the_loads_that_it_disturbs),
        ENTRY(a_barrier_stays_only_where_the_old_value_may_be_a_cell),
        ENTRY(a_local_cell_becomes_a_variable_that_a_snapshot_can_rebuild),
        ENTRY(a_local_cell_may_hold_another),
        ENTRY(a_cell_escapes_with_the_one_that_holds_it),
        ENTRY(a_phi_of_ints_carries_their_payloads),
        ENTRY(a_phi_of_two_types_stays_boxed),
        ENTRY(an_index_that_counts_up_to_a_length_needs_no_checks),
        ENTRY(an_index_that_counts_down_may_be_negative),
        ENTRY(a_masked_number_neither_wraps_nor_overflows_nor_is_negative),
        ENTRY(dividing_by_a_constant_is_exact),
        ENTRY(an_interval_covers_what_its_operation_gives),
        ENTRY(what_nothing_sees_is_removed),
        ENTRY(lowering_spells_out_types_and_boxes_where_they_are_used),
        ENTRY(the_checker_finds_a_use_that_its_definition_does_not_dominate),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
