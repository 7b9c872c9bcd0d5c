// The core assembler's state, and how it takes the words of a line.
//
// It makes two passes. The first declares the module's entries and each function's signature,
// slots and labels, so that the second, which emits, may use a name before its declaration.
//
// Invariant: a line has at most one error. After it, whatever is taken from the line is empty.
#ifndef GVM_LANGUAGES_CORE_ASSEMBLER_H
#define GVM_LANGUAGES_CORE_ASSEMBLER_H

#include "base/map.h"
#include "base/scanner.h"
#include "languages/core/runtime/origins.h"
#include "module/spelling.h"

typedef struct Line {
    const Word *words;
    uint32_t count;
    bool failed;
} Line;

typedef struct Symbol {
    const Word *word;
    gvm_index index;
} Symbol;

// The names in one table. `size` also counts the entries that have none.
typedef struct Symbols {
    VECTOR(Symbol) symbols;
    Map by_name; // Gives a position in `symbols`.
    uint32_t size;
} Symbols;

typedef struct Procedure {
    gvm_signature signature;
    Symbols slots[TABLE_CAPTURES + 1];
    Symbols labels;
    bool lists_variables; // It has `.variable` lines, so its slots' names are only for assembly.
} Procedure;

typedef struct Assembler {
    Compilation *compilation;
    gvm_builder *builder;
    Origins origins;
    Map opcodes;                 // By mnemonic.
    Symbols tables[TABLE_COUNT]; // But for the slots, which a procedure has.
    VECTOR(Procedure) procedures;

    Line *line;
    uint32_t next;                       // The position of the line's next word.
    Procedure *procedure;                // The one that the line is in, or NULL.
    uint32_t emitted[PART_VARIABLE + 1]; // How many of each part it has so far.
    gvm_index source;                    // What `.line` refers to.
    gvm_index own_source; // The assembly file, if it declares no source; or GVM_NONE.
} Assembler;

typedef struct Directive {
    const char *name;
    bool needs_function;

    // For the first pass and the second. Either may be NULL, and the last to run takes every word.
    void (*declare)(Assembler *assembler);
    void (*emit)(Assembler *assembler);
} Directive;

// ---- words.c --------------------------------------------------------------------------------

// Fails the line; false if it had already failed, and nothing was reported.
bool assembler_error(Assembler *assembler, Span span, const char *format, ...) GVM_PRINTF(3, 4);

// The next word, left in place; NULL at the end of the line.
const Word *assembler_peek(const Assembler *assembler);

// `what` names what is missing if there is no word. The result is never NULL.
const Word *assembler_take(Assembler *assembler, const char *what);

// Takes the next word if it is this keyword.
bool assembler_accept(Assembler *assembler, const char *keyword);

bool assembler_at_number(const Assembler *assembler);
int64_t assembler_take_number(Assembler *assembler, const char *what, int64_t least, int64_t most);

// The word, quoted or not, as a C string.
const char *assembler_take_name(Assembler *assembler, const char *what);

// What the module calls the entry that this word declares.
const char *assembler_entry_name(Assembler *assembler, const Word *word);

// Gives the table's next index to the word.
void assembler_declare(Assembler *assembler, Symbols *table, const char *noun, const Word *word);

gvm_index assembler_look_up(Assembler *assembler, const Symbols *table, const char *noun,
                            const Word *word);

Symbols *assembler_table(Assembler *assembler, Table table);

// An entry by name or by number.
gvm_index assembler_take_entry(Assembler *assembler, Table table);
gvm_index assembler_take_label(Assembler *assembler);

// Records the line as the origin of a part of the module, or of the function's next such part.
void assembler_mark(Assembler *assembler, Part part, gvm_index index);
void assembler_mark_next(Assembler *assembler, Part part);

// ---- directives.c ---------------------------------------------------------------------------

// Reports an unknown directive and gives NULL.
const Directive *assembler_take_directive(Assembler *assembler);

// ---- instructions.c -------------------------------------------------------------------------

void assembler_learn_opcodes(Assembler *assembler);
gvm_opcode assembler_take_opcode(Assembler *assembler);
void assembler_emit_instruction(Assembler *assembler);

#endif
