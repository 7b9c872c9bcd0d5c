// Draws the syntax tree breadth first, so that a long chain needs no recursion.
#include "base/drawing.h"
#include "languages/golem/source/syntax.h"

typedef struct Style {
    const char *title;
    bool shows_name;
} Style;

static const Style styles[] = {
    [NODE_LITERAL] = {"", true},
    [NODE_CHAR] = {"char ", true},
    [NODE_INTERPOLATION] = {"interpolation", false},
    [NODE_NAME] = {"", true},
    [NODE_ARRAY] = {"array", false},
    [NODE_EMPTY_ARRAY] = {"empty array", false},
    [NODE_NONE] = {"None", false},
    [NODE_UNARY] = {"", true},
    [NODE_BINARY] = {"", true},
    [NODE_INDEX] = {"index", false},
    [NODE_CALL] = {"call ", true},
    [NODE_METHOD_CALL] = {"method ", true},
    [NODE_TYPE_NAME] = {"", true},
    [NODE_TYPE_OPTION] = {"option", false},
    [NODE_TYPE_ARRAY] = {"array of", false},
    [NODE_BLOCK] = {"block", false},
    [NODE_USING] = {"using ", true},
    [NODE_LET] = {"let ", true},
    [NODE_PARAMETER] = {"parameter ", true},
    [NODE_FUNCTION] = {"func ", true},
    [NODE_CLASS] = {"type ", true},
    [NODE_IF] = {"if", false},
    [NODE_BRANCH] = {"branch", false},
    [NODE_WHILE] = {"while", false},
    [NODE_RETURN] = {"return", false},
    [NODE_ANNOTATION] = {"@", true},
    [NODE_ASSIGN] = {"", true},
};

typedef struct Drawing {
    Allocator *allocator;
    Buffer *output;
    VECTOR(const Node *) nodes;
} Drawing;

static gvm_text make_label(Buffer *label, const Node *node) {
    buffer_truncate(label, 0);
    buffer_add_string(label, styles[node->kind].title);
    buffer_add_string(label, node->is_mutable ? "mut " : "");
    bool is_quoted =
        node->kind == NODE_CHAR || (node->kind == NODE_LITERAL && node->value.kind == GVM_BYTES);
    if (styles[node->kind].shows_name) {
        const char *quote = is_quoted ? "\"" : "";
        buffer_format(label, "%s%.*s%s", quote, TEXT_FORMAT(span_text(node->name)), quote);
    }
    return buffer_text(label);
}

static void add_children(Drawing *drawing, size_t parent, const Node *child) {
    for (; child != NULL; child = child->next) {
        drawing_edge(drawing->output, parent, drawing->nodes.count);
        VECTOR_PUSH(drawing->allocator, &drawing->nodes, child);
    }
}

static DrawingStyle style_of(NodeKind kind) {
    if (kind >= NODE_BLOCK) {
        return DRAWING_STATEMENT;
    }
    return kind >= NODE_TYPE_NAME ? DRAWING_TYPE : DRAWING_EXPRESSION;
}

void golem_draw_syntax(Arena *arena, const Node *root, Buffer *output) {
    Drawing drawing = {.allocator = &arena->allocator, .output = output};
    Buffer label = {.allocator = drawing.allocator};
    drawing_begin(output);
    VECTOR_PUSH(drawing.allocator, &drawing.nodes, root);
    for (size_t i = 0; i < drawing.nodes.count; i++) {
        const Node *node = drawing.nodes.items[i];
        drawing_node(output, i, node == root ? text_of("program") : make_label(&label, node),
                     style_of(node->kind));
        add_children(&drawing, i, node->left);
        add_children(&drawing, i, node->list);
        add_children(&drawing, i, node->right);
        add_children(&drawing, i, node->body);
    }
    drawing_end(output);
}
