#include "lib/json.h"

#include "base/text.h"
#include "base/vector.h"
#include "lib/strings.h"

#include <string.h>

enum {
    END_OF_TEXT = -1,
    ESCAPE_LENGTH = 6, // \uXXXX
    HIGH_SURROGATES = 0xD800,
    LOW_SURROGATES = 0xDC00,
    SURROGATE_BITS = 10,
    FIRST_SUPPLEMENTARY = 0x10000
};

typedef struct JsonParser {
    gvm_vm *vm;
    gvm_text text;
    size_t offset;
    Buffer string;
    VECTOR(gvm_value) open; // The containers that have not been closed, outermost first.
} JsonParser;

static int peek(const JsonParser *parser) {
    return parser->offset < parser->text.length ? (unsigned char)parser->text.bytes[parser->offset]
                                                : END_OF_TEXT;
}

static bool take(JsonParser *parser, char character) {
    bool matches = peek(parser) == character;
    parser->offset += matches;
    return matches;
}

static void skip_blanks(JsonParser *parser) {
    while (take(parser, ' ') || take(parser, '\n') || take(parser, '\r') || take(parser, '\t')) {
    }
}

static bool take_token(JsonParser *parser, char character) {
    skip_blanks(parser);
    return take(parser, character);
}

static bool take_word(JsonParser *parser, const char *word) {
    size_t length = strlen(word);
    bool matches = parser->text.length - parser->offset >= length &&
                   memcmp(parser->text.bytes + parser->offset, word, length) == 0;
    parser->offset += matches ? length : 0;
    return matches;
}

static gvm_status expected(const JsonParser *parser, const char *what) {
    return gvm_raise(parser->vm, "invalid JSON: expected %s at byte %zu", what, parser->offset);
}

// ---- Numbers --------------------------------------------------------------------------------

static gvm_status take_digits(JsonParser *parser) {
    size_t start = parser->offset;
    while (peek(parser) >= '0' && peek(parser) <= '9') {
        parser->offset++;
    }
    return parser->offset > start ? GVM_OK : expected(parser, "a digit");
}

static gvm_status parse_number(JsonParser *parser, gvm_value *result) {
    size_t start = parser->offset;
    take(parser, '-');
    if (!take(parser, '0')) {
        GVM_TRY(take_digits(parser));
    }
    if (take(parser, '.')) {
        GVM_TRY(take_digits(parser));
    }
    if (take(parser, 'e') || take(parser, 'E')) {
        if (!take(parser, '+')) {
            take(parser, '-');
        }
        GVM_TRY(take_digits(parser));
    }
    gvm_text digits = {parser->text.bytes + start, parser->offset - start};
    int64_t integer;
    if (text_to_int(digits, &integer)) {
        return gvm_new_int(parser->vm, integer, result);
    }
    double number;
    text_read_double(digits, &number);
    *result = gvm_float(number);
    return GVM_OK;
}

// ---- Strings --------------------------------------------------------------------------------

// The UTF-16 unit of the \uXXXX that comes next, or -1.
static int32_t peek_unit(const JsonParser *parser) {
    const char *escape = parser->text.bytes + parser->offset;
    if (parser->text.length - parser->offset < ESCAPE_LENGTH || memcmp(escape, "\\u", 2) != 0) {
        return -1;
    }
    int32_t unit = 0;
    for (size_t i = 2; i < ESCAPE_LENGTH; i++) {
        int digit = hex_digit(escape[i]);
        if (digit < 0) {
            return -1;
        }
        unit = unit * 16 + digit;
    }
    return unit;
}

static bool is_among(int32_t unit, int32_t surrogates) {
    return unit >= surrogates && unit < surrogates + (1 << SURROGATE_BITS);
}

static void take_unicode_escape(JsonParser *parser) {
    int32_t code_point = peek_unit(parser);
    parser->offset += ESCAPE_LENGTH;
    int32_t low = peek_unit(parser);
    if (is_among(code_point, HIGH_SURROGATES) && is_among(low, LOW_SURROGATES)) {
        parser->offset += ESCAPE_LENGTH;
        code_point = FIRST_SUPPLEMENTARY + ((code_point - HIGH_SURROGATES) << SURROGATE_BITS) +
                     (low - LOW_SURROGATES);
    }
    buffer_add_code_point(&parser->string, (uint32_t)code_point);
}

