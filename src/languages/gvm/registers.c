// Translates a planned program: slots and operands become core locals, and a PUT straight after
// the load of its target becomes a plain store.
#include "languages/gvm/registers.h"

#include "languages/gvm/runtime/runtime.h"

// ---- Variables and places -------------------------------------------------------------------

static void emit_shared_load(gvm_builder *builder, int32_t slot) {
    gvm_emit_int(builder, slot);
    gvm_emit(builder, GVM_OP_SIDE_LOAD);
}

static void emit_store(gvm_builder *builder, GscVariable variable) {
    if (variable >= 0) {
        gvm_emit_with(builder, GVM_OP_STORE_LOCAL, variable);
    } else {
        gvm_emit_int(builder, -variable);
        gvm_emit(builder, GVM_OP_SIDE_STORE);
    }
}

static void clear_place(GscTranslator *translator, GscDemand demand) {
    if (gsc_wants_place(demand, 0)) {
        gvm_emit(translator->builder, GVM_OP_PUSH_UNDEFINED);
        gsc_window_store(translator->window, 0, GSC_CONTAINER);
    }
}

// Adds the value on the core stack to the operands, as one that has no place.
static void push_result(GscTranslator *translator) {
    gsc_window_push_result(translator->window);
    clear_place(translator, translator->step->after);
}

static void translate_load(GscTranslator *translator) {
    GscWindow *window = translator->window;
    const GscStep *step = translator->step;
    if (step->picks) {
        gsc_window_push_copy(window, step->distance);
    } else if (step->variable >= 0) {
        gsc_window_push(window, (GscOperand){.where = GSC_IN_SLOT, .slot = step->variable});
    } else {
        gsc_window_settle(window);
        emit_shared_load(translator->builder, -step->variable);
        gsc_window_push_result(window);
    }
    if (gsc_result_wants_place(translator)) {
        gvm_emit_int(translator->builder, step->variable);
        gsc_window_store(window, 0, GSC_CONTAINER);
    }
}

static void translate_dup(GscTranslator *translator) {
    GscWindow *window = translator->window;
    gsc_window_push_copy(window, 0);
    for (GscPart part = GSC_CONTAINER; part <= GSC_KEY && gsc_result_wants_place(translator);
         part++) {
        gsc_window_load(window, 1, part);
        gsc_window_store(window, 0, part);
    }
}

// A PUT into what the instruction before it loaded.
static void translate_store(GscTranslator *translator, const GscStep *load) {
    GscWindow *window = translator->window;
    gsc_window_drop(window, 1);
    if (!load->picks && load->variable >= 0) {
        gsc_window_detach(window, load->variable);
        gsc_window_take(window, 1);
        emit_store(translator->builder, load->variable);
        gsc_window_push(window, (GscOperand){.where = GSC_IN_SLOT, .slot = load->variable});
        return;
    }
    gsc_window_settle(window);
    if (!load->picks) {
        gsc_window_load(window, 0, GSC_VALUE);
        emit_store(translator->builder, load->variable);
    } else if (load->distance < window->operands.count) { // Otherwise nothing will read it.
        gsc_window_load(window, 0, GSC_VALUE);
        gsc_window_store(window, load->distance, GSC_VALUE);
    }
}

// A PUT into a place that is known only at run time. The fallback of set_element passes over
// whatever is no container.
static void translate_put(GscTranslator *translator) {
    GscWindow *window = translator->window;
    gvm_builder *builder = translator->builder;
    const GscVariable *targets = translator->function->targets.items;
    gsc_window_settle(window);
    for (size_t i = 0; i < translator->function->targets.count; i++) {
        gsc_window_detach(window, targets[i]);
        gsc_window_load(window, 0, GSC_CONTAINER);
        gvm_emit_int(builder, targets[i]);
        gvm_emit(builder, GVM_OP_EQ);
        const gvm_index next = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
        gsc_window_load(window, 1, GSC_VALUE);
        emit_store(builder, targets[i]);
        gvm_place_label(builder, next);
    }
    gsc_window_load(window, 0, GSC_CONTAINER);
    gsc_window_load(window, 0, GSC_KEY);
    gsc_window_load(window, 1, GSC_VALUE);
    gvm_emit(builder, GVM_OP_SET_ELEMENT);
    gsc_window_drop(window, 1);
}

