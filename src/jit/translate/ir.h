// A thin layer over LLVM's builder, in the terms that the translator thinks in.
#ifndef GVM_JIT_TRANSLATE_IR_H
#define GVM_JIT_TRANSLATE_IR_H

#include <llvm-c/Core.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef LLVMValueRef Ref;
typedef LLVMBasicBlockRef Block;

// Kinds of memory that never overlap, so that a store to one keeps what is known of the others.
typedef enum Region {
    REGION_ANY,
    REGION_FRAME,
    REGION_GLOBAL,
    REGION_VM,
    REGION_FREE_LIST,
    REGION_HEADER, // A cell's first four bytes,
    REGION_EXTRA,  // and its next four.
    REGION_LENGTH,
    REGION_POINTER, // To a cell's elements, slots or code.
    REGION_ELEMENT,
    REGION_BYTE,
    REGION_FIELD,
    REGION_BOX,
    REGION_FIXED, // What never changes once its cell is made.
    REGION_COUNT
} Region;

typedef struct Ir {
    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    Ref function;
    LLVMTypeRef i1, i8, i32, i64, f64, pointer;
    LLVMTypeRef result;  // A MachineResult.
    LLVMTypeRef machine; // A MachineCode's function.
    Ref regions[REGION_COUNT];
    Ref likely;
    Ref shim; // NULL until it is needed.
} Ir;

void ir_open(Ir *ir);

// Disposes of all but the module and the context.
void ir_close(Ir *ir);

Ref ir_i64(const Ir *ir, uint64_t number);
Ref ir_i32(const Ir *ir, uint32_t number);
Ref ir_address(const Ir *ir, const void *address);

// Whether the value is that integer constant.
bool ir_is(Ref value, uint64_t number);

Ref ir_binary(const Ir *ir, LLVMOpcode opcode, Ref left, Ref right);
Ref ir_compare(const Ir *ir, LLVMIntPredicate predicate, Ref left, Ref right);
Ref ir_cast(const Ir *ir, LLVMOpcode opcode, Ref value, LLVMTypeRef type);

// The same with a constant of the left side's type on the right.
Ref ir_binary_with(const Ir *ir, LLVMOpcode opcode, Ref left, uint64_t right);
Ref ir_compare_with(const Ir *ir, LLVMIntPredicate predicate, Ref left, uint64_t right);

Ref ir_select(const Ir *ir, Ref condition, Ref if_true, Ref if_false);

// ---- Memory ---------------------------------------------------------------------------------

Ref ir_offset(const Ir *ir, Ref pointer, size_t bytes);

// `pointer + index * size`.
Ref ir_index(const Ir *ir, Ref pointer, Ref index, size_t size);

Ref ir_load(const Ir *ir, LLVMTypeRef type, Ref pointer, size_t offset, Region region);
Ref ir_store(const Ir *ir, Ref value, Ref pointer, size_t offset, Region region);

// ---- Control --------------------------------------------------------------------------------

Block ir_block(const Ir *ir);
Block ir_here(const Ir *ir);
void ir_enter(const Ir *ir, Block block);
void ir_jump(const Ir *ir, Block target);

// Goes on in a new block if the condition holds, as it nearly always does.
void ir_continue_if(const Ir *ir, Ref condition, Block otherwise);

void ir_add_incoming(Ref phi, Ref value, Block from);

// Calls the function at that address, whose type follows from the arguments.
Ref ir_call(const Ir *ir, LLVMTypeRef result, Ref callee, Ref *args, unsigned count);

// Calls `void function(vm, word)`, which is rare and touches no memory that machine code relies
// on. The call goes through a shim that keeps every register, so code around it pays nothing.
void ir_call_aside(Ir *ir, uintptr_t function, const void *vm, Ref word);

Ref ir_intrinsic(const Ir *ir, const char *name, LLVMTypeRef *types, size_t type_count, Ref *args,
                 unsigned count);

void ir_add_attribute(const Ir *ir, Ref function, const char *name);

#endif
