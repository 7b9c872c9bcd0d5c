#include "module/verifier.h"

#include "base/map.h"

typedef struct Verifier {
    Module *module;
    Fault *fault;
    Arena scratch; // Protected.
    bool accepted;

    Place place; // What is being checked.
    CoreFunction *function;
    const gvm_index *handler_rows;
    VECTOR(uint32_t) pending; // Positions that were reached and not yet followed.
} Verifier;

GVM_PRINTF(2, 3) static bool refuse(Verifier *verifier, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    fault_set(verifier->fault, verifier->place, format, arguments);
    va_end(arguments);
    return false;
}

static void look_at(Verifier *verifier, Part part, size_t index) {
    verifier->place.part = part;
    verifier->place.index = (uint32_t)index;
}

static bool check_index(Verifier *verifier, const char *what, int32_t index, size_t count) {
    return (index >= 0 && (size_t)index < count) ||
           refuse(verifier, "there is no %s %d", what, index);
}

static bool check_limit(Verifier *verifier, const char *what, size_t count, size_t limit) {
    return count <= limit ||
           refuse(verifier, "too many %s: %zu, and the limit is %zu", what, count, limit);
}

// ---- The module's tables --------------------------------------------------------------------

static bool check_globals(Verifier *verifier) {
    const Module *module = verifier->module;
    Map *names = arena_allocate(&verifier->scratch, module->namespaces.count, sizeof *names);
    for (size_t i = 0; i < module->globals.count; i++) {
        CoreGlobal global = module->globals.items[i];
        look_at(verifier, PART_GLOBAL, i);
        if (global.space == GVM_NONE) {
            continue;
        }
        if (!check_index(verifier, "namespace", global.space, module->namespaces.count)) {
            return false;
        }
        if (global.name == NULL) {
            return refuse(verifier, "a global in a namespace needs a name");
        }
        if (map_find(&names[global.space], text_of(global.name)) != NULL) {
            return refuse(verifier, "namespace '%s' already has a global '%s'",
                          module->namespaces.items[global.space], global.name);
        }
        map_put(&verifier->scratch.allocator, &names[global.space], text_of(global.name), i);
    }
    return true;
}

static bool check_tables(Verifier *verifier) {
    const Module *module = verifier->module;
    if (module->functions.count == 0) {
        return refuse(verifier, "the module has no function");
    }
    for (size_t i = 0; i < module->natives.count; i++) {
        look_at(verifier, PART_NATIVE, i);
        if (!check_limit(verifier, "arguments", module->natives.items[i].count,
                         MODULE_MAX_ARGUMENTS)) {
            return false;
        }
    }
    for (size_t i = 0; i < module->layouts.count; i++) {
        look_at(verifier, PART_LAYOUT, i);
        if (!check_limit(verifier, "fields", module->layouts.items[i].count,
                         MODULE_MAX_ARGUMENTS)) {
            return false;
        }
    }
    for (size_t i = 0; i < OPCODE_COUNT; i++) {
        look_at(verifier, PART_FALLBACK, i);
        if (module->fallbacks[i] != NULL && !opcode_takes_fallback((gvm_opcode)i)) {
            return refuse(verifier, "%s takes no fallback", opcode_mnemonic((gvm_opcode)i).text);
        }
    }
    return check_globals(verifier);
}

static bool check_signature(Verifier *verifier) {
    const CoreFunction *function = verifier->function;
    gvm_signature signature = function->signature;
    if ((signature.flags & ~(unsigned)(GVM_RECEIVER | GVM_EXPORTED | GVM_HIDDEN)) != 0) {
        return refuse(verifier, "unknown function flags 0x%x", signature.flags);
    }
    size_t most_parameters = MODULE_MAX_ARGUMENTS - ((signature.flags & GVM_RECEIVER) != 0);
    if (!check_limit(verifier, "parameters", signature.parameters, most_parameters) ||
        !check_limit(verifier, "captures", function->captures, MODULE_MAX_ARGUMENTS) ||
        !check_limit(verifier, "locals", function->locals, MODULE_MAX_FRAME) ||
        !check_limit(verifier, "instructions", function->code.count, MODULE_MAX_CODE)) {
        return false;
    }
    uint32_t arguments = function_arguments(function);
    if (function->locals < arguments) {
        return refuse(verifier, "the function has fewer locals than arguments");
    }
    if (signature.kept > arguments) {
        return refuse(verifier, "the function keeps %u of its arguments, but has only %u",
                      signature.kept, arguments);
    }
    if (verifier->place.function == 0 && (arguments != 0 || function->captures != 0)) {
        return refuse(verifier, "the first function starts the program, so it can have no "
                                "parameters, receiver or captures");
    }
    if ((signature.flags & GVM_EXPORTED) != 0 && function->captures != 0) {
        return refuse(verifier, "an exported function can have no captures");
    }
    return function->code.count != 0 || refuse(verifier, "the function has no instructions");
}

// ---- A function's side tables ---------------------------------------------------------------

