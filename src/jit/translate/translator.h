// The translator runs through the instructions in order, and keeps for each register the node that
// is its value. That node also says what is known: once a guard has shown `v1` to be an int, the
// register holds `box.int(unbox.int(v1))`, from which any later use takes the payload for nothing.
//
// Registers are numbered from the unit's frame, so an inlined call is only a frame further along.
// Their values reach the real frame only when something else is about to look there.
//
// Invariant: an instruction's guards come before its effects, and before it assigns to a register.
#ifndef GVM_JIT_TRANSLATE_TRANSLATOR_H
#define GVM_JIT_TRANSLATE_TRANSLATOR_H

#include "engine/program.h"
#include "jit/ir/build.h"
#include "jit/translate/analysis.h"
#include "jit/translate/translate.h"

enum {
    // How many instructions apart a call and the one that prepares it are looked for.
    CALL_REACH = 200
};

// Where one path through the code stands.
typedef struct State {
    Node **values;   // Boxed; NULL for a register that has not been loaded from the frame.
    Registers dirty; // The frame lacks their values.

    uint32_t owed;   // Ticks that have been used and not yet taken.
    uint32_t credit; // Ticks that can be used before any need be checked.

    // A snapshot that guards may share, as nothing has happened since that the interpreter must not
    // do again; or NULL.
    Node *checkpoint;
    uint32_t checkpoint_age;
} State;

// A block that has not been ended yet, on its way to some instruction.
typedef struct Edge {
    struct Edge *next;
    Block *block;
    State state;
    size_t count; // Of its values.
} Edge;

// The unit's own frame, or an inlined one.
typedef struct Activation {
    const Analysis *analysis;
    size_t offset;                    // Of its first register.
    size_t extent;                    // One past the last register of its frame and its callers'.
    Registers outer_live;             // What its callers need afterwards.
    struct Activation *caller;        // NULL if it returns from the unit.
    Instruction *call;                // In the caller.
    const struct Activation *inliner; // Differs from the caller after a tail call.
    size_t first, end;                // The instructions that it covers.
    Edge **edges;                     // For each of those, the forward jumps to it.
    Edge **beyond;                    // For paths that go past its end; NULL if those leave.
} Activation;

typedef struct Loop {
    struct Loop *outer;
    const Activation *activation;
    size_t start;
    size_t depth;
    bool is_peeled; // Its first turn is translated by itself.
    Edge *back;     // The jumps to its start, in the turn that is being translated.
} Loop;

// Where the guards of one instruction lead, when they are expected to fail now and then.
typedef struct SlowPath {
    Edge *edges;
    Type result; // What the instruction gives, even there.
} SlowPath;

typedef struct Translator {
    Graph *graph;
    gvm_vm *vm;
    Profiles *profiles;
    bool is_cautious;
    bool has_failed; // The unit is too large.
    bool makes_calls;
    bool has_wide_boxes; // Some register may hold one.
    size_t translated;   // Instructions, inlined ones too.
    size_t extent;       // The registers that it needs, with the frames of the functions it calls.

    // Where it stands.
    Activation *activation;
    Instruction *pc;
    State state;
    Loop *loop;
    SlowPath *slow_path; // NULL if the instruction's guards deoptimise.
} Translator;

static inline bool is_reachable(const Translator *t) {
    return t->graph->current != NULL;
}

// ---- frame.c: registers ---------------------------------------------------------------------

// By their number in the unit. Reading loads from the frame if need be.
Place place_in_frame(const Translator *t, size_t number);
Node *value_at(Translator *t, size_t number);
void assign_at(Translator *t, size_t number, Node *value);

// By their number in the current frame.
Node *value_of(Translator *t, size_t local);
void assign(Translator *t, size_t local, Node *value);

// The instruction's constant, and its operands in registers b, c (or its constant) and d.
Node *operand_k(Translator *t);
Node *operand_b(Translator *t);
Node *operand_c(Translator *t);
Node *operand_d(Translator *t);

// Assigns to register a: a boxed value, or a payload of that type.
void produce(Translator *t, Node *value);
void produce_as(Translator *t, Type type, Node *payload);

// The registers of the unit that are live before an instruction of the activation, or that are
// needed once its call there has returned.
Registers live_before(const Activation *activation, size_t index);
Registers live_across(const Activation *activation, const Instruction *call);

// Writes those of the registers that are dirty to the frame.
void flush(Translator *t, Registers registers);

// Something else has written the registers from `first` to before `end`.
void forget(Translator *t, size_t first, size_t end);

// After a call, which keeps no machine register. The frame has every live value, so only those of
// which something is known are worth keeping.
void forget_untyped(Translator *t);

// ---- guards.c: guesses, and the way back to the interpreter ---------------------------------

// A snapshot from which the interpreter can do the instruction at hand.
Node *checkpoint(Translator *t);

// After anything that the interpreter must not repeat.
void drop_checkpoint(Translator *t);

// Ends the current path: the interpreter goes on at `pc`.
void leave(Translator *t, Instruction *pc, TrapKind why);

void guard(Translator *t, Test test);

