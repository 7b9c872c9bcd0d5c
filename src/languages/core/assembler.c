// The core assembler's two passes over the lines of a file.
#include "languages/core/assembler.h"
#include "languages/core/core.h"

#include <string.h>

typedef VECTOR(Line) Lines;

static Lines scan_lines(Compilation *compilation) {
    Arena *arena = compilation->arena;
    Scanner scanner = {
        .source = compilation->source,
        .arena = arena,
        .diagnostics = compilation->diagnostics,
        .byte_escapes = true,
    };
    Lines lines = {0};
    while (scanner_next_line(&scanner)) {
        Word *words = arena_allocate(arena, scanner.words.count, sizeof *words);
        memcpy(words, scanner.words.items, scanner.words.count * sizeof *words);
        VECTOR_PUSH(&arena->allocator, &lines,
                    (Line){.words = words, .count = (uint32_t)scanner.words.count});
    }
    return lines;
}

// These two look past an error, because both passes must see each function begin.
static const Word *take_label(Assembler *assembler) {
    const Line *line = assembler->line;
    bool found = assembler->next < line->count && line->words[assembler->next].kind == WORD_LABEL;
    return found ? &line->words[assembler->next++] : NULL;
}

static const Directive *take_directive(Assembler *assembler) {
    const Line *line = assembler->line;
    if (assembler->next == line->count) {
        return NULL;
    }
    const Word *word = &line->words[assembler->next];
    bool found = word->kind == WORD_PLAIN && word->text.bytes[0] == '.';
    return found ? assembler_take_directive(assembler) : NULL;
}

static bool require_function(Assembler *assembler) {
    if (assembler->procedure == NULL) {
        assembler_error(assembler, assembler->line->words[0].span,
                        "this belongs in a function: start one with '.function NAME'");
    }
    return assembler->procedure != NULL;
}

static void require_end(Assembler *assembler) {
    const Word *word = assembler_peek(assembler);
    if (word != NULL) {
        assembler_error(assembler, word->span, "expected the end of the line");
    }
}

static void declare_line(Assembler *assembler) {
    for (const Word *label; (label = take_label(assembler)) != NULL;) {
        if (require_function(assembler)) {
            assembler_declare(assembler, &assembler->procedure->labels, "label", label);
        }
    }
    const Directive *directive = take_directive(assembler);
    if (directive != NULL && directive->declare != NULL &&
        (!directive->needs_function || require_function(assembler))) {
        directive->declare(assembler);
        if (directive->emit == NULL) {
            require_end(assembler);
        }
    }
}

static void emit_line(Assembler *assembler) {
    for (const Word *label; (label = take_label(assembler)) != NULL;) {
        if (assembler->procedure != NULL) {
            const Symbols *labels = &assembler->procedure->labels;
            gvm_place_label(assembler->builder,
                            assembler_look_up(assembler, labels, "label", label));
        }
    }
    const Directive *directive = take_directive(assembler);
    if (directive == NULL) {
        if (assembler_peek(assembler) != NULL && require_function(assembler)) {
            assembler_emit_instruction(assembler);
            require_end(assembler);
        }
    } else if (directive->emit != NULL &&
               (!directive->needs_function || require_function(assembler))) {
        directive->emit(assembler);
        require_end(assembler);
    }
}

static void run_pass(Assembler *assembler, Lines lines, void (*visit)(Assembler *assembler)) {
    assembler->procedure = NULL;
    for (size_t i = 0; i < lines.count; i++) {
        assembler->line = &lines.items[i];
        assembler->next = 0;
        visit(assembler);
    }
}

static void assemble(Compilation *compilation, gvm_builder *builder) {
    Assembler assembler = {.compilation = compilation, .builder = builder, .own_source = GVM_NONE};
    Lines lines = scan_lines(compilation);
    assembler_learn_opcodes(&assembler);
    run_pass(&assembler, lines, declare_line);
    if (assembler.tables[TABLE_SOURCES].size == 0) {
        assembler.own_source =
            compilation_add_source(compilation, builder, compilation->source, NULL);
    }
    run_pass(&assembler, lines, emit_line);
    origins_verify(compilation, &assembler.origins, builder);
}

const Front core_assembly_front = {.compile = assemble};