static bool check_range(Verifier *verifier, const char *what, uint32_t start, uint32_t end) {
    if (end > verifier->function->code.count) {
        return refuse(verifier, "the %s's range runs past the end of the function", what);
    }
    return start <= end || refuse(verifier, "the %s's range ends before it starts", what);
}

static bool check_variable(Verifier *verifier, const gvm_variable *variable) {
    if (!check_range(verifier, "variable", (uint32_t)variable->start, (uint32_t)variable->end)) {
        return false;
    }
    switch (variable->storage) {
    case GVM_IN_LOCAL:
        return check_index(verifier, "local", variable->index, verifier->function->locals);
    case GVM_IN_CAPTURE:
        return check_index(verifier, "capture", variable->index, verifier->function->captures);
    case GVM_IN_GLOBAL:
        return check_index(verifier, "global", variable->index, verifier->module->globals.count);
    }
    return refuse(verifier, "there is no storage class %d", (int)variable->storage);
}

static bool check_side_tables(Verifier *verifier) {
    const CoreFunction *function = verifier->function;
    for (size_t i = 0; i < function->steps.count; i++) {
        uint32_t position = function->steps.items[i].position;
        if (position >= function->code.count ||
            (i > 0 && position <= function->steps.items[i - 1].position)) {
            return refuse(verifier, "step %zu is out of order or past the end", i);
        }
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        CoreHandler handler = function->handlers.items[i];
        look_at(verifier, PART_HANDLER, i);
        if (!check_range(verifier, "handler", handler.start, handler.end) ||
            !check_index(verifier, "instruction", (int32_t)handler.target, function->code.count)) {
            return false;
        }
    }
    for (size_t i = 0; i < function->variables.count; i++) {
        look_at(verifier, PART_VARIABLE, i);
        if (!check_variable(verifier, &function->variables.items[i])) {
            return false;
        }
    }
    return true;
}

// ---- Each instruction by itself -------------------------------------------------------------

static bool check_count(Verifier *verifier, CoreInstruction instruction) {
    bool spans_the_stack = instruction.opcode == GVM_OP_PICK ||
                           instruction.opcode == GVM_OP_NEW_ARRAY ||
                           instruction.opcode == GVM_OP_NEW_BYTES;
    int32_t limit = spans_the_stack ? MODULE_MAX_FRAME : MODULE_MAX_ARGUMENTS;
    return (instruction.operand >= 0 && instruction.operand <= limit) ||
           refuse(verifier, "%s takes a count from 0 to %d, not %d",
                  opcode_mnemonic(instruction.opcode).text, limit, instruction.operand);
}

static bool check_name(Verifier *verifier, int32_t operand) {
    const Module *module = verifier->module;
    return check_index(verifier, "constant", operand, module->constants.count) &&
           (module->constants.items[operand].kind == GVM_STRING ||
            refuse(verifier, "a field's name must be a string, and constant %d is not", operand));
}

static bool check_callee(Verifier *verifier, CoreInstruction instruction) {
    const Module *module = verifier->module;
    if (!check_index(verifier, "function", instruction.operand, module->functions.count)) {
        return false;
    }
    const CoreFunction *callee = &module->functions.items[instruction.operand];
    return callee->captures == 0 || instruction.opcode == GVM_OP_NEW_CLOSURE ||
           refuse(verifier, "function '%s' has captures, so only new_closure can name it",
                  callee->signature.name);
}

static bool check_operand(Verifier *verifier, CoreInstruction instruction) {
    const Module *module = verifier->module;
    const CoreFunction *function = verifier->function;
    int32_t operand = instruction.operand;
    switch (opcode_info(instruction.opcode)->operand) {
    case OPERAND_NONE:
        return operand == 0 ||
               refuse(verifier, "%s takes no operand", opcode_mnemonic(instruction.opcode).text);
    case OPERAND_INT:
        break;
    case OPERAND_COUNT:
        return check_count(verifier, instruction);
    case OPERAND_KIND:
        return check_index(verifier, "kind", operand, GVM_FOREIGN + 1);
    case OPERAND_LABEL:
        return check_index(verifier, "instruction", operand, function->code.count);
    case OPERAND_LOCAL:
        return check_index(verifier, "local", operand, function->locals);
    case OPERAND_CAPTURE:
        return check_index(verifier, "capture", operand, function->captures);
    case OPERAND_NAME:
        return check_name(verifier, operand);
    case OPERAND_CONSTANT:
        return check_index(verifier, "constant", operand, module->constants.count);
    case OPERAND_GLOBAL:
        return check_index(verifier, "global", operand, module->globals.count);
    case OPERAND_NAMESPACE:
        return check_index(verifier, "namespace", operand, module->namespaces.count);
    case OPERAND_FUNCTION:
        return check_callee(verifier, instruction);
    case OPERAND_NATIVE:
        return check_index(verifier, "native", operand, module->natives.count);
    case OPERAND_LAYOUT:
        return check_index(verifier, "layout", operand, module->layouts.count);
    }
    return true;
}

