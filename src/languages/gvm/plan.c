#include "languages/gvm/plan.h"

#include "languages/gvm/flow.h"

enum {
    DEPTH_UNSEEN = -1,
    DEPTH_VARIES = -2,
    PLACE_BITS = 64,
    MAX_ASSURED = 64, // Counting further would take more turns round a loop.
    MAX_TARGETS = 64  // A PUT tests them one by one.
};

typedef struct Planner {
    const Compilation *compilation;
    const GscProgram *program;
    const GscPlan *plan;
    const GscFunction *function;
    bool is_first; // It is function 0.
    GscStep *steps;
    bool irregular;
} Planner;

static bool is_load(const GscInstruction *instruction) {
    return instruction->form->action == GSC_LDS || instruction->form->action == GSC_LDG;
}

static bool is_function_constant(const GscInstruction *instruction) {
    return instruction->form->action == GSC_LDC_D && instruction->type == GSC_TYPE_FUNCTION;
}

// The instruction that always runs just before this one, or NULL.
static const GscInstruction *sole_predecessor(const GscFunction *function, uint32_t position) {
    const GscInstruction *instruction = &function->code.items[position];
    return position > 0 && !instruction->is_target ? instruction - 1 : NULL;
}

// ---- What each instruction takes ------------------------------------------------------------

// The count of arguments of INVOKE or NATIVE; negative when it is not known or not valid.
static int32_t count_arguments(const Planner *planner, uint32_t position) {
    const GscInstruction *instruction = &planner->function->code.items[position];
    if (instruction->form->action != GSC_NATIVE) {
        return instruction->form->action == GSC_INVOKE ? instruction->value : 0;
    }
    const GscInstruction *previous = sole_predecessor(planner->function, position);
    if (!previous || !is_function_constant(previous) ||
        !gsc_is_native(planner->program, previous->value)) {
        return -1;
    }
    return planner->program->natives.items[previous->value].count - 2;
}

static bool can_fuse(const Planner *planner, uint32_t position) {
    const GscInstruction *put = &planner->function->code.items[position];
    const GscInstruction *previous = sole_predecessor(planner->function, position);
    if (put->form->action != GSC_PUT || !previous) {
        return false;
    }
    // These three become one piece of code with the PUT, which is one step and has one handler.
    const GscOpcode action = previous->form->action;
    if (action == GSC_GET || action == GSC_GET_NAMED || action == GSC_GETDYNAMIC) {
        return previous->handler == put->handler && !planner->compilation->stepping;
    }
    return is_load(previous);
}

static void plan_operands(Planner *planner, uint32_t position) {
    const int32_t arguments = count_arguments(planner, position);
    planner->irregular |= arguments < 0 || arguments > GSC_MAX_ARGUMENTS;
    planner->steps[position] =
        (GscStep){.depth = position == 0 ? 0 : DEPTH_UNSEEN,
                  .pops = planner->function->code.items[position].form->pops + (uint32_t)arguments,
                  .fused = can_fuse(planner, position)};
}

// ---- Loads ----------------------------------------------------------------------------------

static bool pass_depth(void *facts, GscEdge edge) {
    Planner *planner = facts;
    const GscStep *from = &planner->steps[edge.from];
    int32_t depth = DEPTH_VARIES;
    if (edge.thrown) {
        depth = 1;
    } else if (from->depth >= (int32_t)from->pops) {
        const uint32_t pushes = planner->function->code.items[edge.from].form->pushes;
        depth = from->depth - (int32_t)from->pops + (int32_t)pushes;
    }
    int32_t *known = &planner->steps[edge.to].depth;
    if (*known == depth || *known == DEPTH_VARIES) {
        return false;
    }
    *known = *known == DEPTH_UNSEEN ? depth : DEPTH_VARIES;
    return true;
}

static void plan_load(Planner *planner, uint32_t position) {
    const GscInstruction *load = &planner->function->code.items[position];
    GscStep *step = &planner->steps[position];
    const int64_t slots = (int64_t)planner->function->slots.count;
    const int64_t top = slots + step->depth - 1;
    const int64_t entry = load->value >= 0 ? load->value : top + load->value;
    if (load->form->action == GSC_LDG && load->value >= 0 && !planner->is_first) {
        step->variable = -load->value;
    } else if (load->value < 0 && (step->depth < 0 || entry >= slots)) {
        step->picks = true;
        step->distance = (uint32_t) - (int64_t)load->value;
    } else if (entry >= 0 && entry < slots) {
        const bool shared = planner->is_first && planner->plan->shared[entry];
        step->variable = (GscVariable)(shared ? -entry : entry);
    } else if (entry >= slots && entry <= top) {
        step->picks = true;
        step->distance = (uint32_t)(top - entry);
    } else {
        planner->irregular = true;
    }
}

