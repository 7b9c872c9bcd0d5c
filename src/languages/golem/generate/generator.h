// What the parts of the generator share.
//
// Invariant: until the end, an instruction's address is the number of a label. The first labels
// are the routines' entries, by their numbers.
#ifndef GVM_LANGUAGES_GOLEM_GENERATE_GENERATOR_H
#define GVM_LANGUAGES_GOLEM_GENERATE_GENERATOR_H

#include "languages/golem/generate/generate.h"

typedef int32_t Label;

// A function that gives the printable form of a value of that type.
typedef struct Printer {
    Type *type;
    Label entry;
    Span span;
} Printer;

typedef struct Generator {
    Compilation *compilation;
    Arena *arena;
    Allocator *allocator;
    Program *program;
    Dialect dialect;
    VECTOR(int32_t) labels;
    VECTOR(Routine *) queue;
    VECTOR(Printer) printers;
    VECTOR(size_t) open_names; // The program's variables that are in scope.
    size_t last_label;         // Nothing before this address may be folded into what follows.
    Span span;                 // For the instructions emitted next.
    int32_t global_count;
    const Node *last_statement; // Of the top level.

    Routine *routine;
    int32_t next_slot;
    int32_t slot_count;
    int32_t result_slot; // With `exit`, for a routine that has captured variables to restore.
    Label exit;
} Generator;

// ---- emit.c ---------------------------------------------------------------------------------

// Folds an operation on constants. The instruction lasts until the next is emitted.
Instruction *golem_emit(Generator *generator, Opcode opcode);
Instruction *golem_emit_with(Generator *generator, Opcode opcode, int32_t operand);
void golem_emit_constant(Generator *generator, Constant value);
void golem_emit_int(Generator *generator, int32_t number);
void golem_emit_truth(Generator *generator, bool truth);
void golem_emit_invoke(Generator *generator, Label entry, int32_t arguments);

// The constant that the last instruction pushed, if no jump leads past it; or NULL.
const Constant *golem_last_constant(const Generator *generator);

// Notes that the last instruction pushed a value of this type.
void golem_note_type(Generator *generator, const Type *type);

Label golem_new_label(Generator *generator);
void golem_place_label(Generator *generator, Label label);

// ---- variables.c ----------------------------------------------------------------------------

typedef struct Scope {
    int32_t next_slot;
    size_t open_names;
} Scope;

Scope golem_enter_scope(const Generator *generator);
void golem_leave_scope(Generator *generator, Scope scope);

// A slot of the current frame, free again at the end of the scope.
int32_t golem_new_slot(Generator *generator);

// Moves the top value to a new slot.
int32_t golem_emit_spill(Generator *generator);

// Gives a variable a slot, unless it has a global one.
void golem_place_variable(Generator *generator, Symbol *variable);

// Shows a variable to debuggers, from here to the end of the scope.
void golem_name_variable(Generator *generator, const Symbol *variable);

// The variable that holds a field or is a method's receiver; or the variable itself.
Symbol *golem_holder_of(const Generator *generator, Symbol *symbol);

// For a variable or a field.
void golem_emit_load(Generator *generator, Symbol *symbol);
void golem_emit_store(Generator *generator, Symbol *symbol);

// ---- options.c ------------------------------------------------------------------------------

void golem_emit_none(Generator *generator);
void golem_emit_some(Generator *generator, const Type *option);
void golem_emit_is_none(Generator *generator);
void golem_emit_unwrap(Generator *generator, const Type *option);

// Replaces the top value by one that the machine prints as the language prints this one.
void golem_emit_printable(Generator *generator, Type *type);

// Replaces the top value by its printed form.
void golem_emit_text(Generator *generator, Type *type);

void golem_generate_printers(Generator *generator);

// ---- expressions.c and calls.c --------------------------------------------------------------

// A void call too leaves a value.
void golem_emit_expression(Generator *generator, const Node *node);

// Jumps when the condition has that value.
void golem_emit_branch(Generator *generator, const Node *condition, bool when, Label target);

void golem_emit_call(Generator *generator, const Node *call);

// Whether golem_emit_method_call() loads this call's receiver. Any other is on the stack.
bool golem_loads_own_receiver(const Generator *generator, const Node *call);
void golem_emit_method_call(Generator *generator, const Node *call);

// Emits `class`.
void golem_emit_new_object(Generator *generator, Type *class);

// ---- statements.c and routines.c ------------------------------------------------------------

void golem_emit_statements(Generator *generator, const Node *block);

// Returns the top value from the current routine.
void golem_emit_return(Generator *generator);

// Has a routine generated in due course.
Label golem_entry_of(Generator *generator, Routine *routine);

// Starts a function's code. Returns its name, for the caller to fill in.
FunctionName *golem_begin_function(Generator *generator, Label entry, const char *name);

static inline bool golem_changes_receiver(const Routine *routine) {
    return routine->changed_fields != 0;
}

// What `invoke` counts: a receiver that is not written back is an ordinary argument.
static inline int32_t golem_argument_count(const Routine *routine) {
    bool is_passed = routine->receiver != NULL && !golem_changes_receiver(routine);
    return (int32_t)routine->parameters.count + is_passed;
}

#endif
