// The two forms in which Golem bytecode is stored: the .gvm file and the listing.
#ifndef GVM_LANGUAGES_GOLEM_BYTECODE_FORMATS_H
#define GVM_LANGUAGES_GOLEM_BYTECODE_FORMATS_H

#include "languages/golem/bytecode/program.h"

// Each of these reads the compilation's source into a sealed program; false if it is refused.
bool golem_read_binary(Compilation *compilation, Program *program);
bool golem_read_listing(Compilation *compilation, Program *program);

// Reports whatever the original's format cannot express.
void golem_write_binary(Compilation *compilation, const Program *program, Buffer *output);

// Lines are numbered from 1, as in the original's documentation, and so are the addresses in them.
void golem_write_listing(const Program *program, Buffer *output);
void golem_write_instruction(const Program *program, int32_t address, Buffer *output);

#endif
