// Reads a .gsc file. The first fault ends the reading, since nothing after it can be trusted.
#include "base/reader.h"
#include "languages/gvm/binary.h"
#include "languages/gvm/program.h"

enum {
    ROW_SIZE = 3 * GSC_INTEGER_SIZE,
    SMALLEST_FUNCTION = 7 * GSC_INTEGER_SIZE,
    MARK_SIZE = 2
};

typedef struct Loader {
    Reader reader;
    Arena *arena;
    Allocator *allocator;
    GscProgram *program;
} Loader;

static int32_t read_integer(Loader *loader) {
    return (int32_t)(uint32_t)reader_little_endian(&loader->reader, GSC_INTEGER_SIZE);
}

static gvm_text read_string(Loader *loader) {
    const uint32_t offset = loader->reader.offset;
    gvm_text units = reader_bytes(&loader->reader, reader_count(&loader->reader, 1));
    if (units.length % 2 != 0) {
        reader_fail(&loader->reader, offset, "a UTF-16 string cannot have the odd length %zu",
                    units.length);
        return text_of("");
    }
    const gvm_text mark = {units.bytes, units.length > 0 ? MARK_SIZE : 0};
    const bool little_endian = text_is(mark, "\xFF\xFE");
    if (little_endian || text_is(mark, "\xFE\xFF")) {
        units = (gvm_text){units.bytes + MARK_SIZE, units.length - MARK_SIZE};
    }
    Buffer text = {.allocator = loader->allocator};
    buffer_add_utf16(&text, units, !little_endian);
    return buffer_text(&text);
}

// An index into the string table; GSC_NO_NAME after a failure, or for an absent optional name.
static int32_t read_index(Loader *loader, bool optional) {
    const uint32_t offset = loader->reader.offset;
    const int32_t index = read_integer(loader);
    const size_t count = loader->program->strings.count;
    if ((index < 0 || (size_t)index >= count) && !(optional && index == GSC_NO_NAME)) {
        reader_fail(&loader->reader, offset, "there is no name %d: the string table has %zu", index,
                    count);
    }
    return loader->reader.failed ? GSC_NO_NAME : index;
}

static gvm_text read_name(Loader *loader, bool optional) {
    const int32_t index = read_index(loader, optional);
    return index == GSC_NO_NAME ? text_of("") : loader->program->strings.items[index];
}

// ---- Code -----------------------------------------------------------------------------------

static GscInstruction read_instruction(Loader *loader) {
    const uint32_t offset = loader->reader.offset;
    const uint8_t byte = (uint8_t)reader_little_endian(&loader->reader, 1);
    const GscForm *form = gsc_form_of_byte(byte);
    if (!form) {
        reader_fail(&loader->reader, offset, "unknown opcode %u", byte);
        form = gsc_form(GSC_HALT);
    }
    GscInstruction instruction = {
        .form = form, .type = form->type, .span = {loader->reader.source, offset, 1}};
    if (form->operands == GSC_TAKES_POSITION) {
        instruction.line = read_integer(loader);
    }
    if (form->operands != GSC_TAKES_NONE && form->operands != GSC_TAKES_TYPE) {
        instruction.value = read_integer(loader);
    }
    if (form->operands == GSC_TAKES_TYPE || form->operands == GSC_TAKES_CONSTANT) {
        instruction.name = read_string(loader);
        instruction.type = gsc_type_named(instruction.name);
    }
    return instruction;
}

static void read_code(Loader *loader, GscFunction *function) {
    Reader *reader = &loader->reader;
    const uint32_t length = reader_count(reader, 1);
    const uint32_t end = reader->offset + length;
    while (!reader->failed && reader->offset < end) {
        const GscInstruction instruction = read_instruction(loader);
        if (reader->offset > end) {
            reader_fail(reader, instruction.span.offset,
                        "this instruction is cut short by the end of its function");
        }
        VECTOR_PUSH(loader->allocator, &function->code, instruction);
    }
}

// The position of the instruction at a code offset that the file gives at `place`.
static uint32_t find_position(Loader *loader, const GscFunction *function, uint32_t offset,
                              uint32_t place) {
    const GscInstruction *code = function->code.items;
    size_t low = 0;
    size_t high = function->code.count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        const uint32_t found = code[middle].span.offset - code[0].span.offset;
        if (found == offset) {
            return (uint32_t)middle;
        }
        if (found < offset) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    reader_fail(&loader->reader, place, "no instruction starts at offset %d", (int32_t)offset);
    return 0;
}

