// Decides where a value need not be marked as shared. That only saves time: a mark too many costs a
// short copy, or a change in a journal (runtime/journal.h).
//
// Invariant at run time: a value with two owners is marked, and core code changes only unmarked
// values in place. Reading a variable, a field or an element gives an *alias*, which is:
// - borrowed, when its consumer only looks at it and nothing changes the variable meanwhile;
// - moved, when its consumer keeps it and nothing reads its place again: see moves.h;
// - shared, otherwise.
// A function borrows each parameter that it never passes to a consumer that keeps it.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_OWNERSHIP_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_OWNERSHIP_H

#include "languages/golem/analysis/analysis.h"

// A variable, one of its fields, or an element of either.
typedef struct Place {
    Variable variable; // NO_VARIABLE for part of a temporary.
    int32_t load;      // The instruction that read the variable.
    int32_t field;     // GVM_NONE for none.
    int32_t index;     // Where the code that gives the index starts; GVM_NONE for none.
    int32_t index_end; // That code only reads, so running it again gives the same index.
    bool is_exact;     // Otherwise it is somewhere inside that.
} Place;

// Where an instruction's result comes from and goes.
typedef struct Flow {
    int32_t consumer; // The one instruction that takes it, or GVM_NONE if paths differ on that.
    int32_t position; // Among the consumer's operands.
    int32_t operands; // Where the producers of its own operands start in `producers`.
    Place place;      // Of an alias; or what an update replaces.
    bool is_alias;
    bool is_update; // A `setfield` or `setsub` whose result goes straight back where it came from.
    bool is_shared;
    bool is_moved_part; // A field or an element that is moved out of its container.
} Flow;

typedef struct Ownership {
    const Analysis *analysis;
    Flow *flows;
    Addresses producers;
    bool **owned; // For each function, whether it keeps each argument.
    bool stepping;
} Ownership;

// Fills in the flows, up to `is_update`.
void golem_trace_flows(Ownership *ownership);

// Whether it is an object that waits on the stack for one of its fields to be updated.
bool golem_awaits_field_update(const Ownership *ownership, const Flow *flow);

// Fills in `owned`.
void golem_find_owned_parameters(Ownership *ownership);

// Whether the instruction stores that operand, returns it or may change it.
bool golem_keeps(const Ownership *ownership, int32_t address, int32_t position);

// Does all that and the rest. Under a debugger, a variable stays readable past its last use.
void golem_decide_ownership(Ownership *ownership, const Analysis *analysis, bool stepping);

// The instruction that gave an operand, or GVM_NONE.
static inline int32_t golem_producer(const Ownership *ownership, int32_t address,
                                     int32_t position) {
    return ownership->producers.items[ownership->flows[address].operands + position];
}

static inline bool golem_is_whole(const Place *place) {
    return place->is_exact && place->field == GVM_NONE && place->index == GVM_NONE;
}

#endif
