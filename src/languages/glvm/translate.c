// Turns routines into core functions: their frames, calls and returns.
//
// A regular function has a parameter for each value that it takes. It returns the top value that
// it leaves, and hands back the others in kept parameters, of which it may need extra. A general
// function takes and leaves everything on the side stack; one that several entries share takes the
// number of the entry.
#include "languages/glvm/listing.h"
#include "languages/glvm/translator.h"

enum {
    MAX_LOCAL_VARIABLES = 30000,
    // A call sets up every local, and the shared routine has those of many functions.
    MAX_SHARED_LOCAL_VARIABLES = 64
};

typedef struct Fallback {
    gvm_opcode opcode;
    const char *native;
} Fallback;

static const Fallback fallbacks[] = {
    {GVM_OP_ADD, "glvm.add"},
    {GVM_OP_SUB, "glvm.subtract"},
    {GVM_OP_MUL, "glvm.multiply"},
    {GVM_OP_DIV, "glvm.divide"},
    {GVM_OP_MOD, "glvm.remainder"},
    {GVM_OP_LT, "glvm.less"},
    {GVM_OP_LE, "glvm.less_or_equal"},
    {GVM_OP_GT, "glvm.greater"},
    {GVM_OP_GE, "glvm.greater_or_equal"},
    {GVM_OP_AND, "glvm.not_two_bools"},
    {GVM_OP_OR, "glvm.not_two_bools"},
    {GVM_OP_NOT, "glvm.not_a_bool"},
    {GVM_OP_JUMP_IF_TRUE, "glvm.not_a_bool"},
    {GVM_OP_JUMP_IF_FALSE, "glvm.not_a_bool"},
    {GVM_OP_GET_ELEMENT, "glvm.get_index"},
    {GVM_OP_SET_ELEMENT, "glvm.no_such_element"},
    {GVM_OP_APPEND, "glvm.not_an_array"},
    {GVM_OP_LENGTH, "glvm.length"},
    {GVM_OP_GET_FIELD, "glvm.get_field"},
    {GVM_OP_SET_FIELD, "glvm.not_a_struct"},
    {GVM_OP_SIDE_POP, "glvm.empty_stack"},
};

static const char *c_string(const GlvmTranslator *translator, gvm_text text) {
    return arena_copy(translator->flow.arena, text.bytes, text.length);
}

static bool is_shared(const GlvmRoutine *routine) {
    return routine->end_entry - routine->first_entry > 1;
}

static bool is_start(const GlvmTranslator *translator) {
    return translator->function.routine == &translator->flow.routines.items[GLVM_START];
}

static bool runs_regular(const GlvmTranslator *translator, const GlvmRoutine *routine) {
    return routine->is_regular && !translator->options.stepping;
}

static uint32_t kept_parameters(const GlvmRoutine *routine) {
    return routine->leaves > 0 ? routine->leaves - 1 : 0;
}

static uint32_t regular_parameters(const GlvmRoutine *routine) {
    uint32_t kept = kept_parameters(routine);
    return kept > routine->takes ? kept : routine->takes;
}

// Declares the function, and leaves its code for later.
static gvm_index add_function(GlvmTranslator *translator, const GlvmRoutine *routine,
                              GlvmForm form) {
    gvm_signature signature = {.name = "<shared>", .parameters = 1};
    if (!is_shared(routine)) {
        gvm_text name = translator->flow.entries.items[routine->first_entry].name;
        signature = (gvm_signature){.name = c_string(translator, name)};
    }
    // An entry at the very end of the code has no instruction to stop at.
    if (!translator->flow.nodes.items[routine->first_node].instruction) {
        signature.flags = GVM_HIDDEN;
    }
    if (form == GLVM_REGULAR) {
        signature.parameters = regular_parameters(routine);
        signature.kept = kept_parameters(routine);
    }
    GlvmFunction function = {routine, form, gvm_add_function(translator->builder, &signature)};
    VECTOR_PUSH(&translator->flow.arena->allocator, &translator->functions, function);
    return function.index;
}

