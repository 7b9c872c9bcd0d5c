// The Text module. Scripts count code points; everything here works on bytes.
#include "lib/libraries.h"

#include "base/text.h"
#include "lib/search.h"
#include "lib/strings.h"
#include "runtime/intrinsics.h"
#include "runtime/journal.h"
#include "runtime/sequence.h"

enum {
    FIRST_SURROGATE = 0xD800,
    LAST_SURROGATE = 0xDFFF,
    LAST_CODE_POINT = 0x10FFFF,
    FEW_PIECES = 16
};

static inline gvm_status read_int(gvm_call *call, size_t index, int64_t *number) {
    if (LIKELY(value_is_small(call->args[index]))) {
        *number = value_small(call->args[index]);
        return GVM_OK;
    }
    return gvm_as_int(call->vm, call->args[index], number);
}

static size_t clamp(int64_t position, size_t count) {
    if (position < 0) {
        return 0;
    }
    return (uint64_t)position < count ? (size_t)position : count;
}

static TextPlace place_at(gvm_vm *vm, const String *string, size_t index) {
    return (TextPlace){(uint32_t)string_offset(vm, string, index), (uint32_t)index};
}

static gvm_status text_substring(gvm_call *call) {
    const String *string;
    int64_t from;
    int64_t to;
    GVM_TRY(strings_expect(call->vm, call->args[0], &string));
    GVM_TRY(read_int(call, 1, &from));
    GVM_TRY(read_int(call, 2, &to));
    size_t first = clamp(from, string_count(string));
    size_t end = clamp(to > from ? to : from, string_count(string));
    if (end == first + 1) {
        return string_character(call->vm, string, first, &call->result);
    }
    const TextPlace start = place_at(call->vm, string, first);
    return string_slice(call->vm, string, start, place_at(call->vm, string, end), &call->result);
}

// The bytes of a string from `start` to `end`.
static TextPiece piece_between(const String *string, size_t start, size_t end) {
    const gvm_text text = {string->bytes + start, end - start};
    return (TextPiece){text.bytes, text.length,
                       string_count(string) == string->length ? text.length : utf8_count(text)};
}

static gvm_status text_index_of(gvm_call *call) {
    const String *string;
    gvm_text part;
    Search search;
    GVM_TRY(strings_expect(call->vm, call->args[0], &string));
    GVM_TRY(strings_read(call->vm, call->args[1], &part));
    if (!search_prepare(&search, vm_allocator(call->vm), part)) {
        return error_out_of_memory(call->vm);
    }
    size_t offset = search_find(&search, string_text(string), 0);
    search_free(&search, vm_allocator(call->vm));
    bool found = offset != SEARCH_NOT_FOUND;
    call->result = value_from_small(found ? (int64_t)piece_between(string, 0, offset).count : -1);
    return meter_charge_bytes(call->vm, found ? offset : string->length);
}

static gvm_status split_code_points(gvm_vm *vm, const String *string, Value *result) {
    GVM_TRY(meter_charge_values(vm, string_count(string)));
    GVM_TRY(sequence_new(vm, CELL_ARRAY, string_count(string), result));
    for (size_t i = 0; i < string_count(string); i++) {
        Value piece;
        GVM_TRY(string_character(vm, string, i, &piece));
        GVM_TRY(sequence_append(vm, value_sequence(*result), piece));
    }
    return GVM_OK;
}

// The piece from `*start` to the next match or the end. Moves `*start` past that.
static gvm_status next_piece(gvm_vm *vm, const String *string, const Search *search, size_t *start,
                             Value *piece) {
    const size_t match = search_find(search, string_text(string), *start);
    const size_t end = match == SEARCH_NOT_FOUND ? string->length : match;
    const TextPiece text = piece_between(string, *start, end);
    *start = end + search->pattern.length;
    return string_new(vm, text, piece);
}

// The first few pieces are found before the array is made, so that it seldom has to grow.
static gvm_status split_at_matches(gvm_vm *vm, const String *string, const Search *search,
                                   Value *result) {
    Value first[FEW_PIECES];
    size_t count = 0;
    size_t start = 0;
    for (; start <= string->length && count < FEW_PIECES; count++) {
        GVM_TRY(next_piece(vm, string, search, &start, &first[count]));
    }
    GVM_TRY(gvm_new_array(vm, count, first, result));
    while (start <= string->length) {
        Value piece;
        GVM_TRY(next_piece(vm, string, search, &start, &piece));
        GVM_TRY(sequence_append(vm, value_sequence(*result), piece));
        if (++count % METER_VALUES_PER_UNIT == 0) {
            GVM_TRY(gvm_charge(vm, 1));
        }
    }
    return GVM_OK;
}

