// The directives of core assembly. Their table is at the end.
#include "languages/core/assembler.h"
#include "module/builder.h"

#include <string.h>

// ---- The module's entries -------------------------------------------------------------------

// Declares the next word in a table, and gives the entry's name.
static const char *declare_entry(Assembler *assembler, Table table) {
    if (assembler_at_number(assembler)) {
        assembler_error(assembler, assembler_peek(assembler)->span,
                        "a name that starts like a number needs quotes");
    }
    const Word *word = assembler_take(assembler, "a name");
    assembler_declare(assembler, assembler_table(assembler, table), table_noun(table), word);
    return assembler_entry_name(assembler, word);
}

static void check_isa(Assembler *assembler) {
    const Word *word = assembler_take(assembler, "'core'");
    if (!text_is_ignoring_case(word->text, "core")) {
        assembler_error(assembler, word->span, "expected 'core': a file has one instruction set");
    }
}

static void declare_source(Assembler *assembler) {
    const char *path = declare_entry(assembler, TABLE_SOURCES);
    const char *unit = NULL;
    gvm_text text = {0};
    if (assembler_peek(assembler) != NULL) {
        unit = assembler_take_name(assembler, "a unit's name");
    }
    if (assembler_peek(assembler) != NULL) {
        text = assembler_take(assembler, "the source's text")->text;
    }
    gvm_add_source(assembler->builder, path, unit, text);
}

static void declare_namespace(Assembler *assembler) {
    gvm_add_namespace(assembler->builder, declare_entry(assembler, TABLE_NAMESPACES));
}

static void declare_global(Assembler *assembler) {
    declare_entry(assembler, TABLE_GLOBALS);
}

static void emit_global(Assembler *assembler) {
    const char *name = assembler_entry_name(assembler, assembler_take(assembler, "a name"));
    gvm_index space = GVM_NONE;
    if (assembler_accept(assembler, "in")) {
        space = assembler_take_entry(assembler, TABLE_NAMESPACES);
    } else if (name[0] == '\0') {
        name = NULL;
    }
    assembler_mark(assembler, PART_GLOBAL, gvm_add_global(assembler->builder, name, space));
}

static void declare_layout(Assembler *assembler) {
    const char *name = declare_entry(assembler, TABLE_LAYOUTS);
    VECTOR(const char *) fields = {0};
    size_t count;
    if (assembler_at_number(assembler)) {
        count = (size_t)assembler_take_number(assembler, "a count", 0, MODULE_MAX_ARGUMENTS);
    } else {
        while (assembler_peek(assembler) != NULL) {
            const char *field = assembler_take_name(assembler, "a field's name");
            VECTOR_PUSH(&assembler->compilation->arena->allocator, &fields, field);
        }
        count = fields.count;
    }
    gvm_index index = gvm_add_layout(assembler->builder, name, (uint32_t)count, fields.items);
    assembler_mark(assembler, PART_LAYOUT, index);
}

static void emit_fallback(Assembler *assembler) {
    gvm_opcode opcode = assembler_take_opcode(assembler);
    gvm_set_fallback(assembler->builder, opcode, assembler_take_name(assembler, "a native's name"));
    assembler_mark(assembler, PART_FALLBACK, (gvm_index)opcode);
}

static void emit_describer(Assembler *assembler) {
    gvm_set_describer(assembler->builder, assembler_take_name(assembler, "a native's name"));
}

// ---- A function's signature and slots -------------------------------------------------------

// Each word is a name, `_` for a slot without one, or a count of those.
static void declare_slots(Assembler *assembler, Table table) {
    Symbols *slots = assembler_table(assembler, table);
    while (assembler_peek(assembler) != NULL) {
        Span span = assembler_peek(assembler)->span;
        if (assembler_at_number(assembler)) {
            slots->size += (uint32_t)assembler_take_number(assembler, "a count", 0, INT32_MAX);
        } else if (assembler_accept(assembler, "_")) {
            slots->size++;
        } else {
            declare_entry(assembler, table);
        }
        if (slots->size > MODULE_MAX_FRAME) {
            assembler_error(assembler, span, "too many %ss", table_noun(table));
        }
    }
}

static void declare_function(Assembler *assembler) {
    Procedure procedure = {.signature.name = declare_entry(assembler, TABLE_FUNCTIONS)};
    VECTOR_PUSH(&assembler->compilation->arena->allocator, &assembler->procedures, procedure);
    assembler->procedure = &VECTOR_LAST(&assembler->procedures);
    declare_slots(assembler, TABLE_LOCALS);
    assembler->procedure->signature.parameters = assembler->procedure->slots[TABLE_LOCALS].size;
}

static void declare_method(Assembler *assembler) {
    declare_function(assembler);
    gvm_signature *signature = &assembler->procedure->signature;
    if (signature->parameters == 0) {
        assembler_take(assembler, "the receiver's name");
    } else {
        signature->flags |= GVM_RECEIVER;
        signature->parameters--;
    }
}

static void declare_exported(Assembler *assembler) {
    assembler->procedure->signature.flags |= GVM_EXPORTED;
}

static void declare_hidden(Assembler *assembler) {
    assembler->procedure->signature.flags |= GVM_HIDDEN;
}

static void declare_kept(Assembler *assembler) {
    assembler->procedure->signature.kept =
        (uint32_t)assembler_take_number(assembler, "a count", 0, MODULE_MAX_ARGUMENTS);
}

static void declare_locals(Assembler *assembler) {
    declare_slots(assembler, TABLE_LOCALS);
}

static void declare_captures(Assembler *assembler) {
    declare_slots(assembler, TABLE_CAPTURES);
}

