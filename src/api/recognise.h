// Tells what kind of program an input is, from its content, its name and the host's word.
#ifndef GVM_API_RECOGNISE_H
#define GVM_API_RECOGNISE_H

#include "api/builtins.h"

// Sets the compilation's source. Gives NULL, with a diagnostic, when no front end will take it.
const Front *recognise_input(Compilation *compilation, const gvm_input *input);

// The kind that a language's name stands for; false if there is none.
bool recognise_language(const char *language, InputKind *kind);

#endif
