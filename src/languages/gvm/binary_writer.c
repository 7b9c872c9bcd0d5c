// Writes a .gsc file. The string table comes first in the file but is known last, so all that
// follows it is collected apart.
#include "base/map.h"
#include "languages/gvm/binary.h"
#include "languages/gvm/program.h"

typedef struct Writer {
    Arena *arena;
    Map names; // Indexes in the string table.
    Buffer table;
    Buffer body;
} Writer;

static void write_integer(Buffer *output, int64_t number) {
    buffer_add_little_endian(output, (uint64_t)number, GSC_INTEGER_SIZE);
}

static void write_count(Buffer *output, size_t count) {
    write_integer(output, (int64_t)count);
}

static void write_unit(Buffer *output, uint32_t unit) {
    buffer_add_byte(output, (int)(unit >> 8));
    buffer_add_byte(output, (int)(unit & 0xFF));
}

static void write_string(Writer *writer, Buffer *output, gvm_text text) {
    Buffer units = {.allocator = &writer->arena->allocator};
    if (text.length > 0) {
        write_unit(&units, 0xFEFF);
    }
    for (size_t i = 0; i < text.length;) {
        uint32_t code_point;
        i += utf8_decode((gvm_text){text.bytes + i, text.length - i}, &code_point);
        if (code_point > 0xFFFF) {
            write_unit(&units, 0xD800 | (code_point - 0x10000) >> 10);
            code_point = 0xDC00 | (code_point & 0x3FF);
        }
        write_unit(&units, code_point);
    }
    write_count(output, units.length);
    buffer_add_text(output, buffer_text(&units));
    buffer_free(&units);
}

static size_t add_name(Writer *writer, gvm_text name) {
    const size_t *found = map_find(&writer->names, name);
    if (found) {
        return *found;
    }
    write_string(writer, &writer->table, name);
    map_put(&writer->arena->allocator, &writer->names, name, writer->names.count);
    return writer->names.count - 1;
}

static void write_names(Writer *writer, const gvm_text *names, size_t count) {
    write_count(&writer->body, count);
    for (size_t i = 0; i < count; i++) {
        write_count(&writer->body, add_name(writer, names[i]));
    }
}

static void write_instruction(Writer *writer, Buffer *output, const GscInstruction *instruction,
                              const uint32_t *offsets) {
    const GscOperands operands = instruction->form->operands;
    buffer_add_byte(output, instruction->form->byte);
    if (operands == GSC_TAKES_POSITION) {
        write_integer(output, instruction->line);
    }
    if (operands == GSC_TAKES_LABEL) {
        write_integer(output, offsets[instruction->value]);
    } else if (operands != GSC_TAKES_NONE && operands != GSC_TAKES_TYPE) {
        write_integer(output, instruction->value);
    }
    if (operands == GSC_TAKES_TYPE || operands == GSC_TAKES_CONSTANT) {
        write_string(writer, output, instruction->name);
    }
}

// Also stores each position's offset. Forward jumps are right only when `offsets` already was.
static void write_code(Writer *writer, Buffer *code, const GscFunction *function,
                       uint32_t *offsets) {
    buffer_truncate(code, 0);
    for (size_t i = 0; i < function->code.count; i++) {
        write_instruction(writer, code, &function->code.items[i], offsets);
        offsets[i + 1] = (uint32_t)code->length;
    }
}

static void write_function(Writer *writer, const GscFunction *function, size_t number) {
    Buffer *body = &writer->body;
    write_count(body, number);
    write_count(body, number);
    if (function->name.length > 0) {
        write_count(body, add_name(writer, function->name));
    } else {
        write_integer(body, GSC_NO_NAME);
    }
    const size_t first_local = 1 + function->parameters;
    write_names(writer, function->slots.items + 1, function->parameters);
    write_names(writer, function->slots.items + first_local, function->slots.count - first_local);

    uint32_t *offsets = arena_allocate(writer->arena, function->code.count + 1, sizeof *offsets);
    Buffer code = {.allocator = &writer->arena->allocator};
    write_code(writer, &code, function, offsets);
    write_code(writer, &code, function, offsets);
    write_count(body, function->rows.count);
    for (size_t i = 0; i < function->rows.count; i++) {
        write_integer(body, offsets[function->rows.items[i].start]);
        write_integer(body, offsets[function->rows.items[i].end]);
        write_integer(body, offsets[function->rows.items[i].handler]);
    }
    write_count(body, code.length);
    buffer_add_text(body, buffer_text(&code));
}

static void write_constants(Writer *writer, const GscProgram *program) {
    // Many constants may share one long string, which is therefore looked up only once.
    size_t *indexes = arena_allocate(writer->arena, program->strings.count, sizeof *indexes);
    for (size_t i = 0; i < program->strings.count; i++) {
        indexes[i] = add_name(writer, program->strings.items[i]);
    }
    write_count(&writer->body, program->constants.count);
    for (size_t i = 0; i < program->constants.count; i++) {
        write_count(&writer->body, indexes[program->constants.items[i]]);
    }
}

void gsc_write(Compilation *compilation, const GscProgram *program, Buffer *output) {
    Allocator *allocator = &compilation->arena->allocator;
    Writer writer = {
        .arena = compilation->arena, .table.allocator = allocator, .body.allocator = allocator};
    write_count(&writer.body, add_name(&writer, text_of("program")));
    write_constants(&writer, program);
    write_count(&writer.body, program->natives.count);
    for (size_t i = 0; i < program->natives.count; i++) {
        write_integer(&writer.body, program->natives.items[i].count);
    }
    write_count(&writer.body, program->functions.count);
    for (size_t i = 0; i < program->functions.count; i++) {
        write_function(&writer, &program->functions.items[i], i);
    }

    buffer_add_string(output, GSC_MAGIC);
    write_integer(output, GSC_VERSION);
    write_count(output, writer.names.count);
    buffer_add_text(output, buffer_text(&writer.table));
    buffer_add_text(output, buffer_text(&writer.body));
}
