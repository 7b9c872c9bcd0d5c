// Emits core code for a resolved program.
//
// Invariant: a statement leaves the operand stack as it found it, and an expression adds one value.
// The callee of a method call adds two: the function and its receiver.
#ifndef GVM_LANGUAGES_GSCRIPT_GENERATOR_H
#define GVM_LANGUAGES_GSCRIPT_GENERATOR_H

#include "languages/gscript/program.h"

// Where the ways out of a statement lead.
typedef struct Exits {
    gvm_index on_break;
    gvm_index on_continue;
    gvm_index on_return; // The end of an inline object literal.
} Exits;

// The state of one core function.
typedef struct Generator {
    Program *program;
    gvm_builder *builder;
    Body *frame;
    Body *body; // The frame's own, or an object literal that runs inline.
    VECTOR(gvm_index) free_slots;
    Exits exits;
    size_t guards; // The `try` statements that cover the code.
} Generator;

static inline void emit(Generator *generator, gvm_opcode opcode) {
    gvm_emit(generator->builder, opcode);
}

static inline void emit_with(Generator *generator, gvm_opcode opcode, int64_t operand) {
    gvm_emit_with(generator->builder, opcode, (int32_t)operand);
}

static inline void emit_named(Generator *generator, gvm_opcode opcode, gvm_text name) {
    emit_with(generator, opcode, gvm_add_string(generator->builder, name.bytes, name.length));
}

static inline void emit_raise(Generator *generator, const char *message) {
    emit_named(generator, GVM_OP_PUSH_CONSTANT, text_of(message));
    emit(generator, GVM_OP_THROW);
}

static inline void set_line(Generator *generator, uint32_t line) {
    gvm_set_position(generator->builder, generator->body->unit->source_index, line);
}

static inline gvm_index new_label(Generator *generator) {
    return gvm_add_label(generator->builder);
}

static inline void place_label(Generator *generator, gvm_index label) {
    gvm_place_label(generator->builder, label);
}

// A label for the instruction emitted next.
static inline gvm_index label_here(Generator *generator) {
    gvm_index label = new_label(generator);
    place_label(generator, label);
    return label;
}

// ---- generate_body.c ------------------------------------------------------------------------

// A body's core function, which is added if need be.
gvm_index gscript_function_of(Generator *generator, Body *body);

void gscript_emit_function(Generator *generator, Body *body);
void gscript_emit_object(Generator *generator, Body *body);

// Leaves the current body with no value.
void gscript_emit_leave(Generator *generator);

// ---- generate_variable.c --------------------------------------------------------------------

// A local for a while. It may hold anything at first.
gvm_index gscript_take_slot(Generator *generator);
void gscript_release_slot(Generator *generator, gvm_index slot);

// Has debuggers show a local from here on, until gscript_close_local().
void gscript_show_local(Generator *generator, Variable *local);
void gscript_close_local(Generator *generator, const Variable *local);

// Pushes a local's slot or capture as it is, box and all.
void gscript_emit_storage(Generator *generator, Variable *local);

// Pops a value into a local.
void gscript_emit_store(Generator *generator, Variable *local);

// Pushes `this`, or undefined in a function that has no use for one.
void gscript_emit_this(Generator *generator);

void gscript_emit_name(Generator *generator, const Node *name);

// Replaces the object on the stack with what `.name` reads, as a method if it is called.
void gscript_emit_field(Generator *generator, const Node *field);

// Any of `var`, `=`, `+=` and `++`.
void gscript_emit_change(Generator *generator, const Node *change, bool wants_value);

// ---- generate_call.c ------------------------------------------------------------------------

// Whether the call needs no callee on the stack, as its target is known.
bool gscript_is_direct(const Node *call);
void gscript_emit_direct_call(Generator *generator, const Node *call);

// The rest of a call whose callee is on the stack.
void gscript_finish_call(Generator *generator, const Node *call);

// Returns what the call returns.
void gscript_emit_tail_call(Generator *generator, const Node *call);

void gscript_emit_new(Generator *generator, const Node *construction);
void gscript_emit_native_call(Generator *generator, const Node *call);
void gscript_emit_native_value(Generator *generator, const Node *native);

// ---- generate_expression.c ------------------------------------------------------------------

void gscript_emit_value(Generator *generator, const Node *node);

// Pushes the value of `first` and of each later sibling, and returns how many that is.
uint32_t gscript_emit_values(Generator *generator, const Node *first);

// Pushes the literal that a constant global holds.
void gscript_emit_constant(Generator *generator, const Node *literal);

void gscript_emit_new_object(Generator *generator, size_t fields);

// Jumps if the condition is `outcome`. `line` is to blame if it is not a Boolean.
void gscript_emit_branch(Generator *generator, const Node *condition, bool outcome, gvm_index label,
                         uint32_t line);

// ---- generate_statement.c -------------------------------------------------------------------

void gscript_emit_statement(Generator *generator, const Node *statement);

#endif