static void name_slots(Assembler *assembler, gvm_storage storage) {
    const Symbols *slots = assembler_table(assembler, table_of_storage(storage));
    for (size_t i = 0; i < slots->symbols.count; i++) {
        gvm_variable variable = {
            .name = assembler_entry_name(assembler, slots->symbols.items[i].word),
            .storage = storage,
            .index = slots->symbols.items[i].index,
            .start = GVM_NONE,
            .end = GVM_NONE,
        };
        gvm_name_variable(assembler->builder, &variable);
    }
}

static void emit_function(Assembler *assembler) {
    gvm_builder *builder = assembler->builder;
    Procedure *procedure =
        assembler->procedure != NULL ? assembler->procedure + 1 : assembler->procedures.items;
    assembler->procedure = procedure;
    assembler->source = 0;
    assembler->next = assembler->line->count;
    memset(assembler->emitted, 0, sizeof assembler->emitted);
    assembler_mark(assembler, PART_FUNCTION, 0);

    gvm_add_function(builder, &procedure->signature);
    uint32_t arguments =
        procedure->signature.parameters + ((procedure->signature.flags & GVM_RECEIVER) != 0);
    builder_add_slots(builder, procedure->slots[TABLE_LOCALS].size - arguments,
                      procedure->slots[TABLE_CAPTURES].size);
    for (uint32_t i = 0; i < procedure->labels.size; i++) {
        gvm_add_label(builder);
    }
    if (!procedure->lists_variables) {
        name_slots(assembler, GVM_IN_LOCAL);
        name_slots(assembler, GVM_IN_CAPTURE);
    }
}

// ---- A function's side tables ---------------------------------------------------------------

static void emit_handler(Assembler *assembler) {
    gvm_index start = assembler_take_label(assembler);
    gvm_index end = assembler_take_label(assembler);
    gvm_add_handler(assembler->builder, start, end, assembler_take_label(assembler));
    assembler_mark_next(assembler, PART_HANDLER);
}

static void declare_variable(Assembler *assembler) {
    assembler->procedure->lists_variables = true;
}

static gvm_storage take_storage(Assembler *assembler) {
    static const char choices[] = "'local', 'capture' or 'global'";
    for (gvm_storage storage = GVM_IN_LOCAL; storage <= GVM_IN_GLOBAL; storage++) {
        if (assembler_accept(assembler, table_noun(table_of_storage(storage)))) {
            return storage;
        }
    }
    assembler_error(assembler, assembler_take(assembler, choices)->span, "expected %s", choices);
    return GVM_IN_LOCAL;
}

static void emit_variable(Assembler *assembler) {
    gvm_variable variable = {.name = assembler_take_name(assembler, "a name")};
    variable.storage = take_storage(assembler);
    variable.index = assembler_take_entry(assembler, table_of_storage(variable.storage));
    variable.boxed = assembler_accept(assembler, "boxed");
    if (assembler_accept(assembler, "type")) {
        variable.type = assembler_take_name(assembler, "a type");
    }
    variable.start =
        assembler_accept(assembler, "from") ? assembler_take_label(assembler) : GVM_NONE;
    variable.end = assembler_accept(assembler, "to") ? assembler_take_label(assembler) : GVM_NONE;
    gvm_name_variable(assembler->builder, &variable);
    assembler_mark_next(assembler, PART_VARIABLE);
}

static void emit_line(Assembler *assembler) {
    if (assembler->own_source != GVM_NONE) {
        assembler_error(assembler, assembler->line->words[assembler->next - 1].span,
                        "a line belongs to a source, and no .source declares one");
    }
    if (assembler_accept(assembler, "none")) {
        gvm_set_position(assembler->builder, GVM_NONE, 0);
        return;
    }
    uint32_t line = (uint32_t)assembler_take_number(assembler, "a line number", 0, UINT32_MAX);
    if (assembler_peek(assembler) != NULL) {
        assembler->source = assembler_take_entry(assembler, TABLE_SOURCES);
    }
    gvm_set_position(assembler->builder, assembler->source, line);
}

static void emit_step(Assembler *assembler) {
    gvm_mark_step(assembler->builder, assembler_take_name(assembler, "the step's text"));
}

static const Directive directives[] = {
    {".isa", false, check_isa, NULL},
    {".source", false, declare_source, NULL},
    {".namespace", false, declare_namespace, NULL},
    {".global", false, declare_global, emit_global},
    {".layout", false, declare_layout, NULL},
    {".fallback", false, NULL, emit_fallback},
    {".describer", false, NULL, emit_describer},
    {".function", false, declare_function, emit_function},
    {".method", false, declare_method, emit_function},
    {".exported", true, declare_exported, NULL},
    {".hidden", true, declare_hidden, NULL},
    {".keeps", true, declare_kept, NULL},
    {".locals", true, declare_locals, NULL},
    {".captures", true, declare_captures, NULL},
    {".handler", true, NULL, emit_handler},
    {".variable", true, declare_variable, emit_variable},
    {".line", true, NULL, emit_line},
    {".step", true, NULL, emit_step},
};

const Directive *assembler_take_directive(Assembler *assembler) {
    const Word *word = &assembler->line->words[assembler->next++];
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        if (text_is_ignoring_case(word->text, directives[i].name)) {
            return &directives[i];
        }
    }
    if (assembler_error(assembler, word->span, "unknown directive '%.*s'",
                        TEXT_FORMAT(word->text))) {
        Suggestion suggestion = {.word = word->text};
        for (size_t i = 0; i < COUNT_OF(directives); i++) {
            suggestion_consider(&suggestion, text_of(directives[i].name));
        }
        diagnostics_suggest(assembler->compilation->diagnostics, word->span, &suggestion);
    }
    return NULL;
}
