#include "languages/golem/translate/translate.h"

#include "languages/golem/analysis/readers.h"
#include "languages/golem/bytecode/formats.h"
#include "languages/golem/translate/translator.h"
#include "module/module.h"

enum {
    // Each field of a `class` instruction takes a core instruction.
    MAX_FIELDS_IN_ALL = 1 << 22
};

gvm_index golem_label_at(Translator *translator, int32_t address) {
    if (translator->labels[address] == 0) {
        translator->labels[address] = gvm_add_label(translator->builder) + 1;
    }
    return translator->labels[address] - 1;
}

static gvm_index source_index(Translator *translator, const Source *source) {
    const size_t *known = map_find(&translator->sources, text_of(source->path));
    if (known != NULL) {
        return (gvm_index)*known;
    }
    gvm_index index =
        compilation_add_source(translator->compilation, translator->builder, source, NULL);
    map_put(&translator->arena->allocator, &translator->sources, text_of(source->path),
            (size_t)index);
    return index;
}

static void set_line(Translator *translator, const Source *source, uint32_t line) {
    if (source != translator->source) {
        translator->source = source;
        translator->source_index = source_index(translator, source);
    }
    gvm_set_position(translator->builder, translator->source_index, line);
}

void golem_set_position(Translator *translator, Span span) {
    set_line(translator, span.source, span_line(span));
}

void golem_begin_instruction(Translator *translator, int32_t address) {
    bool stepping = translator->compilation->stepping;
    if (translator->labels[address] != 0) {
        gvm_place_label(translator->builder, golem_label_at(translator, address));
    }
    Span span = translator->program->code.items[address].span;
    if (span.source->line_starts == NULL) {
        // A binary has no lines, so traces and breakpoints go by the numbers in its listing.
        set_line(translator, span.source, (uint32_t)address + 1);
    } else {
        golem_set_position(translator, span);
    }
    if (stepping && (size_t)address < translator->program->code.count) {
        buffer_truncate(&translator->step, 0);
        golem_write_instruction(translator->program, address, &translator->step);
        gvm_mark_step(translator->builder, translator->step.bytes);
        gvm_emit(translator->builder, GVM_OP_NOP);
    }
}

gvm_index golem_layout_of(Translator *translator, const Instruction *instruction) {
    int32_t operands[] = {instruction->first, instruction->second};
    gvm_text key = {(const char *)operands, sizeof operands};
    const size_t *known = map_find(&translator->layouts, key);
    if (known != NULL) {
        return (gvm_index)*known;
    }
    ClassName class = {"object", NULL};
    if (instruction->second != 0) {
        class = translator->program->classes.items[instruction->second - 1];
    }
    gvm_index layout =
        gvm_add_layout(translator->builder, class.name, (uint32_t)instruction->first, class.fields);
    key.bytes = arena_copy(translator->arena, key.bytes, key.length);
    map_put(&translator->arena->allocator, &translator->layouts, key, (size_t)layout);
    return layout;
}

static void translate_push(gvm_builder *builder, Constant value) {
    if (value.kind == GVM_INT) {
        gvm_emit_int(builder, value.integer);
    } else if (value.kind == GVM_FLOAT) {
        gvm_emit_float(builder, value.number);
    } else if (value.kind == GVM_BOOL) {
        gvm_emit(builder, value.truth ? GVM_OP_PUSH_TRUE : GVM_OP_PUSH_FALSE);
    } else {
        gvm_emit_with(builder, GVM_OP_PUSH_CONSTANT,
                      gvm_add_bytes(builder, value.text.bytes, value.text.length));
    }
}

static void translate_bool_to_int(gvm_builder *builder) {
    gvm_index is_false = gvm_add_label(builder);
    gvm_index done = gvm_add_label(builder);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, is_false);
    gvm_emit_int(builder, 1);
    gvm_emit_with(builder, GVM_OP_JUMP, done);
    gvm_place_label(builder, is_false);
    gvm_emit_int(builder, 0);
    gvm_place_label(builder, done);
}

static void translate_bool_comparison(const Translator *translator, gvm_opcode comparison) {
    if (!translator->program->is_typed) {
        // `not` makes a bool of anything.
        gvm_emit(translator->builder, GVM_OP_NOT);
        gvm_emit(translator->builder, GVM_OP_SWAP);
        gvm_emit(translator->builder, GVM_OP_NOT);
    }
    gvm_emit(translator->builder, comparison);
}

static void translate_unwrap(gvm_builder *builder) {
    gvm_index is_some = gvm_add_label(builder);
    gvm_emit(builder, GVM_OP_DUP);
    gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_UNDEFINED);
    gvm_emit_with(builder, GVM_OP_JUMP_IF_FALSE, is_some);
    gvm_emit_native(builder, "golem.unwrap_none", 0);
    gvm_emit(builder, GVM_OP_RETURN);
    gvm_place_label(builder, is_some);
}

