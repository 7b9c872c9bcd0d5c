// Translates any program, by keeping its whole stack on the side stack: frames end to end, as the
// machine has them. An operand that remembers a place is wrapped, as runtime/stack.c describes.
//
// The topmost operands of a block, if they need no place, are *held* on the core stack, where they
// become registers. They are spilled before a jump, a call, or anything that may look at them.
//
// Invariant: core local 0, once its `this` has moved to the side stack, holds the frame's base.
#include "languages/gvm/emitter.h"
#include "languages/gvm/runtime/runtime.h"

#include <gvm/value.h>

enum {
    BASE = 0,
    LOOKAHEAD = 16, // Instructions searched for proof that a place will not be used.
    MAX_HELD = 8,
    SHOWN_SLOTS = 32
};

typedef struct Translator {
    GscEmitter *emitter;
    gvm_builder *builder;
    gvm_index dispatcher; // The function that performs NATIVE.
    gvm_index floor;      // The local that holds the position of the frame's first operand.
    gvm_index first;      // Two locals for an instruction's own use.
    gvm_index second;
    uint32_t assured; // Operands that the frame is known to have, counting those held.
    uint32_t held;
    bool wraps;     // This function's operands may be wrapped,
    bool any_wraps; // or any function's.
} Translator;

// ---- The stack ------------------------------------------------------------------------------

static void load_local(const Translator *translator, gvm_index local) {
    gvm_emit_with(translator->builder, GVM_OP_LOAD_LOCAL, local);
}

static void store_local(const Translator *translator, gvm_index local) {
    gvm_emit_with(translator->builder, GVM_OP_STORE_LOCAL, local);
}

static void emit_plus(const Translator *translator, int64_t addend) {
    gvm_emit_int(translator->builder, addend);
    gvm_emit(translator->builder, GVM_OP_ADD);
}

// Turns an entry on the core stack into its value.
static void emit_unwrap(const Translator *translator, bool may_be_wrapped) {
    if (may_be_wrapped) {
        gvm_emit(translator->builder, GVM_OP_DUP);
        gvm_emit_with(translator->builder, GVM_OP_IS_KIND, GVM_FOREIGN);
        const gvm_index plain = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
        gvm_emit_native(translator->builder, "gvm.value_of", 1);
        gvm_place_label(translator->builder, plain);
    }
}

// Copies `count` values from the side stack, of which the last has `distance` entries above it.
static void load_operands(const Translator *translator, uint32_t count, uint32_t distance) {
    for (; count > 0; count--) {
        gvm_emit_int(translator->builder, -(int64_t)(distance + count));
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        emit_unwrap(translator, translator->wraps);
    }
}

static void drop_operands(const Translator *translator, uint32_t count) {
    if (count > 0) {
        gvm_emit(translator->builder, GVM_OP_SIDE_DEPTH);
        emit_plus(translator, -(int64_t)count);
        gvm_emit(translator->builder, GVM_OP_SIDE_RESIZE);
    }
}

// The lowest must go first, so the values are copied out and dropped afterwards. `kept` values
// above them stay on the core stack, and are at most one.
static void spill_below(Translator *translator, uint32_t kept) {
    gvm_builder *builder = translator->builder;
    for (uint32_t left = translator->held; left > 0; left--) {
        gvm_emit_with(builder, GVM_OP_PICK, (int32_t)(left - 1 + kept));
        gvm_emit(builder, GVM_OP_SIDE_PUSH);
    }
    for (; translator->held > 0; translator->held--) {
        if (kept > 0) {
            gvm_emit(builder, GVM_OP_SWAP);
        }
        gvm_emit(builder, GVM_OP_POP);
    }
}

static void spill(Translator *translator) {
    spill_below(translator, 0);
}

// Leaves the values of the top `count` operands, at most two, on the core stack for the caller.
static void take_operands(Translator *translator, uint32_t count) {
    for (; translator->held < count; translator->held++) {
        gvm_emit(translator->builder, GVM_OP_SIDE_POP);
        emit_unwrap(translator, translator->wraps);
        if (translator->held > 0) {
            gvm_emit(translator->builder, GVM_OP_SWAP);
        }
    }
    translator->held -= count;
}

