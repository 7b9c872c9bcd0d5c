// Finds the methods that leave their receiver as it was.
//
// The original's compiler stores the receiver back after every method call. In `swap(i, parent(i))`
// that looks like a change to an object that is already on the stack, which would cost a copy of it
// and then of its arrays. A write-back that can only store what the variable has becomes a `pop`.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_READERS_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_READERS_H

#include "languages/golem/analysis/analysis.h"

// Gives the analysis its own copy of the code, with those `pop`s.
void golem_find_readers(Analysis *analysis);

// Whether an `invoke` calls such a method, and drops the receiver that comes back.
bool golem_only_lends_receiver(const Analysis *analysis, int32_t address);

#endif
