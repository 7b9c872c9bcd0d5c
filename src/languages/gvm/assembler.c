// Assembles `.isa gvm` and `.isa gvm-classic`. A name may be used before it is declared, so each
// use is noted, and resolved when the whole text has been read.
#include "base/map.h"
#include "base/scanner.h"
#include "languages/gvm/program.h"

typedef enum Meaning {
    MEANS_CALLABLE, // A function or a native.
    MEANS_SLOT,
    MEANS_LABEL,
    MEANING_COUNT
} Meaning;

static const char *const NOUNS[MEANING_COUNT] = {"function or native", "slot", "label"};

typedef struct Symbol {
    Word word;
    uint32_t value;
} Symbol;

typedef struct Symbols {
    Map indexes;
    VECTOR(Symbol) list;
} Symbols;

typedef struct Use {
    Word word;
    Meaning meaning;
    size_t position; // Of the instruction whose operand it is.
} Use;

typedef struct Catch {
    Word start;
    Word end;
    Word handler;
} Catch;

// The names of one function, and the uses of names in it.
typedef struct Body {
    Symbols slots;
    Symbols labels;
    VECTOR(Use) uses;
    VECTOR(Catch) catches;
} Body;

typedef struct Assembler {
    Scanner scanner;
    const gvm_vm *vm;
    Allocator *allocator;
    Diagnostics *diagnostics;
    GscProgram *program;
    Map literals; // Their string constants.
    Symbols callables;
    VECTOR(Body) bodies;  // One for each function.
    bool missed_function; // Code came before the first, which is reported only once.
} Assembler;

// A mnemonic or directive, and its operands.
typedef struct Line {
    const Word *head;
    const Word *operands;
    size_t count;
    Span span;
} Line;

// ---- Names ----------------------------------------------------------------------------------

static bool expect_name(Assembler *assembler, const Word *word) {
    if (!word_is_name(word)) {
        diagnostics_error(assembler->diagnostics, word->span, "expected a name");
        return false;
    }
    return true;
}

static void declare(Assembler *assembler, Symbols *symbols, const Word *word, size_t value) {
    if (!expect_name(assembler, word)) {
        return;
    }
    const size_t *found = map_find(&symbols->indexes, word->text);
    if (found) {
        diagnostics_error(assembler->diagnostics, word->span, "the name '%.*s' is already taken",
                          TEXT_FORMAT(word->text));
        diagnostics_note(assembler->diagnostics, symbols->list.items[*found].word.span,
                         "it was declared here");
        return;
    }
    map_put(assembler->allocator, &symbols->indexes, word->text, symbols->list.count);
    VECTOR_PUSH(assembler->allocator, &symbols->list, (Symbol){*word, (uint32_t)value});
}

// The name's value, or 0 after reporting that it has none.
static uint32_t look_up(Assembler *assembler, const Symbols *symbols, const Word *word,
                        Meaning meaning) {
    const size_t *found = map_find(&symbols->indexes, word->text);
    if (found) {
        return symbols->list.items[*found].value;
    }
    diagnostics_error(assembler->diagnostics, word->span, "unknown %s '%.*s'", NOUNS[meaning],
                      TEXT_FORMAT(word->text));
    if (assembler->diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN) {
        Suggestion suggestion = {.word = word->text};
        for (size_t i = 0; i < symbols->list.count; i++) {
            suggestion_consider(&suggestion, symbols->list.items[i].word.text);
        }
        diagnostics_suggest(assembler->diagnostics, word->span, &suggestion);
    }
    return 0;
}

static uint32_t look_up_instruction(Assembler *assembler, const Body *body,
                                    const GscFunction *function, const Word *label) {
    const uint32_t position = look_up(assembler, &body->labels, label, MEANS_LABEL);
    if (position == function->code.count && position > 0) {
        diagnostics_error(assembler->diagnostics, label->span,
                          "no instruction follows the label '%.*s'", TEXT_FORMAT(label->text));
    }
    return position;
}

static void resolve_names(Assembler *assembler, const Body *body, GscFunction *function) {
    for (size_t i = 0; i < body->catches.count; i++) {
        const Catch *labels = &body->catches.items[i];
        const uint32_t start = look_up_instruction(assembler, body, function, &labels->start);
        const uint32_t end = look_up(assembler, &body->labels, &labels->end, MEANS_LABEL);
        const uint32_t handler = look_up_instruction(assembler, body, function, &labels->handler);
        VECTOR_PUSH(assembler->allocator, &function->rows, (GscRow){start, end, handler});
    }
    for (size_t i = 0; i < body->uses.count; i++) {
        const Use *use = &body->uses.items[i];
        const Symbols *symbols = use->meaning == MEANS_SLOT ? &body->slots : &assembler->callables;
        function->code.items[use->position].value =
            (int32_t)(use->meaning == MEANS_LABEL
                          ? look_up_instruction(assembler, body, function, &use->word)
                          : look_up(assembler, symbols, &use->word, use->meaning));
    }
}