// ---- Demand ---------------------------------------------------------------------------------

static uint32_t greater(uint32_t left, uint32_t right) {
    return left > right ? left : right;
}

static uint64_t places_before(Planner *planner, const GscForm *form, const GscStep *step) {
    const uint64_t after = step->after.places;
    const uint64_t below = after >> form->pushes;
    if (below != 0 && (step->pops >= PLACE_BITS || below << step->pops >> step->pops != below)) {
        planner->irregular = true;
        return 0;
    }
    const uint64_t passed = below == 0 ? 0 : below << step->pops;
    switch (form->action) {
    case GSC_DUP:
        return passed | ((after & 3) != 0);
    case GSC_PUT:
        return passed | (after & 1) << 1 | !step->fused;
    default:
        return passed;
    }
}

static void update_demand(Planner *planner, uint32_t position) {
    const GscForm *form = planner->function->code.items[position].form;
    GscStep *step = &planner->steps[position];
    uint32_t window = greater(step->after.window, form->pushes) - form->pushes + step->pops;
    if (step->picks) {
        window = greater(window, step->distance + 1);
    }
    if (planner->compilation->stepping && step->depth > 0) {
        window = greater(window, step->depth < GSC_SHOWN_OPERANDS ? (uint32_t)step->depth
                                                                  : GSC_SHOWN_OPERANDS);
    }
    // A loop that takes more than it leaves ends up here.
    planner->irregular |= window > GSC_MAX_WINDOW;
    step->before = (GscDemand){window, places_before(planner, form, step)};
}

static bool pass_demand(void *facts, GscEdge edge) {
    Planner *planner = facts;
    const GscDemand wanted = planner->steps[edge.to].before;
    GscDemand *known = &planner->steps[edge.from].after;
    if (edge.thrown) {
        planner->irregular |= wanted.window > 1;
        return false;
    }
    if (planner->irregular ||
        (wanted.window <= known->window && !(wanted.places & ~known->places))) {
        return false;
    }
    *known = (GscDemand){greater(known->window, wanted.window), known->places | wanted.places};
    update_demand(planner, edge.from);
    return true;
}

static void plan_target(Planner *planner, uint32_t position, GscFunctionPlan *plan) {
    const GscStep *step = &planner->steps[position];
    if (!gsc_wants_place(step->after, 0)) {
        return;
    }
    // Registers are not positions, so a place that is an operand cannot travel.
    planner->irregular |= step->picks;
    for (size_t i = 0; i < plan->targets.count; i++) {
        if (plan->targets.items[i] == step->variable) {
            return;
        }
    }
    VECTOR_PUSH(&planner->compilation->arena->allocator, &plan->targets, step->variable);
    planner->irregular |= plan->targets.count > MAX_TARGETS;
}

// ---- Spilling -------------------------------------------------------------------------------

static uint32_t lesser(uint32_t left, uint32_t right) {
    return left < right ? left : right;
}

static bool pass_assured(void *facts, GscEdge edge) {
    Planner *planner = facts;
    const GscStep *from = &planner->steps[edge.from];
    const uint32_t pushes = planner->function->code.items[edge.from].form->pushes;
    const uint32_t assured =
        edge.thrown ? 1
                    : lesser(greater(from->assured, from->pops) - from->pops + pushes, MAX_ASSURED);
    uint32_t *known = &planner->steps[edge.to].assured;
    if (assured >= *known) {
        return false;
    }
    *known = assured;
    return true;
}

// What an instruction reads beyond its own operands must be there for sure.
static void check_reach(Planner *planner, uint32_t position) {
    GscStep *step = &planner->steps[position];
    planner->irregular |= step->picks && step->distance >= step->assured;
    // The GET would take the PUT's value, and be blamed for its absence.
    if (step->fused && step[-1].pops > 0 && step->assured < step->pops) {
        step->fused = false;
    }
}

