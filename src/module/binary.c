#include "module/binary.h"

#include "base/text.h"

#include <math.h>
#include <string.h>

static const uint64_t QUIET_NAN = 0x7FF8000000000000;

static void write_word(Buffer *output, size_t number) {
    buffer_add_little_endian(output, number, sizeof(uint32_t));
}

static void write_index(Buffer *output, int32_t index) {
    write_word(output, (uint32_t)index);
}

static void write_text(Buffer *output, gvm_text text) {
    write_word(output, text.length);
    buffer_add_text(output, text);
}

static void write_name(Buffer *output, const char *name) {
    write_text(output, text_of(name));
}

static void write_optional_name(Buffer *output, const char *name) {
    buffer_add_byte(output, name != NULL);
    if (name != NULL) {
        write_name(output, name);
    }
}

static void write_constant(Buffer *output, CoreConstant constant) {
    if (constant.kind == GVM_INT) {
        buffer_add_byte(output, GVB_INT);
        buffer_add_little_endian(output, (uint64_t)constant.integer, sizeof(uint64_t));
    } else if (constant.kind == GVM_FLOAT) {
        uint64_t bits;
        memcpy(&bits, &constant.number, sizeof bits);
        buffer_add_byte(output, GVB_FLOAT);
        buffer_add_little_endian(output, isnan(constant.number) ? QUIET_NAN : bits, sizeof bits);
    } else {
        buffer_add_byte(output, constant.kind == GVM_STRING ? GVB_STRING : GVB_BYTES);
        write_text(output, constant.text);
    }
}

static void write_layout(Buffer *output, CoreLayout layout) {
    write_name(output, layout.name);
    write_word(output, layout.count);
    buffer_add_byte(output, layout.fields != NULL);
    for (uint32_t i = 0; layout.fields != NULL && i < layout.count; i++) {
        write_name(output, layout.fields[i]);
    }
}

static void write_source(Buffer *output, CoreSource source) {
    write_name(output, source.path);
    write_name(output, source.unit);
    buffer_add_byte(output, source.text.bytes != NULL);
    if (source.text.bytes != NULL) {
        write_text(output, source.text);
    }
}

static void write_tables(Buffer *output, const Module *module) {
    write_word(output, module->constants.count);
    for (size_t i = 0; i < module->constants.count; i++) {
        write_constant(output, module->constants.items[i]);
    }
    write_word(output, module->namespaces.count);
    for (size_t i = 0; i < module->namespaces.count; i++) {
        write_name(output, module->namespaces.items[i]);
    }
    write_word(output, module->globals.count);
    for (size_t i = 0; i < module->globals.count; i++) {
        write_optional_name(output, module->globals.items[i].name);
        write_index(output, module->globals.items[i].space);
    }
    write_word(output, module->natives.count);
    for (size_t i = 0; i < module->natives.count; i++) {
        write_name(output, module->natives.items[i].name);
        write_word(output, module->natives.items[i].count);
        buffer_add_byte(output, module->natives.items[i].optional);
    }
    write_word(output, module->layouts.count);
    for (size_t i = 0; i < module->layouts.count; i++) {
        write_layout(output, module->layouts.items[i]);
    }
    write_word(output, module->sources.count);
    for (size_t i = 0; i < module->sources.count; i++) {
        write_source(output, module->sources.items[i]);
    }
}

static void write_fallbacks(Buffer *output, const Module *module) {
    size_t count = 0;
    for (int opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        count += module->fallbacks[opcode] != NULL;
    }
    write_word(output, count);
    for (int opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        if (module->fallbacks[opcode] != NULL) {
            buffer_add_byte(output, opcode);
            write_name(output, module->fallbacks[opcode]);
        }
    }
}

static void write_code(Buffer *output, const CoreFunction *function) {
    CoreInstruction previous = {.source = GVM_NONE};
    size_t step = 0;
    write_word(output, function->code.count);
    for (size_t position = 0; position < function->code.count; position++) {
        CoreInstruction instruction = function->code.items[position];
        if (instruction.source != previous.source || instruction.line != previous.line) {
            buffer_add_byte(output, GVB_POSITION);
            write_index(output, instruction.source);
            write_word(output, instruction.line);
        }
        if (step < function->steps.count && function->steps.items[step].position == position) {
            buffer_add_byte(output, GVB_STEP);
            write_name(output, function->steps.items[step++].text);
        }
        buffer_add_byte(output, instruction.opcode);
        if (opcode_info(instruction.opcode)->operand != OPERAND_NONE) {
            write_index(output, instruction.operand);
        }
        previous = instruction;
    }
}

static void write_variable(Buffer *output, const gvm_variable *variable) {
    write_name(output, variable->name);
    write_optional_name(output, variable->type);
    buffer_add_byte(output, (int)variable->storage);
    write_index(output, variable->index);
    buffer_add_byte(output, variable->boxed);
    write_index(output, variable->start);
    write_index(output, variable->end);
}

static void write_function(Buffer *output, const CoreFunction *function) {
    write_name(output, function->signature.name);
    buffer_add_byte(output, (int)function->signature.flags);
    write_word(output, function->signature.parameters);
    write_word(output, function->signature.kept);
    write_word(output, function->locals - function_arguments(function));
    write_word(output, function->captures);
    write_code(output, function);
    write_word(output, function->handlers.count);
    for (size_t i = 0; i < function->handlers.count; i++) {
        write_word(output, function->handlers.items[i].start);
        write_word(output, function->handlers.items[i].end);
        write_word(output, function->handlers.items[i].target);
    }
    write_word(output, function->variables.count);
    for (size_t i = 0; i < function->variables.count; i++) {
        write_variable(output, &function->variables.items[i]);
    }
}

void module_write_binary(const Module *module, Buffer *output) {
    buffer_add(output, GVB_MAGIC, sizeof GVB_MAGIC);
    write_word(output, GVB_VERSION);
    write_tables(output, module);
    write_fallbacks(output, module);
    write_optional_name(output, module->describer);
    write_word(output, module->functions.count);
    for (size_t i = 0; i < module->functions.count; i++) {
        write_function(output, &module->functions.items[i]);
    }
}
