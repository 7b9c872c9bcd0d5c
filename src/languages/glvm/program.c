#include "languages/glvm/program.h"

#include "module/opcodes.h"

#include <inttypes.h>

static const GlvmOpcodeInfo opcodes[] = {
#define GLVM_OP(name, operand, pops, pushes, core)                                                 \
    {#name, GLVM_OPERAND_##operand, pops, pushes, GVM_OP_##core},
#include <gvm/glvm_opcodes.def>
#undef GLVM_OP
};

static const GlvmNative natives[] = {
    {"print", "glvm.print", 1, 0},       {"write", "glvm.write", 1, 0},
    {"readline", "glvm.readline", 0, 1}, {"str", "glvm.str", 1, 1},
    {"int", "glvm.int", 1, 1},           {"float", "glvm.float", 1, 1},
    {"substr", "glvm.substr", 3, 1},     {"type", "glvm.type", 1, 1},
};

gvm_glvm_value gvm_glvm_int(int64_t integer) {
    return (gvm_glvm_value){.kind = GVM_GLVM_INT, .integer = integer};
}

gvm_glvm_value gvm_glvm_float(float number) {
    return (gvm_glvm_value){.kind = GVM_GLVM_FLOAT, .number = number};
}

gvm_glvm_value gvm_glvm_string(const char *string) {
    return gvm_glvm_text(text_of(string));
}

gvm_glvm_value gvm_glvm_text(gvm_text text) {
    return (gvm_glvm_value){.kind = GVM_GLVM_STRING, .text = text};
}

gvm_glvm_value gvm_glvm_bool(bool truth) {
    return (gvm_glvm_value){.kind = GVM_GLVM_BOOL, .truth = truth};
}

const GlvmOpcodeInfo *glvm_opcode_info(gvm_glvm_opcode opcode) {
    return &opcodes[opcode];
}

const GlvmNative *glvm_find_native(gvm_text name) {
    for (size_t i = 0; i < COUNT_OF(natives); i++) {
        if (text_is(name, natives[i].name)) {
            return &natives[i];
        }
    }
    return NULL;
}

bool glvm_is_name_byte(char byte) {
    return (unsigned char)byte > ' ' && byte != ':' && byte != ';';
}

bool glvm_find_label(const GlvmProgram *program, gvm_text name, uint32_t *position) {
    const size_t *index = map_find(&program->label_indices, name);
    *position = index ? program->labels.items[*index].position : 0;
    return index || text_is(name, "main");
}

// ---- Checking -------------------------------------------------------------------------------

typedef struct Checker {
    GlvmProgram *program;
    Arena *arena;
    Diagnostics *diagnostics;
    Span span; // With `line`, the place of what is being checked.
    uint32_t line;
} Checker;

static void complain(Checker *checker, const char *format, ...) GVM_PRINTF(2, 3);

static void complain(Checker *checker, const char *format, ...) {
    Buffer message = {.allocator = &checker->arena->allocator};
    va_list arguments;
    va_start(arguments, format);
    buffer_vformat(&message, format, arguments);
    va_end(arguments);
    if (checker->span.source) {
        diagnostics_error(checker->diagnostics, checker->span, "%s", message.bytes);
    } else {
        diagnostics_file_error(checker->diagnostics, checker->program->path, checker->line, "%s",
                               message.bytes);
    }
}

// A suggestion reads every candidate, so it is sought only for errors that will be shown.
static bool wants_suggestion(const Checker *checker) {
    return checker->span.source && checker->diagnostics->error_count <= DIAGNOSTICS_MAX_SHOWN;
}

static bool is_label_name(gvm_text name) {
    for (size_t i = 0; i < name.length; i++) {
        if (!glvm_is_name_byte(name.bytes[i])) {
            return false;
        }
    }
    return name.length > 0 && utf8_valid_length(name) == name.length;
}

static void define_label(Checker *checker, size_t index) {
    GlvmProgram *program = checker->program;
    const GlvmLabel *label = &program->labels.items[index];
    const size_t *earlier = map_find(&program->label_indices, label->name);
    if (!is_label_name(label->name)) {
        complain(checker, "'%.*s' cannot name a label", TEXT_FORMAT(label->name));
    } else if (earlier) {
        complain(checker, "the label '%.*s' is defined twice", TEXT_FORMAT(label->name));
        if (label->span.source) {
            diagnostics_note(checker->diagnostics, program->labels.items[*earlier].span,
                             "the first definition is here");
        }
    } else {
        map_put(&checker->arena->allocator, &program->label_indices, label->name, index);
    }
}

static void check_label_use(Checker *checker, gvm_text name) {
    const GlvmProgram *program = checker->program;
    uint32_t position = 0;
    if (glvm_find_label(program, name, &position)) {
        return;
    }
    complain(checker, "unknown label '%.*s'", TEXT_FORMAT(name));
    if (wants_suggestion(checker)) {
        Suggestion suggestion = {.word = name};
        for (size_t i = 0; i < program->labels.count; i++) {
            suggestion_consider(&suggestion, program->labels.items[i].name);
        }
        diagnostics_suggest(checker->diagnostics, checker->span, &suggestion);
    }
}

static void check_native_use(Checker *checker, gvm_text name) {
    if (glvm_find_native(name)) {
        return;
    }
    complain(checker, "unknown native '%.*s'", TEXT_FORMAT(name));
    if (wants_suggestion(checker)) {
        Suggestion suggestion = {.word = name};
        for (size_t i = 0; i < COUNT_OF(natives); i++) {
            suggestion_consider(&suggestion, text_of(natives[i].name));
        }
        diagnostics_suggest(checker->diagnostics, checker->span, &suggestion);
    }
}

static void check_operand(Checker *checker, const GlvmOpcodeInfo *info,
                          const gvm_glvm_value *value) {
    if (info->operand == GLVM_OPERAND_VALUE) {
        return;
    }
    if (info->operand == GLVM_OPERAND_COUNT) {
        if (value->kind != GVM_GLVM_INT || value->integer < 0) {
            complain(checker, "%s needs a count: an int that is not negative", info->name);
        }
    } else if (value->kind != GVM_GLVM_STRING) {
        complain(checker, "%s needs a name, and this operand is not a string", info->name);
    } else if (value->text.length > GLVM_MAX_NAME) {
        complain(checker, "a name may have at most %d bytes", GLVM_MAX_NAME);
    } else if (info->operand == GLVM_OPERAND_LABEL) {
        check_label_use(checker, value->text);
    } else if (info->operand == GLVM_OPERAND_NATIVE) {
        check_native_use(checker, value->text);
    }
}

static void check_instruction(Checker *checker, const GlvmInstruction *instruction) {
    if ((unsigned)instruction->opcode >= GLVM_OPCODE_COUNT) {
        complain(checker, "unknown opcode %u", (unsigned)instruction->opcode);
        return;
    }
    const GlvmOpcodeInfo *info = glvm_opcode_info(instruction->opcode);
    if (info->operand == GLVM_OPERAND_NONE) {
        if (instruction->operand != GVM_NONE) {
            complain(checker, "%s takes no operand", info->name);
        }
    } else if (instruction->operand == GVM_NONE) {
        complain(checker, "%s needs an operand", info->name);
    } else if ((size_t)instruction->operand >= checker->program->data.count) {
        complain(checker, "there is no data entry @%" PRId32, instruction->operand);
    } else {
        check_operand(checker, info, glvm_operand(checker->program, instruction));
    }
}

bool glvm_check(GlvmProgram *program, Arena *arena, Diagnostics *diagnostics) {
    Checker checker = {.program = program, .arena = arena, .diagnostics = diagnostics};
    for (size_t i = 0; i < program->data.count; i++) {
        if ((unsigned)program->data.items[i].kind > GVM_GLVM_BOOL) {
            complain(&checker, "data entry @%zu is of no known kind", i);
        }
    }
    for (size_t i = 0; i < program->labels.count; i++) {
        checker.span = program->labels.items[i].span;
        checker.line = program->labels.items[i].line;
        define_label(&checker, i);
    }
    for (size_t i = 0; i < program->code.count; i++) {
        checker.span = program->code.items[i].span;
        checker.line = program->code.items[i].line;
        check_instruction(&checker, &program->code.items[i]);
    }
    return diagnostics->error_count == 0;
}