// ---- Operands -------------------------------------------------------------------------------

static bool expect_count(Assembler *assembler, const Line *line, size_t count, const char *what) {
    if (line->count != count) {
        diagnostics_error(assembler->diagnostics, line->span, "%.*s takes %s",
                          TEXT_FORMAT(line->head->text), what);
    }
    return line->count == count;
}

static int32_t read_integer(Assembler *assembler, const Word *word, const char *expected) {
    int64_t number;
    if (word->kind != WORD_PLAIN || word->text.bytes[0] == '+' ||
        !text_to_int(word->text, &number)) {
        diagnostics_error(assembler->diagnostics, word->span, "expected %s", expected);
        return 0;
    }
    if (number < INT32_MIN || number > INT32_MAX) {
        diagnostics_error(assembler->diagnostics, word->span, "%.*s does not fit in 32 bits",
                          TEXT_FORMAT(word->text));
        return 0;
    }
    return (int32_t)number;
}

static gvm_text read_text(Assembler *assembler, const Word *word) {
    if (word->kind != WORD_STRING && !word_is_name(word)) {
        diagnostics_error(assembler->diagnostics, word->span, "expected a name or a string");
    }
    return word->text;
}

static int32_t add_literal(Assembler *assembler, gvm_text text) {
    GscProgram *program = assembler->program;
    const size_t *found = map_find(&assembler->literals, text);
    if (found) {
        return (int32_t)*found;
    }
    const size_t index = program->constants.count;
    map_put(assembler->allocator, &assembler->literals, text, index);
    VECTOR_PUSH(assembler->allocator, &program->strings, text);
    VECTOR_PUSH(assembler->allocator, &program->constants, (uint32_t)index);
    return (int32_t)index;
}

// Makes the name the operand of the instruction that is being read, whose value stays 0 for now.
static int32_t use_name(Assembler *assembler, const Word *word, Meaning meaning) {
    const size_t position = VECTOR_LAST(&assembler->program->functions).code.count;
    Body *body = &VECTOR_LAST(&assembler->bodies);
    VECTOR_PUSH(assembler->allocator, &body->uses, (Use){*word, meaning, position});
    return 0;
}

static int32_t read_value(Assembler *assembler, const Word *word, GscType type) {
    switch (type) {
    case GSC_TYPE_STRING:
        return word->kind == WORD_STRING ? add_literal(assembler, word->text)
                                         : read_integer(assembler, word, "a string in quotes");
    case GSC_TYPE_FUNCTION:
        return word_is_name(word) ? use_name(assembler, word, MEANS_CALLABLE)
                                  : read_integer(assembler, word, "a function's name or number");
    case GSC_TYPE_BOOLEAN:
        if (word_is_name(word) && (text_is(word->text, "true") || text_is(word->text, "false"))) {
            return text_is(word->text, "true");
        }
        return read_integer(assembler, word, "true, false or an integer");
    default:
        return read_integer(assembler, word, "an integer");
    }
}

static int32_t read_slot(Assembler *assembler, const Word *word) {
    return word_is_name(word) ? use_name(assembler, word, MEANS_SLOT)
                              : read_integer(assembler, word, "a slot's name or an integer");
}

static void read_type(Assembler *assembler, const Word *word, GscInstruction *instruction) {
    instruction->name = read_text(assembler, word);
    instruction->type = gsc_type_named(instruction->name);
}

static void read_operands(Assembler *assembler, const Word *words, GscInstruction *instruction) {
    switch (instruction->form->operands) {
    case GSC_TAKES_NONE:
        break;
    case GSC_TAKES_VALUE:
        instruction->value = read_value(assembler, &words[0], instruction->type);
        break;
    case GSC_TAKES_SLOT:
        instruction->value = read_slot(assembler, &words[0]);
        break;
    case GSC_TAKES_LABEL:
        if (word_is_name(&words[0])) {
            use_name(assembler, &words[0], MEANS_LABEL);
        } else {
            diagnostics_error(assembler->diagnostics, words[0].span, "expected a label");
        }
        break;
    case GSC_TAKES_TYPE:
        read_type(assembler, &words[0], instruction);
        break;
    case GSC_TAKES_NAME:
        instruction->name = read_text(assembler, &words[0]);
        break;
    case GSC_TAKES_CONSTANT:
        read_type(assembler, &words[1], instruction);
        // gsc_check() has more to say about a misspelt type than about its value.
        if (instruction->type != GSC_TYPE_PLUGGABLE ||
            gvm_find_type(assembler->vm, instruction->name)) {
            instruction->value = read_value(assembler, &words[0], instruction->type);
        }
        break;
    case GSC_TAKES_POSITION:
        instruction->line = read_integer(assembler, &words[0], "a line number");
        instruction->value = read_value(assembler, &words[1], GSC_TYPE_STRING);
        break;
    }
}