// Copies the value of the top operand to the core stack.
static void peek_operand(const Translator *translator) {
    if (translator->held > 0) {
        gvm_emit(translator->builder, GVM_OP_DUP);
    } else {
        load_operands(translator, 1, 0);
    }
}

// Throws unless the side stack has as many of the frame's operands as the int on the core stack
// says.
static void emit_requirement(const Translator *translator) {
    load_local(translator, translator->floor);
    gvm_emit(translator->builder, GVM_OP_ADD);
    gsc_emit_depth_check(translator->emitter, GVM_OP_LE);
}

// Whether it is a PUT into what the instruction before it has read, which then pushes nothing.
static bool is_fused(const GscEmitter *emitter, const GscFunction *function,
                     const GscInstruction *put) {
    if (put->form->action != GSC_PUT || put == function->code.items || put->is_target ||
        emitter->compilation->stepping) {
        return false;
    }
    const GscOpcode action = put[-1].form->action;
    return action == GSC_LDS || action == GSC_LDG || action == GSC_GET || action == GSC_GET_NAMED ||
           action == GSC_GETDYNAMIC;
}

static bool is_fused_here(const Translator *translator, const GscInstruction *put) {
    return is_fused(translator->emitter, translator->emitter->function, put);
}

static uint32_t count_pops(const GscInstruction *instruction) {
    const bool has_arguments = instruction->form->action == GSC_INVOKE;
    return instruction->form->pops + (has_arguments ? (uint32_t)instruction->value : 0);
}

static void require_operands(Translator *translator, const GscInstruction *instruction) {
    const uint32_t pops = count_pops(instruction);
    if (pops > translator->assured) {
        gvm_emit_int(translator->builder,
                     pops - translator->held - is_fused_here(translator, instruction));
        emit_requirement(translator);
    }
    const bool is_known = pops <= translator->assured && instruction->form->action != GSC_NATIVE;
    translator->assured = (is_known ? translator->assured - pops : 0) + instruction->form->pushes;
}

// ---- Places ---------------------------------------------------------------------------------

// Whether any PUT of the function finds its place in an operand.
static bool wraps_operands(const GscEmitter *emitter, const GscFunction *function) {
    for (size_t i = 0; i < function->code.count; i++) {
        const GscInstruction *instruction = &function->code.items[i];
        if (instruction->reachable && instruction->form->action == GSC_PUT &&
            !is_fused(emitter, function, instruction)) {
            return true;
        }
    }
    return false;
}

// Whether the instruction's result might become the target of a PUT.
static bool may_be_target(const GscInstruction *instruction) {
    uint32_t distance = 0;
    for (const GscInstruction *next = instruction + 1; next <= instruction + LOOKAHEAD; next++) {
        const GscOpcode action = next->form->action;
        if (count_pops(next) > distance) {
            return action == GSC_PUT || action == GSC_DUP;
        }
        if (!gsc_falls_through(action) || action == GSC_CJMP || action == GSC_NATIVE) {
            break;
        }
        distance = distance - count_pops(next) + next->form->pushes;
    }
    return true;
}

// Pushes the value on the core stack, whose container and key are in the two spare locals.
static void push_with_place(Translator *translator, const GscInstruction *instruction) {
    if (is_fused_here(translator, instruction + 1)) {
        gvm_emit(translator->builder, GVM_OP_POP);
        return;
    }
    if (!translator->wraps || !may_be_target(instruction)) {
        translator->held++;
        return;
    }
    load_local(translator, translator->first);
    load_local(translator, translator->second);
    if (instruction->form->action == GSC_GETDYNAMIC) {
        gvm_emit_with(translator->builder, GVM_OP_NEW_ARRAY, 1); // See gsc_put().
    }
    gvm_emit_native(translator->builder, "gvm.with_place", 3);
    spill_below(translator, 1);
    gvm_emit(translator->builder, GVM_OP_SIDE_PUSH);
}

// A slot of the frame, which is always there and is never wrapped.
static bool loads_own_slot(const Translator *translator, const GscInstruction *load) {
    return load->form->action == GSC_LDS && load->value >= 0 &&
           (size_t)load->value < translator->emitter->function->slots.count;
}

