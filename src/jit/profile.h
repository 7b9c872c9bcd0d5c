// What the tier learns about each instruction, beyond what its op says. It lasts as long as the VM.
#ifndef GVM_JIT_PROFILE_H
#define GVM_JIT_PROFILE_H

#include "engine/code.h"

typedef struct SiteProfile {
    // Where machine code may start: at a function's entry or a loop's.
    struct Unit *unit; // NULL if there is none now.
    uint16_t heat;     // How often the interpreter has come here since there last was.
    uint8_t versions;  // How many there have been.

    uint8_t strikes;   // Its guards failed, and the interpreter learnt nothing from that.
    uint8_t refusals;  // Its handler could not be run aside.
    uint8_t changes;   // Its constant changed under machine code.
    bool is_relied_on; // Machine code has its constant built in.
} SiteProfile;

typedef struct Profile {
    const struct Analysis *analysis; // NULL until it is needed.
    SiteProfile sites[];
} Profile;

typedef struct Profiles {
    Arena arena;
    uint32_t warm_heat; // A function with less is seldom called.
} Profiles;

// NULL when memory runs out.
SiteProfile *profile_new_site(Profiles *profiles, const Instruction *pc);

static inline SiteProfile *profile_site(Profiles *profiles, const Instruction *pc) {
    Profile *profile = code_of(pc)->profile;
    return profile ? &profile->sites[pc->index] : profile_new_site(profiles, pc);
}

// NULL if the function is too large. `scratch` is protected.
const struct Analysis *profile_analysis(Profiles *profiles, Arena *scratch, const Code *code);

bool profile_is_warm(const Profiles *profiles, const Code *code);

// Whether its guards should lead to its handler, and whether that should be a full step.
bool profile_is_stubborn(const Instruction *pc);
bool profile_refuses_asides(const Instruction *pc);

// Notes that machine code has a folded constant built in; false if it changes too often for that.
bool profile_rely_on_constant(Profiles *profiles, const Instruction *pc);

// A digest of what the interpreter knows about the instruction. Its low byte is the op.
uint16_t profile_feedback(const Instruction *pc);

#endif
