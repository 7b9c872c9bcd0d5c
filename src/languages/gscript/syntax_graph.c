// The syntax tree, for Graphviz.
#include "languages/gscript/syntax.h"

#include "base/drawing.h"

typedef struct Artist {
    const Unit *unit;
    Buffer *output;
    Buffer label;
    VECTOR(size_t) path; // The numbers of the open nodes.
    size_t count;
} Artist;

static void add_parameters(Buffer *label, const Body *function) {
    const Variable *local = function->locals.first;
    buffer_add_string(label, "(");
    for (uint32_t i = 0; i < function->parameters; i++, local = local->next) {
        buffer_format(label, "%s%.*s", i == 0 ? "" : ", ", TEXT_FORMAT(local->name));
    }
    buffer_add_string(label, ") ->");
}

static void make_label(Buffer *label, const Node *node, const Unit *unit) {
    static const char *const titles[] = {
#define NODE(name, title) title,
#include "languages/gscript/nodes.def"
#undef NODE
    };
    const char *title = titles[node->kind];
    buffer_add_string(label, title);
    if (node->kind == NODE_INTEGER) {
        buffer_format(label, "%lld", (long long)node->literal.integer);
    } else if (node->kind == NODE_FLOAT) {
        buffer_add_shortest(label, node->literal.number);
    } else if (node->kind == NODE_FUNCTION) {
        add_parameters(label, node->body);
    } else if (title[0] == 0 || node->kind == NODE_FIELD || node->kind == NODE_CATCH ||
               node->kind == NODE_MODULE) {
        buffer_add_text(label, span_text(node_span(node, unit)));
    }
}

static void enter(void *context, Node *node) {
    Artist *artist = context;
    size_t number = artist->count++;
    buffer_truncate(&artist->label, 0);
    make_label(&artist->label, node, artist->unit);
    drawing_node(artist->output, number, buffer_text(&artist->label),
                 node_is_query(node) ? DRAWING_EXPRESSION : DRAWING_STATEMENT);
    if (artist->path.count > 0) {
        drawing_edge(artist->output, VECTOR_LAST(&artist->path), number);
    }
    VECTOR_PUSH(artist->label.allocator, &artist->path, number);
}

static void leave(void *context, Node *node) {
    Artist *artist = context;
    (void)node;
    artist->path.count--;
}

void gscript_draw(Arena *arena, const Unit *unit, Buffer *output) {
    Artist artist = {.unit = unit, .output = output, .label.allocator = &arena->allocator};
    drawing_begin(output);
    gscript_walk(unit->tree, (Visitor){enter, leave}, &artist);
    drawing_end(output);
}
