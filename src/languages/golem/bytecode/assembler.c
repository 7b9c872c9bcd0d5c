// Reads a listing. A line's number is a label like any other, so numbering may start anywhere and
// have gaps; in a listing without numbers, a number is an address from 0.
#include "base/map.h"
#include "base/scanner.h"
#include "languages/golem/bytecode/formats.h"

#include <math.h>

typedef struct Reference {
    size_t instruction;
    Word target;
} Reference;

typedef struct Assembler {
    Arena *arena;
    Diagnostics *diagnostics;
    Program *program;
    Map labels;
    VECTOR(gvm_text) label_names;
    VECTOR(Reference) references;
    bool is_numbered;
    int64_t last_number;
} Assembler;

// Makes `07` and `7` the same label.
static gvm_text label_key(gvm_text label) {
    while (label.length > 1 && label.bytes[0] == '0') {
        label.bytes++;
        label.length--;
    }
    return label;
}

static void define_label(Assembler *assembler, const Word *word) {
    Allocator *allocator = &assembler->arena->allocator;
    int64_t number = 0;
    if (word_is_name(word)) {
        VECTOR_PUSH(allocator, &assembler->label_names, word->text);
    } else if (text_to_int(word->text, &number) && number >= 0) {
        assembler->is_numbered = true;
        assembler->last_number = number;
    } else {
        diagnostics_error(assembler->diagnostics, word->span, "a label is a name or a number");
        return;
    }
    if (map_find(&assembler->labels, label_key(word->text)) != NULL) {
        diagnostics_error(assembler->diagnostics, word->span, "'%.*s' already labels a line",
                          TEXT_FORMAT(word->text));
    }
    map_put(allocator, &assembler->labels, label_key(word->text), assembler->program->code.count);
}

static bool read_constant(Assembler *assembler, const Word *word, Constant *constant) {
    int64_t integer = 0;
    double number = 0;
    gvm_text text = word->text;
    if (word->kind == WORD_STRING) {
        *constant = (Constant){.kind = GVM_BYTES, .text = text};
        return true;
    }
    if (word->kind == WORD_PLAIN && (text_is(text, "true") || text_is(text, "false"))) {
        *constant = (Constant){.kind = GVM_BOOL, .truth = text_is(text, "true")};
        return true;
    }
    if (word->kind != WORD_PLAIN || text_read_double(text, &number) != text.length) {
        diagnostics_error(assembler->diagnostics, word->span,
                          "expected a number, true, false or a string, not '%.*s'",
                          TEXT_FORMAT(text));
        return false;
    }
    bool is_float = !isfinite(number);
    for (size_t i = 0; i < text.length; i++) {
        is_float |= text.bytes[i] == '.' || text.bytes[i] == 'e' || text.bytes[i] == 'E';
    }
    if (is_float) {
        *constant = (Constant){.kind = GVM_FLOAT, .number = number};
        return true;
    }
    if (!text_to_int(text, &integer) || integer < INT32_MIN || integer > UINT32_MAX) {
        diagnostics_error(assembler->diagnostics, word->span, "'%.*s' is not a 32-bit decimal int",
                          TEXT_FORMAT(text));
        return false;
    }
    *constant = (Constant){.kind = GVM_INT, .integer = (int32_t)(uint32_t)integer};
    return true;
}

static bool read_mnemonic(Assembler *assembler, const Word *word, Opcode *opcode) {
    Suggestion suggestion = {.word = word->text};
    for (*opcode = 0; *opcode < GOLEM_OPCODE_COUNT; ++*opcode) {
        if (word->kind == WORD_PLAIN &&
            text_is_ignoring_case(word->text, golem_instruction_info(*opcode)->mnemonic)) {
            return true;
        }
    }
    for (Opcode other = 0; other < GOLEM_OPCODE_COUNT; other++) {
        suggestion_consider(&suggestion, text_of(golem_instruction_info(other)->mnemonic));
    }
    diagnostics_error(assembler->diagnostics, word->span, "unknown instruction '%.*s'",
                      TEXT_FORMAT(word->text));
    diagnostics_suggest(assembler->diagnostics, word->span, &suggestion);
    return false;
}