// Throws unless the position in the first spare local is on the stack.
static void emit_position_check(const Translator *translator, const GscInstruction *load) {
    gvm_builder *builder = translator->builder;
    load_local(translator, translator->first);
    if (load->value >= 0) {
        gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    } else {
        gvm_emit_int(builder, 0);
    }
    gvm_emit(builder, load->value >= 0 ? GVM_OP_LT : GVM_OP_GE);
    const gvm_index inside = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_TRUE);
    load_local(translator, translator->first);
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    gvm_emit_native(builder, "gvm.check_position", 2);
    gvm_emit(builder, GVM_OP_POP);
    gvm_place_label(builder, inside);
}

static void translate_load(Translator *translator, const GscInstruction *load) {
    gvm_builder *builder = translator->builder;
    const bool is_slot = loads_own_slot(translator, load);
    if (!is_slot) {
        spill(translator);
    }
    if (load->value >= 0 && load->form->action == GSC_LDS) {
        load_local(translator, BASE);
        emit_plus(translator, load->value);
    } else if (load->value >= 0) {
        gvm_emit_int(builder, load->value);
    } else {
        gvm_emit(builder, GVM_OP_SIDE_DEPTH);
        emit_plus(translator, (int64_t)load->value - 1);
    }
    store_local(translator, translator->first);
    if (!is_slot) {
        emit_position_check(translator, load);
    }
    if (!is_fused_here(translator, load + 1)) {
        load_local(translator, translator->first);
        gvm_emit(builder, GVM_OP_SIDE_LOAD);
        emit_unwrap(translator, !is_slot && translator->any_wraps);
        push_with_place(translator, load);
    }
}

// Puts the scope of the name in the second spare local in the first. It is usually `this`.
static void emit_scope_search(const Translator *translator) {
    gvm_builder *builder = translator->builder;
    const gvm_index search = gvm_add_label(builder);
    load_local(translator, BASE);
    gvm_emit(builder, GVM_OP_SIDE_LOAD);
    store_local(translator, translator->first);
    load_local(translator, translator->first);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_OBJECT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, search);
    load_local(translator, translator->second);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_STRING);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, search);
    load_local(translator, translator->first);
    load_local(translator, translator->second);
    gvm_emit(builder, GVM_OP_GET_INDEX);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_UNDEFINED);
    const gvm_index found = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    gvm_place_label(builder, search);
    load_local(translator, translator->second);
    gvm_emit_native(builder, "gvm.find_scope", 1);
    store_local(translator, translator->first);
    gvm_place_label(builder, found);
}

static void translate_get(Translator *translator, const GscInstruction *get) {
    const bool is_dynamic = get->form->action == GSC_GETDYNAMIC;
    take_operands(translator, get->form->pops);
    if (get->form->action == GSC_GET_NAMED) {
        gsc_emit_constant(translator->emitter, get);
    }
    store_local(translator, translator->second);
    if (is_dynamic) {
        emit_scope_search(translator);
    } else {
        store_local(translator, translator->first);
    }
    load_local(translator, translator->first);
    load_local(translator, translator->second);
    gvm_emit(translator->builder, is_dynamic ? GVM_OP_GET_INDEX : GVM_OP_GET_ELEMENT);
    push_with_place(translator, get);
}

// Stores the top operand's value at the position in the first spare local.
static void emit_store_at(const Translator *translator, bool may_be_wrapped) {
    if (may_be_wrapped) {
        load_local(translator, translator->first);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        load_operands(translator, 1, 0);
        gvm_emit_native(translator->builder, "gvm.with_value", 2);
    } else {
        peek_operand(translator);
    }
    load_local(translator, translator->first);
    gvm_emit(translator->builder, GVM_OP_SIDE_STORE);
}

// The place is in the spare locals.
static void translate_fused_put(const Translator *translator, const GscInstruction *read) {
    const GscOpcode action = read->form->action;
    if (action == GSC_LDS || action == GSC_LDG) {
        emit_store_at(translator, !loads_own_slot(translator, read) && translator->any_wraps);
        return;
    }
    load_local(translator, translator->first);
    load_local(translator, translator->second);
    if (translator->held > 0) {
        gvm_emit_with(translator->builder, GVM_OP_PICK, 2);
    } else {
        load_operands(translator, 1, 0);
    }
    gvm_emit(translator->builder, action == GSC_GETDYNAMIC ? GVM_OP_SET_INDEX : GVM_OP_SET_ELEMENT);
}