// ---- Calls and threads ----------------------------------------------------------------------

// Moves the top `count` operands to the core stack, above what it already has.
static void take_arguments(GscWindow *window, size_t count) {
    for (size_t left = count; left > 0; left--) {
        gsc_window_load(window, left - 1, GSC_VALUE);
    }
    gsc_window_drop(window, count);
}

static bool is_known_callee(const GscTranslator *translator, const GscOperand *callee) {
    const GscProgram *program = translator->emitter->program;
    return callee->where == GSC_IN_CONSTANT && callee->constant->type == GSC_TYPE_FUNCTION &&
           gsc_is_function(program, callee->constant->value) &&
           program->functions.items[callee->constant->value].parameters ==
               (uint32_t)translator->instruction->value;
}

static void translate_invoke(GscTranslator *translator) {
    GscWindow *window = translator->window;
    const int32_t count = translator->instruction->value;
    const GscOperand callee = *gsc_window_at(window, 0);
    const bool is_known = is_known_callee(translator, &callee);
    if (is_known) {
        gsc_window_drop(window, 1);
        gsc_window_take(window, (size_t)count + 1);
    } else {
        gsc_window_take(window, 1);
        take_arguments(window, (size_t)count + 1);
    }
    if (translator->plan->forks) {
        gsc_window_detach(window, 0); // The call may return in a thread whose `this` is a twin.
    }
    gvm_emit_with(translator->builder, is_known ? GVM_OP_CALL_FUNCTION : GVM_OP_CALL_METHOD,
                  is_known ? callee.constant->value + GSC_FIRST_FUNCTION : count);
    push_result(translator);
}

// The module's entry for a native whose class and method are constants; or GVM_NONE. Only what
// the registry shows qualifies, for an entry could also name a library that is internal.
static gvm_index find_known_native(const GscTranslator *translator, size_t count) {
    const Compilation *compilation = translator->emitter->compilation;
    gvm_text library;
    gvm_text method;
    if (!gsc_is_constant_string(translator, count + 1, &library) ||
        !gsc_is_constant_string(translator, count, &method) ||
        library.length + method.length > GSC_MAX_NAME ||
        !compilation_has_native(compilation, library, method)) {
        return GVM_NONE;
    }
    const char *name =
        arena_format(compilation->arena, "%.*s.%.*s", TEXT_FORMAT(library), TEXT_FORMAT(method));
    return gvm_add_native(translator->builder, name, (uint32_t)count, true);
}

static void translate_native(GscTranslator *translator) {
    GscWindow *window = translator->window;
    gvm_builder *builder = translator->builder;
    const size_t count = translator->step->pops - translator->instruction->form->pops;
    gsc_window_drop(window, 1);
    const gvm_index known = find_known_native(translator, count);
    if (known != GVM_NONE) {
        gsc_window_take(window, count);
        gvm_emit_with(builder, GVM_OP_CALL_NATIVE, known);
    } else {
        gsc_window_settle(window);
        gsc_window_load(window, count + 1, GSC_VALUE);
        gsc_window_load(window, count, GSC_VALUE);
        gvm_emit_native(builder, "gvm.find_native", 2);
        take_arguments(window, count);
        gvm_emit_with(builder, GVM_OP_CALL, (int32_t)count);
    }
    gsc_window_drop(window, 2);
    gvm_emit_native(builder, "gvm.narrow", 1);
    push_result(translator);
}

static void translate_fork(GscTranslator *translator) {
    gvm_builder *builder = translator->builder;
    gsc_window_settle(translator->window);
    gsc_window_detach(translator->window, 0);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, 0);
    gvm_emit_native(builder, "gvm.twin", 1);
    gvm_emit(builder, GVM_OP_FORK);
    gvm_emit(builder, GVM_OP_DUP);
    const gvm_index parent = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    gvm_emit_with(builder, GVM_OP_PICK, 1);
    gvm_emit(builder, GVM_OP_REPLACE_RECEIVER);
    gvm_place_label(builder, parent);
    gvm_emit(builder, GVM_OP_SWAP);
    gvm_emit(builder, GVM_OP_POP);
    push_result(translator);
}

// ---- Jumps ----------------------------------------------------------------------------------

