#include "module/listing.h"

#include "base/text.h"
#include "module/spelling.h"

static void start_declaration(const Spelling *spelling, Table table, size_t index) {
    buffer_format(spelling->output, "\n.%s", table_noun(table));
    spelling_write_entry(spelling, table, (gvm_index)index);
}

static void write_sources(const Spelling *spelling) {
    for (size_t i = 0; i < spelling->module->sources.count; i++) {
        CoreSource source = spelling->module->sources.items[i];
        start_declaration(spelling, TABLE_SOURCES, i);
        if (source.unit[0] != '\0' || source.text.bytes != NULL) {
            spelling_write_word(spelling->output, source.unit);
        }
        if (source.text.bytes != NULL) {
            spelling_write_string(spelling->output, source.text);
        }
    }
}

static void write_globals(const Spelling *spelling) {
    const Module *module = spelling->module;
    for (size_t i = 0; i < module->namespaces.count; i++) {
        start_declaration(spelling, TABLE_NAMESPACES, i);
    }
    for (size_t i = 0; i < module->globals.count; i++) {
        start_declaration(spelling, TABLE_GLOBALS, i);
        if (module->globals.items[i].space != GVM_NONE) {
            buffer_add_string(spelling->output, " in");
            spelling_write_entry(spelling, TABLE_NAMESPACES, module->globals.items[i].space);
        }
    }
}

static void write_layouts(const Spelling *spelling) {
    for (size_t i = 0; i < spelling->module->layouts.count; i++) {
        CoreLayout layout = spelling->module->layouts.items[i];
        start_declaration(spelling, TABLE_LAYOUTS, i);
        if (layout.fields == NULL) {
            buffer_format(spelling->output, " %u", layout.count);
        }
        for (uint32_t field = 0; layout.fields != NULL && field < layout.count; field++) {
            spelling_write_word(spelling->output, layout.fields[field]);
        }
    }
}

static void write_fallbacks(const Module *module, Buffer *output) {
    for (int opcode = 0; opcode < OPCODE_COUNT; opcode++) {
        if (module->fallbacks[opcode] != NULL) {
            buffer_format(output, "\n.fallback %s", opcode_mnemonic((gvm_opcode)opcode).text);
            spelling_write_word(output, module->fallbacks[opcode]);
        }
    }
    if (module->describer != NULL) {
        buffer_add_string(output, "\n.describer");
        spelling_write_word(output, module->describer);
    }
}

// ---- Functions ------------------------------------------------------------------------------

// Their names, or their count if none has a name.
static void write_slots(const Spelling *spelling, const char *directive, Table table,
                        uint32_t start, uint32_t end) {
    const char *const *names = spelling->names[table];
    if (start == end) {
        return;
    }
    buffer_add_string(spelling->output, directive);
    uint32_t named = start;
    while (named < end && names[named] == NULL) {
        named++;
    }
    if (named == end) {
        buffer_format(spelling->output, " %u", end - start);
        return;
    }
    for (uint32_t i = start; i < end; i++) {
        if (names[i] != NULL) {
            spelling_write_word(spelling->output, names[i]);
        } else {
            buffer_add_string(spelling->output, " _");
        }
    }
}

static void write_heading(const Spelling *spelling, size_t index) {
    const CoreFunction *function = spelling->function;
    Buffer *output = spelling->output;
    unsigned flags = function->signature.flags;
    uint32_t arguments = function_arguments(function);
    buffer_add_string(output, (flags & GVM_RECEIVER) != 0 ? "\n\n.method" : "\n\n.function");
    spelling_write_entry(spelling, TABLE_FUNCTIONS, (gvm_index)index);
    write_slots(spelling, "", TABLE_LOCALS, 0, arguments);
    buffer_add_string(output, (flags & GVM_EXPORTED) != 0 ? "\n.exported" : "");
    buffer_add_string(output, (flags & GVM_HIDDEN) != 0 ? "\n.hidden" : "");
    if (function->signature.kept != 0) {
        buffer_format(output, "\n.keeps %u", function->signature.kept);
    }
    write_slots(spelling, "\n.locals", TABLE_LOCALS, arguments, function->locals);
    write_slots(spelling, "\n.captures", TABLE_CAPTURES, 0, function->captures);
}