static void translate_syscall(gvm_builder *builder, const Instruction *instruction) {
    if (instruction->first == GOLEM_SYSCALL_sqrt) {
        gvm_emit(builder, GVM_OP_FSQRT);
    } else {
        gvm_emit_native(builder, golem_syscall(instruction->first)->native,
                        (uint32_t)golem_pops(instruction));
    }
}

static void translate_class(Translator *translator, const Instruction *instruction) {
    for (int32_t i = 0; i < instruction->first; i++) {
        gvm_emit_int(translator->builder, 0);
    }
    gvm_emit_with(translator->builder, GVM_OP_NEW_RECORD, golem_layout_of(translator, instruction));
}

void golem_translate_operation(Translator *translator, const Instruction *instruction) {
    gvm_builder *builder = translator->builder;
    const InstructionInfo *info = golem_instruction_info(instruction->opcode);
    switch (instruction->opcode) {
    case GOLEM_PUSH:
        translate_push(builder, instruction->value);
        break;
    case GOLEM_BIT_NOT:
    case GOLEM_IMINUS:
        gvm_emit_int(builder, -1);
        gvm_emit(builder, instruction->opcode == GOLEM_IMINUS ? GVM_OP_IMUL : GVM_OP_BIT_XOR);
        break;
    case GOLEM_B2I:
        translate_bool_to_int(builder);
        break;
    case GOLEM_BEQ:
    case GOLEM_BNE:
        translate_bool_comparison(translator,
                                  instruction->opcode == GOLEM_BEQ ? GVM_OP_EQ : GVM_OP_NE);
        break;
    case GOLEM_SYSCALL:
        translate_syscall(builder, instruction);
        break;
    case GOLEM_TOSTR:
        gvm_emit_native(builder, "golem.tostr", 1);
        break;
    case GOLEM_CLASS:
        translate_class(translator, instruction);
        break;
    case GOLEM_ISNONE:
        gvm_emit_with(builder, GVM_OP_IS_KIND, GVM_UNDEFINED);
        break;
    case GOLEM_UNWRAP:
        translate_unwrap(builder);
        break;
    case GOLEM_GETFIELD:
    case GOLEM_SETFIELD:
        // No object has a field at the limit, so this faults as a greater number would.
        gvm_emit_with(builder, info->core,
                      instruction->first < MODULE_MAX_ARGUMENTS ? instruction->first
                                                                : MODULE_MAX_ARGUMENTS);
        break;
    case GOLEM_ARR:
    case GOLEM_STR:
        gvm_emit_with(builder, info->core, instruction->first);
        break;
    default:
        gvm_emit(builder, info->core);
        break;
    }
}

static void check_classes(Compilation *compilation, const Program *program) {
    size_t fields = 0;
    for (size_t i = 0; i < program->code.count && fields <= MAX_FIELDS_IN_ALL; i++) {
        const Instruction *instruction = &program->code.items[i];
        if (instruction->opcode != GOLEM_CLASS) {
            continue;
        }
        fields += (size_t)instruction->first;
        if (instruction->first > MODULE_MAX_ARGUMENTS || fields > MAX_FIELDS_IN_ALL) {
            diagnostics_error(compilation->diagnostics, instruction->span,
                              "too many fields: the limit is %d in a class, and %d in all",
                              MODULE_MAX_ARGUMENTS, MAX_FIELDS_IN_ALL);
        }
    }
}

static void set_fallbacks(gvm_builder *builder, const Program *program) {
    gvm_set_fallback(builder, GVM_OP_GET_SLOT, "golem.no_field");
    if (program->is_typed) {
        return;
    }
    gvm_set_fallback(builder, GVM_OP_WITH_SLOT, "golem.no_field_to_set");
#define FALLBACK(opcode, name, arity) gvm_set_fallback(builder, GVM_OP_##opcode, "golem." #name);
#include "languages/golem/runtime/fallbacks.def"
#undef FALLBACK
}

void golem_translate(Compilation *compilation, const Program *program, gvm_builder *builder) {
    check_classes(compilation, program);
    if (compilation->diagnostics->error_count > 0) {
        return;
    }
    Arena *arena = compilation->arena;
    Translator translator = {
        .compilation = compilation,
        .arena = arena,
        .builder = builder,
        .program = program,
        .labels = arena_allocate(arena, program->code.count + 1, sizeof(gvm_index)),
        .step.allocator = &arena->allocator,
    };
    // The main file comes first among the module's sources.
    source_index(&translator, compilation->source);
    set_fallbacks(builder, program);
    gvm_set_describer(builder, "golem.describe");
    Analysis analysis;
    if (golem_analyse(arena, program, &analysis)) {
        // Our own compiler gives no receiver to a method that only reads.
        if (!program->is_typed) {
            golem_find_readers(&analysis);
        }
        golem_translate_regular(&translator, &analysis);
    } else {
        golem_translate_irregular(&translator);
    }
}
