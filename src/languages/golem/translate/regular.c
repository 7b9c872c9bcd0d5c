// Each function of a regular program becomes a core function of the same number, and the operands
// that are live become the core stack.
#include "languages/golem/analysis/ownership.h"
#include "languages/golem/translate/storage.h"

enum {
    MAX_GATHERED_FIELDS = 32
};

typedef struct Emitter {
    Translator *translator;
    gvm_builder *builder;
    const Analysis *analysis;
    Ownership ownership;
    Storage storage;

    // For a `class` and the `setfield`s that fill it in order, that `class`. Their values wait on
    // the stack, and the last makes the record.
    const Instruction **gathering;

    const Function *function;
    int32_t early_pop; // A `pop` whose work has been done.
    gvm_index exit;    // Of a function with work to do on leaving; otherwise GVM_NONE.
} Emitter;

// ---- Updates in place -----------------------------------------------------------------------
//
// `pick` costs nothing once it is lowered, so these copy an operand where `swap` would move it.

static void emit_index(Emitter *emitter, const Place *part) {
    for (int32_t address = part->index; address < part->index_end; address++) {
        const Instruction *instruction = &emitter->analysis->code[address];
        if (golem_is_load(instruction->opcode)) {
            golem_load_variable(&emitter->storage, emitter->analysis->sites[address].variable);
        } else {
            golem_translate_operation(emitter->translator, instruction);
        }
    }
}

// Sets the place's field to the value that is `distance` down the stack, which stays as it is.
static void emit_set_field(Emitter *emitter, const Place *place, int32_t distance) {
    golem_load_variable(&emitter->storage, place->variable);
    gvm_emit_with(emitter->builder, GVM_OP_PICK, distance + 1);
    gvm_emit_with(emitter->builder, GVM_OP_WITH_SLOT, place->field);
    golem_store_variable(&emitter->storage, place->variable);
}

// Stores the value that is `distance` down the stack back where it came from. That copies a shared
// container, which marks the value as shared, and otherwise changes nothing. See moves.h.
static void emit_move(Emitter *emitter, const Place *part, int32_t distance) {
    gvm_builder *builder = emitter->builder;
    if (part->index == GVM_NONE) {
        emit_set_field(emitter, part, distance);
        return;
    }
    golem_load_variable(&emitter->storage, part->variable);
    if (part->field != GVM_NONE) {
        gvm_emit_with(builder, GVM_OP_GET_SLOT, part->field);
        emit_set_field(emitter, part, 0);
    }
    gvm_emit_with(builder, GVM_OP_PICK, distance + 1);
    gvm_emit_with(builder, GVM_OP_PICK, 1);
    emit_index(emitter, part);
    gvm_emit(builder, GVM_OP_WITH_ELEMENT);
    if (part->field != GVM_NONE) {
        emit_set_field(emitter, part, 0);
        gvm_emit(builder, GVM_OP_POP);
    } else {
        golem_store_variable(&emitter->storage, part->variable);
    }
    gvm_emit(builder, GVM_OP_POP);
}

// NULL unless that operand is a part that is moved.
static const Place *moved_operand(const Emitter *emitter, int32_t address, int32_t position) {
    int32_t producer = golem_producer(&emitter->ownership, address, position);
    const Flow *flow = producer != GVM_NONE ? &emitter->ownership.flows[producer] : NULL;
    return flow != NULL && flow->is_moved_part ? &flow->place : NULL;
}

static void emit_moves(Emitter *emitter, int32_t address) {
    int32_t pops = golem_site_pops(emitter->analysis, address);
    for (int32_t i = pops; i-- > 0;) {
        const Place *part = moved_operand(emitter, address, i);
        if (part != NULL) {
            emit_move(emitter, part, pops - 1 - i);
        }
    }
}

// Whether it loads an object that only waits for a field to be updated. That is left out, and the
// `setfield` reads and stores the variable itself.
static bool is_loaded_late(const Emitter *emitter, int32_t address) {
    const Flow *flow = &emitter->ownership.flows[address];
    return golem_is_load(emitter->analysis->code[address].opcode) && !flow->is_shared &&
           golem_awaits_field_update(&emitter->ownership, flow) && !emitter->ownership.stepping;
}

