#include "languages/gvm/listing.h"

#include "base/map.h"
#include "base/scanner.h"

// ---- Names ----------------------------------------------------------------------------------

static bool is_name(gvm_text text) {
    return text.length > 0 && word_is_name(&(Word){.kind = WORD_PLAIN, .text = text});
}

// `wanted` if it is a name that is still free; otherwise one made of `stem` and `number`.
static const char *claim_name(Arena *arena, Map *taken, gvm_text wanted, const char *stem,
                              size_t number) {
    const char *name = is_name(wanted) && !map_find(taken, wanted)
                           ? arena_copy(arena, wanted.bytes, wanted.length)
                           : arena_format(arena, "%s%zu", stem, number);
    for (size_t attempt = 2; map_find(taken, text_of(name)); attempt++) {
        name = arena_format(arena, "%s%zu_%zu", stem, number, attempt);
    }
    map_put(&arena->allocator, taken, text_of(name), 0);
    return name;
}

GscListing gsc_listing_new(Arena *arena, const GscProgram *program, size_t literal_limit) {
    const GscListing listing = {
        .program = program,
        .arena = arena,
        .literal_limit = literal_limit,
        .function_names = arena_allocate(arena, program->functions.count, sizeof(char *)),
        .native_names = arena_allocate(arena, program->natives.count, sizeof(char *))};
    Map taken = {0};
    for (size_t i = 0; i < program->functions.count; i++) {
        listing.function_names[i] =
            claim_name(arena, &taken, program->functions.items[i].name, "function", i);
    }
    for (size_t i = 0; i < program->natives.count; i++) {
        listing.native_names[i] =
            claim_name(arena, &taken, program->natives.items[i].name, "native", i);
    }
    return listing;
}

static uint32_t *number_labels(Arena *arena, const GscFunction *function) {
    uint32_t *labels = arena_allocate(arena, function->code.count + 1, sizeof *labels);
    for (size_t i = 0; i < function->rows.count; i++) {
        const GscRow *row = &function->rows.items[i];
        labels[row->start] = labels[row->end] = labels[row->handler] = 1;
    }
    for (size_t i = 0; i < function->code.count; i++) {
        if (function->code.items[i].form->operands == GSC_TAKES_LABEL) {
            labels[function->code.items[i].value] = 1;
        }
    }
    uint32_t count = 0;
    for (size_t i = 0; i <= function->code.count; i++) {
        labels[i] = labels[i] ? ++count : 0;
    }
    return labels;
}

void gsc_listing_select(GscListing *listing, size_t function) {
    listing->function = &listing->program->functions.items[function];
    listing->labels = number_labels(listing->arena, listing->function);
    const size_t count = listing->function->slots.count;
    listing->slot_names = arena_allocate(listing->arena, count, sizeof(char *));
    Map taken = {0};
    for (size_t i = 0; i < count; i++) {
        listing->slot_names[i] =
            claim_name(listing->arena, &taken, listing->function->slots.items[i], "slot", i);
    }
    map_free(&listing->arena->allocator, &taken);
}

// ---- Instructions ---------------------------------------------------------------------------

static void write_literal(const GscListing *listing, gvm_text text, Buffer *output) {
    size_t length = text.length < listing->literal_limit ? text.length : listing->literal_limit;
    while (length < text.length && (text.bytes[length] & 0xC0) == 0x80) {
        length++;
    }
    buffer_add_byte(output, ' ');
    scanner_write_string(output, (gvm_text){text.bytes, length});
    buffer_add_string(output, length < text.length ? "..." : "");
}

// The name of a Function constant, which stands for a native just before NATIVE; NULL for none.
static const char *callable_name(const GscListing *listing, uint32_t position) {
    const GscInstruction *code = listing->function->code.items;
    const int32_t number = code[position].value;
    if (position + 1 < listing->function->code.count &&
        code[position + 1].form->action == GSC_NATIVE) {
        return gsc_is_native(listing->program, number) ? listing->native_names[number] : NULL;
    }
    return gsc_is_function(listing->program, number) ? listing->function_names[number] : NULL;
}

