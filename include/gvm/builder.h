// Emitting core code from a compiler. opcodes.def lists the instructions.
//
//     gvm_builder *builder = gvm_builder_new(vm, "answer");
//     gvm_add_function(builder, &(gvm_signature){.name = "main"});
//     gvm_emit_int(builder, 6);
//     gvm_emit_int(builder, 7);
//     gvm_emit(builder, GVM_OP_MUL);
//     gvm_emit(builder, GVM_OP_RETURN);
//     gvm_status status = gvm_builder_finish(builder, &module);
//
// Only gvm_builder_finish() reports failure, so nothing else needs checking: after a mistake, or
// when memory runs out, the other calls do nothing, and they accept a NULL builder. Every string
// is copied.
//
// The verifier demands that each instruction is always reached with the same stack depth, that
// none pops what is not there, and that no path runs off a function's end. Unreachable code is
// allowed. Types need no proof: each instruction checks its operands as it runs.
#ifndef GVM_BUILDER_H
#define GVM_BUILDER_H

#include <gvm/common.h>

typedef enum gvm_opcode {
#define OP(name, operand, pops, pushes, stack, description) GVM_OP_##name,
#include <gvm/opcodes.def>
#undef OP
} gvm_opcode;

typedef struct gvm_builder gvm_builder;

// Numbers the entries of each table, and a function's labels, locals and captures, from 0.
typedef int32_t gvm_index;

#define GVM_NONE (-1)

// NULL when memory runs out.
GVM_API gvm_builder *gvm_builder_new(gvm_vm *vm, const char *name);

// Verifies the module, finds its natives and hands it to the VM. Frees the builder in any case.
GVM_API gvm_status gvm_builder_finish(gvm_builder *builder, gvm_module **module);

// Drops a module that will not be finished.
GVM_API void gvm_builder_free(gvm_builder *builder);

// ---- The module's tables --------------------------------------------------------------------

// Equal constants get the same index. A NAME operand is the index of a string.
GVM_API gvm_index gvm_add_int(gvm_builder *builder, int64_t number);
GVM_API gvm_index gvm_add_float(gvm_builder *builder, double number);
GVM_API gvm_index gvm_add_string(gvm_builder *builder, const char *bytes, size_t length);
GVM_API gvm_index gvm_add_bytes(gvm_builder *builder, const char *bytes, size_t length);

// A group of globals that scripts can also reach as the fields of one object.
GVM_API gvm_index gvm_add_namespace(gvm_builder *builder, const char *name);

// `space` is a namespace or GVM_NONE. A global outside any namespace may have a NULL name.
GVM_API gvm_index gvm_add_global(gvm_builder *builder, const char *name, gvm_index space);

// The native "library.name", to be called with `count` arguments; equal entries get the same
// index. If the VM lacks it, or it takes another count, the module is refused, unless the entry
// is optional: then calling it is an error.
GVM_API gvm_index gvm_add_native(gvm_builder *builder, const char *name, uint32_t count,
                                 bool optional);

// A kind of record. The names are for debuggers; `fields` may be NULL.
GVM_API gvm_index gvm_add_layout(gvm_builder *builder, const char *name, uint32_t count,
                                 const char *const *fields);

// Has a native take over when `opcode` meets operands that it does not cover: this is how a
// language keeps its own rules and still runs on the fast instructions. The native gets the
// popped operands, with a name or a field number as the second, and gives the result. A call's
// fallback gets only the value that is no function, and gives the one to call.
GVM_API void gvm_set_fallback(gvm_builder *builder, gvm_opcode opcode, const char *native);

// ---- Functions ------------------------------------------------------------------------------

typedef enum gvm_function_flag {
    GVM_RECEIVER = 1, // Local 0 is a receiver, and the parameters follow it.
    GVM_EXPORTED = 2, // gvm_find() finds it by name. It has no captures.
    GVM_HIDDEN = 4    // Library or glue code, which traces and debuggers pass over.
} gvm_function_flag;

typedef struct gvm_signature {
    const char *name;
    uint32_t parameters; // Not counting the receiver.
    uint32_t kept;       // How many of its first arguments call_function hands back. A function
                         // that keeps any makes no tail call.
    unsigned flags;      // Any of gvm_function_flag.
} gvm_signature;

// Adds a function and selects it. Function 0 starts the program, and takes nothing.
GVM_API gvm_index gvm_add_function(gvm_builder *builder, const gvm_signature *signature);

// The calls that follow apply to this function. A compiler may switch back and forth at will.
GVM_API void gvm_select_function(gvm_builder *builder, gvm_index function);

// The next local after the receiver, the parameters and those already added.
GVM_API gvm_index gvm_add_local(gvm_builder *builder);
GVM_API gvm_index gvm_add_capture(gvm_builder *builder);

// A label may be used before it is placed, and stands for the instruction emitted next.
GVM_API gvm_index gvm_add_label(gvm_builder *builder);
GVM_API void gvm_place_label(gvm_builder *builder, gvm_index label);

// What is thrown from `start` up to, but not including, `end` continues at `handler`, as the
// only operand. Of several rows that cover an instruction, the first added wins.
GVM_API void gvm_add_handler(gvm_builder *builder, gvm_index start, gvm_index end,
                             gvm_index handler);

GVM_API void gvm_emit(gvm_builder *builder, gvm_opcode opcode);
GVM_API void gvm_emit_with(gvm_builder *builder, gvm_opcode opcode, int32_t operand);

// Shorthands that add the table entry and emit the instruction.
GVM_API void gvm_emit_int(gvm_builder *builder, int64_t number);
GVM_API void gvm_emit_float(gvm_builder *builder, double number);
GVM_API void gvm_emit_string(gvm_builder *builder, const char *bytes, size_t length);
GVM_API void gvm_emit_native(gvm_builder *builder, const char *name, uint32_t count);

// ---- For traces and debuggers ---------------------------------------------------------------

// A source file. `unit` is what the language calls it, such as a module's name, and may be NULL.
// With `text.bytes` NULL, a debugger reads the file at `path`.
GVM_API gvm_index gvm_add_source(gvm_builder *builder, const char *path, const char *unit,
                                 gvm_text text);

// Where the instructions emitted next in the selected function come from. Lines count from 1.
GVM_API void gvm_set_position(gvm_builder *builder, gvm_index source, uint32_t line);

// For translators of other bytecodes: the instruction emitted next begins the original one shown
// as `text`. In a function with such steps, a debugger stops only at them.
GVM_API void gvm_mark_step(gvm_builder *builder, const char *text);

typedef enum gvm_storage {
    GVM_IN_LOCAL,
    GVM_IN_CAPTURE,
    GVM_IN_GLOBAL
} gvm_storage;

typedef struct gvm_variable {
    const char *name;
    const char *type; // As the language writes it; may be NULL.
    gvm_storage storage;
    gvm_index index;
    bool boxed;           // The storage holds a box, and the box holds the value.
    gvm_index start, end; // The labels between which it is in scope; GVM_NONE for no bound.
} gvm_variable;

// Names a variable of the selected function. Debuggers also find every named global, with the
// type that function 0 gives it here, if any.
GVM_API void gvm_name_variable(gvm_builder *builder, const gvm_variable *variable);

// The native that debuggers show values with: (value, type or undefined) gives a string.
GVM_API void gvm_set_describer(gvm_builder *builder, const char *native);

#endif
