// Constant propagation, folding, and the removal of dead stores and unreachable code.
#ifndef GVM_FRONT_GOLEM_ANALYSIS_OPTIMISE_H
#define GVM_FRONT_GOLEM_ANALYSIS_OPTIMISE_H

#include "front/golem/bytecode/program.h"

// Leaves an irregular program as it is. Exported variables keep their last stores.
void golem_optimise(Arena *arena, Program *program);

#endif
