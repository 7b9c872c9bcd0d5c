#include "base/drawing.h"

#include "base/text.h"

enum {
    LONGEST_LABEL = 48 // In characters.
};

void drawing_begin(Buffer *output) {
    buffer_add_string(output,
                      "digraph astgraph {\n"
                      "    ordering=out;\n"
                      "    node [shape=box, style=\"rounded,filled\", fontname=\"Helvetica\"];\n");
}

static void add_label(Buffer *output, gvm_text label) {
    for (size_t count = 0; label.length > 0 && count < LONGEST_LABEL; count++) {
        uint32_t character;
        size_t length = utf8_decode(label, &character);
        if (length == 0) {
            character = UNICODE_REPLACEMENT;
            length = 1;
        }
        buffer_add_string(output, character == '"' || character == '\\' ? "\\" : "");
        buffer_add_code_point(output, character < ' ' ? ' ' : character);
        buffer_add_string(output, character == '&' ? "amp;" : "");
        label = (gvm_text){label.bytes + length, label.length - length};
    }
    buffer_add_string(output, label.length > 0 ? "..." : "");
}

void drawing_node(Buffer *output, size_t node, gvm_text label, DrawingStyle style) {
    static const char *const colours[] = {[DRAWING_STATEMENT] = "#dbe9f6",
                                          [DRAWING_EXPRESSION] = "#fdf2d0",
                                          [DRAWING_TYPE] = "#e2f0d9"};
    buffer_format(output, "    n%zu [label=\"", node);
    add_label(output, label);
    buffer_format(output, "\", fillcolor=\"%s\"];\n", colours[style]);
}

void drawing_edge(Buffer *output, size_t parent, size_t child) {
    buffer_format(output, "    n%zu -> n%zu;\n", parent, child);
}

void drawing_end(Buffer *output) {
    buffer_add_string(output, "}\n");
}
