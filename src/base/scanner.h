// Splits assembly text into lines of words, for every `.isa`. Blanks and commas separate words,
// and `;` starts a comment.
#ifndef GVM_BASE_SCANNER_H
#define GVM_BASE_SCANNER_H

#include "base/diagnostics.h"
#include "base/vector.h"

typedef enum WordKind {
    WORD_PLAIN, // A mnemonic, directive, name or number.
    WORD_LABEL, // The same with a `:` after it, which the text leaves out.
    WORD_STRING // In double quotes. The text has its escapes resolved.
} WordKind;

typedef struct Word {
    WordKind kind;
    gvm_text text;
    Span span;
} Word;

// Start from `(Scanner){.source = ..., .arena = ..., .diagnostics = ...}`, on a protected arena.
typedef struct Scanner {
    const Source *source;
    Arena *arena;
    Diagnostics *diagnostics;
    bool byte_escapes; // Whether `\xHH` joins `\n \r \t \" \\ \uHHHH`.
    uint32_t offset;
    VECTOR(Word) words; // The current line.
} Scanner;

// Moves to the next line that has words; false at the end. Reports and skips a malformed line.
bool scanner_next_line(Scanner *scanner);

// Whether the word matches [A-Za-z_$][A-Za-z0-9_$]*.
bool word_is_name(const Word *word);

// Writes a string word that reads back as `text`. Bytes that are not UTF-8 need `byte_escapes`.
void scanner_write_string(Buffer *output, gvm_text text);

#endif
