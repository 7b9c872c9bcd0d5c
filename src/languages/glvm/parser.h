// Reads .gbc text. Each line stands alone, so an error costs only the rest of its line.
#ifndef GVM_LANGUAGES_GLVM_PARSER_H
#define GVM_LANGUAGES_GLVM_PARSER_H

#include "languages/glvm/program.h"

// Parses and checks; true if there were no errors. Needs a protected arena.
bool glvm_parse(const Source *source, Arena *arena, Diagnostics *diagnostics, GlvmProgram *program);

#endif