// ---- Calls and returns ----------------------------------------------------------------------

static void call_function(GlvmTranslator *translator, const GlvmRoutine *callee, GlvmForm form) {
    gvm_index *index = &translator->indices[callee - translator->flow.routines.items][form];
    if (*index == 0) {
        *index = add_function(translator, callee, form);
        gvm_select_function(translator->builder, translator->function.index);
    }
    gvm_emit_with(translator->builder, GVM_OP_CALL_FUNCTION, *index);
}

static void call_regular(GlvmTranslator *translator, const GlvmRoutine *callee) {
    glvm_hold(translator, callee->takes);
    for (uint32_t i = callee->takes; i < regular_parameters(callee); i++) {
        gvm_emit(translator->builder, GVM_OP_PUSH_UNDEFINED);
    }
    call_function(translator, callee, GLVM_REGULAR);
    if (callee->leaves == 0) {
        gvm_emit(translator->builder, GVM_OP_POP);
    }
    translator->held = translator->held - callee->takes + callee->leaves;
}

static void call_general(GlvmTranslator *translator, const GlvmRoutine *callee, uint32_t entry) {
    glvm_spill(translator);
    if (is_shared(callee)) {
        gvm_emit_int(translator->builder, entry);
    }
    call_function(translator, callee, GLVM_GENERAL);
    gvm_emit(translator->builder, GVM_OP_POP);
}

// Calls the regular form if the stack turns out to have all that it takes.
static void call_either(GlvmTranslator *translator, const GlvmRoutine *callee, uint32_t entry) {
    gvm_builder *builder = translator->builder;
    gvm_index too_few = gvm_add_label(builder);
    gvm_index done = gvm_add_label(builder);
    glvm_spill(translator);
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    gvm_emit_int(builder, callee->takes);
    gvm_emit(builder, GVM_OP_LT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_TRUE, too_few);
    call_regular(translator, callee);
    glvm_spill(translator);
    gvm_emit_with(builder, GVM_OP_JUMP, done);
    gvm_place_label(builder, too_few);
    call_general(translator, callee, entry);
    gvm_place_label(builder, done);
}

static void emit_call(GlvmTranslator *translator, const GlvmNode *node) {
    const GlvmRoutine *callee = glvm_callee(&translator->flow, node);
    if (!runs_regular(translator, callee)) {
        call_general(translator, callee, node->target);
    } else if (translator->held >= callee->takes) {
        call_regular(translator, callee);
    } else {
        call_either(translator, callee, node->target);
    }
}

static void emit_return(GlvmTranslator *translator) {
    gvm_builder *builder = translator->builder;
    if (translator->function.form == GLVM_GENERAL) {
        glvm_spill(translator);
    }
    if (translator->held == 0) {
        gvm_emit(builder, GVM_OP_PUSH_UNDEFINED);
    }
    for (; translator->held > 1; translator->held--) {
        gvm_emit(builder, GVM_OP_SWAP);
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, (int32_t)translator->held - 2);
    }
    gvm_emit(builder, GVM_OP_RETURN);
    translator->held = 0;
}

static void emit_ending(GlvmTranslator *translator) {
    gvm_builder *builder = translator->builder;
    glvm_gather_all(translator);
    switch (translator->options.ending) {
    case GLVM_PRINT_STACK:
        gvm_emit_native(builder, "glvm.print_stack", 1);
        break;
    case GLVM_PRINT_REPORT:
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT, translator->outcome);
        gvm_emit_native(builder, "glvm.print_report", 2);
        break;
    case GLVM_KEEP_STATE:
        gvm_emit_with(builder, GVM_OP_STORE_GLOBAL, translator->outcome);
        gvm_emit(builder, GVM_OP_PUSH_UNDEFINED);
        break;
    }
    gvm_emit(builder, is_start(translator) ? GVM_OP_RETURN : GVM_OP_HALT);
    translator->held = 0;
}

// ---- Frames ---------------------------------------------------------------------------------

