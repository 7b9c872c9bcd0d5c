#include "engine/interpret/make.h"

#include "engine/program.h"
#include "runtime/object.h"
#include "runtime/sequence.h"

static gvm_status make_bytes(gvm_vm *vm, const Value *row, size_t count, Value *result) {
    GVM_TRY(sequence_new(vm, CELL_BYTES, count, result));
    for (size_t i = 0; i < count; i++) {
        if (!value_is_int(row[i])) {
            return error_expected(vm, "an int", row[i]);
        }
        GVM_TRY(sequence_append(vm, value_sequence(*result), row[i]));
    }
    return GVM_OK;
}

static gvm_status make_receiver(gvm_vm *vm, Instruction *pc, const Value *row, Value *result) {
    const bool is_constant = pc->flags & WITH_CONSTANT;
    Code *constructor = value_code(is_constant ? pc->constant : row[0]);
    AllocSiteId *site = constructor ? &constructor->site : &pc->site;
    GVM_TRY(object_new_at(vm, site, 0, result));
    pc->site = is_constant ? *site : pc->site;
    return GVM_OK;
}

gvm_status make_value(gvm_vm *vm, Instruction *pc, const Value *row, Value *result) {
    const Program *program = code_of(pc)->program;
    const int32_t operand = instruction_origin(pc)->operand;
    switch (instruction_origin(pc)->opcode) {
    case GVM_OP_NEW_BOX:
        return box_new(vm, row[0], result);
    case GVM_OP_NEW_CLOSURE: {
        Code *code = &program->codes[operand];
        return closure_new(vm, &code->prototype, row, result);
    }
    case GVM_OP_NEW_ARRAY:
        return gvm_new_array(vm, pc->c, row, result);
    case GVM_OP_NEW_BYTES:
        return make_bytes(vm, row, pc->c, result);
    case GVM_OP_NEW_RECORD:
        return record_new(vm, &program->module->layouts.items[operand], row, result);
    case GVM_OP_NEW_OBJECT:
        return object_new_at(vm, &pc->site, (size_t)operand, result);
    default:
        return make_receiver(vm, pc, row, result);
    }
}