// Turns offsets into positions, with the reader just past the code.
static void resolve_offsets(Loader *loader, GscFunction *function, uint32_t rows_offset) {
    if (function->code.count == 0) {
        return;
    }
    const uint32_t length = loader->reader.offset - function->code.items[0].span.offset;
    for (uint32_t i = 0; i < function->rows.count; i++) {
        GscRow *row = &function->rows.items[i];
        const uint32_t place = rows_offset + i * ROW_SIZE;
        row->start = find_position(loader, function, row->start, place);
        row->end = row->end == length
                       ? (uint32_t)function->code.count
                       : find_position(loader, function, row->end, place + GSC_INTEGER_SIZE);
        row->handler = find_position(loader, function, row->handler, place + 2 * GSC_INTEGER_SIZE);
    }
    for (size_t i = 0; i < function->code.count; i++) {
        GscInstruction *jump = &function->code.items[i];
        if (jump->form->operands == GSC_TAKES_LABEL) {
            jump->value =
                (int32_t)find_position(loader, function, (uint32_t)jump->value, jump->span.offset);
        }
    }
}

// ---- Functions ------------------------------------------------------------------------------

static uint32_t read_slots(Loader *loader, GscFunction *function) {
    const uint32_t count = reader_count(&loader->reader, GSC_INTEGER_SIZE);
    for (uint32_t i = 0; i < count; i++) {
        VECTOR_PUSH(loader->allocator, &function->slots, read_name(loader, false));
    }
    return count;
}

static void read_function(Loader *loader, GscFunction *function) {
    read_integer(loader); // Writers repeat the function's number here.
    function->name = read_name(loader, true);
    VECTOR_PUSH(loader->allocator, &function->slots, text_of("this"));
    function->parameters = read_slots(loader, function);
    read_slots(loader, function);

    const uint32_t row_count = reader_count(&loader->reader, ROW_SIZE);
    const uint32_t rows_offset = loader->reader.offset;
    for (uint32_t i = 0; i < row_count; i++) {
        const uint32_t start = (uint32_t)read_integer(loader);
        const uint32_t end = (uint32_t)read_integer(loader);
        const uint32_t handler = (uint32_t)read_integer(loader);
        VECTOR_PUSH(loader->allocator, &function->rows, (GscRow){start, end, handler});
    }
    read_code(loader, function);
    resolve_offsets(loader, function, rows_offset);
}

static void read_functions(Loader *loader) {
    Reader *reader = &loader->reader;
    const uint32_t count = reader_count(reader, SMALLEST_FUNCTION);
    GscFunction *functions = arena_allocate(loader->arena, count, sizeof *functions);
    loader->program->functions.items = functions;
    loader->program->functions.count = loader->program->functions.capacity = count;
    for (uint32_t i = 0; i < count && !reader->failed; i++) {
        const Span span = {reader->source, reader->offset, 1};
        const int32_t number = read_integer(loader);
        if (!gsc_is_function(loader->program, number)) {
            reader_fail(reader, span.offset, "the function number %d is not from 0 to %u", number,
                        count - 1);
        } else if (functions[number].span.source) {
            reader_fail(reader, span.offset, "function %d is defined twice", number);
        } else {
            functions[number].span = span;
            read_function(loader, &functions[number]);
        }
    }
}

// ---- The file -------------------------------------------------------------------------------

static void read_header(Loader *loader) {
    Reader *reader = &loader->reader;
    if (!text_is(reader_bytes(reader, sizeof GSC_MAGIC - 1), GSC_MAGIC)) {
        reader_fail(reader, 0, "this is not a .gsc file: it does not begin with " GSC_MAGIC);
    }
    const uint32_t offset = reader->offset;
    const int32_t version = read_integer(loader);
    if (version != GSC_VERSION) {
        reader_fail(reader, offset, "the file has version %d, and only version %d is supported",
                    version, GSC_VERSION);
    }
}

static void read_tables(Loader *loader) {
    Reader *reader = &loader->reader;
    GscProgram *program = loader->program;
    for (uint32_t left = reader_count(reader, GSC_INTEGER_SIZE); left > 0; left--) {
        VECTOR_PUSH(loader->allocator, &program->strings, read_string(loader));
    }
    read_name(loader, false); // The program's, which means nothing.
    for (uint32_t left = reader_count(reader, GSC_INTEGER_SIZE); left > 0; left--) {
        VECTOR_PUSH(loader->allocator, &program->constants, (uint32_t)read_index(loader, false));
    }
    for (uint32_t left = reader_count(reader, GSC_INTEGER_SIZE); left > 0; left--) {
        const int32_t count = (int32_t)reader_count(reader, 0);
        VECTOR_PUSH(loader->allocator, &program->natives, (GscNative){text_of(""), count});
    }
}

void gsc_read(Compilation *compilation, GscProgram *program) {
    Loader loader = {
        .reader = {.source = compilation->source, .diagnostics = compilation->diagnostics},
        .arena = compilation->arena,
        .allocator = &compilation->arena->allocator,
        .program = program};
    program->edition = GSC_CURRENT;
    read_header(&loader);
    read_tables(&loader);
    read_functions(&loader);
    if (reader_remaining(&loader.reader) > 0) {
        reader_fail(&loader.reader, loader.reader.offset,
                    "the file goes on after its last function");
    }
}