// A regular function that begins by binding its arguments needs no code for that: the parameters
// serve as those variables. Returns how many nodes this covers.
static uint32_t bind_parameters(GlvmTranslator *translator) {
    const GlvmRoutine *routine = translator->function.routine;
    uint32_t count = 0;
    for (; translator->function.form == GLVM_REGULAR && count < routine->takes; count++) {
        const GlvmNode *node = &translator->flow.nodes.items[routine->first_node + count];
        if (!glvm_node_is(node, GVM_GLVM_SET) || node->is_target || node->variable != count ||
            translator->flow.entries.items[routine->first_entry].node != routine->first_node) {
            break;
        }
        gvm_index parameter = (gvm_index)(routine->takes - 1 - count);
        VECTOR_PUSH(&translator->flow.arena->allocator, &translator->locals, parameter);
    }
    return count;
}

static void add_variables(GlvmTranslator *translator) {
    gvm_builder *builder = translator->builder;
    const GlvmRoutine *routine = translator->function.routine;
    size_t limit = is_shared(routine) ? MAX_SHARED_LOCAL_VARIABLES : MAX_LOCAL_VARIABLES;
    for (size_t i = 0; i < routine->variables.count && i < limit; i++) {
        if (i == translator->locals.count) {
            gvm_index local = gvm_add_local(builder);
            VECTOR_PUSH(&translator->flow.arena->allocator, &translator->locals, local);
        }
        gvm_variable variable = {.name = c_string(translator, routine->variables.items[i]),
                                 .storage = GVM_IN_LOCAL,
                                 .index = translator->locals.items[i],
                                 .start = GVM_NONE,
                                 .end = GVM_NONE};
        gvm_name_variable(builder, &variable);
    }
    if (routine->variables.count > limit) {
        translator->overflow = gvm_add_local(builder);
        gvm_emit_with(builder, GVM_OP_NEW_OBJECT, 0);
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, translator->overflow);
    }
}

// Jumps to the entry, from `first` up to `end`, whose number is in local 0.
static void choose_entry(GlvmTranslator *translator, uint32_t first, uint32_t end) {
    gvm_builder *builder = translator->builder;
    if (end - first == 1) {
        uint32_t node = translator->flow.entries.items[first].node;
        gvm_emit_with(builder, GVM_OP_JUMP, translator->labels[node]);
        return;
    }
    uint32_t middle = first + (end - first) / 2;
    gvm_index upper_half = gvm_add_label(builder);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, 0);
    gvm_emit_int(builder, middle);
    gvm_emit(builder, GVM_OP_LT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, upper_half);
    choose_entry(translator, first, middle);
    gvm_place_label(builder, upper_half);
    choose_entry(translator, middle, end);
}

static void set_position(GlvmTranslator *translator, const GlvmNode *node) {
    if (node->instruction) {
        gvm_set_position(translator->builder, translator->options.source, node->instruction->line);
    }
}

// Returns the first node that is left to emit.
static uint32_t emit_prologue(GlvmTranslator *translator) {
    const GlvmRoutine *routine = translator->function.routine;
    uint32_t entry = translator->flow.entries.items[routine->first_entry].node;
    set_position(translator, &translator->flow.nodes.items[entry]);
    if (is_start(translator)) {
        glvm_emit_data(translator);
    }
    translator->locals.count = 0;
    translator->temporaries.count = 0;
    uint32_t bound = bind_parameters(translator);
    add_variables(translator);
    translator->held = translator->function.form == GLVM_REGULAR ? routine->takes - bound : 0;
    for (uint32_t i = 0; i < translator->held; i++) {
        gvm_emit_with(translator->builder, GVM_OP_LOAD_LOCAL, (int32_t)i);
    }
    if (entry != routine->first_node || is_shared(routine)) {
        choose_entry(translator, routine->first_entry, routine->end_entry);
    }
    return routine->first_node + bound;
}

