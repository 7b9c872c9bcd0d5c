// How options are represented, and how they and chars come to print as the language says.
#include "languages/golem/generate/generator.h"

enum {
    ARGUMENT = -GOLEM_LINKAGE - 1, // A printer's only one, and then its two locals.
    PRINTABLE = 0,
    POSITION = 1
};

// Whether Some(x) is [x], as it must be when x could be taken for None.
static bool is_wrapped(const Generator *generator, const Type *option) {
    return generator->dialect == DIALECT_ORIGINAL || option->element->kind == TYPE_OPTION;
}

void golem_emit_none(Generator *generator) {
    if (generator->dialect == DIALECT_ORIGINAL) {
        golem_emit_int(generator, 0);
    } else {
        golem_emit(generator, GOLEM_NONE);
    }
}

void golem_emit_some(Generator *generator, const Type *option) {
    if (is_wrapped(generator, option)) {
        golem_emit_with(generator, GOLEM_ARR, 1);
    }
}

void golem_emit_is_none(Generator *generator) {
    if (generator->dialect == DIALECT_ORIGINAL) {
        golem_emit_int(generator, 0);
        golem_emit(generator, GOLEM_IEQ);
    } else {
        golem_emit(generator, GOLEM_ISNONE);
    }
}

void golem_emit_unwrap(Generator *generator, const Type *option) {
    if (generator->dialect == DIALECT_EXTENDED) {
        golem_emit(generator, GOLEM_UNWRAP);
    }
    if (is_wrapped(generator, option)) {
        golem_emit_int(generator, 0);
        golem_emit(generator, GOLEM_GETSUB);
    }
    golem_note_type(generator, option->element);
}

void golem_emit_printable(Generator *generator, Type *type) {
    if (type->kind == TYPE_CHAR) {
        golem_emit_with(generator, GOLEM_STR, 1);
    } else if (type->holds_option) {
        if (type->printer == 0) {
            VECTOR_PUSH(generator->allocator, &generator->printers,
                        (Printer){type, golem_new_label(generator), generator->span});
            type->printer = (int32_t)generator->printers.count;
        }
        golem_emit_invoke(generator, generator->printers.items[type->printer - 1].entry, 1);
    }
}

void golem_emit_text(Generator *generator, Type *type) {
    golem_emit_printable(generator, type);
    if (type->kind != TYPE_CHAR && !golem_is_string(type)) {
        golem_emit(generator, GOLEM_TOSTR);
    }
}

static void generate_option_printer(Generator *generator, const Type *option) {
    Label is_some = golem_new_label(generator);
    golem_emit_with(generator, GOLEM_LOAD, ARGUMENT);
    golem_emit_is_none(generator);
    golem_emit_with(generator, GOLEM_JMPF, is_some);
    golem_emit_constant(generator, (Constant){.kind = GVM_BYTES, .text = text_of("None")});
    golem_emit(generator, GOLEM_RET);
    golem_place_label(generator, is_some);
    golem_emit_with(generator, GOLEM_LOAD, ARGUMENT);
    golem_emit_unwrap(generator, option);
    golem_emit_printable(generator, option->element);
    golem_emit(generator, GOLEM_RET);
}

static void generate_array_printer(Generator *generator, const Type *array) {
    Label test = golem_new_label(generator);
    Label done = golem_new_label(generator);
    golem_emit_with(generator, GOLEM_RESERVE, 2);
    golem_emit_with(generator, GOLEM_ARR, 0);
    golem_emit_with(generator, GOLEM_STORE, PRINTABLE);
    golem_emit_int(generator, 0);
    golem_emit_with(generator, GOLEM_STORE, POSITION);

    golem_place_label(generator, test);
    golem_emit_with(generator, GOLEM_LOAD, POSITION);
    golem_emit_with(generator, GOLEM_LOAD, ARGUMENT);
    golem_emit(generator, GOLEM_LEN);
    golem_emit(generator, GOLEM_ILT);
    golem_emit_with(generator, GOLEM_JMPF, done);

    golem_emit_with(generator, GOLEM_LOAD, PRINTABLE);
    golem_emit_with(generator, GOLEM_LOAD, ARGUMENT);
    golem_emit_with(generator, GOLEM_LOAD, POSITION);
    golem_emit(generator, GOLEM_GETSUB);
    golem_emit_printable(generator, array->element);
    golem_emit(generator, GOLEM_CONS);
    golem_emit_with(generator, GOLEM_STORE, PRINTABLE);

    golem_emit_with(generator, GOLEM_LOAD, POSITION);
    golem_emit_int(generator, 1);
    golem_emit(generator, GOLEM_IADD);
    golem_emit_with(generator, GOLEM_STORE, POSITION);
    golem_emit_with(generator, GOLEM_JMP, test);

    golem_place_label(generator, done);
    golem_emit_with(generator, GOLEM_LOAD, PRINTABLE);
    golem_emit(generator, GOLEM_RET);
}

void golem_generate_printers(Generator *generator) {
    for (size_t i = 0; i < generator->printers.count; i++) {
        Printer printer = generator->printers.items[i];
        generator->span = printer.span;
        const char *type = golem_type_name(generator->arena, printer.type);
        FunctionName *name = golem_begin_function(
            generator, printer.entry, arena_format(generator->arena, "printable %s", type));
        name->parameters = 1;
        name->is_hidden = true;
        if (printer.type->kind == TYPE_OPTION) {
            generate_option_printer(generator, printer.type);
        } else {
            generate_array_printer(generator, printer.type);
        }
    }
}