// ---- Instructions ---------------------------------------------------------------------------

static const struct {
    size_t count;
    const char *description;
} OPERANDS[] = {[GSC_TAKES_NONE] = {0, "no operand"},
                [GSC_TAKES_VALUE] = {1, "one operand"},
                [GSC_TAKES_SLOT] = {1, "a slot's name or an integer"},
                [GSC_TAKES_LABEL] = {1, "a label"},
                [GSC_TAKES_TYPE] = {1, "a type"},
                [GSC_TAKES_NAME] = {1, "a field's name"},
                [GSC_TAKES_CONSTANT] = {2, "a value and its type"},
                [GSC_TAKES_POSITION] = {2, "a line and a location"}};

static void refuse_mnemonic(Assembler *assembler, const Word *word) {
    const GscEdition edition = assembler->program->edition;
    if (gsc_form_of_mnemonic(word->text, GSC_BOTH)) {
        diagnostics_error(assembler->diagnostics, word->span, "%.*s exists only in '.isa %s'",
                          TEXT_FORMAT(word->text), edition == GSC_CLASSIC ? "gvm" : "gvm-classic");
        return;
    }
    diagnostics_error(assembler->diagnostics, word->span, "unknown instruction '%.*s'",
                      TEXT_FORMAT(word->text));
    Suggestion suggestion = {.word = word->text};
    for (GscOpcode opcode = 0; opcode < GSC_OPCODE_COUNT; opcode++) {
        if (gsc_form(opcode)->editions & edition) {
            suggestion_consider(&suggestion, text_of(gsc_form(opcode)->mnemonic));
        }
    }
    diagnostics_suggest(assembler->diagnostics, word->span, &suggestion);
}

// The function that is being read, or NULL after reporting that `word` needs one.
static GscFunction *current_function(Assembler *assembler, const Word *word) {
    if (assembler->bodies.count == 0) {
        if (!assembler->missed_function) {
            diagnostics_error(assembler->diagnostics, word->span,
                              "expected '.function' before this");
        }
        assembler->missed_function = true;
        return NULL;
    }
    return &VECTOR_LAST(&assembler->program->functions);
}

static void read_instruction(Assembler *assembler, const Line *line) {
    GscFunction *function = current_function(assembler, line->head);
    if (!function) {
        return;
    }
    // A faulty line still takes a position, so that the labels around it stay sound.
    GscInstruction instruction = {.span = line->span};
    const GscForm *form = gsc_form_of_mnemonic(line->head->text, assembler->program->edition);
    if (!form) {
        refuse_mnemonic(assembler, line->head);
    } else if (expect_count(assembler, line, OPERANDS[form->operands].count,
                            OPERANDS[form->operands].description)) {
        instruction.form = form;
        instruction.type = form->type;
        read_operands(assembler, line->operands, &instruction);
    }
    VECTOR_PUSH(assembler->allocator, &function->code, instruction);
}

// ---- Directives -----------------------------------------------------------------------------

static void add_slots(Assembler *assembler, GscFunction *function, const Word *names,
                      size_t count) {
    for (size_t i = 0; i < count; i++) {
        declare(assembler, &VECTOR_LAST(&assembler->bodies).slots, &names[i],
                function->slots.count);
        VECTOR_PUSH(assembler->allocator, &function->slots, names[i].text);
    }
}

static void read_function(Assembler *assembler, const Line *line) {
    GscProgram *program = assembler->program;
    VECTOR_PUSH(assembler->allocator, &program->functions, (GscFunction){.span = line->span});
    VECTOR_PUSH(assembler->allocator, &assembler->bodies, (Body){0});
    GscFunction *function = &VECTOR_LAST(&program->functions);
    add_slots(assembler, function, &(Word){WORD_PLAIN, text_of("this"), line->head->span}, 1);
    if (line->count == 0) {
        expect_count(assembler, line, 1, "a name, then any parameters");
        return;
    }
    declare(assembler, &assembler->callables, &line->operands[0], program->functions.count - 1);
    function->name = line->operands[0].text;
    function->parameters = (uint32_t)line->count - 1;
    add_slots(assembler, function, line->operands + 1, function->parameters);
}

static void read_locals(Assembler *assembler, const Line *line) {
    GscFunction *function = current_function(assembler, line->head);
    if (function) {
        add_slots(assembler, function, line->operands, line->count);
    }
}

