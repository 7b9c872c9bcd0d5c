// What a program does with its stack, worked out before it runs.
//
// To the machine, variables and operands are slots of one stack. A program is *regular* when the
// two can be told apart: each instruction belongs to one function, is always reached with the same
// number of operands that some later instruction will take, and touches no slot that could hold
// one. Anything else on the stack is a leftover, which nothing reads. A regular program's variables
// can then live in locals and globals, and its leftovers be dropped.
#ifndef GVM_LANGUAGES_GOLEM_ANALYSIS_ANALYSIS_H
#define GVM_LANGUAGES_GOLEM_ANALYSIS_ANALYSIS_H

#include "languages/golem/bytecode/program.h"

enum {
    // Facts flow along loops and calls by sweeping until nothing changes. Compiled code needs a
    // sweep for each level of nesting at most, and code that needs more counts as irregular.
    ANALYSIS_MAX_SWEEPS = FRONT_MAX_NESTING + 8,
    ANALYSIS_MAX_LOCALS = 40000,
    GLOBAL_SET_WORDS = 8
};

// From 0 up, a core local: the receiver, the parameters, then the frame's slots. Below 0, the
// complement of a global's number.
typedef int32_t Variable;

#define NO_VARIABLE INT32_MAX

static inline bool golem_is_global(Variable variable) {
    return variable < 0;
}

// Globals whose numbers are far apart share a bit, which only makes a set seem larger.
typedef struct GlobalSet {
    uint64_t words[GLOBAL_SET_WORDS];
} GlobalSet;

bool golem_set_has(const GlobalSet *set, Variable global);

// Returns whether the set grew.
bool golem_set_join(GlobalSet *set, const GlobalSet *more);

typedef VECTOR(int32_t) Addresses;

// A local that callees reach with `upval`. It lives in a global, which its function saves and
// restores.
typedef struct Pin {
    Variable local;
    Variable global;
} Pin;

typedef struct Function {
    int32_t entry;
    int32_t parameters;
    int32_t slots;            // Of its frame that it uses.
    const FunctionName *name; // May be NULL.
    Addresses body;           // In order.
    Addresses calls;          // Its `invoke` instructions.
    VECTOR(Pin) pins;
    int32_t caller;         // The only function that calls it, if `has_one_caller`.
    int32_t caller_settled; // The least `settled` of any call of it.
    int32_t usable_globals; // How many are settled whenever it runs.
    GlobalSet touched;      // Read or written, by it or its callees.
    GlobalSet written;
    bool has_one_caller;
    bool has_receiver;
    bool is_result_used;
    bool only_reads_receiver; // See readers.h.
} Function;

// What is known of one instruction.
typedef struct Site {
    int32_t function; // GVM_NONE if nothing reaches it.
    int32_t live;     // The operands before it that something will take,
    int32_t live_after;
    int32_t low, high; // and bounds on how many slots of the frame are beneath those.
    int32_t settled;   // How many of the frame's first slots surely hold no pushed value.
    Variable variable; // That it loads or stores.
    int32_t callee;
    bool is_target; // Of a jump or a call.
    bool is_entry;
    bool is_measured;
    bool is_bare; // A return with no value of its own.
} Site;

typedef struct Global {
    const VariableName *exported; // May be NULL.
    bool is_used_by_functions;
} Global;

typedef struct Analysis {
    Arena *arena;
    const Program *program;
    const Instruction *code;
    Site *sites;
    VECTOR(Function) functions; // The top level, then the named ones in their order, then the rest.
    VECTOR(Global) globals;
} Analysis;

// False if the program is irregular.
bool golem_analyse(Arena *arena, const Program *program, Analysis *analysis);

// The steps of golem_analyse(), in order. Each gives false on finding the program irregular.
bool golem_find_functions(Analysis *analysis);
bool golem_measure_stack(Analysis *analysis, Function *function);
bool golem_resolve_variables(Analysis *analysis);

// The count of the instructions that can run next, in the same function.
int golem_successors(const Analysis *analysis, int32_t address, int32_t successors[2]);

// These count receivers.
int32_t golem_site_pops(const Analysis *analysis, int32_t address);
int32_t golem_site_pushes(const Analysis *analysis, int32_t address);

static inline int32_t golem_arguments(const Function *function) {
    return function->parameters + function->has_receiver;
}

static inline const Function *golem_callee(const Analysis *analysis, int32_t address) {
    return &analysis->functions.items[analysis->sites[address].callee];
}

// The variable that `load`, `gload` or `ldarg0` names in a function, pins aside; or NO_VARIABLE.
Variable golem_variable_at(const Analysis *analysis, const Function *function, Opcode load,
                           int32_t slot);

#endif