static void emit_jump(GscTranslator *translator, uint32_t target) {
    if (translator->function->spills) {
        gsc_window_spill(translator->window);
    } else {
        gsc_window_align(translator->window, translator->function->steps[target].before);
    }
    gsc_emit_jump(translator->emitter, GVM_OP_JUMP, target);
}

static void translate_conditional_jump(GscTranslator *translator) {
    const uint32_t target = (uint32_t)translator->instruction->value;
    const uint32_t wanted = translator->function->steps[target].before.window;
    const GscDemand both = translator->step->after;
    gsc_window_take(translator->window, 1);
    if (translator->function->spills) {
        gsc_window_spill(translator->window);
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP_IF_TRUE, target);
        return;
    }
    if (wanted > 0) {
        gsc_window_align(translator->window, both);
    }
    if (wanted == 0 || wanted == both.window) {
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP_IF_TRUE, target);
        return;
    }
    const gvm_index onward = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    emit_jump(translator, target);
    gvm_place_label(translator->builder, onward);
    gsc_window_reset(translator->window, both);
}

// ---- Instructions ---------------------------------------------------------------------------

// Drops what this frame, and any that an exception has ended, left on the side stack.
static void emit_side_cut(const GscTranslator *translator) {
    gvm_emit_with(translator->builder, GVM_OP_LOAD_LOCAL, translator->floor);
    gvm_emit(translator->builder, GVM_OP_SIDE_RESIZE);
}

static void translate_operation(GscTranslator *translator) {
    const GscInstruction *instruction = translator->instruction;
    if (instruction->form->action == GSC_LDC_D && instruction->type != GSC_TYPE_PLUGGABLE) {
        gsc_window_push(translator->window,
                        (GscOperand){.where = GSC_IN_CONSTANT, .constant = instruction});
        clear_place(translator, translator->step->after);
        return;
    }
    gsc_window_take(translator->window, instruction->form->pops);
    if (instruction->form->action == GSC_RETURN && translator->function->spills) {
        emit_side_cut(translator);
    }
    gsc_emit_operation(translator->emitter, instruction);
    if (instruction->form->pushes > 0) {
        push_result(translator);
    }
}

static void translate_instruction(GscTranslator *translator) {
    const GscInstruction *instruction = translator->instruction;
    switch (instruction->form->action) {
    case GSC_LDS:
    case GSC_LDG:
        translate_load(translator);
        break;
    case GSC_DUP:
        translate_dup(translator);
        break;
    case GSC_POP:
        gsc_window_drop(translator->window, 1);
        break;
    case GSC_GET_NAMED:
        gsc_window_push(translator->window,
                        (GscOperand){.where = GSC_IN_CONSTANT, .constant = instruction});
        gsc_translate_get(translator);
        break;
    case GSC_GET:
        gsc_translate_get(translator);
        break;
    case GSC_GETDYNAMIC:
        gsc_translate_get_dynamic(translator);
        break;
    case GSC_PUT:
        if (translator->step->fused) {
            translate_store(translator, translator->step - 1);
        } else {
            translate_put(translator);
        }
        break;
    case GSC_JMP:
        emit_jump(translator, (uint32_t)instruction->value);
        break;
    case GSC_CJMP:
        translate_conditional_jump(translator);
        break;
    case GSC_INVOKE:
        translate_invoke(translator);
        break;
    case GSC_NATIVE:
        translate_native(translator);
        break;
    case GSC_FORK:
        translate_fork(translator);
        break;
    case GSC_DEBUG:
        gsc_positions_emit_debug(&translator->emitter->positions, translator->position);
        break;
    default:
        translate_operation(translator);
        break;
    }
}

static void emit_pops(gvm_builder *builder, size_t count) {
    for (; count > 0; count--) {
        gvm_emit(builder, GVM_OP_POP);
    }
}

