// Taking the words of a line, and the names that they declare and use.
#include "languages/core/assembler.h"

#include <inttypes.h>
#include <string.h>

bool assembler_error(Assembler *assembler, Span span, const char *format, ...) {
    if (assembler->line->failed) {
        return false;
    }
    assembler->line->failed = true;
    va_list arguments;
    va_start(arguments, format);
    diagnostics_verror(assembler->compilation->diagnostics, span, format, arguments);
    va_end(arguments);
    return true;
}

static bool has_word(const Assembler *assembler) {
    return !assembler->line->failed && assembler->next < assembler->line->count;
}

const Word *assembler_peek(const Assembler *assembler) {
    return has_word(assembler) ? &assembler->line->words[assembler->next] : NULL;
}

const Word *assembler_take(Assembler *assembler, const char *what) {
    static const Word nothing = {.kind = WORD_PLAIN, .text = {"", 0}};
    if (!has_word(assembler)) {
        Span last = assembler->line->words[assembler->line->count - 1].span;
        assembler_error(assembler, (Span){last.source, last.offset + last.length, 1}, "expected %s",
                        what);
        return &nothing;
    }
    const Word *word = &assembler->line->words[assembler->next];
    if (word->kind == WORD_LABEL) {
        assembler_error(assembler, word->span, "expected %s; a label must start its line", what);
        return &nothing;
    }
    assembler->next++;
    return word;
}

bool assembler_accept(Assembler *assembler, const char *keyword) {
    const Word *word = assembler_peek(assembler);
    bool found = word != NULL && word->kind == WORD_PLAIN && text_is(word->text, keyword);
    assembler->next += found;
    return found;
}

bool assembler_at_number(const Assembler *assembler) {
    const Word *word = assembler_peek(assembler);
    return word != NULL && word->kind == WORD_PLAIN &&
           strchr("+-0123456789", word->text.bytes[0]) != NULL;
}

int64_t assembler_take_number(Assembler *assembler, const char *what, int64_t least, int64_t most) {
    const Word *word = assembler_take(assembler, what);
    int64_t number;
    if (word->kind != WORD_PLAIN || !text_to_int(word->text, &number) || number < least ||
        number > most) {
        assembler_error(assembler, word->span, "expected %s, from %" PRId64 " to %" PRId64, what,
                        least, most);
        return 0;
    }
    return number;
}

static const char *copy_name(Assembler *assembler, gvm_text name, Span span) {
    if (memchr(name.bytes, '\0', name.length) != NULL) {
        assembler_error(assembler, span, "a name cannot hold a zero byte");
    }
    return arena_copy(assembler->compilation->arena, name.bytes, name.length);
}

const char *assembler_take_name(Assembler *assembler, const char *what) {
    const Word *word = assembler_take(assembler, what);
    return copy_name(assembler, word->text, word->span);
}

const char *assembler_entry_name(Assembler *assembler, const Word *word) {
    return copy_name(assembler, spelling_strip_suffix(word->text), word->span);
}

// ---- Symbols --------------------------------------------------------------------------------

void assembler_declare(Assembler *assembler, Symbols *table, const char *noun, const Word *word) {
    Allocator *allocator = &assembler->compilation->arena->allocator;
    Symbol symbol = {word, (gvm_index)table->size++};
    const size_t *earlier = map_find(&table->by_name, word->text);
    if (earlier == NULL) {
        map_put(allocator, &table->by_name, word->text, table->symbols.count);
        VECTOR_PUSH(allocator, &table->symbols, symbol);
    } else if (assembler_error(assembler, word->span, "%s '%.*s' is declared twice", noun,
                               TEXT_FORMAT(word->text))) {
        diagnostics_note(assembler->compilation->diagnostics,
                         table->symbols.items[*earlier].word->span, "it is first declared here");
    }
}

gvm_index assembler_look_up(Assembler *assembler, const Symbols *table, const char *noun,
                            const Word *word) {
    const size_t *found = map_find(&table->by_name, word->text);
    if (found != NULL) {
        return table->symbols.items[*found].index;
    }
    Diagnostics *diagnostics = assembler->compilation->diagnostics;
    if (assembler_error(assembler, word->span, "unknown %s '%.*s'", noun,
                        TEXT_FORMAT(word->text)) &&
        diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN) {
        Suggestion suggestion = {.word = word->text};
        for (size_t i = 0; i < table->symbols.count; i++) {
            suggestion_consider(&suggestion, table->symbols.items[i].word->text);
        }
        diagnostics_suggest(diagnostics, word->span, &suggestion);
    }
    return 0;
}

Symbols *assembler_table(Assembler *assembler, Table table) {
    return table <= TABLE_CAPTURES ? &assembler->procedure->slots[table]
                                   : &assembler->tables[table];
}

gvm_index assembler_take_entry(Assembler *assembler, Table table) {
    if (assembler_at_number(assembler)) {
        return (gvm_index)assembler_take_number(assembler, "an index", 0, INT32_MAX);
    }
    const Word *word = assembler_take(assembler, "a name or an index");
    return assembler_look_up(assembler, assembler_table(assembler, table), table_noun(table), word);
}

gvm_index assembler_take_label(Assembler *assembler) {
    const Word *word = assembler_take(assembler, "a label");
    return assembler_look_up(assembler, &assembler->procedure->labels, "label", word);
}

// ---- Origins --------------------------------------------------------------------------------

void assembler_mark(Assembler *assembler, Part part, gvm_index index) {
    const Line *line = assembler->line;
    Place place = {.part = part, .index = (uint32_t)index};
    if (part >= PART_FUNCTION) {
        place.function = (uint32_t)(assembler->procedure - assembler->procedures.items);
    }
    uint32_t first = 0;
    while (first + 1 < line->count && line->words[first].kind == WORD_LABEL) {
        first++;
    }
    origins_add(assembler->compilation, &assembler->origins, place,
                span_join(line->words[first].span, line->words[line->count - 1].span));
}

void assembler_mark_next(Assembler *assembler, Part part) {
    assembler_mark(assembler, part, (gvm_index)assembler->emitted[part]++);
}