static void translate_put(Translator *translator) {
    gvm_builder *builder = translator->builder;
    const bool is_classic = translator->emitter->program->edition == GSC_CLASSIC;
    spill(translator);
    gvm_emit(builder, GVM_OP_SIDE_POP);
    load_operands(translator, 1, 0);
    gvm_emit_native(builder, is_classic ? "gvm.classic_put_at" : "gvm.put_at", 2);
    store_local(translator, translator->first);
    load_local(translator, translator->first);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_INT);
    const gvm_index done = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    emit_store_at(translator, true);
    gvm_place_label(builder, done);
}

// ---- Calls and threads ----------------------------------------------------------------------

static void translate_invoke(Translator *translator, int32_t count) {
    spill(translator);
    if (count > GSC_MAX_ARGUMENTS) {
        gsc_emit_throw(translator->emitter, "no function takes that many arguments");
        return;
    }
    load_operands(translator, 1, 0);
    load_operands(translator, (uint32_t)count + 1, 1);
    drop_operands(translator, (uint32_t)count + 2);
    gvm_emit_with(translator->builder, GVM_OP_CALL_METHOD, count);
    translator->held = 1;
}

// Pushes the natives' counts, as gvm.count_arguments reads them, and notes which are valid.
static void emit_native_counts(const Translator *translator, bool used[GSC_MAX_ARGUMENTS + 1]) {
    const GscProgram *program = translator->emitter->program;
    Buffer table = {.allocator = &translator->emitter->compilation->arena->allocator};
    for (size_t i = 0; i < program->natives.count; i++) {
        const int32_t arguments = program->natives.items[i].count - 2;
        const bool is_valid = arguments >= 0 && arguments <= GSC_MAX_ARGUMENTS;
        buffer_add_byte(&table, is_valid);
        buffer_add_byte(&table, arguments);
        if (is_valid) {
            used[arguments] = true;
        }
    }
    const gvm_text text = buffer_text(&table);
    gvm_emit_with(translator->builder, GVM_OP_PUSH_CONSTANT,
                  gvm_add_bytes(translator->builder, text.bytes, text.length));
}

// Adds a function that takes a frame's floor and performs NATIVE on it. It has a call for each
// count of arguments, since a core call's count is fixed.
static gvm_index add_dispatcher(GscEmitter *emitter, bool wraps) {
    gvm_builder *builder = emitter->builder;
    const gvm_index dispatcher = gvm_add_function(
        builder, &(gvm_signature){.name = "native call", .parameters = 1, .flags = GVM_HIDDEN});
    Translator translator = {.emitter = emitter, .builder = builder, .floor = 0, .wraps = wraps};
    const gvm_index count = gvm_add_local(builder);
    bool used[GSC_MAX_ARGUMENTS + 1] = {0};
    take_operands(&translator, 1);
    emit_native_counts(&translator, used);
    gvm_emit_native(builder, "gvm.count_arguments", 2);
    store_local(&translator, count);
    load_local(&translator, count);
    emit_plus(&translator, 2);
    emit_requirement(&translator);
    for (uint32_t arguments = 0; arguments <= GSC_MAX_ARGUMENTS; arguments++) {
        if (!used[arguments]) {
            continue;
        }
        load_local(&translator, count);
        gvm_emit_int(builder, arguments);
        gvm_emit(builder, GVM_OP_EQ);
        const gvm_index next = gsc_emit_skip(emitter, GVM_OP_JUMP_IF_FALSE);
        load_operands(&translator, 2, arguments);
        gvm_emit_native(builder, "gvm.find_native", 2);
        load_operands(&translator, arguments, 0);
        drop_operands(&translator, arguments + 2);
        gvm_emit_with(builder, GVM_OP_CALL, (int32_t)arguments);
        gvm_emit_native(builder, "gvm.narrow", 1);
        gvm_emit(builder, GVM_OP_RETURN);
        gvm_place_label(builder, next);
    }
    gvm_emit(builder, GVM_OP_HALT); // Not reached: the count is one of the above.
    return dispatcher;
}

