// Working out an instruction's result from constant operands, for the compiler and the optimiser.
#ifndef GVM_LANGUAGES_GOLEM_BYTECODE_FOLD_H
#define GVM_LANGUAGES_GOLEM_BYTECODE_FOLD_H

#include "languages/golem/bytecode/program.h"

// How many operands golem_fold() needs for this instruction; 0 if it never folds.
int golem_fold_count(Opcode opcode);

// False when the instruction must run: it would fault, or a .gvm file could not hold the result.
bool golem_fold(Opcode opcode, const Constant *operands, Constant *result);

// Whether nothing can tell the two apart. Strings are never the same.
bool golem_same_constant(Constant left, Constant right);

#endif
