// Register code: what the engine runs. Lowering makes it from a verified function, and running it
// specialises it: each instruction starts GENERIC and is rewritten for the operands that it meets.
// The code is therefore also the record of the types that a function has seen.
//
// A frame is a run of registers on its thread's stack, which starts inside its caller's:
//
//     arguments | link | captures | other locals | operand stack | scratch
//
// The link points to the call instruction, which says where the caller's frame starts and where
// the result goes. The call copies the captures there, so that they cost what locals do; a function
// that has too many for that gets one register, with its closure.
//
// Invariant: every register holds a value that is safe to trace, however stale. A link reads as a
// tiny float.
#ifndef GVM_ENGINE_CODE_H
#define GVM_ENGINE_CODE_H

#include "engine/caches.h"
#include "module/module.h"
#include "runtime/alloc_site.h"

typedef enum Op {
#define INSTRUCTION(name, handler, with_constant) OP_##name,
#include "engine/instructions.def"
#undef INSTRUCTION
    OP_COUNT
} Op;

typedef enum InstructionFlag {
    WITH_CONSTANT = 1, // The last operand is `constant`,
    SWAPPED = 2,       // or else the first, and `b` the second.
    JUMPS_IF_TRUE = 4, // It jumps on its result, and stores none.
    JUMPS_IF_FALSE = 8,
    STORES_RESULT = 16, // In register a.
    IS_ENTRY = 32,      // Machine code starts here.
    HAS_RUN = 64,
    HAS_MISSED = 128 // Its present fast path has failed at least once.
} InstructionFlag;

// What `a` says in an OP_STEP.
enum {
    STEP_INSTRUCTION,
    STEP_ENTRY
};

typedef struct Code Code;

typedef struct FieldSlot {
    ShapeId shape;
    ShapeId next_shape; // What the object has after a store.
    uint32_t slot;
} FieldSlot;

typedef struct Instruction {
    const void *handler; // Where the interpreter runs it, perhaps with those that follow.
    uint8_t op;
    uint8_t flags;
    Register a;
    Register b;
    Register c;
    union {
        Value constant;
        Value *global;
        FieldSlot field;
        const ShapeCase *cases; // Of `cache`, whose mask is then in `d`.
        const Plan *plan;       // The last that it used.
        Code *code;
        const Native *native;
        const gvm_native *entry;
        const CoreLayout *layout;
    };
    union {
        struct Instruction *target; // The callee's first instruction.
        uint32_t pattern;           // That a callee must have.
        ShapeCache *cache;
        Members *members;
        AllocSiteId site;
        uint64_t epoch; // Of the classes, when it found its method.
    };
    union {
        uint32_t d;
        int32_t jump; // In bytes, from the next instruction.
        struct {
            Register callee;
            Register receiver;
        };
    };
    uint32_t index : 28;       // In its code.
    uint32_t is_folded : 1;    // Its constant is a global's value, and may be patched.
    uint32_t has_receiver : 1; // It is a call that brings one.
    uint32_t is_checked : 1;   // It is a call that stands for a check too: see call_complaint().
    uint32_t finds_callee : 1; // It reads a member that will only be called.
} Instruction;

enum {
    // Registers above the deepest operand, for constants and for an added receiver.
    FRAME_SCRATCH = 3,
    // No function has so many instructions that a jump would not fit.
    CODE_MAX_LENGTH = 1 << 25
};

struct Code {
    Prototype prototype;
    Instruction *entry; // The one before it is a header: see code_header().
    uint32_t frame_size;
    uint32_t arguments; // Also the link's register.
    AllocSiteId site;   // Of its receivers, when it is a constructor.
    uint32_t length;
    bool hidden;
    uint32_t *origins;         // For each instruction, the position of its core instruction.
    uint32_t *handler_entries; // For each of the function's handlers, its first instruction.
    const CoreFunction *function;
    gvm_module *program;
    const void *const *handlers; // The interpreter's; NULL if it dispatches with a switch.
    const void *machine;         // The native tier's: its machine code,
    struct Profile *profile;     // and what has been learnt about it.
    Value value;                 // What push_function gives, once something has needed it.
};

