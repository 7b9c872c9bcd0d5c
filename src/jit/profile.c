#include "jit/profile.h"

#include "jit/translate/analysis.h"

enum {
    MAX_STRIKES = 3,
    MAX_CHANGES = 2
};

static const SiteProfile *known_site(const Instruction *pc) {
    static const SiteProfile blank = {0};
    const Profile *profile = code_of(pc)->profile;
    return profile ? &profile->sites[pc->index] : &blank;
}

SiteProfile *profile_new_site(Profiles *profiles, const Instruction *pc) {
    Code *code = code_of(pc);
    code->profile =
        arena_allocate(&profiles->arena, 1, sizeof(Profile) + code->length * sizeof(SiteProfile));
    return code->profile ? &code->profile->sites[pc->index] : NULL;
}

const Analysis *profile_analysis(Profiles *profiles, Arena *scratch, const Code *code) {
    if (!profile_site(profiles, code->entry)) {
        return NULL;
    }
    if (!code->profile->analysis) {
        code->profile->analysis = analyse(&profiles->arena, scratch, code);
    }
    return code->profile->analysis;
}

bool profile_is_warm(const Profiles *profiles, const Code *code) {
    const SiteProfile *entry = known_site(code->entry);
    return entry->versions > 0 || entry->heat >= profiles->warm_heat;
}

bool profile_is_stubborn(const Instruction *pc) {
    return known_site(pc)->strikes >= MAX_STRIKES;
}

bool profile_refuses_asides(const Instruction *pc) {
    return known_site(pc)->refusals >= MAX_STRIKES;
}

bool profile_rely_on_constant(Profiles *profiles, const Instruction *pc) {
    SiteProfile *site = profile_site(profiles, pc);
    if (site) {
        site->is_relied_on = site->changes < MAX_CHANGES;
    }
    return site && site->is_relied_on;
}

uint16_t profile_feedback(const Instruction *pc) {
    const bool has_cache =
        pc->op == OP_GET_FIELD_POLY || pc->op == OP_SET_FIELD_POLY || pc->op == OP_GET_METHOD_POLY;
    const ShapeCache *cache = pc->op == OP_SET_MEMBERS ? &pc->members->plans
                              : has_cache              ? pc->cache
                                                       : NULL;
    return (uint16_t)(pc->op | (cache ? cache->count << 8 : 0));
}