static bool read_instruction(Assembler *assembler, const Word *words, size_t count,
                             Instruction *instruction) {
    if (!read_mnemonic(assembler, &words[0], &instruction->opcode)) {
        return false;
    }
    const char *mnemonic = golem_instruction_info(instruction->opcode)->mnemonic;
    size_t wanted = (size_t)golem_operand_count(instruction->opcode);
    if (count - 1 != wanted) {
        diagnostics_error(assembler->diagnostics, instruction->span,
                          "'%s' takes %zu operand%s, not %zu", mnemonic, wanted,
                          wanted == 1 ? "" : "s", count - 1);
        return false;
    }
    Constant operands[2] = {{.kind = GVM_INT}};
    for (size_t i = 0; i < wanted; i++) {
        const Word *word = &words[i + 1];
        if (i == 0 && golem_has_address(instruction->opcode) && word->kind == WORD_PLAIN) {
            VECTOR_PUSH(&assembler->arena->allocator, &assembler->references,
                        (Reference){assembler->program->code.count, *word});
        } else if (instruction->opcode == GOLEM_LDLIB && word_is_name(word)) {
            operands[i] = (Constant){.kind = GVM_BYTES, .text = word->text};
        } else if (!read_constant(assembler, word, &operands[i])) {
            return false;
        }
    }
    const char *problem = golem_set_operands(instruction, operands);
    if (problem != NULL) {
        diagnostics_error(assembler->diagnostics, instruction->span, "'%s' %s", mnemonic, problem);
    }
    return problem == NULL;
}

static void read_line(Assembler *assembler, const Word *words, size_t count) {
    for (; count > 0 && words->kind == WORD_LABEL; words++, count--) {
        define_label(assembler, words);
    }
    if (count == 0) {
        return;
    }
    Span span = span_join(words[0].span, words[count - 1].span);
    if (words->kind == WORD_PLAIN && text_is_ignoring_case(words->text, ".isa")) {
        if (count != 2 || !text_is_ignoring_case(words[1].text, "golem") ||
            assembler->program->code.count > 0) {
            diagnostics_error(assembler->diagnostics, span,
                              "the only directive is '.isa golem', before the first instruction");
        }
        return;
    }
    Instruction instruction = {.span = span};
    if (!read_instruction(assembler, words, count, &instruction)) {
        instruction = (Instruction){.opcode = GOLEM_HLT, .span = span};
    }
    VECTOR_PUSH(&assembler->arena->allocator, &assembler->program->code, instruction);
}

static size_t resolve(Assembler *assembler, const Word *target) {
    const size_t *found = map_find(&assembler->labels, label_key(target->text));
    if (found != NULL) {
        return *found;
    }
    size_t end = assembler->program->code.count;
    int64_t number = 0;
    if (text_to_int(target->text, &number) && number >= 0) {
        if (assembler->is_numbered && number - 1 == assembler->last_number) {
            return end;
        }
        if (!assembler->is_numbered && (uint64_t)number <= end) {
            return (size_t)number;
        }
    }
    diagnostics_error(assembler->diagnostics, target->span, "no line is %s '%.*s'",
                      word_is_name(target) ? "labelled" : "numbered", TEXT_FORMAT(target->text));
    if (assembler->diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN) {
        Suggestion suggestion = {.word = target->text};
        for (size_t i = 0; i < assembler->label_names.count; i++) {
            suggestion_consider(&suggestion, assembler->label_names.items[i]);
        }
        diagnostics_suggest(assembler->diagnostics, target->span, &suggestion);
    }
    return 0;
}

bool golem_read_listing(Compilation *compilation, Program *program) {
    Assembler assembler = {
        .arena = compilation->arena, .diagnostics = compilation->diagnostics, .program = program};
    Scanner scanner = {.source = compilation->source,
                       .arena = compilation->arena,
                       .diagnostics = compilation->diagnostics,
                       .byte_escapes = true};
    while (scanner_next_line(&scanner)) {
        read_line(&assembler, scanner.words.items, scanner.words.count);
    }
    for (size_t i = 0; i < assembler.references.count; i++) {
        const Reference *reference = &assembler.references.items[i];
        program->code.items[reference->instruction].first =
            (int32_t)resolve(&assembler, &reference->target);
    }
    return golem_seal(compilation, program);
}