// Each block's demand is its own, since whatever it leaves is spilled.
static void plan_blocks(Planner *planner) {
    const GscFunction *function = planner->function;
    const uint32_t count = (uint32_t)function->code.count;
    for (uint32_t i = 0; i < count; i++) {
        planner->steps[i].assured = i == 0 ? 0 : UINT32_MAX;
    }
    gsc_flow_forward(planner->compilation->arena, function, pass_assured, planner);
    GscDemand demand = {0};
    uint32_t growth = 0;
    for (uint32_t i = count; i-- > 0;) {
        GscStep *step = &planner->steps[i];
        if (!function->code.items[i].reachable) {
            continue;
        }
        check_reach(planner, i);
        step->after = demand;
        update_demand(planner, i);
        demand = step->before;
        growth = greater(growth + function->code.items[i].form->pushes, step->pops) - step->pops;
        planner->irregular |= growth > GSC_MAX_WINDOW;
        if (gsc_starts_block(function, i)) {
            planner->irregular |= demand.places != 0;
            demand = (GscDemand){0};
            growth = 0;
        }
    }
}

// ---- Functions ------------------------------------------------------------------------------

static bool plan_function(Planner *planner, GscFunctionPlan *plan, bool spills) {
    Arena *arena = planner->compilation->arena;
    const GscInstruction *code = planner->function->code.items;
    const size_t count = planner->function->code.count;
    planner->irregular = false;
    planner->steps = arena_allocate(arena, count, sizeof *planner->steps);
    *plan = (GscFunctionPlan){.steps = planner->steps, .spills = spills};
    for (uint32_t i = 0; i < count; i++) {
        if (code[i].reachable) {
            plan_operands(planner, i);
        }
    }
    if (planner->irregular) {
        return false;
    }
    gsc_flow_forward(arena, planner->function, pass_depth, planner);
    for (uint32_t i = 0; i < count; i++) {
        if (code[i].reachable && is_load(&code[i])) {
            plan_load(planner, i);
        }
        update_demand(planner, i);
    }
    if (spills) {
        plan_blocks(planner);
    } else {
        gsc_flow_backward(arena, planner->function, pass_demand, planner);
    }
    for (uint32_t i = 0; i < count && !planner->irregular; i++) {
        if (is_load(&code[i])) {
            plan_target(planner, i, plan);
        }
    }
    return !planner->irregular && (spills || plan->steps[0].before.window == 0);
}

// ---- Programs -------------------------------------------------------------------------------

typedef struct Survey {
    bool has_global;    // LDG counts from the bottom of the stack.
    bool names_first;   // Function 0 may be called, and so may not be the bottom frame.
    bool beyond_locals; // Another function's LDG reaches more than the locals of function 0.
} Survey;

static void survey_function(const GscProgram *program, size_t number, GscPlan *plan,
                            Survey *survey) {
    const GscFunction *function = &program->functions.items[number];
    for (size_t i = 0; i < function->code.count; i++) {
        const GscInstruction *instruction = &function->code.items[i];
        const int32_t value = instruction->value;
        if (!instruction->reachable) {
            continue;
        }
        plan->forks |= instruction->form->action == GSC_FORK;
        survey->names_first |= is_function_constant(instruction) && value == 0 &&
                               instruction[1].form->action != GSC_NATIVE;
        if (instruction->form->action != GSC_LDG || value < 0) {
            continue;
        }
        survey->has_global = true;
        if (number > 0 && value > 0 && (size_t)value < program->functions.items[0].slots.count) {
            plan->shared[value] = true;
            plan->shared_count = greater(plan->shared_count, (uint32_t)value + 1);
        } else {
            survey->beyond_locals |= number > 0;
        }
    }
}

bool gsc_plan(const Compilation *compilation, const GscProgram *program, GscPlan *plan) {
    Arena *arena = compilation->arena;
    const size_t count = program->functions.count;
    *plan = (GscPlan){
        .functions = arena_allocate(arena, count, sizeof *plan->functions),
        .shared = arena_allocate(arena, program->functions.items[0].slots.count, sizeof(bool))};
    Survey survey = {0};
    for (size_t i = 0; i < count; i++) {
        survey_function(program, i, plan, &survey);
    }
    bool regular = !survey.beyond_locals && !(survey.has_global && survey.names_first);
    for (size_t i = 0; i < count && regular; i++) {
        Planner planner = {.compilation = compilation,
                           .program = program,
                           .plan = plan,
                           .function = &program->functions.items[i],
                           .is_first = i == 0};
        regular = plan_function(&planner, &plan->functions[i], false);
        // A debugger shows operands, so it gets a stack that is all in one place.
        if (!regular && !compilation->stepping) {
            regular = plan_function(&planner, &plan->functions[i], true);
            plan->spills = true;
        }
    }
    return regular;
}
