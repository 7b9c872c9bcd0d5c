// Translates register code to LLVM's IR by running through it once, in order, keeping for each
// register what is known of its value. A known type costs nothing and is held unboxed; an
// instruction's op says what to guess where none is known, and a guard checks the guess.
//
// A loop's first instruction has to assume the types that its backward jumps will bring. When an
// assumption proves wrong, or a better one turns up, the translator notes it and starts again.
//
// Registers are numbered from the unit's base, so an inlined call is only a frame further along.
#ifndef GVM_JIT_TRANSLATE_TRANSLATOR_H
#define GVM_JIT_TRANSLATE_TRANSLATOR_H

#include "jit/contract.h"
#include "jit/translate/analysis.h"
#include "jit/translate/ir.h"

enum {
    TRANSLATOR_MAX_REGISTERS = 512,
    // A unit that has failed this often stops guessing what feedback does not show.
    CAUTIOUS_VERSION = 3
};

typedef enum Type {
    TYPE_ANY,
    TYPE_INT, // Small.
    TYPE_FLOAT,
    TYPE_STRING, // These are in the order of their tags.
    TYPE_ARRAY,
    TYPE_OBJECT,
    TYPE_RECORD,
    TYPE_FUNCTION,
    TYPE_BOX,
    TYPE_BYTES
} Type;

// What is known of a register. Zeroed, it says only that the value is in the frame.
typedef struct Slot {
    Ref boxed; // May be NULL when the type is known.
    Ref raw;   // An i64, a double or a pointer; NULL for TYPE_ANY.
    Type type;
    bool is_dirty; // The frame does not have it.
    uint32_t size; // The bits that an int needs; the least fields of a record or room of an object.
    uint32_t shape;   // An object's, plus one; or 0.
    const Code *code; // A closure's, or NULL.
} Slot;

typedef struct State {
    Slot *slots;
    size_t count;
    Ref ticks;
} State;

// A block that has not been ended yet, on its way to some instruction.
typedef struct Edge {
    struct Edge *next;
    Block block;
    State state;
} Edge;

// The unit's own frame, or an inlined one.
typedef struct Activation {
    const Analysis *analysis;
    size_t offset;
    struct Activation *caller;
    const Instruction *call;          // In the caller.
    const struct Activation *inliner; // Differs from the caller after a tail call.
    size_t first, end;                // The instructions that it covers.
    Block beyond;                     // Where a jump past its end goes instead of leaving; or NULL.
    Edge **edges;                     // For each of those, the forward jumps to it.
} Activation;

// What earlier passes have learnt about a loop.
typedef struct Hints {
    struct Hints *next;
    const Instruction *start;
    size_t offset;
    uint8_t wanted[TRANSLATOR_MAX_REGISTERS]; // A type to check for on the way in.
    bool varies[TRANSLATOR_MAX_REGISTERS];
} Hints;

typedef struct Loop {
    struct Loop *outer;
    const Activation *activation;
    size_t start, end;
    Registers assigned;
    Block block;
    State state; // At its start; assigned registers and the ticks are phis.
    Hints *hints;
} Loop;

// A point that failed guards can go back to, as nothing with an effect has happened since. The
// interpreter repeats the few instructions between, and many guards share one exit.
typedef struct Checkpoint {
    const Activation *activation;
    const Instruction *pc; // NULL when there is none.
    State state;
    Block exit; // NULL until a guard needs it.
    size_t age;
} Checkpoint;

// All exits end in one call, whose arguments are phis.
typedef struct Departure {
    Block block;
    Ref pc, offset, ticks, reason;
} Departure;

typedef struct Translator {
    Ir *ir;
    Arena *arena;
    const Services *services;
    Unit *unit;
    uint32_t *failure_clock; // In the test mode that makes guards fail; otherwise NULL.
    uint32_t failure_period;
    VECTOR(const Analysis *) analyses;
    Hints *hints;

    // For one pass.
    bool must_repeat;
    bool makes_calls;
    size_t translated; // Instructions, inlined ones too.
    size_t extent;
    Ref base;
    Departure departure;
    Block left; // Passes on the news that something called has left.

    // Where it stands.
    Activation *activation;
    const Instruction *pc;
    State state;
    bool reachable;
    Loop *loop;
    Checkpoint checkpoint;
    bool has_slow_path; // The instruction's guards lead to `slow_path`, and not out.
    Block slow_path;
} Translator;

// ---- slots.c: values ------------------------------------------------------------------------