static bool sets_field_late(const Emitter *emitter, int32_t address) {
    if (address < 0 || emitter->analysis->code[address].opcode != GOLEM_SETFIELD ||
        !emitter->ownership.flows[address].is_update) {
        return false;
    }
    return is_loaded_late(emitter, golem_producer(&emitter->ownership, address, 0));
}

static void emit_store(Emitter *emitter, int32_t address) {
    Variable variable = emitter->analysis->sites[address].variable;
    const Place *part = moved_operand(emitter, address, 0);
    if (sets_field_late(emitter, address - 1)) {
        gvm_emit(emitter->builder, GVM_OP_POP);
    } else if (part != NULL && part->variable != variable) {
        // Storing first lets the part be read straight into the variable.
        golem_store_variable(&emitter->storage, variable);
        golem_load_variable(&emitter->storage, variable);
        emit_move(emitter, part, 0);
        gvm_emit(emitter->builder, GVM_OP_POP);
    } else {
        emit_moves(emitter, address);
        golem_store_variable(&emitter->storage, variable);
    }
}

// ---- Objects --------------------------------------------------------------------------------

// The `setfield` of that number which takes this instruction's object, or GVM_NONE.
static int32_t next_field(const Emitter *emitter, int32_t address, int32_t field) {
    const Flow *flow = &emitter->ownership.flows[address];
    if (flow->consumer == GVM_NONE || flow->position != 0) {
        return GVM_NONE;
    }
    const Instruction *consumer = &emitter->analysis->code[flow->consumer];
    return consumer->opcode == GOLEM_SETFIELD && consumer->first == field ? flow->consumer
                                                                          : GVM_NONE;
}

static bool start_gathering(Emitter *emitter, int32_t start) {
    const Instruction *class = &emitter->analysis->code[start];
    if (class->first == 0 || class->first > MAX_GATHERED_FIELDS ||
        emitter->translator->compilation->stepping) {
        return false;
    }
    int32_t steps[MAX_GATHERED_FIELDS];
    for (int32_t field = 0; field < class->first; field++) {
        steps[field] = next_field(emitter, field == 0 ? start : steps[field - 1], field);
        if (steps[field] == GVM_NONE) {
            return false;
        }
    }
    for (int32_t field = 0; field < class->first; field++) {
        emitter->gathering[steps[field]] = class;
    }
    return true;
}

static void emit_operation(Emitter *emitter, int32_t address) {
    const Instruction *instruction = &emitter->analysis->code[address];
    const Instruction *class = emitter->gathering[address];
    if (class != NULL) {
        if (instruction->first == class->first - 1) {
            gvm_emit_with(emitter->builder, GVM_OP_NEW_RECORD,
                          golem_layout_of(emitter->translator, class));
        }
        return;
    }
    if (sets_field_late(emitter, address)) {
        emit_set_field(emitter, &emitter->ownership.flows[address].place, 0);
        return;
    }
    // The fallback of get_slot reports None as `unwrap` would.
    bool is_checked_next = instruction->opcode == GOLEM_UNWRAP &&
                           instruction[1].opcode == GOLEM_GETFIELD &&
                           span_line(instruction->span) == span_line(instruction[1].span);
    if (!is_checked_next &&
        !(instruction->opcode == GOLEM_CLASS && start_gathering(emitter, address))) {
        golem_translate_operation(emitter->translator, instruction);
    }
}

// ---- Instructions ---------------------------------------------------------------------------

// The `pop` that drops a method's result as soon as its receiver is put away; or GVM_NONE.
static int32_t pop_after_call(const Emitter *emitter, int32_t call) {
    const Analysis *analysis = emitter->analysis;
    int32_t below = analysis->sites[call].live_after - 2;
    for (int32_t address = call + 1; !analysis->sites[address].is_target; address++) {
        Opcode opcode = analysis->code[address].opcode;
        if (analysis->sites[address].live - golem_site_pops(analysis, address) <= below) {
            return opcode == GOLEM_POP ? address : GVM_NONE;
        }
        if (!golem_is_load(opcode) && !golem_is_store(opcode) && opcode != GOLEM_SETFIELD) {
            break;
        }
    }
    return GVM_NONE;
}

