// A game loop that no script can stall. Each actor is a script in a VM of its own, and gets the
// same fuel every frame. It may hand back the rest of a frame with nextFrame(); if it does not,
// it is stopped when the fuel is gone, and goes on from there in the next frame.
#include <gvm/gvm.h>

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FRAMES = 6,
    FUEL_PER_FRAME = 10000,
    MEMORY_PER_ACTOR = 4 * 1024 * 1024
};

typedef struct Actor {
    const char *name;
    const char *script;
    gvm_vm *vm;
    gvm_ticket ticket; // Wakes it from nextFrame().
    int64_t position;
    bool finished;
} Actor;

static const char walker[] = "module Walker\n"
                             "for (step = 1; step <= 3; step++) {\n"
                             "    native(\"game.Actor\", \"moveTo\", step)\n"
                             "    native(\"game.Actor\", \"nextFrame\")\n"
                             "}\n";

static const char planner[] = "module Planner\n"
                              "cost = 0\n"
                              "for (route = 0; route < 25000; route++) cost += route % 7\n"
                              "native(\"game.Actor\", \"moveTo\", cost % 100)\n";

static const char spinner[] = "module Spinner\n"
                              "while (true) {}\n";

static const char hoarder[] = "module Hoarder\n"
                              "loot = new []\n"
                              "loot[1000000] = \"gold\"\n";

static gvm_status move_to(gvm_call *call) {
    Actor *actor = call->data;
    return gvm_as_int(call->vm, call->args[0], &actor->position);
}

static gvm_status next_frame(gvm_call *call) {
    Actor *actor = call->data;
    actor->ticket = gvm_park(call->vm);
    return GVM_PARKED;
}

static const gvm_native natives[] = {{"moveTo", move_to, 1}, {"nextFrame", next_frame, 0}, {0}};
static const gvm_library library = {.name = "game.Actor", .natives = natives};

static gvm_status start(Actor *actor) {
    gvm_input input = {.name = "actor.gs", .bytes = actor->script, .size = strlen(actor->script)};
    gvm_module *module;
    gvm_set_memory_limit(actor->vm, MEMORY_PER_ACTOR);
    GVM_TRY(gvm_add_library(actor->vm, &library, actor));
    GVM_TRY(gvm_load(actor->vm, &input, &module));
    return gvm_run(actor->vm, module, NULL);
}

static gvm_status resume(Actor *actor) {
    gvm_wake(actor->vm, actor->ticket, gvm_undefined());
    return gvm_continue(actor->vm, NULL);
}

static const char *describe(const Actor *actor, gvm_status status) {
    switch (status) {
    case GVM_OK:
        return "is done";
    case GVM_PARKED:
        return "waits for the next frame";
    case GVM_OUT_OF_FUEL:
        return "is still thinking";
    case GVM_OUT_OF_MEMORY:
        return "is removed for using too much memory";
    default:
        return gvm_last_error(actor->vm)->message;
    }
}

static void play_turn(Actor *actor, int frame) {
    gvm_set_fuel(actor->vm, FUEL_PER_FRAME);
    gvm_status status = frame == 1 ? start(actor) : resume(actor);
    actor->finished = status != GVM_PARKED && status != GVM_OUT_OF_FUEL;
    printf("frame %d: %s at %" PRId64 " %s\n", frame, actor->name, actor->position,
           describe(actor, status));
}

int main(void) {
    Actor actors[] = {
        {.name = "walker", .script = walker},
        {.name = "planner", .script = planner},
        {.name = "spinner", .script = spinner},
        {.name = "hoarder", .script = hoarder},
    };
    const size_t count = sizeof actors / sizeof actors[0];
    for (size_t i = 0; i < count; i++) {
        actors[i].vm = gvm_new(NULL);
        actors[i].finished = actors[i].vm == NULL;
    }
    for (int frame = 1; frame <= FRAMES; frame++) {
        for (size_t i = 0; i < count; i++) {
            if (!actors[i].finished) {
                play_turn(&actors[i], frame);
            }
        }
    }
    for (size_t i = 0; i < count; i++) {
        gvm_free(actors[i].vm);
    }
    return EXIT_SUCCESS;
}
