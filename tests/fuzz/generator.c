// A function is a row of statements. Each starts with an empty stack, and has a handler that goes
// on to the next. Function 0 loops, so each instruction meets values unlike those it first met.
#include "generator.h"

#include "module/draft.h"
#include "runtime/vm.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    LOCALS = 6,
    GLOBALS = 6,
    CAPTURES = 2,
    MOST_STATEMENTS = 24,
    LONGEST_STATEMENT = 5,
    COUNTS = 4
};

static const gvm_signature signatures[] = {
    {.name = "main"},
    {.name = "plain", .parameters = 1},
    {.name = "method", .parameters = 1, .flags = GVM_RECEIVER},
    {.name = "keeper", .parameters = 2, .kept = 2, .flags = GVM_RECEIVER | GVM_HIDDEN},
    {.name = "closure"}, // The last has the captures.
};

static const int64_t ints[] = {
    0, 1, 2, -1, 3, 64, 255, 0xD800, 100000, INT32_MAX, INT32_MIN, 1LL << 47, INT64_MAX, INT64_MIN,
};
static const double floats[] = {0.5, -0.0, 3, 1e300, 0x1p63, -INFINITY, NAN};
static const char *const strings[] = {
    "",
    "x",
    "y",
    "length",
    "message",
    "0",
    "-12",
    "int",
    "[float]",
    "caf\xC3\xA9",
    "\xFF\x80",
    "[1]",
    "a string that is too long to be kept in its cell, and has an \xE2\x82\xAC sign near its end",
};

typedef struct Generator {
    gvm_vm *vm;
    gvm_builder *builder;
    gvm_text choices;
    size_t function;
    uint32_t statements; // Their labels are the function's first.
    uint32_t depth;
} Generator;

// A number below `count`; 0 once the choices run out.
static int32_t choose(Generator *generator, size_t count) {
    if (generator->choices.length == 0 || count == 0) {
        return 0;
    }
    generator->choices.length--;
    return (int32_t)((uint8_t)*generator->choices.bytes++ % count);
}

// ---- Operands -------------------------------------------------------------------------------

static gvm_index choose_text(Generator *generator, bool as_bytes) {
    const char *string = strings[choose(generator, COUNT_OF(strings))];
    return (as_bytes ? gvm_add_bytes : gvm_add_string)(generator->builder, string, strlen(string));
}

static gvm_index choose_constant(Generator *generator) {
    switch (choose(generator, 5)) {
    case 0:
    case 1:
        return gvm_add_int(generator->builder, ints[choose(generator, COUNT_OF(ints))]);
    case 2:
        return gvm_add_float(generator->builder, floats[choose(generator, COUNT_OF(floats))]);
    default:
        return choose_text(generator, choose(generator, 3) == 1);
    }
}

static gvm_index choose_native(Generator *generator) {
    const Libraries *libraries = &generator->vm->libraries;
    const gvm_library *library =
        libraries->added.items[choose(generator, libraries->added.count)].library;
    size_t count = 0;
    while (library->natives[count].name != NULL) {
        count++;
    }
    const gvm_native *native = &library->natives[choose(generator, count)];
    char name[200];
    snprintf(name, sizeof name, "%s.%s", library->name, native->name);
    int arity = native->arity == GVM_ANY_ARITY ? choose(generator, COUNTS) : native->arity;
    return gvm_add_native(generator->builder, name, (uint32_t)arity, false);
}

static const char *choose_native_name(Generator *generator) {
    gvm_index native = choose_native(generator);
    return native != GVM_NONE ? generator->builder->module->natives.items[native].name : NULL;
}

static int32_t choose_operand(Generator *generator, gvm_opcode opcode) {
    switch (opcode_info(opcode)->operand) {
    case OPERAND_NONE:
    case OPERAND_NAMESPACE:
        return 0;
    case OPERAND_INT:
    case OPERAND_KIND:
        return choose(generator, GVM_FOREIGN + 1);
    case OPERAND_COUNT:
        return choose(generator, COUNTS);
    case OPERAND_LABEL:
        return choose(generator, generator->statements + 1);
    case OPERAND_LOCAL:
        return choose(generator, LOCALS);
    case OPERAND_GLOBAL:
        return choose(generator, GLOBALS);
    case OPERAND_CAPTURE:
    case OPERAND_LAYOUT:
        return choose(generator, CAPTURES);
    case OPERAND_NAME:
        return choose_text(generator, false);
    case OPERAND_CONSTANT:
        return choose_constant(generator);
    case OPERAND_FUNCTION:
        return choose(generator, COUNT_OF(signatures) - (opcode != GVM_OP_NEW_CLOSURE));
    case OPERAND_NATIVE:
        return choose_native(generator);
    }
    return 0;
}

// ---- Statements -----------------------------------------------------------------------------

static void set_depth(Generator *generator, uint32_t depth) {
    static const gvm_opcode sources[] = {GVM_OP_LOAD_LOCAL, GVM_OP_LOAD_GLOBAL,
                                         GVM_OP_PUSH_CONSTANT};
    static const gvm_opcode sinks[] = {GVM_OP_STORE_LOCAL, GVM_OP_STORE_GLOBAL, GVM_OP_POP};
    while (generator->depth != depth) {
        bool pushes = generator->depth < depth;
        gvm_opcode opcode = (pushes ? sources : sinks)[choose(generator, COUNT_OF(sources))];
        gvm_emit_with(generator->builder, opcode, choose_operand(generator, opcode));
        generator->depth = pushes ? generator->depth + 1 : generator->depth - 1;
    }
}

