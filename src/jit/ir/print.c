#include "jit/ir/print.h"

#include <inttypes.h>

typedef struct Printer {
    Buffer *text;
    uint32_t *numbers; // By id.
} Printer;

static const char *const OP_NAMES[] = {
#define IR_OP(name, text, traits) text,
#include "jit/ir/ops.def"
#undef IR_OP
};

static const char *const TYPE_NAMES[] = {"any",   "int",    "wide",   "float",    "bool", "string",
                                         "array", "object", "record", "function", "box",  "other"};

// clang-format off
static const char *const CONDITION_NAMES[] = {
    "==", "!=", "<", ">=", ">", "<=", "<u", ">=u", ">u", "<=u", "misses", "meets",
    "fits", "overflows", "fits times", "overflows times", "is", "is not",
    "==f", "!=f", "<f", "!<f", "<=f", "!<=f", "ordered with", "unordered with"};
// clang-format on

const char *trap_name(TrapKind kind) {
    static const char *const names[TRAP_KIND_COUNT] = {
        "failed", "untried", "refused",   "planned", "injected", "c_stack", "no_code",
        "frames", "ticked",  "low_ticks", "no_cell", "barrier",  "callee",  "step"};
    return names[kind];
}

static void print_value(const Printer *p, const char *before, const Node *value) {
    buffer_add_string(p->text, before);
    if (node_is_constant(value) && value->number == (int32_t)value->number) {
        buffer_format(p->text, "%" PRId64, value->number);
    } else if (node_is_constant(value)) {
        buffer_format(p->text, "0x%" PRIx64, (uint64_t)value->number);
    } else if (node_is_leaf(value)) {
        buffer_add_string(p->text, OP_NAMES[value->op]);
    } else {
        buffer_format(p->text, "v%u", p->numbers[value->id]);
    }
}

// These two give the count of inputs that they have shown.
static size_t print_test(const Printer *p, const Node *node) {
    const Condition plain = (Condition)(node->condition & ~1U);
    print_value(p, " ", node->in[0]);
    buffer_format(p->text, " %s", CONDITION_NAMES[node->condition]);
    if (plain == IF_IS) {
        buffer_format(p->text, " %s", TYPE_NAMES[node->type]);
    } else if (plain != IF_FITS) {
        print_value(p, " ", node->in[1]);
    }
    return 2;
}

static size_t print_place(const Printer *p, const Node *node) {
    buffer_format(p->text, ".%u", node->width);
    print_value(p, " ", node->in[0]);
    if (!node_equals(node->in[1], 0)) {
        print_value(p, "[", node->in[1]);
        buffer_add_byte(p->text, ']');
    }
    if (node->offset != 0) {
        buffer_format(p->text, "%+d", node->offset);
    }
    return 2;
}

static void print_write(const Printer *p, const Write *write, const Node *input) {
    if (write->kind == WRITE_NEW_OBJECT) {
        buffer_format(p->text, " o%u=new(%u)", write->object, write->offset);
        return;
    }
    if (write->object > 0) {
        buffer_format(p->text, " o%u+%u=", write->object, write->offset);
    } else {
        buffer_format(p->text, " r%zu=", write->offset / sizeof(Value));
    }
    print_value(p, write->kind == WRITE_REFERENCE ? "o" : "", input);
}

static void print_inputs(const Printer *p, const Node *node) {
    size_t shown = 0;
    if (node_is(node, TESTS)) {
        shown = print_test(p, node);
    } else if (node->op == IR_LOAD || node->op == IR_STORE || node->op == IR_BARRIER) {
        shown = print_place(p, node);
    } else if (node->type != TYPE_ANY) {
        buffer_format(p->text, ".%s", TYPE_NAMES[node->type]);
    }
    for (size_t i = shown; i < node->count; i++) {
        if (node->op == IR_SNAPSHOT) {
            print_write(p, &node->state->writes[i], node->in[i]);
        } else {
            print_value(p, i > 0 ? ", " : " ", node->in[i]);
        }
    }
}

static bool has_number(const Node *node) {
    return node_is(node, GIVES_VALUE) || node->op == IR_SNAPSHOT;
}

static void print_node(const Printer *p, const Node *node) {
    buffer_add_string(p->text, "  ");
    if (has_number(node)) {
        buffer_format(p->text, "v%u = ", p->numbers[node->id]);
    }
    buffer_add_string(p->text, OP_NAMES[node->op]);
    print_inputs(p, node);
    if (node->op == IR_SPEND || node->op == IR_TICK || node->op == IR_ALLOCATE) {
        buffer_format(p->text, " %d", node->op == IR_ALLOCATE ? node->offset : (int)node->number);
    }
    if (node->snapshot) {
        buffer_format(p->text, " (%s", trap_name((TrapKind)node->trap));
        print_value(p, " ", node->snapshot);
        buffer_add_byte(p->text, ')');
    }
    for (size_t i = 0; i < 2 && !node->next && node->block->successors[i]; i++) {
        buffer_format(p->text, " %s b%u", i == 0 ? "to" : "or", node->block->successors[i]->index);
    }
    buffer_add_byte(p->text, '\n');
}

void graph_print(const Graph *graph, Buffer *text) {
    const Printer printer = {text, graph_node_table(graph, sizeof(uint32_t))};
    uint32_t count = 0;
    for (size_t i = 0; i < graph->blocks.count; i++) {
        for (const Node *node = graph->blocks.items[i]->first; node; node = node->next) {
            printer.numbers[node->id] = has_number(node) ? ++count : 0;
        }
    }
    for (size_t i = 0; i < graph->blocks.count; i++) {
        const Block *block = graph->blocks.items[i];
        buffer_format(text, "b%zu:%s%s\n", i, block->is_header ? " loop" : "",
                      block->is_cold ? " cold" : "");
        for (const Node *node = block->first; node; node = node->next) {
            print_node(&printer, node);
        }
    }
}
