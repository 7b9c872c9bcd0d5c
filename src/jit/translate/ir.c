#include "jit/translate/ir.h"

#include <stdio.h>
#include <string.h>

enum {
    MAX_ARGUMENTS = 8,
    LIKELY_WEIGHT = 2000
};

#ifdef __x86_64__
#define SHIM_CONVENTION LLVMPreserveAllCallConv
#else
#define SHIM_CONVENTION LLVMCCallConv
#endif

static Ref string_node(const Ir *ir, const char *text) {
    return LLVMMDStringInContext(ir->context, text, (unsigned)strlen(text));
}

static Ref node(const Ir *ir, Ref *parts, unsigned count) {
    return LLVMMDNodeInContext(ir->context, parts, count);
}

static void annotate(const Ir *ir, Ref instruction, const char *kind, Ref metadata) {
    LLVMSetMetadata(instruction,
                    LLVMGetMDKindIDInContext(ir->context, kind, (unsigned)strlen(kind)), metadata);
}

static void declare_regions(Ir *ir) {
    Ref root = node(ir, (Ref[]){string_node(ir, "gvm")}, 1);
    for (int region = REGION_ANY + 1; region < REGION_COUNT; region++) {
        char name[16];
        (void)snprintf(name, sizeof name, "%d", region);
        Ref type = node(ir, (Ref[]){string_node(ir, name), root, ir_i64(ir, 0)}, 3);
        ir->regions[region] = node(ir, (Ref[]){type, type, ir_i64(ir, 0)}, 3);
    }
}

void ir_open(Ir *ir) {
    LLVMContextRef context = LLVMContextCreate();
    *ir = (Ir){.context = context,
               .module = LLVMModuleCreateWithNameInContext("gvm", context),
               .builder = LLVMCreateBuilderInContext(context),
               .i1 = LLVMInt1TypeInContext(context),
               .i8 = LLVMInt8TypeInContext(context),
               .i32 = LLVMInt32TypeInContext(context),
               .i64 = LLVMInt64TypeInContext(context),
               .f64 = LLVMDoubleTypeInContext(context)};
    ir->pointer = LLVMPointerType(ir->i8, 0);
    ir->result = LLVMStructTypeInContext(context, (LLVMTypeRef[]){ir->i64, ir->i64}, 2, false);
    ir->machine =
        LLVMFunctionType(ir->result, (LLVMTypeRef[]){ir->pointer, ir->i64, ir->pointer}, 3, false);
    ir->likely = node(
        ir, (Ref[]){string_node(ir, "branch_weights"), ir_i32(ir, LIKELY_WEIGHT), ir_i32(ir, 1)},
        3);
    declare_regions(ir);
}

void ir_close(Ir *ir) {
    LLVMDisposeBuilder(ir->builder);
}

Ref ir_i64(const Ir *ir, uint64_t number) {
    return LLVMConstInt(ir->i64, number, false);
}

Ref ir_i32(const Ir *ir, uint32_t number) {
    return LLVMConstInt(ir->i32, number, false);
}

Ref ir_address(const Ir *ir, const void *address) {
    return LLVMConstIntToPtr(ir_i64(ir, (uintptr_t)address), ir->pointer);
}

bool ir_is(Ref value, uint64_t number) {
    return LLVMIsAConstantInt(value) && LLVMConstIntGetZExtValue(value) == number;
}

Ref ir_binary(const Ir *ir, LLVMOpcode opcode, Ref left, Ref right) {
    return LLVMBuildBinOp(ir->builder, opcode, left, right, "");
}

Ref ir_compare(const Ir *ir, LLVMIntPredicate predicate, Ref left, Ref right) {
    return LLVMBuildICmp(ir->builder, predicate, left, right, "");
}

Ref ir_cast(const Ir *ir, LLVMOpcode opcode, Ref value, LLVMTypeRef type) {
    return LLVMBuildCast(ir->builder, opcode, value, type, "");
}

Ref ir_binary_with(const Ir *ir, LLVMOpcode opcode, Ref left, uint64_t right) {
    return ir_binary(ir, opcode, left, LLVMConstInt(LLVMTypeOf(left), right, false));
}

Ref ir_compare_with(const Ir *ir, LLVMIntPredicate predicate, Ref left, uint64_t right) {
    return ir_compare(ir, predicate, left, LLVMConstInt(LLVMTypeOf(left), right, false));
}

Ref ir_select(const Ir *ir, Ref condition, Ref if_true, Ref if_false) {
    return LLVMBuildSelect(ir->builder, condition, if_true, if_false, "");
}

// ---- Memory ---------------------------------------------------------------------------------

Ref ir_offset(const Ir *ir, Ref pointer, size_t bytes) {
    return bytes == 0 ? pointer : ir_index(ir, pointer, ir_i64(ir, bytes), 1);
}

Ref ir_index(const Ir *ir, Ref pointer, Ref index, size_t size) {
    Ref bytes = size == 1 ? index : ir_binary_with(ir, LLVMMul, index, size);
    return LLVMBuildGEP2(ir->builder, ir->i8, pointer, &bytes, 1, "");
}

static Ref typed_pointer(const Ir *ir, LLVMTypeRef type, Ref pointer, size_t offset) {
    return ir_cast(ir, LLVMBitCast, ir_offset(ir, pointer, offset), LLVMPointerType(type, 0));
}