static void read_catch(Assembler *assembler, const Line *line) {
    const Word *labels = line->operands;
    if (current_function(assembler, line->head) &&
        expect_count(assembler, line, 3, "three labels: start, end and handler") &&
        expect_name(assembler, &labels[0]) && expect_name(assembler, &labels[1]) &&
        expect_name(assembler, &labels[2])) {
        VECTOR_PUSH(assembler->allocator, &VECTOR_LAST(&assembler->bodies).catches,
                    (Catch){labels[0], labels[1], labels[2]});
    }
}

static void read_native(Assembler *assembler, const Line *line) {
    if (!expect_count(assembler, line, 2, "a name and a count")) {
        return;
    }
    GscProgram *program = assembler->program;
    const GscNative native = {line->operands[0].text,
                              read_integer(assembler, &line->operands[1], "a count")};
    if (native.count < 0) {
        diagnostics_error(assembler->diagnostics, line->operands[1].span,
                          "the count %d is negative", native.count);
    }
    declare(assembler, &assembler->callables, &line->operands[0], program->natives.count);
    VECTOR_PUSH(assembler->allocator, &program->natives, native);
}

static void read_isa(Assembler *assembler, const Line *line) {
    diagnostics_error(assembler->diagnostics, line->span, "only the first directive may be '.isa'");
}

static const struct {
    const char *name;
    void (*read)(Assembler *assembler, const Line *line);
} DIRECTIVES[] = {{".function", read_function},
                  {".locals", read_locals},
                  {".catch", read_catch},
                  {".native", read_native},
                  {".isa", read_isa}};

static void read_directive(Assembler *assembler, const Line *line) {
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++) {
        if (text_is_ignoring_case(line->head->text, DIRECTIVES[i].name)) {
            DIRECTIVES[i].read(assembler, line);
            return;
        }
    }
    Suggestion suggestion = {.word = line->head->text};
    for (size_t i = 0; i < COUNT_OF(DIRECTIVES); i++) {
        suggestion_consider(&suggestion, text_of(DIRECTIVES[i].name));
    }
    diagnostics_error(assembler->diagnostics, line->head->span, "unknown directive '%.*s'",
                      TEXT_FORMAT(line->head->text));
    diagnostics_suggest(assembler->diagnostics, line->head->span, &suggestion);
}

// ---- Lines ----------------------------------------------------------------------------------

static void read_line(Assembler *assembler) {
    const Word *word = assembler->scanner.words.items;
    const Word *last = &VECTOR_LAST(&assembler->scanner.words);
    for (; word <= last && word->kind == WORD_LABEL; word++) {
        const GscFunction *function = current_function(assembler, word);
        if (function) {
            declare(assembler, &VECTOR_LAST(&assembler->bodies).labels, word, function->code.count);
        }
    }
    if (word > last) {
        return;
    }
    const Line line = {word, word + 1, (size_t)(last - word), span_join(word->span, last->span)};
    for (size_t i = 0; i < line.count; i++) {
        if (line.operands[i].kind == WORD_LABEL) {
            diagnostics_error(assembler->diagnostics, line.operands[i].span,
                              "a label with a colon belongs at the start of a line");
        }
    }
    if (word->kind == WORD_STRING) {
        diagnostics_error(assembler->diagnostics, word->span, "expected an instruction");
    } else if (word->text.bytes[0] == '.') {
        read_directive(assembler, &line);
    } else {
        read_instruction(assembler, &line);
    }
}

// The `.isa` line is what led here, so only its edition and length are in doubt.
static void read_edition(Assembler *assembler) {
    const Scanner *scanner = &assembler->scanner;
    assembler->program->edition = GSC_CURRENT;
    if (!scanner_next_line(&assembler->scanner)) {
        return;
    }
    if (scanner->words.count != 2) {
        diagnostics_error(assembler->diagnostics, VECTOR_LAST(&scanner->words).span,
                          "expected just '.isa gvm' or '.isa gvm-classic' on this line");
    } else if (text_is_ignoring_case(scanner->words.items[1].text, "gvm-classic")) {
        assembler->program->edition = GSC_CLASSIC;
    }
}

void gsc_assemble(Compilation *compilation, GscProgram *program) {
    Assembler assembler = {.scanner = {.source = compilation->source,
                                       .arena = compilation->arena,
                                       .diagnostics = compilation->diagnostics},
                           .vm = compilation->vm,
                           .allocator = &compilation->arena->allocator,
                           .diagnostics = compilation->diagnostics,
                           .program = program};
    read_edition(&assembler);
    while (scanner_next_line(&assembler.scanner)) {
        read_line(&assembler);
    }
    for (size_t i = 0; i < assembler.bodies.count; i++) {
        resolve_names(&assembler, &assembler.bodies.items[i], &program->functions.items[i]);
    }
}
