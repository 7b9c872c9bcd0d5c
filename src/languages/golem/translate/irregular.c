// An irregular program becomes one core function that does to the side stack just what the machine
// does to its own: see machine.h. Whatever it reads from a slot or a container is shared.
#include "languages/golem/translate/machine.h"
#include "languages/golem/translate/translator.h"

enum {
    FRAME_POINTER, // The function's locals.
    SCRATCH,
    LOCAL_COUNT
};

typedef struct Emitter {
    Translator *translator;
    gvm_builder *builder;
    Addresses resumptions; // The instruction after each `invoke`, by the call's number.
    gvm_index resume;      // Goes to the one whose number is in SCRATCH.
} Emitter;

static void emit_frame_pointer(const Emitter *emitter) {
    gvm_emit_with(emitter->builder, GVM_OP_LOAD_LOCAL, FRAME_POINTER);
}

// Turns the count on the core stack into what `sp` would be with that many more slots, or faults.
static void emit_new_top(const Emitter *emitter) {
    gvm_emit(emitter->builder, GVM_OP_SIDE_DEPTH);
    emit_frame_pointer(emitter);
    gvm_emit_native(emitter->builder, "golem.new_top", 3);
}

// Faults unless the frame has that many values, or if the stack has overflowed.
static void emit_check(const Emitter *emitter, int32_t count) {
    gvm_emit_int(emitter->builder, -(int64_t)count);
    emit_new_top(emitter);
    gvm_emit(emitter->builder, GVM_OP_POP);
}

// Moves values to the core stack, in their order.
static void emit_fetch(const Emitter *emitter, int32_t count) {
    if (count == 0) {
        return;
    }
    gvm_emit_int(emitter->builder, -count);
    emit_new_top(emitter);
    gvm_emit_with(emitter->builder, GVM_OP_STORE_LOCAL, SCRATCH);
    for (int32_t i = count; i > 0; i--) {
        gvm_emit_int(emitter->builder, -i);
        gvm_emit(emitter->builder, GVM_OP_SIDE_LOAD);
    }
    gvm_emit_with(emitter->builder, GVM_OP_LOAD_LOCAL, SCRATCH);
    gvm_emit(emitter->builder, GVM_OP_SIDE_RESIZE);
}

static void emit_slot(const Emitter *emitter, const Instruction *instruction) {
    gvm_builder *builder = emitter->builder;
    Opcode opcode = instruction->opcode;
    if (opcode == GOLEM_GLOAD || opcode == GOLEM_GSTORE) {
        gvm_emit_int(builder, instruction->first);
        return;
    }
    emit_frame_pointer(emitter);
    if (opcode == GOLEM_LDARG0 || opcode == GOLEM_SETARG0) {
        gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, MACHINE_RECEIVER);
        return;
    }
    gvm_emit_int(builder, instruction->first);
    if (opcode == GOLEM_UPVAL || opcode == GOLEM_UPSTORE) {
        gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, MACHINE_OUTER);
        gvm_emit_int(builder, instruction->second);
    }
    gvm_emit(builder, GVM_OP_ADD);
}

static void emit_access(const Emitter *emitter, const Instruction *instruction) {
    bool is_load = golem_is_load(instruction->opcode);
    emit_fetch(emitter, is_load ? 0 : 1);
    emit_slot(emitter, instruction);
    gvm_emit_with(emitter->builder, GVM_OP_CALL_FUNCTION, is_load ? MACHINE_LOAD : MACHINE_STORE);
    gvm_emit(emitter->builder, is_load ? GVM_OP_SIDE_PUSH : GVM_OP_POP);
}

static void emit_reserve(const Emitter *emitter, int32_t count) {
    gvm_emit_int(emitter->builder, count);
    emit_new_top(emitter);
    gvm_emit_with(emitter->builder, GVM_OP_CALL_FUNCTION, MACHINE_RESIZE);
    gvm_emit(emitter->builder, GVM_OP_POP);
}

