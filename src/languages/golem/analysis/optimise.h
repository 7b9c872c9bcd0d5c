// Constant propagation, folding, and the removal of dead stores and unreachable code.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_OPTIMISE_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_OPTIMISE_H

#include "languages/golem/bytecode/program.h"

// Leaves an irregular program as it is. Exported variables keep their last stores.
void golem_optimise(Arena *arena, Program *program);

#endif
