// The compiler's face to the engine: from units to IR, and from IR to code that can be called.
//
// ORC writes each job's code to fresh pages and only then makes them executable and read-only. All
// of it is freed with the compiler.
#include "jit/translate/translator.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/LLJIT.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/InstCombine.h>
#include <llvm-c/Transforms/Scalar.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    NAME_SIZE = 24
};

typedef struct Product {
    char name[NAME_SIZE]; // Empty if the unit was not translated.
    LLVMOrcExecutorAddress address;
} Product;

struct Compiler {
    LLVMOrcLLJITRef jit;
    LLVMTargetMachineRef target;
    bool is_under_test; // Guards may fail on purpose, and a malformed module aborts.
    uint32_t failure_clock;
    uint32_t failure_period;
    uint64_t names;
    Budget memory;

    // The job in hand.
    Ir ir;
    VECTOR(Product) products;
    bool is_broken; // Memory ran out halfway through a function.
};

// The process may exit while a job is under way on another thread, so LLVM's static destructors
// must never run. The linker sends their registration here.
int ignore_destructor(void (*function)(void *), void *argument,
                      void *object) __asm__("__wrap___cxa_atexit");
int ignore_destructor(void (*function)(void *), void *argument, void *object) {
    (void)function;
    (void)argument;
    (void)object;
    return 0;
}

static bool succeeded(LLVMErrorRef error) {
    if (error) {
        LLVMConsumeError(error);
    }
    return !error;
}

// ---- Opening and closing --------------------------------------------------------------------

// This copy of LLVM is ours alone. The passes turned off cost more time than they save, and the
// first makes tags compete with values for registers.
static void initialise_llvm(void) {
    static const char *const options[] = {"gvm", "-disable-constant-hoisting", "-disable-lsr",
                                          "-disable-machine-sink", "-enable-misched=false"};
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
    LLVMParseCommandLineOptions(COUNT_OF(options), options, NULL);
}

static LLVMTargetMachineRef new_target(bool eager) {
    char *triple = LLVMGetDefaultTargetTriple();
    char *processor = LLVMGetHostCPUName();
    char *features = LLVMGetHostCPUFeatures();
    char *error = NULL;
    LLVMTargetRef target;
    LLVMTargetMachineRef machine =
        LLVMGetTargetFromTriple(triple, &target, &error)
            ? NULL
            : LLVMCreateTargetMachine(target, triple, processor, features,
                                      eager ? LLVMCodeGenLevelNone : LLVMCodeGenLevelLess,
                                      LLVMRelocStatic, LLVMCodeModelLarge);
    LLVMDisposeMessage(error);
    LLVMDisposeMessage(features);
    LLVMDisposeMessage(processor);
    LLVMDisposeMessage(triple);
    return machine;
}

static void close_compiler(Compiler *compiler) {
    if (compiler->jit) {
        succeeded(LLVMOrcDisposeLLJIT(compiler->jit));
    }
    LLVMDisposeTargetMachine(compiler->target);
    VECTOR_FREE(&compiler->memory.allocator, &compiler->products);
    free(compiler);
}

static Compiler *open_compiler(bool eager) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, initialise_llvm);
    Compiler *compiler = calloc(1, sizeof *compiler);
    if (!compiler) {
        return NULL;
    }
    const char *period = getenv("GVM_JIT_FAIL_EVERY");
    compiler->failure_period = period ? (uint32_t)strtoul(period, NULL, 10) : 0;
    compiler->is_under_test = period != NULL;
    budget_init(&compiler->memory, (gvm_allocator){0});
    compiler->target = new_target(eager);
    if (!compiler->target || !succeeded(LLVMOrcCreateLLJIT(&compiler->jit, NULL))) {
        close_compiler(compiler);
        return NULL;
    }
    return compiler;
}

// ---- Translating ----------------------------------------------------------------------------

typedef struct Attempt {
    Translator translator;
    const char *name;
    bool succeeded;
} Attempt;

