// From Golem bytecode to core code. A regular program (see analysis.h) gets locals, globals and
// calls; any other keeps its whole stack on the side stack.
#ifndef GVM_LANGUAGES_GOLEM_TRANSLATE_TRANSLATE_H
#define GVM_LANGUAGES_GOLEM_TRANSLATE_TRANSLATE_H

#include "languages/golem/bytecode/program.h"

void golem_translate(Compilation *compilation, const Program *program, gvm_builder *builder);

#endif