static void emit_link(const Emitter *emitter) {
    gvm_emit(emitter->builder, GVM_OP_NEW_BOX);
    gvm_emit(emitter->builder, GVM_OP_SIDE_PUSH);
}

static void emit_invoke(Emitter *emitter, int32_t address) {
    gvm_builder *builder = emitter->builder;
    const Instruction *instruction = &emitter->translator->program->code.items[address];
    emit_check(emitter, instruction->second);
    gvm_emit_int(builder, instruction->second);
    emit_link(emitter);
    emit_frame_pointer(emitter);
    emit_link(emitter);
    gvm_emit_int(builder, (int64_t)emitter->resumptions.count);
    emit_link(emitter);
    gvm_emit(builder, GVM_OP_SIDE_DEPTH);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, FRAME_POINTER);
    gvm_emit_with(builder, GVM_OP_JUMP, golem_label_at(emitter->translator, instruction->first));
    VECTOR_PUSH(&emitter->translator->arena->allocator, &emitter->resumptions, address + 1);
    golem_label_at(emitter->translator, address + 1);
}

static void emit_return(const Emitter *emitter, bool has_receiver) {
    gvm_builder *builder = emitter->builder;
    emit_frame_pointer(emitter);
    gvm_emit_int(builder, 1);
    gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, MACHINE_OUTER);
    emit_frame_pointer(emitter);
    gvm_emit_int(builder, has_receiver);
    gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, MACHINE_LEAVE);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, SCRATCH);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, FRAME_POINTER);
    gvm_emit_with(builder, GVM_OP_JUMP, emitter->resume);
}

// A binary search among the calls numbered from `low` up to `high`.
static void emit_resume(const Emitter *emitter, size_t low, size_t high) {
    gvm_builder *builder = emitter->builder;
    if (high - low == 1) {
        gvm_emit_with(builder, GVM_OP_JUMP,
                      golem_label_at(emitter->translator, emitter->resumptions.items[low]));
        return;
    }
    size_t middle = low + (high - low) / 2;
    gvm_index upper = gvm_add_label(builder);
    gvm_emit_with(builder, GVM_OP_LOAD_LOCAL, SCRATCH);
    gvm_emit_int(builder, (int64_t)middle);
    gvm_emit(builder, GVM_OP_ILT);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, upper);
    emit_resume(emitter, low, middle);
    gvm_place_label(builder, upper);
    emit_resume(emitter, middle, high);
}

static void emit_gather(const Emitter *emitter, const Instruction *instruction) {
    emit_check(emitter, instruction->first);
    gvm_emit_with(emitter->builder, golem_instruction_info(instruction->opcode)->core, 0);
    gvm_emit_int(emitter->builder, instruction->first);
    gvm_emit_with(emitter->builder, GVM_OP_CALL_FUNCTION, MACHINE_GATHER);
    gvm_emit(emitter->builder, GVM_OP_SIDE_PUSH);
}

static void emit_load_library(const Emitter *emitter, gvm_text name) {
    if (!golem_is_builtin_library(name)) {
        gvm_emit_with(emitter->builder, GVM_OP_LOAD_GLOBAL, MACHINE_SYSCALLS);
        gvm_emit_string(emitter->builder, name.bytes, name.length);
        gvm_emit_native(emitter->builder, "golem.ldlib", 2);
        gvm_emit(emitter->builder, GVM_OP_POP);
    }
}

static void emit_library_syscall(const Emitter *emitter, int32_t number) {
    gvm_builder *builder = emitter->builder;
    gvm_emit_with(builder, GVM_OP_LOAD_GLOBAL, MACHINE_SYSCALLS);
    gvm_emit_int(builder, number);
    gvm_emit_with(builder, GVM_OP_NEW_ARRAY, 0);
    gvm_emit_with(builder, GVM_OP_PICK, 2);
    gvm_emit_int(builder, number);
    gvm_emit_native(builder, "golem.syscall_arity", 2);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit(builder, GVM_OP_NEG);
    emit_new_top(emitter);
    gvm_emit(builder, GVM_OP_POP);
    gvm_emit_with(builder, GVM_OP_CALL_FUNCTION, MACHINE_GATHER);
    gvm_emit_native(builder, "golem.syscall", 3);
    gvm_emit(builder, GVM_OP_SIDE_PUSH);
}

