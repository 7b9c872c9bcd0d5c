#include "languages/glvm/listing.h"

#include "languages/glvm/glvm.h"
#include "languages/glvm/runtime/text.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    COMMENT_COLUMN = 20,
    MAX_SHOWN_BYTES = 60, // Of a string that is repeated beside each of its uses.
    FLOAT_TEXT_SIZE = 32
};

// The fewest digits that read back as the same float.
static void write_exact_float(Buffer *output, float number) {
    if (!isfinite(number)) {
        glvm_add_float(output, number);
        return;
    }
    char text[FLOAT_TEXT_SIZE];
    for (int digits = 1; digits <= FLT_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtof(text, NULL) == number) {
            break;
        }
    }
    // Going through a double leaves the locale's decimal point behind.
    buffer_add_shortest(output, strtod(text, NULL));
}

static void write_literal(Buffer *output, const gvm_glvm_value *value) {
    switch (value->kind) {
    case GVM_GLVM_INT:
        buffer_format(output, "%" PRId64, value->integer);
        break;
    case GVM_GLVM_FLOAT:
        write_exact_float(output, value->number);
        break;
    case GVM_GLVM_STRING:
        glvm_add_quoted(output, value->text, GLVM_SOURCE_ESCAPES);
        break;
    case GVM_GLVM_BOOL:
        buffer_add_string(output, value->truth ? "true" : "false");
        break;
    }
}

static bool is_plain_name(gvm_text name) {
    for (size_t i = 0; i < name.length; i++) {
        if (!glvm_is_name_byte(name.bytes[i]) || (unsigned char)name.bytes[i] > '~') {
            return false;
        }
    }
    return name.length > 0;
}

// For people to read: names are bare, and long strings are cut short.
static void write_operand(const GlvmProgram *program, const GlvmInstruction *instruction,
                          Buffer *output) {
    gvm_glvm_value value = *glvm_operand(program, instruction);
    bool is_cut = value.kind == GVM_GLVM_STRING && value.text.length > MAX_SHOWN_BYTES;
    if (is_cut) {
        value.text.length = MAX_SHOWN_BYTES;
    }
    if (instruction->opcode != GVM_GLVM_PUSH && value.kind == GVM_GLVM_STRING &&
        is_plain_name(value.text)) {
        buffer_add_text(output, value.text);
    } else {
        write_literal(output, &value);
    }
    buffer_add_string(output, is_cut ? "..." : "");
}

void glvm_write_instruction(const GlvmProgram *program, const GlvmInstruction *instruction,
                            Buffer *output) {
    buffer_add_string(output, glvm_opcode_info(instruction->opcode)->name);
    if (instruction->operand != GVM_NONE) {
        buffer_add_byte(output, ' ');
        write_operand(program, instruction, output);
    }
}

static void write_code_line(const GlvmProgram *program, const GlvmInstruction *instruction,
                            Buffer *output) {
    size_t start = output->length;
    buffer_format(output, "    %s", glvm_opcode_info(instruction->opcode)->name);
    if (instruction->operand != GVM_NONE) {
        buffer_format(output, " @%" PRId32, instruction->operand);
        int width = (int)(output->length - start);
        buffer_format(output, "%*s; ", width < COMMENT_COLUMN ? COMMENT_COLUMN - width : 1, "");
        write_operand(program, instruction, output);
    }
    buffer_add_byte(output, '\n');
}

void glvm_write_listing(const GlvmProgram *program, Buffer *output) {
    static const char letters[] = {[GVM_GLVM_INT] = 'I',
                                   [GVM_GLVM_FLOAT] = 'F',
                                   [GVM_GLVM_STRING] = 'S',
                                   [GVM_GLVM_BOOL] = 'B'};
    if (program->data.count == 0) {
        buffer_add_string(output, GLVM_NO_DATA_LINE);
    }
    for (size_t i = 0; i < program->data.count; i++) {
        buffer_format(output, "@%zu: %c(", i, letters[program->data.items[i].kind]);
        write_literal(output, &program->data.items[i]);
        buffer_add_string(output, ")\n");
    }
    buffer_add_byte(output, '\n');
    size_t label = 0;
    for (size_t i = 0; i <= program->code.count; i++) {
        while (label < program->labels.count && program->labels.items[label].position == i) {
            buffer_format(output, "#%.*s:\n", TEXT_FORMAT(program->labels.items[label].name));
            label++;
        }
        if (i < program->code.count) {
            write_code_line(program, &program->code.items[i], output);
        }
    }
}

void glvm_write_report_head(const GlvmProgram *program, Buffer *output, size_t *offsets) {
    buffer_add_string(output, "=== VM ===\nCODE\n| ");
    for (size_t i = 0; i < program->code.count; i++) {
        const GlvmInstruction *instruction = &program->code.items[i];
        if (offsets) {
            offsets[i] = output->length;
        }
        buffer_format(output, "%d | ", (int)instruction->opcode);
        if (instruction->operand != GVM_NONE) {
            buffer_format(output, "%" PRId32 " | ", instruction->operand);
        }
    }
    buffer_add_string(output, "\nDATA\n| ");
    for (size_t i = 0; i < program->data.count; i++) {
        const gvm_glvm_value *value = &program->data.items[i];
        if (value->kind == GVM_GLVM_FLOAT) {
            glvm_add_float(output, value->number);
        } else if (value->kind == GVM_GLVM_STRING) {
            glvm_add_quoted(output, value->text, GLVM_DISPLAY_ESCAPES);
        } else {
            write_literal(output, value);
        }
        buffer_add_string(output, " | ");
    }
    buffer_add_byte(output, '\n');
}
