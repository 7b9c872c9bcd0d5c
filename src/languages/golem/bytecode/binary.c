// The .gvm file. Its numbers are the original's NaN-boxed values, in which an int is any value
// whose high half is zero.
#include "base/reader.h"
#include "languages/golem/bytecode/formats.h"

#include <math.h>
#include <string.h>

enum {
    MAGIC = 0x00ACCE55,
    TAG_NUMBER = 1,
    TAG_BOOL = 2,
    TAG_STRING = 3,
    SHORTEST_INSTRUCTION = 2
};

#define BOXED_BITS UINT64_C(0x7FFC000000000000)
#define FALSE_BITS (BOXED_BITS | 2)
#define TRUE_BITS  (BOXED_BITS | 3)
#define NAN_BITS   UINT64_C(0x7FF8000000000000)

static Constant read_number(Reader *reader) {
    uint32_t offset = reader->offset;
    uint64_t bits = reader_little_endian(reader, sizeof bits);
    if (bits <= UINT32_MAX) {
        return (Constant){.kind = GVM_INT, .integer = (int32_t)(uint32_t)bits};
    }
    if ((bits & BOXED_BITS) == BOXED_BITS) {
        reader_fail(reader, offset, "this number is neither an int nor a float");
    }
    Constant constant = {.kind = GVM_FLOAT};
    memcpy(&constant.number, &bits, sizeof bits);
    return constant;
}

static Constant read_operand(Reader *reader) {
    uint32_t offset = reader->offset;
    uint64_t tag = reader_little_endian(reader, 1);
    if (tag == TAG_NUMBER) {
        return read_number(reader);
    }
    if (tag == TAG_STRING) {
        return (Constant){.kind = GVM_BYTES, .text = reader_bytes(reader, reader_count(reader, 1))};
    }
    if (tag != TAG_BOOL) {
        reader_fail(reader, offset, "unknown operand tag %d", (int)tag);
    }
    uint64_t bits = reader_little_endian(reader, sizeof bits);
    if (bits != TRUE_BITS && bits != FALSE_BITS) {
        reader_fail(reader, offset, "this bool is neither true nor false");
    }
    return (Constant){.kind = GVM_BOOL, .truth = bits == TRUE_BITS};
}

static Instruction read_instruction(Reader *reader) {
    uint32_t offset = reader->offset;
    Instruction instruction = {.span = {reader->source, offset, 1}};
    int opcode = (int)reader_little_endian(reader, 1);
    int count = (int)reader_little_endian(reader, 1);
    if (opcode >= GOLEM_FIRST_EXTENSION) {
        reader_fail(reader, offset, "unknown opcode %d", opcode);
        return instruction;
    }
    instruction.opcode = (Opcode)opcode;
    const char *mnemonic = golem_instruction_info(instruction.opcode)->mnemonic;
    int wanted = golem_operand_count(instruction.opcode);
    if (count != wanted) {
        reader_fail(reader, offset, "'%s' takes %d operand%s, not %d", mnemonic, wanted,
                    wanted == 1 ? "" : "s", count);
        return instruction;
    }
    Constant operands[2] = {0};
    for (int i = 0; i < count; i++) {
        operands[i] = read_operand(reader);
    }
    const char *problem = golem_set_operands(&instruction, operands);
    if (problem != NULL) {
        reader_fail(reader, offset, "'%s' %s", mnemonic, problem);
    }
    return instruction;
}

bool golem_read_binary(Compilation *compilation, Program *program) {
    Reader reader = {.source = compilation->source, .diagnostics = compilation->diagnostics};
    if (reader_little_endian(&reader, sizeof(uint32_t)) != MAGIC) {
        reader_fail(&reader, 0, "not a Golem binary");
    }
    uint32_t count = reader_count(&reader, SHORTEST_INSTRUCTION);
    for (uint32_t i = 0; i < count && !reader.failed; i++) {
        VECTOR_PUSH(&compilation->arena->allocator, &program->code, read_instruction(&reader));
    }
    return !reader.failed && golem_seal(compilation, program);
}