static bool is_allowed(const Generator *generator, gvm_opcode opcode, bool under_handler) {
    const gvm_signature *signature = &signatures[generator->function];
    switch (opcode) {
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
        return !under_handler && signature->kept == 0;
    case GVM_OP_REPLACE_RECEIVER:
        return (signature->flags & GVM_RECEIVER) != 0;
    case GVM_OP_LOAD_CAPTURE:
        return generator->function + 1 == COUNT_OF(signatures);
    default:
        return true;
    }
}

static void add_instruction(Generator *generator, bool under_handler) {
    enum {
        CALLS_OF_NATIVES = 30,
        CALLS_OF_FUNCTIONS = 10
    };
    int32_t choice = choose(generator, OPCODE_COUNT + CALLS_OF_NATIVES + CALLS_OF_FUNCTIONS);
    gvm_opcode opcode = choice < OPCODE_COUNT                      ? (gvm_opcode)choice
                        : choice < OPCODE_COUNT + CALLS_OF_NATIVES ? GVM_OP_CALL_NATIVE
                                                                   : GVM_OP_CALL_FUNCTION;
    CoreInstruction instruction = {.opcode = opcode, .operand = choose_operand(generator, opcode)};
    if (!is_allowed(generator, opcode, under_handler) || !builder_is_open(generator->builder)) {
        return;
    }
    StackEffect effect = module_stack_effect(generator->builder->module, instruction);
    if (generator->depth < effect.pops || opcode_info(opcode)->operand == OPERAND_LABEL) {
        set_depth(generator, effect.pops);
    }
    gvm_emit_with(generator->builder, opcode, instruction.operand);
    generator->depth += effect.pushes - effect.pops;
}

static void add_statement(Generator *generator, gvm_index label) {
    gvm_builder *builder = generator->builder;
    bool has_handler = generator->function == 0 || choose(generator, 4) != 0;
    for (int32_t length = 1 + choose(generator, LONGEST_STATEMENT); length > 0; length--) {
        add_instruction(generator, has_handler);
    }
    set_depth(generator, 0);
    if (has_handler) {
        gvm_index handler = gvm_add_label(builder);
        gvm_emit_with(builder, GVM_OP_JUMP, label + 1);
        gvm_place_label(builder, handler);
        gvm_add_handler(builder, label, handler, handler);
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, LOCALS - 1);
    }
    gvm_place_label(builder, label + 1);
}

static void add_body(Generator *generator) {
    gvm_builder *builder = generator->builder;
    gvm_select_function(builder, (gvm_index)generator->function);
    generator->statements = (uint32_t)choose(generator, MOST_STATEMENTS);
    for (uint32_t i = 0; i <= generator->statements; i++) {
        gvm_add_label(builder);
    }
    const char *type = strings[choose(generator, COUNT_OF(strings))];
    gvm_name_variable(builder, &(gvm_variable){"v", type, GVM_IN_LOCAL, 0, choose(generator, 2),
                                               GVM_NONE, GVM_NONE});
    gvm_place_label(builder, 0);
    for (uint32_t i = 0; i < generator->statements; i++) {
        add_statement(generator, (gvm_index)i);
    }
    if (generator->function == 0) {
        gvm_emit_with(builder, GVM_OP_JUMP, 0);
    } else {
        set_depth(generator, 1);
        gvm_emit(builder, GVM_OP_RETURN);
        generator->depth = 0;
    }
}

static void declare_all(Generator *generator) {
    gvm_builder *builder = generator->builder;
    gvm_index space = gvm_add_namespace(builder, "Space");
    for (size_t i = 0; i < GLOBALS; i++) {
        gvm_add_global(builder, strings[i], i % 2 != 0 ? space : GVM_NONE);
    }
    gvm_add_layout(builder, "Pair", 2, (const char *[]){"x", "y"});
    gvm_add_layout(builder, "Empty", 0, NULL);
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        gvm_add_function(builder, &signatures[i]);
        uint32_t arguments = signatures[i].parameters + (signatures[i].flags & GVM_RECEIVER);
        builder_add_slots(builder, LOCALS - arguments,
                          i + 1 == COUNT_OF(signatures) ? CAPTURES : 0);
    }
    for (int32_t count = choose(generator, COUNTS); count > 0; count--) {
        gvm_opcode opcode = (gvm_opcode)choose(generator, OPCODE_COUNT);
        if (opcode_takes_fallback(opcode)) {
            gvm_set_fallback(builder, opcode, choose_native_name(generator));
        } else {
            gvm_set_describer(builder, choose_native_name(generator));
        }
    }
}

gvm_status generate_module(gvm_vm *vm, gvm_text choices, gvm_module **module) {
    Generator generator = {
        .vm = vm, .builder = gvm_builder_new(vm, "generated"), .choices = choices};
    if (generator.builder == NULL) {
        return GVM_OUT_OF_MEMORY;
    }
    declare_all(&generator);
    for (; generator.function < COUNT_OF(signatures); generator.function++) {
        add_body(&generator);
    }
    return gvm_builder_finish(generator.builder, module);
}
