#include "module/spelling.h"

#include "base/map.h"
#include "base/scanner.h"

#include <inttypes.h>
#include <string.h>

Table table_of_operand(OperandKind kind) {
    switch (kind) {
    case OPERAND_LOCAL:
        return TABLE_LOCALS;
    case OPERAND_CAPTURE:
        return TABLE_CAPTURES;
    case OPERAND_GLOBAL:
        return TABLE_GLOBALS;
    case OPERAND_NAMESPACE:
        return TABLE_NAMESPACES;
    case OPERAND_FUNCTION:
        return TABLE_FUNCTIONS;
    case OPERAND_LAYOUT:
        return TABLE_LAYOUTS;
    default:
        return TABLE_COUNT;
    }
}

Table table_of_storage(gvm_storage storage) {
    static const Table tables[] = {
        [GVM_IN_LOCAL] = TABLE_LOCALS,
        [GVM_IN_CAPTURE] = TABLE_CAPTURES,
        [GVM_IN_GLOBAL] = TABLE_GLOBALS,
    };
    return tables[storage];
}

const char *table_noun(Table table) {
    static const char *const nouns[TABLE_COUNT] = {
        [TABLE_LOCALS] = "local",       [TABLE_CAPTURES] = "capture",
        [TABLE_GLOBALS] = "global",     [TABLE_NAMESPACES] = "namespace",
        [TABLE_FUNCTIONS] = "function", [TABLE_LAYOUTS] = "layout",
        [TABLE_SOURCES] = "source",
    };
    return nouns[table];
}

static bool is_digit(char byte) {
    return byte >= '0' && byte <= '9';
}

gvm_text spelling_strip_suffix(gvm_text spelt) {
    size_t end = spelt.length;
    while (end > 0 && is_digit(spelt.bytes[end - 1])) {
        end--;
    }
    bool has_suffix = end > 0 && end < spelt.length && spelt.bytes[end - 1] == '#';
    return has_suffix ? (gvm_text){spelt.bytes, end - 1} : spelt;
}

// ---- Choosing names -------------------------------------------------------------------------

static size_t table_size(const Module *module, Table table) {
    const size_t sizes[TABLE_COUNT] = {
        [TABLE_GLOBALS] = module->globals.count,     [TABLE_NAMESPACES] = module->namespaces.count,
        [TABLE_FUNCTIONS] = module->functions.count, [TABLE_LAYOUTS] = module->layouts.count,
        [TABLE_SOURCES] = module->sources.count,
    };
    return sizes[table];
}

// What the module calls the entry; NULL for a slot or a nameless global.
static const char *given_name(const Module *module, Table table, size_t index) {
    switch (table) {
    case TABLE_GLOBALS:
        return module->globals.items[index].name;
    case TABLE_NAMESPACES:
        return module->namespaces.items[index];
    case TABLE_FUNCTIONS:
        return module->functions.items[index].signature.name;
    case TABLE_LAYOUTS:
        return module->layouts.items[index].name;
    case TABLE_SOURCES:
        return module->sources.items[index].path;
    default:
        return NULL;
    }
}

static const char *unique_name(Arena *arena, Map *taken, const char *name, size_t index) {
    gvm_text text = text_of(name);
    if (text.length == 0 || spelling_strip_suffix(text).length != text.length ||
        map_find(taken, text) != NULL) {
        return arena_format(arena, "%s#%zu", name, index);
    }
    map_put(&arena->allocator, taken, text, index);
    return name;
}

static void name_table(Spelling *spelling, Table table) {
    size_t count = table_size(spelling->module, table);
    const char **names = arena_allocate(&spelling->arena, count, sizeof *names);
    Map taken = {0};
    for (size_t i = 0; i < count; i++) {
        const char *name = given_name(spelling->module, table, i);
        names[i] = unique_name(&spelling->arena, &taken, name != NULL ? name : "", i);
    }
    spelling->names[table] = names;
}

static void name_slots(Spelling *spelling, gvm_storage storage, size_t count) {
    const CoreFunction *function = spelling->function;
    const char **names = arena_allocate(&spelling->arena, count, sizeof *names);
    Map taken = {0};
    for (size_t i = 0; i < function->variables.count; i++) {
        const gvm_variable *variable = &function->variables.items[i];
        if (variable->storage == storage && names[variable->index] == NULL) {
            names[variable->index] =
                unique_name(&spelling->arena, &taken, variable->name, (size_t)variable->index);
        }
    }
    spelling->names[table_of_storage(storage)] = names;
}

