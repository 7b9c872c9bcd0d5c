#include "languages/golem/bytecode/fold.h"
#include "languages/golem/generate/generator.h"

// The constant pushed `distance` instructions before the next.
static const Constant *constant_at(const Generator *generator, size_t distance) {
    const Program *program = generator->program;
    if (program->code.count < generator->last_label + distance) {
        return NULL;
    }
    const Instruction *instruction = &program->code.items[program->code.count - distance];
    return instruction->opcode == GOLEM_PUSH ? &instruction->value : NULL;
}

const Constant *golem_last_constant(const Generator *generator) {
    return constant_at(generator, 1);
}

static bool fold_last_pushes(Generator *generator, Opcode opcode) {
    size_t count = (size_t)golem_fold_count(opcode);
    Constant operands[2];
    for (size_t i = 0; i < count; i++) {
        const Constant *operand = constant_at(generator, count - i);
        if (operand == NULL) {
            return false;
        }
        operands[i] = *operand;
    }
    Constant result;
    if (count == 0 || !golem_fold(opcode, operands, &result)) {
        return false;
    }
    generator->program->code.count -= count - 1;
    VECTOR_LAST(&generator->program->code).value = result;
    return true;
}

Instruction *golem_emit_with(Generator *generator, Opcode opcode, int32_t operand) {
    if (!fold_last_pushes(generator, opcode)) {
        VECTOR_PUSH(generator->allocator, &generator->program->code,
                    (Instruction){.opcode = opcode, .first = operand, .span = generator->span});
    }
    return &VECTOR_LAST(&generator->program->code);
}

Instruction *golem_emit(Generator *generator, Opcode opcode) {
    return golem_emit_with(generator, opcode, 0);
}

void golem_emit_constant(Generator *generator, Constant value) {
    golem_emit(generator, GOLEM_PUSH)->value = value;
}

void golem_emit_int(Generator *generator, int32_t number) {
    golem_emit_constant(generator, (Constant){.kind = GVM_INT, .integer = number});
}

void golem_emit_truth(Generator *generator, bool truth) {
    golem_emit_constant(generator, (Constant){.kind = GVM_BOOL, .truth = truth});
}

void golem_emit_invoke(Generator *generator, Label entry, int32_t arguments) {
    golem_emit_with(generator, GOLEM_INVOKE, entry)->second = arguments;
}

void golem_note_type(Generator *generator, const Type *type) {
    bool is_plain_option = type->kind == TYPE_OPTION && generator->dialect == DIALECT_EXTENDED;
    VECTOR_LAST(&generator->program->code).is_scalar =
        golem_is_scalar(is_plain_option ? type->element : type);
}

Label golem_new_label(Generator *generator) {
    VECTOR_PUSH(generator->allocator, &generator->labels, GVM_NONE);
    return (Label)generator->labels.count - 1;
}

void golem_place_label(Generator *generator, Label label) {
    generator->last_label = generator->program->code.count;
    generator->labels.items[label] = (int32_t)generator->last_label;
}