static void mark_step(GlvmTranslator *translator, const GlvmNode *node) {
    if (translator->options.ending == GLVM_KEEP_STATE) {
        gvm_emit_int(translator->builder, node->position);
        gvm_emit_with(translator->builder, GVM_OP_STORE_GLOBAL, translator->next_global);
    }
    Buffer *text = &translator->step_text;
    buffer_truncate(text, 0);
    glvm_write_instruction(translator->flow.program, node->instruction, text);
    gvm_mark_step(translator->builder, text->bytes);
}

static void emit_node(GlvmTranslator *translator, uint32_t index) {
    const GlvmNode *node = &translator->flow.nodes.items[index];
    if (translator->function.form == GLVM_REGULAR) {
        translator->held = (uint32_t)((int32_t)translator->function.routine->takes + node->depth);
    } else if (node->is_target || translator->options.stepping ||
               translator->held >= GLVM_MAX_DEPTH) {
        glvm_spill(translator);
    }
    if (node->is_target) {
        gvm_place_label(translator->builder, translator->labels[index]);
    }
    set_position(translator, node);
    if (node->instruction && translator->options.stepping) {
        mark_step(translator, node);
    }
    if (!node->instruction || (glvm_node_is(node, GVM_GLVM_RET) && is_start(translator))) {
        emit_ending(translator);
    } else if (glvm_node_is(node, GVM_GLVM_RET)) {
        emit_return(translator);
    } else if (glvm_node_is(node, GVM_GLVM_CALL)) {
        emit_call(translator, node);
    } else {
        glvm_emit_instruction(translator, node);
    }
}

static void emit_function(GlvmTranslator *translator, GlvmFunction function) {
    translator->function = function;
    gvm_select_function(translator->builder, function.index);
    for (uint32_t i = function.routine->first_node; i < function.routine->end_node; i++) {
        if (translator->flow.nodes.items[i].is_target) {
            translator->labels[i] = gvm_add_label(translator->builder);
        }
    }
    for (uint32_t i = emit_prologue(translator); i < function.routine->end_node; i++) {
        emit_node(translator, i);
    }
}

// ---- The module -----------------------------------------------------------------------------

static void prepare_module(GlvmTranslator *translator) {
    gvm_builder *builder = translator->builder;
    for (size_t i = 0; i < COUNT_OF(fallbacks); i++) {
        gvm_set_fallback(builder, fallbacks[i].opcode, fallbacks[i].native);
    }
    gvm_set_describer(builder, "glvm.describe");
    if (translator->options.ending == GLVM_PRINT_REPORT) {
        Buffer head = {.allocator = &translator->flow.arena->allocator};
        glvm_write_report_head(translator->flow.program, &head, NULL);
        translator->outcome = gvm_add_string(builder, head.bytes, head.length);
    } else if (translator->options.ending == GLVM_KEEP_STATE) {
        translator->next_global = gvm_add_global(builder, GLVM_NEXT_GLOBAL, GVM_NONE);
        translator->outcome = gvm_add_global(builder, GLVM_STACK_GLOBAL, GVM_NONE);
    }
}

void glvm_translate(const GlvmProgram *program, GlvmOptions options, Arena *arena,
                    gvm_builder *builder) {
    GlvmTranslator translator = {.flow = {.program = program, .arena = arena},
                                 .options = options,
                                 .builder = builder,
                                 .step_text.allocator = &arena->allocator};
    GlvmFlow *flow = &translator.flow;
    glvm_find_routines(flow);
    glvm_infer_depths(flow);
    glvm_find_variables(flow);
    translator.indices = arena_allocate(arena, flow->routines.count, sizeof *translator.indices);
    translator.labels = arena_allocate(arena, flow->nodes.count, sizeof *translator.labels);
    prepare_module(&translator);

    const GlvmRoutine *start = &flow->routines.items[GLVM_START];
    add_function(&translator, start,
                 runs_regular(&translator, start) ? GLVM_REGULAR : GLVM_GENERAL);
    for (size_t i = 0; i < translator.functions.count; i++) {
        emit_function(&translator, translator.functions.items[i]);
    }
}
