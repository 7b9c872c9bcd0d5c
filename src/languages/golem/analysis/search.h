// Asks a question of every path from one instruction, breadth first.
//
// Answering each question when it arises needs no table of every variable at every instruction.
// All searches draw on one allowance in proportion to the program, so together they take linear
// time. One that runs out answers no, which is always the safe answer.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_SEARCH_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_SEARCH_H

#include "languages/golem/analysis/analysis.h"

typedef enum Verdict {
    VERDICT_GO_ON,
    VERDICT_YES, // For this path.
    VERDICT_NO
} Verdict;

typedef Verdict (*Judge)(void *question, int32_t address);

typedef struct Search {
    const Analysis *analysis;
    uint32_t *visits; // The number of the last search to visit each instruction.
    uint32_t number;
    int32_t *queue;
    size_t queued;
    size_t allowance;
    int32_t *first_jump; // To each instruction, and the next to the same place from each jump.
    int32_t *next_jump;
} Search;

void golem_search_prepare(Search *search, const Analysis *analysis);

// Whether some path gives yes and none gives no. A search forward judges `start` first; one
// backward starts before it, and gives no on reaching the function's entry.
bool golem_search_forward(Search *search, int32_t start, Judge judge, void *question);
bool golem_search_backward(Search *search, int32_t start, Judge judge, void *question);

// Says yes where a variable's value dies, and no where it may be read.
Verdict golem_judge_death(const Analysis *analysis, Variable variable, int32_t address);

// Whether the instruction stores the variable, or calls a function that may.
bool golem_may_write(const Analysis *analysis, Variable variable, int32_t address);

// Whether the instruction calls a function that may read or write the variable.
bool golem_call_touches(const Analysis *analysis, Variable variable, int32_t address);

#endif