static gvm_status text_split(gvm_call *call) {
    gvm_text text;
    gvm_text separator;
    Search search;
    GVM_TRY(strings_read(call->vm, call->args[0], &text));
    GVM_TRY(strings_read(call->vm, call->args[1], &separator));
    const String *string = value_string(call->args[0]);
    if (separator.length == 0) {
        return split_code_points(call->vm, string, &call->result);
    }
    if (!search_prepare(&search, vm_allocator(call->vm), separator)) {
        return error_out_of_memory(call->vm);
    }
    gvm_status status = split_at_matches(call->vm, string, &search, &call->result);
    search_free(&search, vm_allocator(call->vm));
    return status;
}

static gvm_status add_text_form(gvm_vm *vm, Buffer *output, Value value) {
    char room[FLOAT_TEXT_SIZE];
    if (value_is_number(value)) {
        buffer_add_text(output, value_is_int(value) ? int_to_text(value_int(value), room)
                                                    : double_to_text(value_float(value), room));
        return GVM_OK;
    }
    if (!value_is_string(value)) {
        GVM_TRY(gvm_to_text(vm, value, &value));
    }
    buffer_add_text(output, string_text(value_string(value)));
    return GVM_OK;
}

// A host's type may change the array while giving its text, so the length is read each time.
static gvm_status join_elements(gvm_vm *vm, const Sequence *array, gvm_text separator,
                                Buffer *output) {
    for (size_t i = 0; i < array->length && !output->failed; i++) {
        size_t before = output->length;
        buffer_add(output, separator.bytes, i == 0 ? 0 : separator.length);
        GVM_TRY(add_text_form(vm, output, array->items[i]));
        GVM_TRY(meter_charge_bytes(vm, output->length - before));
    }
    return GVM_OK;
}

static gvm_status text_join(gvm_call *call) {
    const String *separator;
    if (!value_is_array(call->args[0])) {
        return error_expected(call->vm, "an array", call->args[0]);
    }
    Sequence *array = value_sequence(call->args[0]);
    GVM_TRY(sequence_make_ordinary(call->vm, array));
    GVM_TRY(strings_expect(call->vm, call->args[1], &separator));
    GVM_TRY(meter_charge_values(call->vm, array->length));
    char room[STRINGS_BUFFER_ROOM];
    Buffer joined = buffer_in(vm_allocator(call->vm), room, sizeof room);
    gvm_status status = join_elements(call->vm, array, string_text(separator), &joined);
    return strings_finish(call->vm, status, &joined, &call->result);
}

static bool is_blank(char character) {
    return character == ' ' || character == '\t' || character == '\r' || character == '\n';
}

static gvm_status text_trim(gvm_call *call) {
    const String *string;
    GVM_TRY(strings_expect(call->vm, call->args[0], &string));
    TextPlace start = {0, 0};
    TextPlace end = {string->length, string_count(string)};
    while (start.offset < end.offset && is_blank(string->bytes[start.offset])) {
        start = (TextPlace){start.offset + 1, start.index + 1};
    }
    while (start.offset < end.offset && is_blank(string->bytes[end.offset - 1])) {
        end = (TextPlace){end.offset - 1, end.index - 1};
    }
    GVM_TRY(meter_charge_bytes(call->vm, string->length - (end.offset - start.offset)));
    return string_slice(call->vm, string, start, end, &call->result);
}

static gvm_status text_upper(gvm_call *call) {
    return strings_change_case(call->vm, call->args[0], 'a', 'A', &call->result);
}

static gvm_status text_parse_int(gvm_call *call) {
    gvm_text text;
    int64_t number;
    GVM_TRY(strings_read(call->vm, call->args[0], &text));
    return text_to_int(text, &number) ? gvm_new_int(call->vm, number, &call->result) : GVM_OK;
}

static gvm_status text_from_char_code(gvm_call *call) {
    int64_t number;
    GVM_TRY(read_int(call, 0, &number));
    if (number < 0 || number > LAST_CODE_POINT ||
        (number >= FIRST_SURROGATE && number <= LAST_SURROGATE)) {
        return gvm_raise(call->vm, "%lld is not a Unicode scalar value", (long long)number);
    }
    char bytes[UTF8_MAX_LENGTH];
    return gvm_new_string(call->vm, bytes, utf8_write((uint32_t)number, bytes), &call->result);
}

static const gvm_native natives[] = {{"substring", text_substring, 3},
                                     {"indexOf", text_index_of, 2},
                                     {"split", text_split, 2},
                                     {"join", text_join, 2},
                                     {"trim", text_trim, 1},
                                     {"upper", text_upper, 1},
                                     {"parseInt", text_parse_int, 1},
                                     {"charCode", intrinsic_char_code, 2},
                                     {"fromCharCode", text_from_char_code, 1},
                                     {0}};

const gvm_library library_text = {.name = "gs.util.Text", .natives = natives};