// Stores the value on the core stack in slot 0 of every frame that has this frame's scope.
static void emit_scope_replacement(const Translator *translator) {
    gvm_builder *builder = translator->builder;
    const gvm_index bases = translator->first;
    const gvm_index left = translator->second;
    gvm_emit_native(builder, "gvm.scope_holders", 0);
    store_local(translator, bases);
    load_local(translator, bases);
    gvm_emit(builder, GVM_OP_LENGTH);
    store_local(translator, left);

    const gvm_index again = gvm_add_label(builder);
    gvm_place_label(builder, again);
    load_local(translator, left);
    emit_plus(translator, -1);
    store_local(translator, left);
    gvm_emit(builder, GVM_OP_DUP);
    load_local(translator, bases);
    load_local(translator, left);
    gvm_emit(builder, GVM_OP_GET_ELEMENT);
    gvm_emit(builder, GVM_OP_SIDE_STORE);
    load_local(translator, left);
    gvm_emit_int(builder, 0);
    gvm_emit(builder, GVM_OP_GT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_TRUE, again);
}

static void translate_fork(const Translator *translator) {
    gvm_builder *builder = translator->builder;
    load_local(translator, BASE);
    gvm_emit(builder, GVM_OP_SIDE_LOAD);
    gvm_emit_native(builder, "gvm.twin", 1);
    gvm_emit(builder, GVM_OP_FORK);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit(builder, GVM_OP_SIDE_PUSH);
    const gvm_index parent = gsc_emit_skip(translator->emitter, GVM_OP_JUMP_IF_FALSE);
    emit_scope_replacement(translator);
    gvm_place_label(builder, parent);
    gvm_emit(builder, GVM_OP_POP);
}

// ---- Instructions ---------------------------------------------------------------------------

static void translate_operation(Translator *translator, const GscInstruction *instruction) {
    take_operands(translator, instruction->form->pops);
    if (instruction->form->action == GSC_RETURN) {
        load_local(translator, BASE);
        gvm_emit(translator->builder, GVM_OP_SIDE_RESIZE);
    }
    gsc_emit_operation(translator->emitter, instruction);
    translator->held += instruction->form->pushes;
}

// The copy shares the operand's place.
static void translate_dup(Translator *translator) {
    if (translator->held == 0 && translator->wraps) {
        gvm_emit_int(translator->builder, -1);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        gvm_emit(translator->builder, GVM_OP_SIDE_PUSH);
    } else {
        peek_operand(translator);
        translator->held++;
    }
}

static void translate_instruction(Translator *translator, uint32_t position) {
    gvm_builder *builder = translator->builder;
    const GscInstruction *instruction = &translator->emitter->function->code.items[position];
    require_operands(translator, instruction);
    switch (instruction->form->action) {
    case GSC_LDS:
    case GSC_LDG:
        translate_load(translator, instruction);
        break;
    case GSC_DUP:
        translate_dup(translator);
        break;
    case GSC_POP:
        take_operands(translator, 1);
        gvm_emit(builder, GVM_OP_POP);
        break;
    case GSC_GET:
    case GSC_GET_NAMED:
    case GSC_GETDYNAMIC:
        translate_get(translator, instruction);
        break;
    case GSC_PUT:
        if (is_fused_here(translator, instruction)) {
            translate_fused_put(translator, instruction - 1);
        } else {
            translate_put(translator);
        }
        break;
    case GSC_JMP:
        spill(translator);
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP, (uint32_t)instruction->value);
        break;
    case GSC_CJMP:
        take_operands(translator, 1);
        spill_below(translator, 1);
        gsc_emit_jump(translator->emitter, GVM_OP_JUMP_IF_TRUE, (uint32_t)instruction->value);
        break;
    case GSC_INVOKE:
        translate_invoke(translator, instruction->value);
        break;
    case GSC_NATIVE:
        spill(translator);
        load_local(translator, translator->floor);
        gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, translator->dispatcher);
        translator->held = 1;
        break;
    case GSC_FORK:
        spill(translator);
        translate_fork(translator);
        break;
    case GSC_DEBUG:
        gsc_positions_emit_debug(&translator->emitter->positions, position);
        break;
    default:
        translate_operation(translator, instruction);
        break;
    }
}