static bool check_instruction(Verifier *verifier, uint32_t position) {
    const CoreFunction *function = verifier->function;
    CoreInstruction instruction = function->code.items[position];
    if (!check_index(verifier, "opcode", instruction.opcode, OPCODE_COUNT) ||
        (instruction.source != GVM_NONE &&
         !check_index(verifier, "source", instruction.source, verifier->module->sources.count))) {
        return false;
    }
    if (instruction.opcode == GVM_OP_TAIL_CALL || instruction.opcode == GVM_OP_TAIL_CALL_METHOD) {
        if (verifier->handler_rows[position] != GVM_NONE) {
            return refuse(verifier, "a handler cannot cover a tail call");
        }
        if (function->signature.kept != 0) {
            return refuse(verifier, "a function that keeps arguments cannot make a tail call");
        }
    }
    if (instruction.opcode == GVM_OP_REPLACE_RECEIVER &&
        (function->signature.flags & GVM_RECEIVER) == 0) {
        return refuse(verifier, "the function has no receiver to replace");
    }
    return check_operand(verifier, instruction);
}

// ---- Paths through a function ---------------------------------------------------------------

static bool make_room(Verifier *verifier, uint32_t depth) {
    CoreFunction *function = verifier->function;
    if (depth > function->max_depth) {
        function->max_depth = depth;
    }
    return check_limit(verifier, "locals and operands", (size_t)function->locals + depth,
                       MODULE_MAX_FRAME);
}

static bool reach(Verifier *verifier, uint32_t position, uint32_t depth) {
    if (position == verifier->function->code.count) {
        return refuse(verifier, "control runs off the end of the function");
    }
    CoreInstruction *instruction = &verifier->function->code.items[position];
    if (instruction->depth == DEPTH_UNREACHABLE) {
        instruction->depth = (uint16_t)depth;
        VECTOR_PUSH(&verifier->scratch.allocator, &verifier->pending, position);
    } else if (instruction->depth != depth) {
        look_at(verifier, PART_INSTRUCTION, position);
        return refuse(verifier, "the stack's depth here is %u on one path and %u on another",
                      (unsigned)instruction->depth, depth);
    }
    return true;
}

static bool follow(Verifier *verifier, uint32_t position) {
    const CoreFunction *function = verifier->function;
    CoreInstruction instruction = function->code.items[position];
    StackEffect effect = module_stack_effect(verifier->module, instruction);
    look_at(verifier, PART_INSTRUCTION, position);
    if (effect.pops > instruction.depth) {
        return refuse(verifier, "stack underflow: %s needs %u value%s, but the stack holds %u",
                      opcode_mnemonic(instruction.opcode).text, effect.pops,
                      effect.pops == 1 ? "" : "s", (unsigned)instruction.depth);
    }
    uint32_t depth = instruction.depth - effect.pops + effect.pushes;
    if (!make_room(verifier, depth)) {
        return false;
    }
    gvm_index row = verifier->handler_rows[position];
    if (row != GVM_NONE &&
        !(make_room(verifier, 1) && reach(verifier, function->handlers.items[row].target, 1))) {
        return false;
    }
    if (opcode_info(instruction.opcode)->operand == OPERAND_LABEL &&
        !reach(verifier, (uint32_t)instruction.operand, depth)) {
        return false;
    }
    return !opcode_falls_through(instruction.opcode) || reach(verifier, position + 1, depth);
}

static bool check_body(Verifier *verifier) {
    CoreFunction *function = verifier->function;
    if (!check_side_tables(verifier)) {
        return false;
    }
    verifier->handler_rows = function_find_handlers(function, &verifier->scratch);
    for (uint32_t position = 0; position < function->code.count; position++) {
        function->code.items[position].depth = DEPTH_UNREACHABLE;
        look_at(verifier, PART_INSTRUCTION, position);
        if (!check_instruction(verifier, position)) {
            return false;
        }
    }
    function->max_depth = 0;
    bool sound = reach(verifier, 0, 0);
    while (sound && verifier->pending.count > 0) {
        sound = follow(verifier, verifier->pending.items[--verifier->pending.count]);
    }
    return sound;
}

static bool check_each_function(Verifier *verifier, bool (*check)(Verifier *verifier)) {
    for (uint32_t i = 0; i < verifier->module->functions.count; i++) {
        verifier->function = &verifier->module->functions.items[i];
        verifier->place = (Place){.part = PART_FUNCTION, .function = i};
        if (!check(verifier)) {
            return false;
        }
    }
    return true;
}

// Every signature comes first, because a call's stack effect is its callee's.
static void check_module(void *context) {
    Verifier *verifier = context;
    verifier->accepted = check_tables(verifier) && check_each_function(verifier, check_signature) &&
                         check_each_function(verifier, check_body);
}

gvm_status module_verify(Module *module, Fault *fault) {
    Verifier verifier = {.module = module, .fault = fault};
    arena_init(&verifier.scratch, module->arena.parent);
    bool finished = arena_protect(&verifier.scratch, check_module, &verifier);
    arena_free(&verifier.scratch);
    if (!finished) {
        return GVM_OUT_OF_MEMORY;
    }
    return verifier.accepted ? GVM_OK : GVM_REFUSED;
}
