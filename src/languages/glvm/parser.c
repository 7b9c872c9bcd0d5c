#include "languages/glvm/parser.h"

#include "languages/glvm/runtime/text.h"

#include <string.h>

// An operand that was written in place. Its data entry follows all the declared ones.
typedef struct InlineOperand {
    size_t instruction;
    gvm_glvm_value value;
} InlineOperand;

typedef struct Parser {
    const Source *source;
    Arena *arena;
    Diagnostics *diagnostics;
    GlvmProgram *program;
    uint32_t offset;
    uint32_t line;
    int64_t next_data_number;
    VECTOR(InlineOperand) inline_operands;
} Parser;

// ---- Tokens ---------------------------------------------------------------------------------

// The end of the text reads as the end of a line.
static char peek_at(const Parser *parser, uint32_t distance) {
    if (parser->offset + distance >= parser->source->length) {
        return '\n';
    }
    return parser->source->bytes[parser->offset + distance];
}

static bool is_blank(char byte) {
    return byte == ' ' || byte == '\t' || byte == '\f' || byte == '\v';
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

static bool is_mnemonic_byte(char byte) {
    return (byte >= 'A' && byte <= 'Z') || (byte >= 'a' && byte <= 'z') || is_digit(byte) ||
           byte == '_';
}

static bool is_argument_byte(char byte) {
    return glvm_is_name_byte(byte) && byte != ')';
}

// The first byte that is not blank, from `distance` bytes ahead.
static char peek_past_blanks(const Parser *parser, uint32_t distance) {
    while (is_blank(peek_at(parser, distance))) {
        distance++;
    }
    return peek_at(parser, distance);
}

// Moves to the next token and gives its first byte.
static char next_token(Parser *parser) {
    while (is_blank(peek_at(parser, 0))) {
        parser->offset++;
    }
    return peek_at(parser, 0);
}

static bool at_line_end(Parser *parser) {
    char byte = next_token(parser);
    return byte == '\n' || byte == ';';
}

static bool accept(Parser *parser, char byte) {
    bool found = next_token(parser) == byte;
    parser->offset += found;
    return found;
}

static Span span_from(const Parser *parser, uint32_t start) {
    return (Span){parser->source, start, parser->offset - start};
}

static Span read_run(Parser *parser, bool (*belongs)(char byte)) {
    next_token(parser);
    uint32_t start = parser->offset;
    while (belongs(peek_at(parser, 0))) {
        parser->offset++;
    }
    return span_from(parser, start);
}

// Reports that the next token is not `wanted`. Always false.
static bool fail_expecting(Parser *parser, const char *wanted) {
    unsigned char byte = (unsigned char)next_token(parser);
    Span found = read_run(parser, glvm_is_name_byte);
    if (byte != '\n' && (byte < ' ' || byte > '~')) {
        diagnostics_stray(parser->diagnostics, found);
    } else {
        diagnostics_error(parser->diagnostics, found, "expected %s", wanted);
    }
    return false;
}

static bool expect(Parser *parser, char byte, const char *wanted) {
    return accept(parser, byte) || fail_expecting(parser, wanted);
}

// ---- Values ---------------------------------------------------------------------------------

// Reads what a backslash begins, which may be only itself.
static int read_escape(Parser *parser) {
    static const char letters[] = "nrt\"\\";
    static const char meanings[] = "\n\r\t\"\\";
    const char *letter = memchr(letters, peek_at(parser, 1), sizeof letters - 1);
    if (letter) {
        parser->offset += 2;
        return meanings[letter - letters];
    }
    int high = hex_digit(peek_at(parser, 2));
    int low = hex_digit(peek_at(parser, 3));
    if (peek_at(parser, 1) == 'x' && high >= 0 && low >= 0) {
        parser->offset += 4;
        return high * 16 + low;
    }
    parser->offset++;
    return '\\';
}

// Whether the quote here closes an S(...): `)` must follow it, and if blanks come between the two,
// nothing but a comment may follow that.
static bool closes_data_string(const Parser *parser) {
    uint32_t distance = 1;
    while (is_blank(peek_at(parser, distance))) {
        distance++;
    }
    if (peek_at(parser, distance) != ')') {
        return false;
    }
    char after = peek_past_blanks(parser, distance + 1);
    return distance == 1 || after == '\n' || after == ';';
}

static bool read_string(Parser *parser, bool in_parentheses, gvm_glvm_value *value) {
    if (!expect(parser, '"', "a string in double quotes")) {
        return false;
    }
    uint32_t start = parser->offset - 1;
    Buffer text = {.allocator = &parser->arena->allocator};
    while (peek_at(parser, 0) != '"' || (in_parentheses && !closes_data_string(parser))) {
        char byte = peek_at(parser, 0);
        if (byte == '\n') {
            diagnostics_error(parser->diagnostics, span_from(parser, start),
                              "this string has no closing '%s'", in_parentheses ? "\")" : "\"");
            return false;
        }
        if (byte == '\\') {
            buffer_add_byte(&text, read_escape(parser));
        } else {
            buffer_add_byte(&text, byte);
            parser->offset++;
        }
    }
    parser->offset++;
    *value = gvm_glvm_text(buffer_text(&text));
    return diagnostics_check_encoding(parser->diagnostics, span_from(parser, start));
}

static bool convert_int(Parser *parser, Span word, gvm_glvm_value *value) {
    *value = gvm_glvm_int(0);
    if (text_to_int(span_text(word), &value->integer)) {
        return true;
    }
    diagnostics_error(parser->diagnostics, word, "%s",
                      glvm_is_int_text(span_text(word)) ? "this int does not fit in 64 bits"
                                                        : "expected a decimal int");
    return false;
}

static bool convert_float(Parser *parser, Span word, gvm_glvm_value *value) {
    *value = gvm_glvm_float(0);
    if (glvm_text_to_float(span_text(word), &value->number)) {
        return true;
    }
    diagnostics_error(parser->diagnostics, word, "%s",
                      glvm_is_float_text(span_text(word))
                          ? "this float is too large for single precision"
                          : "expected a decimal float, +Inf, -Inf or NaN");
    return false;
}

static bool is_bool_text(gvm_text text) {
    return text_is(text, "true") || text_is(text, "false");
}

static bool convert_bool(Parser *parser, Span word, gvm_glvm_value *value) {
    *value = gvm_glvm_bool(text_is(span_text(word), "true"));
    if (is_bool_text(span_text(word))) {
        return true;
    }
    diagnostics_error(parser->diagnostics, word, "expected true or false");
    return false;
}

static bool at_data_form(Parser *parser) {
    char letter = next_token(parser);
    return (letter == 'I' || letter == 'F' || letter == 'S' || letter == 'B') &&
           peek_past_blanks(parser, 1) == '(';
}

static bool read_data_form(Parser *parser, gvm_glvm_value *value) {
    if (!at_data_form(parser)) {
        return fail_expecting(parser, "I(...), F(...), S(\"...\") or B(...)");
    }
    char letter = peek_at(parser, 0);
    parser->offset++;
    accept(parser, '(');
    bool valid = false;
    if (letter == 'S') {
        valid = read_string(parser, true, value);
    } else if (letter == 'I') {
        valid = convert_int(parser, read_run(parser, is_argument_byte), value);
    } else if (letter == 'F') {
        valid = convert_float(parser, read_run(parser, is_argument_byte), value);
    } else {
        valid = convert_bool(parser, read_run(parser, is_argument_byte), value);
    }
    return valid && expect(parser, ')', "')'");
}

// A label may be called anything, but a number does not name a variable or a field.
static bool is_bare_name(gvm_text word, GlvmOperand operand) {
    bool is_number = glvm_is_float_text(word) && !text_is(word, "NaN");
    return operand == GLVM_OPERAND_LABEL || (operand > GLVM_OPERAND_LABEL && !is_number);
}

static bool read_inline(Parser *parser, GlvmOperand operand, gvm_glvm_value *value) {
    if (next_token(parser) == '"') {
        return read_string(parser, false, value);
    }
    if (at_data_form(parser)) {
        return read_data_form(parser, value);
    }
    Span word = read_run(parser, glvm_is_name_byte);
    gvm_text text = span_text(word);
    if (text.length > 0 && is_bare_name(text, operand)) {
        *value = gvm_glvm_text(text);
        return diagnostics_check_encoding(parser->diagnostics, word);
    }
    if (glvm_is_int_text(text)) {
        return convert_int(parser, word, value);
    }
    if (glvm_is_float_text(text)) {
        return convert_float(parser, word, value);
    }
    if (is_bool_text(text)) {
        return convert_bool(parser, word, value);
    }
    parser->offset = word.offset;
    return fail_expecting(parser, "an operand: @index, a number, a \"string\", true or false");
}

// ---- Lines ----------------------------------------------------------------------------------

// The digits after an `@`.
static bool read_index(Parser *parser, Span *digits, gvm_index *index) {
    *digits = read_run(parser, is_digit);
    if (digits->length == 0) {
        return fail_expecting(parser, "the number of a data entry");
    }
    int64_t number = 0;
    if (!text_to_int(span_text(*digits), &number) || number > INT32_MAX) {
        diagnostics_error(parser->diagnostics, *digits, "this number is too large for an index");
        return false;
    }
    *index = (gvm_index)number;
    return true;
}

static bool parse_data(Parser *parser) {
    Span digits;
    gvm_index index = 0;
    if (!read_index(parser, &digits, &index)) {
        return false;
    }
    if (index != parser->next_data_number) {
        diagnostics_error(parser->diagnostics, digits,
                          "data entries are numbered in order: expected @%lld",
                          (long long)parser->next_data_number);
    }
    parser->next_data_number = (int64_t)index + 1;
    gvm_glvm_value value = gvm_glvm_int(0);
    bool valid = expect(parser, ':', "':'") && read_data_form(parser, &value);
    VECTOR_PUSH(&parser->arena->allocator, &parser->program->data, value);
    return valid;
}

static bool parse_label(Parser *parser) {
    Span name = read_run(parser, glvm_is_name_byte);
    if (name.length == 0) {
        return fail_expecting(parser, "the label's name");
    }
    if (!diagnostics_check_encoding(parser->diagnostics, name)) {
        return false;
    }
    GlvmLabel label = {span_text(name), (uint32_t)parser->program->code.count, parser->line, name};
    VECTOR_PUSH(&parser->arena->allocator, &parser->program->labels, label);
    return expect(parser, ':', "':' after the label's name");
}

static bool find_opcode(Parser *parser, Span mnemonic, gvm_glvm_opcode *opcode) {
    gvm_text word = span_text(mnemonic);
    for (int i = 0; i < GLVM_OPCODE_COUNT; i++) {
        if (text_is(word, glvm_opcode_info(i)->name)) {
            *opcode = i;
            return true;
        }
    }
    Suggestion suggestion = {.word = word};
    for (int i = 0; i < GLVM_OPCODE_COUNT; i++) {
        suggestion_consider(&suggestion, text_of(glvm_opcode_info(i)->name));
    }
    diagnostics_error(parser->diagnostics, mnemonic, "unknown mnemonic '%.*s'", TEXT_FORMAT(word));
    diagnostics_suggest(parser->diagnostics, mnemonic, &suggestion);
    return false;
}

static bool parse_operand(Parser *parser, GlvmInstruction *instruction) {
    const GlvmOpcodeInfo *info = glvm_opcode_info(instruction->opcode);
    if (info->operand == GLVM_OPERAND_NONE) {
        return fail_expecting(parser, arena_format(parser->arena, "no operand for %s", info->name));
    }
    uint32_t start = parser->offset;
    if (accept(parser, '@')) {
        Span digits;
        if (!read_index(parser, &digits, &instruction->operand)) {
            return false;
        }
    } else {
        InlineOperand operand = {.instruction = parser->program->code.count};
        if (!read_inline(parser, info->operand, &operand.value)) {
            return false;
        }
        VECTOR_PUSH(&parser->arena->allocator, &parser->inline_operands, operand);
    }
    instruction->span = span_from(parser, start);
    return true;
}

static bool parse_instruction(Parser *parser) {
    Span mnemonic = read_run(parser, is_mnemonic_byte);
    if (mnemonic.length == 0) {
        return fail_expecting(parser, "a mnemonic");
    }
    GlvmInstruction instruction = {.operand = GVM_NONE, .line = parser->line, .span = mnemonic};
    if (!find_opcode(parser, mnemonic, &instruction.opcode)) {
        return false;
    }
    if (!at_line_end(parser) && !parse_operand(parser, &instruction)) {
        return false;
    }
    VECTOR_PUSH(&parser->arena->allocator, &parser->program->code, instruction);
    return true;
}

static bool parse_line(Parser *parser) {
    if (accept(parser, '@')) {
        return parse_data(parser);
    }
    if (accept(parser, '#') && !parse_label(parser)) {
        return false;
    }
    return at_line_end(parser) || parse_instruction(parser);
}

bool glvm_parse(const Source *source, Arena *arena, Diagnostics *diagnostics,
                GlvmProgram *program) {
    *program = (GlvmProgram){.path = source->path};
    Parser parser = {
        .source = source, .arena = arena, .diagnostics = diagnostics, .program = program};
    for (parser.line = 1; parser.offset < source->length; parser.line++) {
        if (parse_line(&parser) && !at_line_end(&parser)) {
            fail_expecting(&parser, "the end of the line");
        }
        while (peek_at(&parser, 0) != '\n') {
            parser.offset++;
        }
        parser.offset++;
    }
    // After a syntax error, checking would blame the uses of whatever that line failed to define.
    if (diagnostics->error_count > 0) {
        return false;
    }
    for (size_t i = 0; i < parser.inline_operands.count; i++) {
        const InlineOperand *operand = &parser.inline_operands.items[i];
        program->code.items[operand->instruction].operand = (gvm_index)program->data.count;
        VECTOR_PUSH(&arena->allocator, &program->data, operand->value);
    }
    return glvm_check(program, arena, diagnostics);
}