// ---- Functions ------------------------------------------------------------------------------

static void emit_prologue(const Translator *translator) {
    gvm_builder *builder = translator->builder;
    const GscFunction *function = translator->emitter->function;
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    for (gvm_index local = 0; local <= (gvm_index)function->parameters; local++) {
        load_local(translator, local);
        gvm_emit(builder, GVM_OP_SIDE_PUSH);
    }
    store_local(translator, BASE);
    load_local(translator, BASE);
    emit_plus(translator, (int64_t)function->slots.count);
    store_local(translator, translator->floor);
    load_local(translator, translator->floor);
    gvm_emit(builder, GVM_OP_SIDE_RESIZE);
}

// A debugger finds variables in core locals, so before each step the slots are copied to some.
typedef struct Mirror {
    gvm_index locals[SHOWN_SLOTS];
    size_t count;
} Mirror;

static Mirror add_mirror(GscEmitter *emitter) {
    Mirror mirror = {0};
    for (; mirror.count < emitter->function->slots.count && mirror.count < SHOWN_SLOTS;
         mirror.count++) {
        mirror.locals[mirror.count] = gvm_add_local(emitter->builder);
        gsc_name_slot(emitter, mirror.count, mirror.locals[mirror.count]);
    }
    return mirror;
}

static void emit_step(const Translator *translator, const Mirror *mirror, uint32_t position) {
    for (size_t slot = 0; slot < mirror->count; slot++) {
        load_local(translator, BASE);
        emit_plus(translator, (int64_t)slot);
        gvm_emit(translator->builder, GVM_OP_SIDE_LOAD);
        store_local(translator, mirror->locals[slot]);
    }
    gsc_emit_step(translator->emitter, position);
}

static void translate_function(GscEmitter *emitter, gvm_index dispatcher, bool any_wraps,
                               size_t number) {
    gvm_builder *builder = emitter->builder;
    gsc_begin_function(emitter, number, 0);
    Translator translator = {.emitter = emitter,
                             .builder = builder,
                             .dispatcher = dispatcher,
                             .wraps = wraps_operands(emitter, emitter->function),
                             .any_wraps = any_wraps};
    translator.floor = gvm_add_local(builder);
    translator.first = gvm_add_local(builder);
    translator.second = gvm_add_local(builder);
    const bool stepping = emitter->compilation->stepping;
    const Mirror mirror = stepping ? add_mirror(emitter) : (Mirror){0};
    emit_prologue(&translator);
    for (uint32_t position = 0; position < emitter->function->code.count; position++) {
        const GscInstruction *instruction = &emitter->function->code.items[position];
        if (!instruction->reachable) {
            continue;
        }
        translator.assured = instruction->is_target ? 0 : translator.assured;
        gsc_begin_instruction(emitter, position);
        if (stepping) {
            emit_step(&translator, &mirror, position);
        }
        translate_instruction(&translator, position);
        if (!gsc_falls_through(instruction->form->action)) {
            translator.held = 0;
        } else if (stepping || instruction[1].is_target || translator.held >= MAX_HELD) {
            spill(&translator);
        }
    }
    for (uint32_t position = 0; position < emitter->function->code.count; position++) {
        if (gsc_begin_catcher(emitter, position)) {
            load_local(&translator, translator.floor);
            gvm_emit(builder, GVM_OP_SIDE_RESIZE);
            gvm_emit(builder, GVM_OP_SIDE_PUSH);
            gsc_emit_jump(emitter, GVM_OP_JUMP, position);
        }
    }
}

void gsc_translate_to_side_stack(GscEmitter *emitter) {
    gsc_emit_start(emitter, 0);
    bool any_wraps = false;
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        any_wraps |= wraps_operands(emitter, &emitter->program->functions.items[i]);
    }
    const gvm_index dispatcher = add_dispatcher(emitter, any_wraps);
    for (size_t i = 0; i < emitter->program->functions.count; i++) {
        translate_function(emitter, dispatcher, any_wraps, i);
    }
}
