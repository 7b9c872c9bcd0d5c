#include "module/graph.h"

#include "base/text.h"
#include "module/spelling.h"

// Graphviz refuses a label of more than 16 KiB, so long lines are cut and long blocks split.
enum {
    LONGEST_LINE = 60,
    LONGEST_BLOCK = 50
};

typedef struct Graph {
    Spelling *spelling; // Writes to `line`.
    Buffer *output;
    Buffer line;

    size_t function; // The number of the one being drawn.
    const gvm_index *handler_rows;
    bool *starts_block;
} Graph;

// Moves `line`, which is UTF-8 with no control codes, into a quoted label.
static void flush_line(Graph *graph) {
    gvm_text line = buffer_text(&graph->line);
    for (size_t i = 0; i < line.length; i++) {
        char byte = line.bytes[i];
        bool starts_character = (byte & 0xC0) != 0x80;
        if (i >= LONGEST_LINE && starts_character) {
            buffer_add_string(graph->output, "...");
            break;
        }
        buffer_add_string(graph->output, byte == '"' || byte == '\\' ? "\\" : "");
        buffer_add_byte(graph->output, byte);
        buffer_add_string(graph->output, byte == '&' ? "amp;" : "");
    }
    buffer_truncate(&graph->line, 0);
}

// A block has one handler, so it also ends where that changes.
static void find_blocks(Graph *graph, const CoreFunction *function) {
    Arena *arena = &graph->spelling->arena;
    const gvm_index *rows = function_find_handlers(function, arena);
    bool *starts = arena_allocate(arena, function->code.count + 1, sizeof *starts);
    starts[function->code.count] = true;
    for (size_t i = 0; i < function->code.count; i++) {
        CoreInstruction instruction = function->code.items[i];
        if (instruction.depth == DEPTH_UNREACHABLE) {
            continue;
        }
        bool jumps = opcode_info(instruction.opcode)->operand == OPERAND_LABEL;
        starts[i] |= i == 0 || rows[i] != rows[i - 1];
        starts[i + 1] |= jumps || !opcode_falls_through(instruction.opcode);
        if (jumps) {
            starts[instruction.operand] = true;
        }
        if (rows[i] != GVM_NONE) {
            starts[function->handlers.items[rows[i]].target] = true;
        }
    }
    graph->handler_rows = rows;
    graph->starts_block = starts;
}

static void draw_edge(Graph *graph, uint32_t from, uint32_t to, const char *attributes) {
    buffer_format(graph->output, "        f%zu_%u -> f%zu_%u%s;\n", graph->function, from,
                  graph->function, to, attributes);
}

static void draw_edges(Graph *graph, const CoreFunction *function, uint32_t start, uint32_t end) {
    static const char when_true[] = " [label=\" true\", color=darkgreen, fontcolor=darkgreen]";
    static const char when_false[] = " [label=\" false\", color=firebrick, fontcolor=firebrick]";
    CoreInstruction last = function->code.items[end - 1];
    if (last.opcode == GVM_OP_JUMP) {
        draw_edge(graph, start, (uint32_t)last.operand, "");
    } else if (opcode_info(last.opcode)->operand == OPERAND_LABEL) {
        bool on_true = last.opcode == GVM_OP_JUMP_IF_TRUE;
        draw_edge(graph, start, end, on_true ? when_false : when_true);
        draw_edge(graph, start, (uint32_t)last.operand, on_true ? when_true : when_false);
    } else if (opcode_falls_through(last.opcode)) {
        draw_edge(graph, start, end, "");
    }
    gvm_index row = graph->handler_rows[start];
    if (row != GVM_NONE) {
        draw_edge(graph, start, function->handlers.items[row].target,
                  " [label=\" throw\", style=dashed, color=gray40, fontcolor=gray40]");
    }
}

// Returns the position after the block.
static uint32_t draw_block(Graph *graph, const CoreFunction *function, uint32_t start) {
    CoreInstruction first = function->code.items[start];
    buffer_format(graph->output, "        f%zu_%u [label=\"L%u:", graph->function, start, start);
    if (first.line != 0) {
        buffer_format(graph->output, "  ; line %u", first.line);
    }
    uint32_t end = start;
    do {
        buffer_add_string(graph->output, "\\l  ");
        spelling_write_instruction(graph->spelling, end++);
        flush_line(graph);
    } while (!graph->starts_block[end] && end - start < LONGEST_BLOCK);
    buffer_format(graph->output, "\\l\"%s];\n", start == 0 ? ", penwidth=2" : "");
    draw_edges(graph, function, start, end);
    return end;
}

static void draw_function(Graph *graph, const CoreFunction *function) {
    spelling_enter(graph->spelling, function);
    find_blocks(graph, function);
    buffer_format(graph->output, "    subgraph cluster_%zu {\n        label=\"", graph->function);
    spelling_write_entry(graph->spelling, TABLE_FUNCTIONS, (gvm_index)graph->function);
    flush_line(graph);
    buffer_add_string(graph->output, "\";\n");
    for (uint32_t position = 0; position < function->code.count;) {
        bool reachable = function->code.items[position].depth != DEPTH_UNREACHABLE;
        position = reachable ? draw_block(graph, function, position) : position + 1;
    }
    buffer_add_string(graph->output, "    }\n");
}

static void draw_module(Spelling *spelling) {
    Graph graph = {.spelling = spelling, .output = spelling->output};
    graph.line.allocator = &spelling->arena.allocator;
    spelling->output = &graph.line;
    buffer_add_string(graph.output,
                      "digraph flow {\n"
                      "    graph [fontname=\"Helvetica-Bold\", labeljust=l, "
                      "style=\"rounded,filled\", color=gray70, fillcolor=gray96];\n"
                      "    node [fontname=monospace, fontsize=10, shape=box, style=filled, "
                      "fillcolor=white];\n"
                      "    edge [fontname=Helvetica, fontsize=10];\n");
    for (; graph.function < spelling->module->functions.count; graph.function++) {
        const CoreFunction *function = &spelling->module->functions.items[graph.function];
        if (graph.function == 0 || (function->signature.flags & GVM_HIDDEN) == 0) {
            draw_function(&graph, function);
        }
    }
    buffer_add_string(graph.output, "}\n");
    spelling->output = graph.output;
}

void module_write_graph(const Module *module, Buffer *output) {
    spelling_run(module, output, draw_module);
}