// What goes before a function's first instruction: the way to its code, and what a call needs.
static inline Instruction code_header(Code *code) {
    return (Instruction){
        .code = code, .c = (Register)prototype_unpacked(&code->prototype), .d = code->frame_size};
}

INLINE size_t entry_frame_size(const Instruction *entry) {
    return entry[-1].d;
}

INLINE size_t entry_unpacked(const Instruction *entry) {
    return entry[-1].c;
}

INLINE Code *code_of(const Instruction *instruction) {
    return (instruction - instruction->index - 1)->code;
}

INLINE Code *closure_code(const Closure *closure) {
    return (Code *)closure->prototype;
}

// NULL for anything but a closure.
INLINE Code *value_code(Value value) {
    return value_is_closure(value) ? closure_code(value_pointer(value)) : NULL;
}

static inline bool code_has_receiver(const Code *code) {
    return pattern_has_receiver(code->prototype.pattern);
}

// Whether a tail call to `code` may drop its caller's frame. Library code leaves a visible one
// in place, so that its errors have a line to name.
INLINE bool code_may_replace(const Code *code, const Instruction *call) {
    return LIKELY(!code->hidden) || code_of(call)->hidden;
}

INLINE uint32_t instruction_position(const Instruction *instruction) {
    return code_of(instruction)->origins[instruction->index];
}

INLINE const CoreInstruction *instruction_origin(const Instruction *instruction) {
    return &code_of(instruction)->function->code.items[instruction_position(instruction)];
}

INLINE Instruction *instruction_target(const Instruction *instruction) {
    return (Instruction *)((char *)(instruction + 1) + instruction->jump);
}

// An unconditional backward jump is GENERIC until it has run.
static inline bool instruction_jumps_always(const Instruction *instruction) {
    return instruction->op == OP_JUMP || instruction->op == OP_LOOP ||
           (instruction->op == OP_GENERIC &&
            instruction_origin(instruction)->opcode == GVM_OP_JUMP);
}

static inline bool instruction_jumps(const Instruction *instruction) {
    return (instruction->flags & (JUMPS_IF_TRUE | JUMPS_IF_FALSE)) ||
           instruction_jumps_always(instruction);
}

static inline bool instruction_loops(const Instruction *instruction) {
    return instruction->jump < 0 && instruction_jumps(instruction);
}

INLINE Value link_to(const Instruction *call) {
    return (Value){(uintptr_t)call};
}

INLINE Instruction *link_call(Value link) {
    return (Instruction *)(uintptr_t)link.bits;
}

// The pattern of the functions that the call suits as they are.
static inline uint32_t call_pattern(const Instruction *call) {
    return calling_pattern(call->c - call->has_receiver, call->has_receiver);
}

// `base` is the call's frame.
static inline Value call_callee(const Instruction *call, const Value *base) {
    return call->flags & WITH_CONSTANT ? call->constant : base[call->callee];
}

// A language may check a callee, to give a better error than the call would:
//
//         pick n + 1; push_undefined; ne; jump_if_true go
//         push_constant "cannot call 'area': it is undefined"; throw
//     go: call_method n
//
// All of that is one call instruction. This gives the number of the constant.
enum {
    CALLEE_CHECK_LENGTH = 6
};

static inline int32_t call_complaint(const Instruction *call) {
    return instruction_origin(call)[-2].operand;
}

// How many registers follow the link, for its captures or its closure.
static inline uint32_t code_capture_registers(const Code *code) {
    return code->prototype.captures <= FUNCTION_MAX_UNPACKED ? code->prototype.captures : 1;
}

static inline bool code_unpacks_captures(const Code *code) {
    return code->prototype.captures <= FUNCTION_MAX_UNPACKED;
}

static inline Register code_local(const Code *code, size_t local) {
    const size_t header = local < code->arguments ? 0 : 1 + code_capture_registers(code);
    return (Register)(local + header);
}

// The register of the operand that has `depth` others below it.
static inline Register code_operand(const Code *code, size_t depth) {
    return code_local(code, code->function->locals + depth);
}

#endif