static void attempt_translation(void *context) {
    Attempt *attempt = context;
    attempt->succeeded = translate_unit(&attempt->translator, attempt->name);
}

static void translate(Compiler *compiler, const Services *services, Unit *units) {
    ir_open(&compiler->ir);
    LLVMSetDataLayout(compiler->ir.module, LLVMOrcLLJITGetDataLayoutStr(compiler->jit));
    LLVMSetTarget(compiler->ir.module, LLVMOrcLLJITGetTripleString(compiler->jit));
    compiler->products.count = 0;
    for (Unit *unit = units;
         unit && VECTOR_PUSH(&compiler->memory.allocator, &compiler->products, (Product){0});
         unit = unit->next_in_job) {
        char *name = VECTOR_LAST(&compiler->products).name;
        (void)snprintf(name, NAME_SIZE, "u%llu", (unsigned long long)++compiler->names);
        Arena arena;
        arena_init(&arena, &compiler->memory.allocator);
        Attempt attempt = {.translator = {.ir = &compiler->ir,
                                          .arena = &arena,
                                          .services = services,
                                          .unit = unit,
                                          .failure_clock = compiler->failure_period
                                                               ? &compiler->failure_clock
                                                               : NULL,
                                          .failure_period = compiler->failure_period},
                           .name = name};
        compiler->is_broken |= !arena_protect(&arena, attempt_translation, &attempt);
        if (!attempt.succeeded) {
            name[0] = '\0';
        }
        arena_free(&arena);
    }
    ir_close(&compiler->ir);
}

// ---- Finishing ------------------------------------------------------------------------------

// The translator has done the work that needs types, so a short pipeline suffices.
static void optimise(const Compiler *compiler) {
    LLVMPassManagerRef passes = LLVMCreatePassManager();
    LLVMAddAnalysisPasses(compiler->target, passes);
    LLVMAddTypeBasedAliasAnalysisPass(passes);
    LLVMAddBasicAliasAnalysisPass(passes);
    LLVMAddCFGSimplificationPass(passes);
    LLVMAddEarlyCSEMemSSAPass(passes);
    LLVMAddInstructionCombiningPass(passes);
    LLVMAddLICMPass(passes);
    LLVMRunPassManager(passes, compiler->ir.module);
    LLVMDisposePassManager(passes);
}

static bool emit(const Compiler *compiler) {
    char *error = NULL;
    LLVMMemoryBufferRef object = NULL;
    const bool emitted = !LLVMTargetMachineEmitToMemoryBuffer(compiler->target, compiler->ir.module,
                                                              LLVMObjectFile, &error, &object);
    LLVMDisposeMessage(error);
    return emitted && succeeded(LLVMOrcLLJITAddObjectFile(
                          compiler->jit, LLVMOrcLLJITGetMainJITDylib(compiler->jit), object));
}

static void finish(Compiler *compiler) {
    if (compiler->is_under_test && !compiler->is_broken) {
        LLVMVerifyModule(compiler->ir.module, LLVMAbortProcessAction, NULL);
    }
    if (!compiler->is_broken) {
        optimise(compiler);
    }
    const bool emitted = !compiler->is_broken && emit(compiler);
    for (size_t i = 0; emitted && i < compiler->products.count; i++) {
        Product *product = &compiler->products.items[i];
        if (product->name[0] &&
            !succeeded(LLVMOrcLLJITLookup(compiler->jit, &product->address, product->name))) {
            product->address = 0;
        }
    }
    compiler->is_broken = false;
    LLVMDisposeModule(compiler->ir.module);
    LLVMContextDispose(compiler->ir.context);
}

static void collect(Compiler *compiler, Unit *units) {
    for (size_t i = 0; units; i++, units = units->next_in_job) {
        units->new_machine = i < compiler->products.count
                                 ? (MachineCode)(uintptr_t)compiler->products.items[i].address
                                 : NULL;
    }
}

GVM_EXPORT const Plugin gvm_jit_plugin = {GVM_VERSION, sizeof(gvm_vm), open_compiler, translate,
                                          finish,      collect,        close_compiler};