static void write_value(const GscListing *listing, uint32_t position, Buffer *output) {
    const GscInstruction *instruction = &listing->function->code.items[position];
    const int32_t value = instruction->value;
    const char *name = NULL;
    if (instruction->type == GSC_TYPE_STRING) {
        write_literal(listing, gsc_constant(listing->program, value), output);
        return;
    }
    if (instruction->type == GSC_TYPE_FUNCTION) {
        name = callable_name(listing, position);
    } else if (instruction->type == GSC_TYPE_BOOLEAN) {
        name = value > 0 ? "true" : "false";
    } else if (instruction->form->operands == GSC_TAKES_SLOT && value >= 0 &&
               (size_t)value < listing->function->slots.count) {
        name = listing->slot_names[value];
    }
    if (name) {
        buffer_format(output, " %s", name);
    } else {
        buffer_format(output, " %d", value);
    }
}

void gsc_list_instruction(const GscListing *listing, uint32_t position, Buffer *output) {
    const GscInstruction *instruction = &listing->function->code.items[position];
    const GscOperands operands = instruction->form->operands;
    buffer_add_string(output, instruction->form->mnemonic);
    if (operands == GSC_TAKES_POSITION) {
        buffer_format(output, " %d", instruction->line);
    }
    if (operands == GSC_TAKES_LABEL) {
        buffer_format(output, " L%u", listing->labels[instruction->value]);
    } else if (operands == GSC_TAKES_NAME) {
        write_literal(listing, instruction->name, output);
    } else if (operands != GSC_TAKES_NONE && operands != GSC_TAKES_TYPE) {
        write_value(listing, position, output);
    }
    if (operands == GSC_TAKES_TYPE || operands == GSC_TAKES_CONSTANT) {
        if (is_name(instruction->name)) {
            buffer_format(output, " %.*s", TEXT_FORMAT(instruction->name));
        } else {
            write_literal(listing, instruction->name, output);
        }
    }
}

// ---- Programs -------------------------------------------------------------------------------

static void write_slots(const GscListing *listing, size_t first, size_t end, Buffer *output) {
    for (size_t i = first; i < end; i++) {
        buffer_format(output, "%s %s", i > first ? "," : "", listing->slot_names[i]);
    }
    buffer_add_byte(output, '\n');
}

static void write_function(const GscListing *listing, const char *name, Buffer *output) {
    const GscFunction *function = listing->function;
    const uint32_t *labels = listing->labels;
    buffer_format(output, "\n.function %s", name);
    write_slots(listing, 1, 1 + function->parameters, output);
    if (function->slots.count > 1 + function->parameters) {
        buffer_add_string(output, ".locals");
        write_slots(listing, 1 + function->parameters, function->slots.count, output);
    }
    for (size_t i = 0; i < function->rows.count; i++) {
        const GscRow *row = &function->rows.items[i];
        buffer_format(output, ".catch L%u L%u L%u\n", labels[row->start], labels[row->end],
                      labels[row->handler]);
    }
    for (uint32_t position = 0; position <= function->code.count; position++) {
        if (labels[position] != 0) {
            buffer_format(output, "L%u:\n", labels[position]);
        }
        if (position < function->code.count) {
            buffer_add_string(output, "    ");
            gsc_list_instruction(listing, position, output);
            buffer_add_byte(output, '\n');
        }
    }
}

void gsc_list_program(Arena *arena, const GscProgram *program, Buffer *output) {
    GscListing listing = gsc_listing_new(arena, program, SIZE_MAX);
    buffer_format(output, ".isa %s\n", program->edition == GSC_CLASSIC ? "gvm-classic" : "gvm");
    for (size_t i = 0; i < program->natives.count; i++) {
        buffer_format(output, ".native %s %d\n", listing.native_names[i],
                      program->natives.items[i].count);
    }
    for (size_t i = 0; i < program->functions.count; i++) {
        gsc_listing_select(&listing, i);
        write_function(&listing, listing.function_names[i], output);
    }
}