static void emit_operation(const Emitter *emitter, const Instruction *instruction) {
    emit_fetch(emitter, golem_pops(instruction));
    golem_translate_operation(emitter->translator, instruction);
    if (instruction->opcode == GOLEM_GETSUB || instruction->opcode == GOLEM_GETFIELD) {
        gvm_emit(emitter->builder, GVM_OP_SHARE);
    }
    gvm_emit(emitter->builder, GVM_OP_SIDE_PUSH);
}

static void emit_jump(const Emitter *emitter, const Instruction *instruction) {
    bool is_conditional = instruction->opcode == GOLEM_JMPF;
    if (is_conditional) {
        emit_fetch(emitter, 1);
    } else {
        emit_check(emitter, 0);
    }
    gvm_emit_with(emitter->builder, is_conditional ? GVM_OP_JUMP_IF_FALSE : GVM_OP_JUMP,
                  golem_label_at(emitter->translator, instruction->first));
}

static void emit_instruction(Emitter *emitter, int32_t address) {
    const Instruction *instruction = &emitter->translator->program->code.items[address];
    Opcode opcode = instruction->opcode;
    if (golem_is_load(opcode) || golem_is_store(opcode)) {
        emit_access(emitter, instruction);
    } else if (golem_is_jump(opcode)) {
        emit_jump(emitter, instruction);
    } else if (golem_is_return(opcode)) {
        emit_return(emitter, opcode == GOLEM_RETVIRTUAL);
    } else if (opcode == GOLEM_INVOKE) {
        emit_invoke(emitter, address);
    } else if (opcode == GOLEM_RESERVE || opcode == GOLEM_POP) {
        emit_reserve(emitter, opcode == GOLEM_POP ? -1 : instruction->first);
    } else if (opcode == GOLEM_ARR || opcode == GOLEM_STR) {
        emit_gather(emitter, instruction);
    } else if (opcode == GOLEM_LDLIB) {
        emit_load_library(emitter, instruction->value.text);
    } else if (opcode == GOLEM_SYSCALL && instruction->first >= GOLEM_SYSCALL_COUNT) {
        emit_library_syscall(emitter, instruction->first);
    } else if (opcode == GOLEM_HLT) {
        gvm_emit(emitter->builder, GVM_OP_PUSH_UNDEFINED);
        gvm_emit(emitter->builder, GVM_OP_RETURN);
    } else {
        emit_operation(emitter, instruction);
    }
}

void golem_translate_irregular(Translator *translator) {
    gvm_builder *builder = translator->builder;
    const Program *program = translator->program;
    gvm_add_function(builder, &(gvm_signature){.name = GOLEM_TOP_LEVEL});
    golem_add_machine(builder);
    for (int local = 0; local < LOCAL_COUNT; local++) {
        gvm_add_local(builder);
    }
    gvm_name_variable(
        builder,
        &(gvm_variable){.name = "fp", .index = FRAME_POINTER, .start = GVM_NONE, .end = GVM_NONE});
    gvm_emit_int(builder, 0);
    gvm_emit_with(builder, GVM_OP_STORE_LOCAL, FRAME_POINTER);
    for (size_t i = 0; i < program->code.count; i++) {
        if (golem_has_address(program->code.items[i].opcode)) {
            golem_label_at(translator, program->code.items[i].first);
        }
    }
    Emitter emitter = {
        .translator = translator, .builder = builder, .resume = gvm_add_label(builder)};
    for (int32_t address = 0; (size_t)address <= program->code.count; address++) {
        golem_begin_instruction(translator, address);
        emit_instruction(&emitter, address);
    }
    gvm_place_label(builder, emitter.resume);
    if (emitter.resumptions.count > 0) {
        emit_resume(&emitter, 0, emitter.resumptions.count);
    } else {
        gvm_emit(builder, GVM_OP_HALT);
    }
}
