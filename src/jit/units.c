// The life of a unit: it is compiled when its start has been reached often enough, and discarded
// when it keeps deoptimising. By then the interpreter has learnt more, so the next version is
// wider.
#include "engine/interpret/bind.h"
#include "jit/jit.h"

enum {
    HOT_CALLS = 1500,
    HOT_TURNS = 3000,
    // After a unit is discarded, the interpreter has this many goes before the next is compiled.
    COOLING = 64,
    // The last version guesses nothing that it cannot recover from in place.
    MAX_VERSIONS = 10,
    // A unit is discarded after this many failures, times the number of its version,
    PATIENCE = 24,
    // unless it does this much work between one and the next.
    FUEL_PER_FAILURE = 4000
};

static uint16_t heat_needed(const Jit *jit, const Instruction *start) {
    return jit->mode == GVM_JIT_ALWAYS ? 0 : start->index == 0 ? HOT_CALLS : HOT_TURNS;
}

static void set_unit(const Jit *jit, Instruction *start, Unit *unit) {
    Code *code = code_of(start);
    code->profile->sites[start->index].unit = unit;
    if (start == code->entry) {
        code->machine = (unit ? unit : jit->no_code)->pages.code;
    }
}

static void give_up(const Jit *jit, Instruction *start) {
    report_refused(jit, start);
    start->flags &= ~IS_ENTRY;
    bind_again(start);
}

const Unit *units_visit(Jit *jit, Instruction *start, uint16_t weight) {
    SiteProfile *site = profile_site(&jit->profiles, start);
    if (site && (site->unit || (site->heat += weight) < heat_needed(jit, start))) {
        return site->unit;
    }
    Unit *unit = site ? compile_unit(jit, start, site->versions >= MAX_VERSIONS - 1) : NULL;
    // Compiling costs no fuel, so it must not put off a deadline or an interrupt.
    meter_cut_slice_if_due(&jit->vm->meter);
    if (!unit) {
        give_up(jit, start);
        return NULL;
    }
    site->versions += site->versions < MAX_VERSIONS;
    unit->fuel_at_count = gvm_fuel_used(jit->vm);
    unit->next = jit->units;
    jit->units = unit;
    set_unit(jit, start, unit);
    return unit;
}

// ---- Discarding -----------------------------------------------------------------------------

static void discard(Unit *unit, const char *reason) {
    Jit *jit = unit->jit;
    if (!unit->is_discarded) {
        const uint16_t needed = heat_needed(jit, unit->start);
        profile_site(&jit->profiles, unit->start)->heat = needed > COOLING ? needed - COOLING : 0;
        unit->is_discarded = jit->has_discarded = true;
        set_unit(jit, unit->start, NULL);
        report_discarded(unit, reason);
    }
}

// The first failure comes before the interpreter has had its chance to learn.
static void blame(Jit *jit, Trap *trap) {
    SiteProfile *site = profile_site(&jit->profiles, trap->cause);
    if (site && trap->has_failed && trap->feedback == profile_feedback(trap->cause)) {
        uint8_t *count = trap->kind == TRAP_REFUSED ? &site->refusals : &site->strikes;
        *count += *count < UINT8_MAX;
    }
}

static bool has_run_out_of_patience(Unit *unit, const Trap *trap) {
    const Jit *jit = unit->jit;
    const uint32_t version = code_of(unit->start)->profile->sites[unit->start->index].versions;
    const uint32_t patience = jit->mode == GVM_JIT_ON      ? PATIENCE * version
                              : trap->kind == TRAP_UNTRIED ? 1
                                                           : version;
    if (++unit->failures < patience) {
        return false;
    }
    const uint64_t work = gvm_fuel_used(jit->vm) - unit->fuel_at_count;
    unit->failures = 0;
    unit->fuel_at_count += work;
    return trap->kind == TRAP_UNTRIED || work < (uint64_t)patience * FUEL_PER_FAILURE;
}

void units_note_trap(Trap *trap) {
    Unit *unit = trap->unit;
    if (!trap->has_failed) {
        report_deoptimised(trap);
    }
    if (trap->kind != TRAP_UNTRIED) {
        blame(unit->jit, trap);
    }
    trap->has_failed = true;
    if (has_run_out_of_patience(unit, trap)) {
        discard(unit, "it keeps deoptimising");
    }
}

// Any unit may have inlined the instruction, and this is rare, so all of them go.
void units_note_refolding(gvm_vm *vm, const Instruction *pc) {
    Jit *jit = jit_of(vm);
    SiteProfile *site = code_of(pc)->profile ? profile_site(&jit->profiles, pc) : NULL;
    if (!site || !site->is_relied_on) {
        return;
    }
    site->is_relied_on = false;
    site->changes++;
    jit->generation++;
    vm->machine.must_leave = true;
    for (Unit *unit = jit->units; unit; unit = unit->next) {
        // That is no fault of the unit's, so it does not count towards caution.
        profile_site(&jit->profiles, unit->start)->versions -= !unit->is_discarded;
        discard(unit, "a global that it took for a constant has changed");
    }
}

void units_free(Jit *jit, bool all) {
    for (Unit **link = &jit->units; *link;) {
        Unit *unit = *link;
        if (all || unit->is_discarded) {
            *link = unit->next;
            unit_free(unit);
        } else {
            link = &unit->next;
        }
    }
    jit->has_discarded = false;
}