static gvm_status take_escape(JsonParser *parser) {
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    if (peek_unit(parser) >= 0) {
        take_unicode_escape(parser);
        return GVM_OK;
    }
    parser->offset++;
    const char *letter = peek(parser) > 0 ? strchr(letters, peek(parser)) : NULL;
    if (letter == NULL) {
        return expected(parser, "an escape");
    }
    parser->offset++;
    buffer_add_byte(&parser->string, meanings[letter - letters]);
    return GVM_OK;
}

// What follows the opening quote.
static gvm_status parse_string(JsonParser *parser, gvm_value *result) {
    Buffer *string = &parser->string;
    buffer_truncate(string, 0);
    for (;;) {
        size_t start = parser->offset;
        while (peek(parser) >= ' ' && peek(parser) != '"' && peek(parser) != '\\') {
            parser->offset++;
        }
        buffer_add(string, parser->text.bytes + start, parser->offset - start);
        if (peek(parser) != '\\') {
            break;
        }
        GVM_TRY(take_escape(parser));
    }
    if (!take(parser, '"')) {
        return expected(parser, "a closing quote");
    }
    return string->failed
               ? error_out_of_memory(parser->vm)
               : gvm_new_string(parser->vm, buffer_text(string).bytes, string->length, result);
}

// ---- Structure ------------------------------------------------------------------------------

// A whole scalar, or a container with nothing in it yet.
static gvm_status begin_value(JsonParser *parser, gvm_value *result) {
    if (take_token(parser, '"')) {
        return parse_string(parser, result);
    }
    if (take(parser, '[')) {
        return gvm_new_array(parser->vm, 0, NULL, result);
    }
    if (take(parser, '{')) {
        return gvm_new_object(parser->vm, result);
    }
    if (peek(parser) == '-' || (peek(parser) >= '0' && peek(parser) <= '9')) {
        return parse_number(parser, result);
    }
    if (take_word(parser, "true")) {
        *result = gvm_bool(true);
    } else if (take_word(parser, "false")) {
        *result = gvm_bool(false);
    } else if (take_word(parser, "null")) {
        *result = gvm_undefined();
    } else {
        return expected(parser, "a value");
    }
    return GVM_OK;
}

// Begins the next value, and puts it in its container.
static gvm_status begin_entry(JsonParser *parser, gvm_value container, gvm_value *value) {
    if (gvm_kind_of(container) == GVM_ARRAY) {
        GVM_TRY(begin_value(parser, value));
        return gvm_append(parser->vm, container, *value);
    }
    gvm_value key;
    if (!take_token(parser, '"')) {
        return expected(parser, "a key in double quotes");
    }
    GVM_TRY(parse_string(parser, &key));
    if (!take_token(parser, ':')) {
        return expected(parser, "':'");
    }
    GVM_TRY(begin_value(parser, value));
    return gvm_set(parser->vm, container, key, *value);
}

static gvm_status open_if_container(JsonParser *parser, gvm_value value) {
    gvm_kind kind = gvm_kind_of(value);
    if (kind != GVM_ARRAY && kind != GVM_OBJECT) {
        return GVM_OK;
    }
    return VECTOR_PUSH(parser->string.allocator, &parser->open, value)
               ? GVM_OK
               : error_out_of_memory(parser->vm);
}

static gvm_status parse_document(JsonParser *parser, gvm_value *document) {
    GVM_TRY(begin_value(parser, document));
    GVM_TRY(open_if_container(parser, *document));
    while (parser->open.count > 0) {
        gvm_value container = VECTOR_LAST(&parser->open);
        bool is_array = gvm_kind_of(container) == GVM_ARRAY;
        if (take_token(parser, is_array ? ']' : '}')) {
            parser->open.count--;
            continue;
        }
        if (gvm_length(parser->vm, container) > 0 && !take(parser, ',')) {
            return expected(parser, is_array ? "',' or ']'" : "',' or '}'");
        }
        gvm_value value = gvm_undefined();
        GVM_TRY(begin_entry(parser, container, &value));
        GVM_TRY(open_if_container(parser, value));
    }
    skip_blanks(parser);
    return peek(parser) == END_OF_TEXT ? GVM_OK : expected(parser, "the end of the text");
}

gvm_status json_parse(gvm_call *call) {
    Allocator *allocator = vm_allocator(call->vm);
    JsonParser parser = {.vm = call->vm, .string.allocator = allocator};
    GVM_TRY(gvm_as_text(call->vm, call->args[0], &parser.text));
    GVM_TRY(gvm_charge(call->vm, parser.text.length / METER_VALUES_PER_UNIT));
    gvm_status status = parse_document(&parser, &call->result);
    buffer_free(&parser.string);
    VECTOR_FREE(allocator, &parser.open);
    return status;
}