// A debugger shows the core stack and locals, so copies of the operands and of the shared slots
// are put there while the instruction runs.
static void translate_step(GscTranslator *translator) {
    GscWindow *window = translator->window;
    const bool is_first = translator->function == translator->plan->functions;
    for (int32_t slot = 0; is_first && slot < GSC_SHOWN_OPERANDS; slot++) {
        if ((uint32_t)slot < translator->plan->shared_count && translator->plan->shared[slot]) {
            emit_shared_load(translator->builder, slot);
            emit_store(translator->builder, slot);
        }
    }
    const size_t count = window->operands.count;
    const size_t shown = count < GSC_SHOWN_OPERANDS ? count : GSC_SHOWN_OPERANDS;
    for (size_t left = shown; left > 0; left--) {
        gsc_window_load(window, left - 1, GSC_VALUE);
    }
    gsc_emit_step(translator->emitter, translator->position);
    const GscForm *form = translator->instruction->form;
    const bool jumps = form->operands == GSC_TAKES_LABEL;
    emit_pops(translator->builder, jumps ? shown : 0);
    translate_instruction(translator);
    gsc_window_settle(window);
    emit_pops(translator->builder, !jumps && gsc_falls_through(form->action) ? shown : 0);
}

// ---- Functions ------------------------------------------------------------------------------

// Puts the operands where the instruction at hand expects them, whichever way it is reached.
static void arrive(GscTranslator *translator) {
    GscWindow *window = translator->window;
    const GscInstruction *instruction = translator->instruction;
    const GscDemand demand = translator->step->before;
    const bool is_fallen_into = translator->position > 0 && instruction[-1].reachable &&
                                gsc_falls_through(instruction[-1].form->action);
    if (translator->function->spills) {
        if (gsc_starts_block(translator->emitter->function, translator->position)) {
            if (is_fallen_into) {
                gsc_window_spill(window);
            }
            gsc_window_open(window, demand);
        }
    } else if (!instruction->is_target) {
        gsc_window_trim(window, demand);
    } else if (is_fallen_into) {
        gsc_window_align(window, demand);
    } else {
        gsc_window_reset(window, demand);
    }
}

static void translate_at(GscTranslator *translator, uint32_t position) {
    const GscInstruction *instruction = &translator->emitter->function->code.items[position];
    const GscStep *step = &translator->function->steps[position];
    if (!instruction->reachable || (step->fused && instruction[-1].form->pops > 0)) {
        return; // The second is a PUT that the GET before it took care of.
    }
    translator->position = position;
    translator->instruction = instruction;
    translator->step = step;
    arrive(translator);
    gsc_begin_instruction(translator->emitter, position);
    if (translator->function->spills) {
        // A GET takes the value of the PUT that is fused to it.
        GscStep reach = *step;
        reach.pops +=
            step->pops > 0 && gsc_falls_through(instruction->form->action) && step[1].fused;
        gsc_window_fill(translator->window, &reach, translator->floor);
    }
    if (translator->emitter->compilation->stepping) {
        translate_step(translator);
    } else {
        translate_instruction(translator);
    }
}

static void translate_function(GscEmitter *emitter, const GscPlan *plan, size_t number) {
    const GscFunction *function = &emitter->program->functions.items[number];
    gsc_begin_function(emitter, number, function->slots.count - 1 - function->parameters);
    GscWindow window = {.emitter = emitter};
    GscTranslator translator = {.emitter = emitter,
                                .builder = emitter->builder,
                                .plan = plan,
                                .function = &plan->functions[number],
                                .window = &window,
                                .floor = GVM_NONE};
    for (size_t slot = 0; slot < function->slots.count; slot++) {
        gsc_name_slot(emitter, slot, (gvm_index)slot);
    }
    if (translator.function->spills || (plan->spills && function->rows.count > 0)) {
        translator.floor = gvm_add_local(emitter->builder);
        gvm_emit(emitter->builder, GVM_OP_SIDE_DEPTH);
        gvm_emit_with(emitter->builder, GVM_OP_STORE_LOCAL, translator.floor);
    }
    for (uint32_t position = 0; position < function->code.count; position++) {
        translate_at(&translator, position);
    }
    for (uint32_t position = 0; position < function->code.count; position++) {
        if (gsc_begin_catcher(emitter, position)) {
            if (translator.floor != GVM_NONE) {
                emit_side_cut(&translator);
            }
            gsc_window_open(&window, (GscDemand){0});
            gsc_window_push_result(&window);
            clear_place(&translator, translator.function->steps[position].before);
            emit_jump(&translator, position);
        }
    }
}

void gsc_translate_to_registers(GscEmitter *emitter, const GscPlan *plan) {
    gsc_emit_start(emitter, plan->shared_count);
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        translate_function(emitter, plan, i);
    }
}
