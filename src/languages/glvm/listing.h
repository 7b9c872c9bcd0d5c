// A checked program as text: .gbc that reads back as the same code, data and labels, and the
// parts of the machine's report that do not change as it runs.
#ifndef GVM_LANGUAGES_GLVM_LISTING_H
#define GVM_LANGUAGES_GLVM_LISTING_H

#include "languages/glvm/program.h"

void glvm_write_listing(const GlvmProgram *program, Buffer *output);

// One instruction with its operand inline, as a debugger shows it.
void glvm_write_instruction(const GlvmProgram *program, const GlvmInstruction *instruction,
                            Buffer *output);

// The report up to its list of the stack. Unless `offsets` is NULL, it gets the place in `output`
// of each instruction's opcode.
void glvm_write_report_head(const GlvmProgram *program, Buffer *output, size_t *offsets);

#endif
