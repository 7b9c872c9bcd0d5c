// Twig is a small language, and this is its compiler: one pass, from text to glVM bytecode.
// docs/tutorial.md builds it step by step.
#ifndef TWIG_COMPILER_H
#define TWIG_COMPILER_H

#include <gvm/glvm.h>

// Appends the source's code to `program`. After an error, prints it and returns false.
bool twig_compile(const char *path, const char *source, gvm_glvm_program *program);

#endif