// `labelled` gains the positions that the line names, here and below.
static void write_variable(const Spelling *spelling, const gvm_variable *variable, bool *labelled) {
    Buffer *output = spelling->output;
    Table table = table_of_storage(variable->storage);
    buffer_add_string(output, "\n.variable");
    spelling_write_word(output, variable->name);
    spelling_write_word(output, table_noun(table));
    spelling_write_entry(spelling, table, variable->index);
    buffer_add_string(output, variable->boxed ? " boxed" : "");
    if (variable->type != NULL) {
        buffer_add_string(output, " type");
        spelling_write_word(output, variable->type);
    }
    if (variable->start != 0) {
        buffer_format(output, " from L%d", variable->start);
        labelled[variable->start] = true;
    }
    if ((size_t)variable->end != spelling->function->code.count) {
        buffer_format(output, " to L%d", variable->end);
        labelled[variable->end] = true;
    }
}

static void write_handler(Buffer *output, CoreHandler handler, bool *labelled) {
    buffer_format(output, "\n.handler L%u L%u L%u", handler.start, handler.end, handler.target);
    labelled[handler.start] = true;
    labelled[handler.end] = true;
    labelled[handler.target] = true;
}

// `source` is the one that a `.line` without a name stands for.
static void write_position(const Spelling *spelling, CoreInstruction instruction,
                           gvm_index *source) {
    if (instruction.source == GVM_NONE) {
        buffer_add_string(spelling->output, "\n.line none");
        return;
    }
    buffer_format(spelling->output, "\n.line %u", instruction.line);
    if (instruction.source != *source) {
        *source = instruction.source;
        spelling_write_entry(spelling, TABLE_SOURCES, *source);
    }
}

static void write_code(const Spelling *spelling, const bool *labelled) {
    const CoreFunction *function = spelling->function;
    Buffer *output = spelling->output;
    CoreInstruction previous = {.source = GVM_NONE};
    gvm_index source = 0;
    size_t step = 0;
    for (uint32_t position = 0; position < function->code.count; position++) {
        CoreInstruction instruction = function->code.items[position];
        if (labelled[position]) {
            buffer_format(output, "\nL%u:", position);
        }
        if (instruction.source != previous.source || instruction.line != previous.line) {
            write_position(spelling, instruction, &source);
        }
        if (step < function->steps.count && function->steps.items[step].position == position) {
            buffer_add_string(output, "\n.step");
            spelling_write_string(output, text_of(function->steps.items[step++].text));
        }
        buffer_add_string(output, "\n    ");
        spelling_write_instruction(spelling, position);
        previous = instruction;
    }
    if (labelled[function->code.count]) {
        buffer_format(output, "\nL%zu:", function->code.count);
    }
}

static void write_function(Spelling *spelling, size_t index) {
    const CoreFunction *function = &spelling->module->functions.items[index];
    bool *labelled = arena_allocate(&spelling->arena, function->code.count + 1, sizeof *labelled);
    spelling_enter(spelling, function);
    write_heading(spelling, index);
    for (size_t i = 0; i < function->variables.count; i++) {
        write_variable(spelling, &function->variables.items[i], labelled);
    }
    for (size_t i = 0; i < function->handlers.count; i++) {
        write_handler(spelling->output, function->handlers.items[i], labelled);
    }
    for (size_t i = 0; i < function->code.count; i++) {
        if (opcode_info(function->code.items[i].opcode)->operand == OPERAND_LABEL) {
            labelled[function->code.items[i].operand] = true;
        }
    }
    write_code(spelling, labelled);
}

static void write_module(Spelling *spelling) {
    buffer_add_string(spelling->output, ".isa core");
    write_sources(spelling);
    write_globals(spelling);
    write_layouts(spelling);
    write_fallbacks(spelling->module, spelling->output);
    for (size_t i = 0; i < spelling->module->functions.count && !spelling->output->failed; i++) {
        write_function(spelling, i);
    }
    buffer_add_byte(spelling->output, '\n');
}

void module_write_listing(const Module *module, Buffer *output) {
    spelling_run(module, output, write_module);
}

void module_write_instruction(const Module *module, const CoreFunction *function, uint32_t position,
                              Buffer *output) {
    const Spelling spelling = {.module = module, .function = function, .output = output};
    spelling_write_instruction(&spelling, position);
}