// Guards that the value has that type, and gives its payload. After expect(), every register that
// holds the value knows its type; require() is for one arm of a Choice.
Node *expect(Translator *t, Node *value, Type type);
Node *require(Translator *t, Node *value, Type type);

// Takes what is owed.
void settle_ticks(Translator *t);

// Uses the tick of a call that is inlined, having made sure that there is one to use.
void ensure_credit(Translator *t);
void use_tick(Translator *t);

// Takes the tick of the call or backward jump that has led to `pc`, where the slice may end.
void take_tick(Translator *t, Instruction *pc);

// ---- paths.c: splitting and joining ---------------------------------------------------------

// Ends the current path, and adds it to a list.
void add_edge(Translator *t, Edge **edges);

// Goes on from all the edges of a list, if there are any, with the registers that are live before
// that instruction of the current activation. The list is left empty.
void merge(Translator *t, Edge **edges, size_t index);

// Goes on from all the edges of a list, in the state of an earlier one that led to each. Nothing
// has had an effect in between.
Edge *edge_here(const Translator *t);
void rejoin(Translator *t, Edge *edges, const Edge *earlier);

// Splits the path: the current one goes on where the test holds. Give the result to
// take_other_path() once that has been dealt with.
Edge *split_path(Translator *t, Test test);
void take_up(Translator *t, const Edge *edge);

// Sends the current path on to the next instruction, and takes up the others.
void take_other_path(Translator *t, Edge *others);

// Two ways to work out one value, neither of which changes a register:
//
//     Choice choice = choose_if(t, test);
//     choose_else(t, &choice, the value if so);
//     value = choose_end(t, &choice, the value if not, its type);
typedef struct Choice {
    Block *other;
    Node *first;
} Choice;

Choice choose_if(Translator *t, Test test);
void choose_else(const Translator *t, Choice *choice, Node *value);
Node *choose_end(const Translator *t, const Choice *choice, Node *value, Type type);

// ---- flow.c: jumps and loops ----------------------------------------------------------------

// Ends the current path with a jump to an instruction of the activation, which follows `from`.
void go_to(Translator *t, Activation *activation, const Instruction *from, Instruction *target);

// Takes the instruction's jump if the test holds.
void jump_if(Translator *t, Test test);

// Translates the instructions that the activation covers, from the current state.
void translate_activation(Translator *t, Activation *activation);

// ---- instruction.c, steps.c: one instruction ------------------------------------------------

void translate_instruction(Translator *t);

// Whether the interpreter has not yet come to it.
bool is_untried(const Instruction *pc);

// Whether it would always be translated as a full step.
bool is_full_step(const Translator *t, const Instruction *pc);

// Has the interpreter's handler run the instruction at hand, which gives a value of that type.
void translate_as_step(Translator *t, Type result);

// ---- inlining.c, callees.c, calls.c ---------------------------------------------------------

// The function that a call has always gone to, or NULL.
Code *known_callee(const Instruction *call);

// Whether to translate the first turn of a loop by itself.
bool choose_to_peel(const Translator *t, size_t start, size_t end);

// Ends the current activation, from the return instruction given.
void translate_return_at(Translator *t, Instruction *pc);

// ---- What the subjects share ----------------------------------------------------------------

// Produces an int, having guarded that it is small.
void produce_int(Translator *t, Node *number);

// `a op b` on small ints, for one of the ops from OP_ADD to OP_SHR.
void produce_from_ints(Translator *t, Op op, Node *a, Node *b);

// The test that two numbers are in one of a set of orders. For floats it is false of NaN, and the
// set may not be "unequal".
Test test_of_ints(Node *a, unsigned orders, Node *b);
Test test_of_floats(Node *a, unsigned orders, Node *b);

// Produces what a C function of doubles gives.
void produce_from_library(Translator *t, uintptr_t function, Node **arguments, size_t count);

// The last operand of an op on floats. Its constant may be an int that stands for a float.
Node *float_operand_c(Translator *t);

// A small int or a float, as a double.
Node *widen(Translator *t, Node *value);

// Splits the path: the current one goes on where both values are small ints.
Edge *split_on_ints(Translator *t, Node *a, Node *b);

// Gives each register that holds a wide int a real box.
void box_wide_ints(Translator *t);

// The code point at an index of a string that is all ASCII.
Node *ascii_code(Translator *t, Node *value, Node *index);

// The payload of a value that is a cell of that kind, under TAG_OTHER.
Node *require_other(Translator *t, Node *value, CellKind kind);

// A store to a cell: one that fills a place, and one that replaces a value with a barrier.
void fill(Translator *t, Place place, Node *value);
void overwrite(Translator *t, Place place, Node *value);

// Produces the field of operand b that has that key.
void produce_by_key(Translator *t, Node *key);

// Where the VM says how far the frames may reach.
Place place_of_frame_limit(const Translator *t);

// A field of an object, whose payload is given.
Place place_of_field(const Translator *t, Node *object, size_t slot);
Place place_of_any_field(const Translator *t, Node *object, Node *slot);

// Each rule of rules.def.
#define RULE(op, function, guards) void function(Translator *t);
#include "jit/translate/rules.def" // NOLINT(readability-redundant-declaration)
#undef RULE

#endif