static uint64_t float_bits(double number) {
    uint64_t bits = NAN_BITS;
    if (!isnan(number)) {
        memcpy(&bits, &number, sizeof bits);
    }
    return bits;
}

static void write_head(Buffer *output, Opcode opcode) {
    buffer_add_byte(output, opcode);
    buffer_add_byte(output, golem_operand_count(opcode));
}

static void write_bits(Buffer *output, int tag, uint64_t bits) {
    buffer_add_byte(output, tag);
    buffer_add_little_endian(output, bits, sizeof bits);
}

static void write_int(Buffer *output, int32_t number) {
    write_bits(output, TAG_NUMBER, (uint32_t)number);
}

static void write_constant(Buffer *output, Constant constant) {
    if (constant.kind == GVM_INT) {
        write_int(output, constant.integer);
    } else if (constant.kind == GVM_FLOAT) {
        write_bits(output, TAG_NUMBER, float_bits(constant.number));
    } else if (constant.kind == GVM_BOOL) {
        write_bits(output, TAG_BOOL, constant.truth ? TRUE_BITS : FALSE_BITS);
    } else {
        buffer_add_byte(output, TAG_STRING);
        buffer_add_little_endian(output, constant.text.length, sizeof(uint32_t));
        buffer_add_text(output, constant.text);
    }
}

// The format cannot tell 0.0 from 0, so it takes a second instruction to make one.
static bool pushes_float_zero(const Instruction *instruction) {
    return instruction->opcode == GOLEM_PUSH && instruction->value.kind == GVM_FLOAT &&
           float_bits(instruction->value.number) == 0;
}

static void write_push(Compilation *compilation, const Instruction *push, Buffer *output) {
    Constant value = push->value;
    if (value.kind == GVM_BYTES && value.text.length == 0) {
        // The original loads an empty string as NULL.
        write_head(output, GOLEM_STR);
        write_int(output, 0);
        return;
    }
    write_head(output, GOLEM_PUSH);
    write_constant(output, value);
    if (pushes_float_zero(push)) {
        write_head(output, GOLEM_I2F);
    } else if (value.kind == GVM_FLOAT && float_bits(value.number) <= UINT32_MAX) {
        diagnostics_error(compilation->diagnostics, push->span,
                          "a .gvm file cannot hold a float this small: it would load as an int");
    }
}

void golem_write_binary(Compilation *compilation, const Program *program, Buffer *output) {
    size_t count = program->code.count;
    int32_t *addresses = arena_allocate(compilation->arena, count + 1, sizeof *addresses);
    for (size_t i = 0; i < count; i++) {
        addresses[i + 1] = addresses[i] + 1 + pushes_float_zero(&program->code.items[i]);
    }
    buffer_add_little_endian(output, MAGIC, sizeof(uint32_t));
    buffer_add_little_endian(output, (uint32_t)addresses[count], sizeof(uint32_t));
    for (size_t i = 0; i < count; i++) {
        const Instruction *instruction = &program->code.items[i];
        Opcode opcode = instruction->opcode;
        if (opcode >= GOLEM_FIRST_EXTENSION) {
            diagnostics_error(compilation->diagnostics, instruction->span,
                              "a .gvm file cannot hold '%s', which the original lacks",
                              golem_instruction_info(opcode)->mnemonic);
            continue;
        }
        if (opcode == GOLEM_PUSH) {
            write_push(compilation, instruction, output);
            continue;
        }
        write_head(output, opcode);
        if (opcode == GOLEM_LDLIB) {
            write_constant(output, instruction->value);
        } else if (golem_operand_count(opcode) > 0) {
            int32_t first = instruction->first;
            write_int(output, golem_has_address(opcode) ? addresses[first] : first);
        }
        if (golem_operand_count(opcode) == 2) {
            write_int(output, instruction->second);
        }
    }
}
