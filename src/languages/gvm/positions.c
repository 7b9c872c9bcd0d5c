#include "languages/gvm/positions.h"

#include "languages/gvm/flow.h"
#include "languages/gvm/runtime/runtime.h"

#include <string.h>

// The sources that stand for one location.
struct GscLocation {
    bool added;
    gvm_index exact;
    gvm_index guessed;
};

typedef enum Knowledge {
    UNSEEN,
    INHERITED, // No path has run a DEBUG.
    AGREED,    // Every path has the state of `debug`.
    DISPUTED
} Knowledge;

struct GscDebugFact {
    Knowledge knowledge;
    const GscInstruction *debug; // Unless AGREED, the nearest one above: a guess for traces.
    bool read_later;             // The local may be read after this, before the next DEBUG.
};

static bool is_debug(const GscInstruction *instruction) {
    return instruction->form->action == GSC_DEBUG;
}

// Whether a core position can stand for the DEBUG. In assembly, positions are source lines.
static bool fits_position(const GscPositions *positions, const GscInstruction *debug) {
    if (!debug || debug->line <= 0 || positions->compilation->source->line_starts) {
        return false;
    }
    const gvm_text location = gsc_constant(positions->program, debug->value);
    return location.length > 0 && !memchr(location.bytes, 0, location.length);
}

static bool is_exact(const GscPositions *positions, const GscDebugFact *fact) {
    return fact->knowledge == AGREED && fits_position(positions, fact->debug);
}

// ---- Analysis -------------------------------------------------------------------------------

static bool same_state(const GscDebugFact *left, const GscDebugFact *right) {
    return left->knowledge == right->knowledge &&
           (left->knowledge != AGREED ||
            (left->debug->line == right->debug->line && left->debug->value == right->debug->value));
}

static bool pass_state(void *facts, GscEdge edge) {
    const GscPositions *positions = facts;
    const GscInstruction *from = &positions->function->code.items[edge.from];
    const GscDebugFact state =
        is_debug(from) ? (GscDebugFact){AGREED, from, false} : positions->facts[edge.from];
    GscDebugFact *known = &positions->facts[edge.to];
    if (known->knowledge == DISPUTED || same_state(known, &state)) {
        return false;
    }
    *known = known->knowledge == UNSEEN ? state : (GscDebugFact){.knowledge = DISPUTED};
    return true;
}

static bool pass_reading(void *facts, GscEdge edge) {
    const GscPositions *positions = facts;
    const GscInstruction *to = &positions->function->code.items[edge.to];
    const GscDebugFact *fact = &positions->facts[edge.to];
    const bool reads = to->form->action != GSC_JMP && !is_exact(positions, fact);
    if (is_debug(to) || !(reads || fact->read_later) || positions->facts[edge.from].read_later) {
        return false;
    }
    positions->facts[edge.from].read_later = true;
    return true;
}

static void guess_states(GscPositions *positions) {
    const GscInstruction *nearest = NULL;
    for (size_t i = 0; i < positions->function->code.count; i++) {
        const GscInstruction *instruction = &positions->function->code.items[i];
        GscDebugFact *fact = &positions->facts[i];
        if (is_debug(instruction)) {
            fact->knowledge = AGREED;
            fact->debug = nearest = instruction;
        } else if (fact->knowledge == DISPUTED) {
            fact->debug = nearest;
        }
    }
}

// ---- Emitting -------------------------------------------------------------------------------

GscPositions gsc_positions_new(const Compilation *compilation, const GscProgram *program,
                               gvm_builder *builder) {
    const Source *source = compilation->source;
    return (GscPositions){.compilation = compilation,
                          .program = program,
                          .builder = builder,
                          .file = source->line_starts
                                      ? compilation_add_source(compilation, builder, source, NULL)
                                      : gvm_add_source(builder, source->path, NULL, (gvm_text){0}),
                          .locations = arena_allocate(compilation->arena, program->strings.count,
                                                      sizeof(GscLocation))};
}

static void add_local(GscPositions *positions) {
    for (size_t i = 0; i < positions->function->code.count; i++) {
        if (is_debug(&positions->function->code.items[i]) && positions->facts[i].read_later) {
            positions->local = gvm_add_local(positions->builder);
            gvm_name_variable(positions->builder, &(gvm_variable){.name = "(position)",
                                                                  .type = GSC_DEBUG_TYPE,
                                                                  .storage = GVM_IN_LOCAL,
                                                                  .index = positions->local,
                                                                  .start = GVM_NONE,
                                                                  .end = GVM_NONE});
            return;
        }
    }
}

void gsc_positions_begin(GscPositions *positions, const GscFunction *function) {
    Arena *arena = positions->compilation->arena;
    positions->function = function;
    positions->facts = arena_allocate(arena, function->code.count, sizeof *positions->facts);
    positions->facts[0].knowledge = INHERITED;
    gsc_flow_forward(arena, function, pass_state, positions);
    gsc_flow_backward(arena, function, pass_reading, positions);
    guess_states(positions);
    add_local(positions);
    gvm_set_position(positions->builder, positions->file, span_line(function->span));
}

static const GscLocation *find_location(GscPositions *positions, const GscInstruction *debug) {
    GscLocation *location =
        &positions->locations[positions->program->constants.items[debug->value]];
    if (!location->added) {
        const gvm_text text = gsc_constant(positions->program, debug->value);
        const char *name = arena_copy(positions->compilation->arena, text.bytes, text.length);
        location->added = true;
        location->exact = gvm_add_source(positions->builder, name, name, (gvm_text){0});
        location->guessed = gvm_add_source(positions->builder, name, NULL, (gvm_text){0});
    }
    return location;
}

void gsc_positions_set(GscPositions *positions, uint32_t position) {
    const GscDebugFact *fact = &positions->facts[position];
    if (fits_position(positions, fact->debug)) {
        const GscLocation *location = find_location(positions, fact->debug);
        gvm_set_position(positions->builder,
                         fact->knowledge == AGREED ? location->exact : location->guessed,
                         (uint32_t)fact->debug->line);
    } else {
        gvm_set_position(positions->builder, positions->file,
                         span_line(positions->function->code.items[position].span));
    }
}

void gsc_positions_emit_debug(GscPositions *positions, uint32_t position) {
    if (!positions->facts[position].read_later) {
        return;
    }
    gvm_builder *builder = positions->builder;
    const GscInstruction *debug = &positions->function->code.items[position];
    Buffer state = {.allocator = &positions->compilation->arena->allocator};
    buffer_format(&state, "%d ", debug->line);
    buffer_add_text(&state, gsc_constant(positions->program, debug->value));
    gvm_emit_string(builder, state.bytes, state.length);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, positions->local);
    buffer_free(&state);
}