static Ref in_region(const Ir *ir, Ref access, Region region) {
    if (region != REGION_ANY) {
        annotate(ir, access, "tbaa", ir->regions[region]);
    }
    return access;
}

Ref ir_load(const Ir *ir, LLVMTypeRef type, Ref pointer, size_t offset, Region region) {
    Ref address = typed_pointer(ir, type, pointer, offset);
    return in_region(ir, LLVMBuildLoad2(ir->builder, type, address, ""), region);
}

Ref ir_store(const Ir *ir, Ref value, Ref pointer, size_t offset, Region region) {
    Ref address = typed_pointer(ir, LLVMTypeOf(value), pointer, offset);
    return in_region(ir, LLVMBuildStore(ir->builder, value, address), region);
}

// ---- Control --------------------------------------------------------------------------------

Block ir_block(const Ir *ir) {
    return LLVMAppendBasicBlockInContext(ir->context, ir->function, "");
}

Block ir_here(const Ir *ir) {
    return LLVMGetInsertBlock(ir->builder);
}

void ir_enter(const Ir *ir, Block block) {
    LLVMPositionBuilderAtEnd(ir->builder, block);
}

void ir_jump(const Ir *ir, Block target) {
    LLVMBuildBr(ir->builder, target);
}

void ir_continue_if(const Ir *ir, Ref condition, Block otherwise) {
    Block next = ir_block(ir);
    annotate(ir, LLVMBuildCondBr(ir->builder, condition, next, otherwise), "prof", ir->likely);
    ir_enter(ir, next);
}

void ir_add_incoming(Ref phi, Ref value, Block from) {
    LLVMAddIncoming(phi, &value, &from, 1);
}

Ref ir_call(const Ir *ir, LLVMTypeRef result, Ref callee, Ref *args, unsigned count) {
    LLVMTypeRef parameters[MAX_ARGUMENTS];
    for (unsigned i = 0; i < count; i++) {
        parameters[i] = LLVMTypeOf(args[i]);
    }
    LLVMTypeRef type = LLVMFunctionType(result, parameters, count, false);
    const LLVMOpcode cast = LLVMTypeOf(callee) == ir->i64 ? LLVMIntToPtr : LLVMBitCast;
    return LLVMBuildCall2(ir->builder, type, ir_cast(ir, cast, callee, LLVMPointerType(type, 0)),
                          args, count, "");
}

static LLVMAttributeRef attribute(const Ir *ir, const char *name) {
    return LLVMCreateEnumAttribute(ir->context, LLVMGetEnumAttributeKindForName(name, strlen(name)),
                                   0);
}

static void add_shim(Ir *ir) {
    LLVMTypeRef nothing = LLVMVoidTypeInContext(ir->context);
    LLVMTypeRef parameters[] = {ir->i64, ir->i64, ir->i64};
    Block here = ir_here(ir);
    ir->shim = LLVMAddFunction(ir->module, "shim", LLVMFunctionType(nothing, parameters, 3, false));
    LLVMSetLinkage(ir->shim, LLVMInternalLinkage);
    LLVMSetFunctionCallConv(ir->shim, SHIM_CONVENTION);
    ir_add_attribute(ir, ir->shim, "nounwind");
    ir_enter(ir, LLVMAppendBasicBlockInContext(ir->context, ir->shim, ""));
    ir_call(ir, nothing, LLVMGetParam(ir->shim, 2),
            (Ref[]){LLVMGetParam(ir->shim, 0), LLVMGetParam(ir->shim, 1)}, 2);
    LLVMBuildRetVoid(ir->builder);
    ir_enter(ir, here);
}

void ir_call_aside(Ir *ir, uintptr_t function, const void *vm, Ref word) {
    static const char *const names[] = {"cold", "inaccessiblememonly", "nounwind", "willreturn"};
    if (!ir->shim) {
        add_shim(ir);
    }
    Ref args[] = {ir_i64(ir, (uintptr_t)vm), word, ir_i64(ir, function)};
    Ref call = ir_call(ir, LLVMVoidTypeInContext(ir->context), ir->shim, args, 3);
    LLVMSetInstructionCallConv(call, SHIM_CONVENTION);
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        // Later versions of LLVM spell some of these otherwise, and do without.
        if (LLVMGetEnumAttributeKindForName(names[i], strlen(names[i])) != 0) {
            LLVMAddCallSiteAttribute(call, LLVMAttributeFunctionIndex, attribute(ir, names[i]));
        }
    }
}

Ref ir_intrinsic(const Ir *ir, const char *name, LLVMTypeRef *types, size_t type_count, Ref *args,
                 unsigned count) {
    const unsigned id = LLVMLookupIntrinsicID(name, strlen(name));
    return LLVMBuildCall2(ir->builder, LLVMIntrinsicGetType(ir->context, id, types, type_count),
                          LLVMGetIntrinsicDeclaration(ir->module, id, types, type_count), args,
                          count, "");
}

void ir_add_attribute(const Ir *ir, Ref function, const char *name) {
    LLVMAddAttributeAtIndex(function, LLVMAttributeFunctionIndex, attribute(ir, name));
}
