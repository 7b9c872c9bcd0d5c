// Whether a value can be moved out of its place, which spares marking it as shared.
//
// A variable's can if the variable is not read again. So can a field's or an element's, if it is
// replaced before anything sees the gap:
//
//     let mut row = g[y]    // `row` and g[y] are now the same array,
//     row[x] := 1           // so this would have to copy it,
//     g[y] := row           // but g[y] is replaced before anything reads it.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_MOVES_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_MOVES_H

#include "languages/golem/analysis/ownership.h"
#include "languages/golem/analysis/search.h"

// Looks along every path from `keeper`, the instruction that keeps the value. `place` is exact.
bool golem_can_move(const Ownership *ownership, Search *search, const Place *place, int32_t keeper);

bool golem_may_change_index(const Analysis *analysis, const Place *place, int32_t address);

#endif