static void emit_invoke(Emitter *emitter, int32_t address) {
    const Site *site = &emitter->analysis->sites[address];
    gvm_emit_with(emitter->builder, GVM_OP_CALL_FUNCTION, site->callee);
    // A receiver comes back beneath the result, and belongs above it.
    if (golem_callee(emitter->analysis, address)->has_receiver) {
        bool is_live = site->live_after >= 2;
        emitter->early_pop =
            is_live && !emitter->ownership.stepping ? pop_after_call(emitter, address) : GVM_NONE;
        gvm_emit(emitter->builder,
                 is_live && emitter->early_pop == GVM_NONE ? GVM_OP_SWAP : GVM_OP_POP);
    }
}

static void emit_leave(Emitter *emitter, bool has_result) {
    if (!has_result) {
        gvm_emit(emitter->builder, GVM_OP_PUSH_UNDEFINED);
    }
    if (emitter->exit != GVM_NONE) {
        gvm_emit_with(emitter->builder, GVM_OP_JUMP, emitter->exit);
    } else {
        gvm_emit(emitter->builder, GVM_OP_RETURN);
    }
}

static void emit_action(Emitter *emitter, int32_t address) {
    const Instruction *instruction = &emitter->analysis->code[address];
    const Site *site = &emitter->analysis->sites[address];
    Opcode opcode = instruction->opcode;
    if (golem_is_load(opcode)) {
        golem_load_variable(&emitter->storage, site->variable);
    } else if (golem_is_jump(opcode)) {
        gvm_emit_with(emitter->builder, opcode == GOLEM_JMP ? GVM_OP_JUMP : GVM_OP_JUMP_IF_FALSE,
                      golem_label_at(emitter->translator, instruction->first));
    } else if (opcode == GOLEM_INVOKE) {
        emit_invoke(emitter, address);
    } else if (golem_is_return(opcode)) {
        emit_leave(emitter, !site->is_bare);
    } else if (opcode == GOLEM_HLT && site->function == 0) {
        emit_leave(emitter, false);
    } else if (opcode == GOLEM_HLT) {
        gvm_emit(emitter->builder, GVM_OP_HALT);
    } else if (opcode != GOLEM_RESERVE && opcode != GOLEM_LDLIB) {
        emit_operation(emitter, address);
    }
}

// Whether it jumps only over code of other functions, as the original's compiler has it do.
static bool is_idle_jump(const Emitter *emitter, size_t position) {
    const Addresses *body = &emitter->function->body;
    const Instruction *instruction = &emitter->analysis->code[body->items[position]];
    return instruction->opcode == GOLEM_JMP && position + 1 < body->count &&
           instruction->first == body->items[position + 1];
}

static void emit_instruction(Emitter *emitter, size_t position) {
    int32_t address = emitter->function->body.items[position];
    const Site *site = &emitter->analysis->sites[address];
    if (site->is_target) {
        golem_label_at(emitter->translator, address);
    }
    golem_begin_instruction(emitter->translator, address);
    if (is_idle_jump(emitter, position) || is_loaded_late(emitter, address) ||
        address == emitter->early_pop) {
        return;
    }
    if (golem_is_store(emitter->analysis->code[address].opcode)) {
        emit_store(emitter, address);
        return;
    }
    emit_moves(emitter, address);
    emit_action(emitter, address);
    if (emitter->ownership.flows[address].is_shared) {
        gvm_emit(emitter->builder, GVM_OP_SHARE);
    }
    if (site->live_after == 0 && golem_site_pushes(emitter->analysis, address) > 0) {
        gvm_emit(emitter->builder, GVM_OP_POP);
    }
}

// ---- Functions ------------------------------------------------------------------------------

// Returns the first of the locals that save what an outer call had in the pins' globals.
static gvm_index emit_pins(Emitter *emitter) {
    const Function *function = emitter->function;
    for (size_t i = 0; i < function->pins.count; i++) {
        Pin pin = function->pins.items[i];
        golem_load_variable(&emitter->storage, pin.global);
        gvm_emit_with(emitter->builder, GVM_OP_STORE_LOCAL, gvm_add_local(emitter->builder));
        golem_load_variable(&emitter->storage, pin.local);
        golem_store_variable(&emitter->storage, pin.global);
    }
    return golem_arguments(function) + function->slots;
}