void spelling_enter(Spelling *spelling, const CoreFunction *function) {
    Allocator *allocator = &spelling->arena.allocator;
    if (spelling->function != NULL) {
        const char **locals = spelling->names[TABLE_LOCALS];
        const char **captures = spelling->names[TABLE_CAPTURES];
        deallocate(allocator, locals, spelling->function->locals, sizeof *locals);
        deallocate(allocator, captures, spelling->function->captures, sizeof *captures);
    }
    spelling->function = function;
    name_slots(spelling, GVM_IN_LOCAL, function->locals);
    name_slots(spelling, GVM_IN_CAPTURE, function->captures);
}

typedef struct Job {
    Spelling spelling;
    void (*write)(Spelling *spelling);
} Job;

static void run_job(void *context) {
    Job *job = context;
    for (Table table = TABLE_GLOBALS; table < TABLE_COUNT; table++) {
        name_table(&job->spelling, table);
    }
    job->write(&job->spelling);
}

void spelling_run(const Module *module, Buffer *output, void (*write)(Spelling *spelling)) {
    Job job = {.spelling = {.module = module, .output = output}, .write = write};
    arena_init(&job.spelling.arena, output->allocator);
    if (!arena_protect(&job.spelling.arena, run_job, &job)) {
        output->failed = true;
    }
    arena_free(&job.spelling.arena);
}

// ---- Writing --------------------------------------------------------------------------------

// Whether it scans as one word, and cannot be taken for a number or for the nameless `_`.
static bool is_plain_word(const char *word) {
    if (word[0] == '\0' || is_digit(word[0]) || strchr("+-", word[0]) || strcmp(word, "_") == 0) {
        return false;
    }
    for (; *word != '\0'; word++) {
        if (*word <= ' ' || *word > '~' || strchr(",;:\"", *word) != NULL) {
            return false;
        }
    }
    return true;
}

void spelling_write_string(Buffer *output, gvm_text text) {
    buffer_add_byte(output, ' ');
    scanner_write_string(output, text);
}

void spelling_write_word(Buffer *output, const char *word) {
    if (is_plain_word(word)) {
        buffer_add_byte(output, ' ');
        buffer_add_string(output, word);
    } else {
        spelling_write_string(output, text_of(word));
    }
}

static void write_name_or_number(Buffer *output, const char *name, gvm_index index) {
    if (name != NULL) {
        spelling_write_word(output, name);
    } else {
        buffer_format(output, " %d", index);
    }
}

void spelling_write_entry(const Spelling *spelling, Table table, gvm_index index) {
    write_name_or_number(spelling->output, spelling->names[table][index], index);
}

// A variable's first store may come just before its scope starts.
static const char *name_at(const Spelling *spelling, Table table, gvm_index index,
                           gvm_index position) {
    if (spelling->names[table] != NULL) {
        return spelling->names[table][index];
    }
    const CoreFunction *function = spelling->function;
    for (size_t i = 0; i < function->variables.count; i++) {
        const gvm_variable *variable = &function->variables.items[i];
        if (table_of_storage(variable->storage) == table && variable->index == index &&
            position + 1 >= variable->start && position < variable->end) {
            return variable->name;
        }
    }
    return given_name(spelling->module, table, (size_t)index);
}

static void write_constant(Buffer *output, CoreConstant constant) {
    if (constant.kind == GVM_INT) {
        buffer_format(output, " %" PRId64, constant.integer);
    } else if (constant.kind == GVM_FLOAT) {
        buffer_add_byte(output, ' ');
        buffer_add_shortest(output, constant.number);
    } else {
        buffer_add_string(output, constant.kind == GVM_BYTES ? " bytes" : "");
        spelling_write_string(output, constant.text);
    }
}

void spelling_write_instruction(const Spelling *spelling, uint32_t position) {
    const Module *module = spelling->module;
    Buffer *output = spelling->output;
    CoreInstruction instruction = spelling->function->code.items[position];
    OperandKind kind = opcode_info(instruction.opcode)->operand;
    int32_t operand = instruction.operand;
    Table table = table_of_operand(kind);
    buffer_add_string(output, opcode_mnemonic(instruction.opcode).text);
    if (table != TABLE_COUNT) {
        write_name_or_number(output, name_at(spelling, table, operand, (gvm_index)position),
                             operand);
    } else if (kind == OPERAND_KIND) {
        spelling_write_word(output, kind_name((gvm_kind)operand));
    } else if (kind == OPERAND_NAME || kind == OPERAND_CONSTANT) {
        write_constant(output, module->constants.items[operand]);
    } else if (kind == OPERAND_NATIVE) {
        CoreNative native = module->natives.items[operand];
        spelling_write_word(output, native.name);
        buffer_format(output, " %u%s", native.count, native.optional ? " optional" : "");
    } else if (kind != OPERAND_NONE) {
        buffer_format(output, " %s%d", kind == OPERAND_LABEL ? "L" : "", operand);
    }
}
