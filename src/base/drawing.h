// Draws a syntax tree in Graphviz's language, so that every front end's looks the same.
#ifndef GVM_BASE_DRAWING_H
#define GVM_BASE_DRAWING_H

#include "base/buffer.h"

typedef enum DrawingStyle {
    DRAWING_STATEMENT,
    DRAWING_EXPRESSION,
    DRAWING_TYPE
} DrawingStyle;

void drawing_begin(Buffer *output);

// The caller numbers the nodes. A label may be any bytes; a long one is cut short.
void drawing_node(Buffer *output, size_t node, gvm_text label, DrawingStyle style);

// Children appear from left to right in the order of their edges.
void drawing_edge(Buffer *output, size_t parent, size_t child);

void drawing_end(Buffer *output);

#endif
