#include "base/scanner.h"
#include "languages/golem/bytecode/formats.h"

static void write_constant(Buffer *output, Constant constant) {
    if (constant.kind == GVM_INT) {
        buffer_format(output, "%d", constant.integer);
    } else if (constant.kind == GVM_FLOAT) {
        buffer_add_shortest(output, constant.number);
    } else if (constant.kind == GVM_BOOL) {
        buffer_add_string(output, constant.truth ? "true" : "false");
    } else {
        scanner_write_string(output, constant.text);
    }
}

void golem_write_instruction(const Program *program, int32_t address, Buffer *output) {
    const Instruction *instruction = &program->code.items[address];
    const InstructionInfo *info = golem_instruction_info(instruction->opcode);
    buffer_format(output, "%02d: %s", address + 1, info->mnemonic);
    if (info->operands == OPERANDS_VALUE || info->operands == OPERANDS_STRING) {
        buffer_add_string(output, ", ");
        write_constant(output, instruction->value);
    } else if (info->operands != OPERANDS_NONE) {
        buffer_format(output, ", %d", instruction->first + golem_has_address(instruction->opcode));
    }
    if (golem_operand_count(instruction->opcode) == 2) {
        buffer_format(output, ", %d", instruction->second);
    }
}

void golem_write_listing(const Program *program, Buffer *output) {
    buffer_add_string(output, ".isa golem\n");
    size_t function = 0;
    for (int32_t address = 0; (size_t)address < program->code.count; address++) {
        while (function < program->functions.count &&
               program->functions.items[function].entry == address) {
            buffer_format(output, "\n; %s\n", program->functions.items[function++].name);
        }
        golem_write_instruction(program, address, output);
        buffer_add_byte(output, '\n');
    }
}