Slot slot_any(Ref boxed);
Slot slot_typed(Type type, Ref raw);
Slot slot_int(Ref raw, uint32_t bits);
Slot slot_constant(const Translator *t, Value value);
Ref slot_box(const Translator *t, const Slot *slot);

Ref boxed_is(const Translator *t, Ref boxed, Type type);
Ref boxed_open(const Translator *t, Ref boxed, Type type);

// The slot of a register, loaded from the frame if need be: by its number in the unit, or in the
// current frame.
Slot *slot_at(Translator *t, size_t number);
Slot *slot_of(Translator *t, size_t local_number);

// The instruction's operands in registers b, c (or its constant) and d.
Slot operand_b(Translator *t);
Slot operand_c(Translator *t);
Slot operand_d(Translator *t);

// Its constant, which is loaded if it may be patched.
Slot operand_folded(Translator *t);

// Guards that the value has that type, which every register that holds it then has too.
Slot expect(Translator *t, Slot slot, Type type);

// Gives every register that holds the same typed value the facts of this slot.
void share_facts(Translator *t, const Slot *slot);

void assign(Translator *t, size_t local_number, Slot slot);

// Assigns to register a.
void produce(Translator *t, Slot slot);

// Objects that have that shape, plus one, or any if it is 0, may have changed.
void forget_shapes(Translator *t, uint32_t shape);

State state_copy(const Translator *t, const State *state);
void state_restore(Translator *t, const State *state);

// ---- exits.c: guards, and the way back to the interpreter -----------------------------------

// Whether a register of the unit is live before that instruction of the activation.
bool is_live(const Activation *activation, size_t index, size_t number);

// Whether it is needed once the activation's call instruction has returned.
bool is_live_across(const Activation *activation, const Instruction *call, size_t number);

// Writes a register to the frame, if it is not there.
void spill(Translator *t, size_t number);

// Writes every register that is live before `pc`.
void spill_live(Translator *t, const Instruction *pc);

// Ends the current path: the interpreter goes on at `pc`.
void leave(Translator *t, const Instruction *pc, ExitReason reason);

// Makes sure that there is a checkpoint for the instruction at hand.
void checkpoint_ensure(Translator *t);

// After anything that the interpreter must not repeat.
void checkpoint_drop(Translator *t);

void guard(Translator *t, Ref condition);

// Unless more ticks can be had, leaves at `pc` when they have run out.
void check_ticks(Translator *t, const Instruction *pc);

// Takes the ticks from the MachineResult of a call and gives its value, unless the callee left.
Ref receive(Translator *t, Ref result);

// Has the interpreter's handler run the instruction at hand.
void translate_as_step(Translator *t);

// ---- flow.c: jumps, merges and loops --------------------------------------------------------

// Ends the current path with a jump to an instruction of the activation, which follows `from`.
void go_to(Translator *t, Activation *activation, const Instruction *from,
           const Instruction *target);

// Takes the instruction's jump if the condition holds.
void jump_if(Translator *t, Ref condition);

// Splits the path: the current one goes on where the condition holds. Give the result to
// take_other_path() once that has been dealt with.
Edge *split_path(Translator *t, Ref condition);

// Sends the current path on to the next instruction, and takes up the other.
void take_other_path(Translator *t, const Edge *other);

// Notes that a value which a loop does not change is checked for that type inside it.
void hint_invariant(Translator *t, Ref boxed, Type type);

// Translates the instructions that the activation covers, from the current state.
void translate_activation(Translator *t, Activation *activation);

// ---- The instructions -----------------------------------------------------------------------

// Each is false for an op that is not its own, and has then done nothing.
bool translate_arithmetic(Translator *t);
bool translate_test(Translator *t);
bool translate_access(Translator *t);
bool translate_field(Translator *t);
bool translate_making(Translator *t);
bool translate_call(Translator *t);

void translate_instruction(Translator *t);

// A small int or a float, as a double.
Ref widen(Translator *t, Slot slot);

// A store inside a cell, with the collector's barrier.
void store_in_cell(Translator *t, Ref value, Ref address, Region region);

// ---- unit.c ---------------------------------------------------------------------------------

// NULL if the function is too large.
const Analysis *analysis_of(Translator *t, const Code *code);

// Adds the unit to the module as a function of that name; false if it is better left alone. The
// translator has its first six fields set, and its arena is protected.
bool translate_unit(Translator *t, const char *name);

#endif
