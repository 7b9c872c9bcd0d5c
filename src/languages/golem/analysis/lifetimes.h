// Whether an alias can be kept without marking it as shared. Each answer looks along every path
// from the instruction that keeps it, and no is always safe. See ownership.h for the terms.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_LIFETIMES_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_LIFETIMES_H

#include "languages/golem/analysis/ownership.h"
#include "languages/golem/analysis/search.h"

typedef struct Lifetimes {
    Ownership *ownership;
    Search search;
    Search loan_search; // Loans save less than moves, and must not use up their allowance.
    bool stepping;
} Lifetimes;

void golem_lifetimes_prepare(Lifetimes *lifetimes, Ownership *ownership, bool stepping);

// `place` is exact, and `keeper` is the instruction that keeps its value.
bool golem_can_move(Lifetimes *lifetimes, const Place *place, int32_t keeper);
bool golem_can_take(Lifetimes *lifetimes, const Place *place, int32_t keeper);
bool golem_can_lend(Lifetimes *lifetimes, const Place *place, int32_t keeper);

bool golem_may_change_index(const Analysis *analysis, const Place *place, int32_t address);

#endif