static void emit_unpins(Emitter *emitter, gvm_index first_saved) {
    const Function *function = emitter->function;
    for (size_t i = 0; i < function->pins.count; i++) {
        Pin pin = function->pins.items[i];
        if (function->has_receiver && pin.local == 0) {
            golem_load_variable(&emitter->storage, pin.global);
            golem_store_variable(&emitter->storage, pin.local);
        }
        gvm_emit_with(emitter->builder, GVM_OP_LOAD_LOCAL, first_saved + (gvm_index)i);
        golem_store_variable(&emitter->storage, pin.global);
    }
}

static void emit_function(Emitter *emitter, int32_t number) {
    gvm_builder *builder = emitter->builder;
    const Function *function = &emitter->analysis->functions.items[number];
    emitter->function = function;
    gvm_select_function(builder, number);
    for (int32_t i = 0; i < function->slots; i++) {
        gvm_add_local(builder);
    }
    golem_name_variables(&emitter->storage, number);
    golem_set_position(emitter->translator, emitter->analysis->code[function->entry].span);
    emitter->exit = number == 0 || function->pins.count > 0 ? gvm_add_label(builder) : GVM_NONE;
    gvm_index first_saved = emit_pins(emitter);
    golem_cache_globals(&emitter->storage, function);
    if (number == 0) {
        golem_inherit_globals(&emitter->storage);
    }
    if (function->body.items[0] != function->entry) {
        gvm_emit_with(builder, GVM_OP_JUMP, golem_label_at(emitter->translator, function->entry));
    }
    for (size_t i = 0; i < function->body.count; i++) {
        emit_instruction(emitter, i);
    }
    if (emitter->exit != GVM_NONE) {
        gvm_place_label(builder, emitter->exit);
        emit_unpins(emitter, first_saved);
        if (number == 0) {
            golem_publish_globals(&emitter->storage);
        }
        gvm_emit(builder, GVM_OP_RETURN);
    }
    golem_forget_caches(&emitter->storage);
}

static void declare_function(Emitter *emitter, const Function *function) {
    gvm_signature signature = {.parameters = (uint32_t)golem_arguments(function),
                               .kept = function->has_receiver};
    const FunctionName *name = function->name;
    if (name != NULL) {
        signature.name = name->name;
        signature.flags = (name->is_hidden ? GVM_HIDDEN : 0) |
                          (name->is_exported && name->takes_only_scalars ? GVM_EXPORTED : 0);
    } else if (function == emitter->analysis->functions.items) {
        signature.name = GOLEM_TOP_LEVEL;
    } else {
        signature.name =
            arena_format(emitter->translator->arena, "function%d", function->entry + 1);
    }
    gvm_add_function(emitter->builder, &signature);
}

// What a host calls in place of a function that takes containers: the host may keep those.
static void emit_host_entry(Emitter *emitter, int32_t number) {
    const FunctionName *name = emitter->analysis->functions.items[number].name;
    if (name == NULL || !name->is_exported || name->takes_only_scalars) {
        return;
    }
    gvm_add_function(emitter->builder, &(gvm_signature){.name = name->name,
                                                        .parameters = (uint32_t)name->parameters,
                                                        .flags = GVM_EXPORTED | GVM_HIDDEN});
    for (int32_t i = 0; i < name->parameters; i++) {
        gvm_emit_with(emitter->builder, GVM_OP_LOAD_LOCAL, i);
        gvm_emit(emitter->builder, GVM_OP_SHARE);
    }
    gvm_emit_with(emitter->builder, GVM_OP_CALL_FUNCTION, number);
    gvm_emit(emitter->builder, GVM_OP_RETURN);
}

void golem_translate_regular(Translator *translator, const Analysis *analysis) {
    Emitter emitter = {.translator = translator,
                       .builder = translator->builder,
                       .analysis = analysis,
                       .early_pop = GVM_NONE,
                       .gathering =
                           arena_allocate(translator->arena, analysis->program->code.count + 1,
                                          sizeof *emitter.gathering)};
    golem_decide_ownership(&emitter.ownership, analysis, translator->compilation->stepping);
    int32_t count = (int32_t)analysis->functions.count;
    for (int32_t i = 0; i < count; i++) {
        declare_function(&emitter, &analysis->functions.items[i]);
    }
    gvm_select_function(emitter.builder, 0);
    golem_storage_init(&emitter.storage, translator, analysis);
    for (int32_t i = 0; i < count; i++) {
        emit_function(&emitter, i);
    }
    for (int32_t i = 0; i < count; i++) {
        emit_host_entry(&emitter, i);
    }
}
