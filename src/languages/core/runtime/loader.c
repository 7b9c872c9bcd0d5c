// Reads a .gvb file, as module/binary.c writes it. Label n of each function is placed at position
// n, so the file's positions serve as labels.
#include "base/reader.h"
#include "languages/core/runtime/origins.h"
#include "languages/core/runtime/runtime.h"
#include "module/binary.h"
#include "module/builder.h"

#include <string.h>

// Where equal entries share an index, the builder's may differ from the file's.
typedef VECTOR(gvm_index) Renumbering;

typedef struct Loader {
    Compilation *compilation;
    gvm_builder *builder;
    Reader reader;
    Origins origins;
    Renumbering constants;
    Renumbering natives;
    uint32_t entry;     // The number of the entry being read, in whatever table.
    uint32_t function;  // The number of the function being read,
    uint32_t code_size; // and its count of instructions.
} Loader;

typedef void (*EntryReader)(Loader *loader);

// ---- Fields ---------------------------------------------------------------------------------

static uint8_t read_byte(Loader *loader) {
    return (uint8_t)reader_little_endian(&loader->reader, 1);
}

static uint32_t read_word(Loader *loader) {
    return (uint32_t)reader_little_endian(&loader->reader, sizeof(uint32_t));
}

static int32_t read_index(Loader *loader) {
    return (int32_t)read_word(loader);
}

static uint8_t read_choice(Loader *loader, const char *what, unsigned count) {
    uint8_t choice = read_byte(loader);
    if (choice >= count) {
        reader_fail(&loader->reader, loader->reader.offset - 1, "unknown %s %u", what, choice);
        return 0;
    }
    return choice;
}

static bool read_flag(Loader *loader) {
    return read_choice(loader, "flag", 2) != 0;
}

static gvm_text read_text(Loader *loader) {
    return reader_bytes(&loader->reader, read_word(loader));
}

static const char *read_name(Loader *loader) {
    uint32_t offset = loader->reader.offset;
    gvm_text text = read_text(loader);
    if (memchr(text.bytes, '\0', text.length) != NULL) {
        reader_fail(&loader->reader, offset, "a name cannot hold a zero byte");
    }
    return arena_copy(loader->compilation->arena, text.bytes, text.length);
}

static const char *read_optional_name(Loader *loader) {
    return read_flag(loader) ? read_name(loader) : NULL;
}

// The end of a range may be the position after the last instruction.
static gvm_index read_position(Loader *loader, bool may_be_end) {
    uint32_t offset = loader->reader.offset;
    uint32_t position = read_word(loader);
    if (position >= loader->code_size + may_be_end) {
        reader_fail(&loader->reader, offset, "there is no instruction %u: the function has %u",
                    position, loader->code_size);
    }
    return (gvm_index)position;
}

static void mark_origin(Loader *loader, Part part, uint32_t index, uint32_t offset) {
    Place place = {part, loader->function, index};
    Span span = {loader->reader.source, offset, 1};
    origins_add(loader->compilation, &loader->origins, place, span);
}

static void mark_entry(Loader *loader, Part part) {
    mark_origin(loader, part, loader->entry, loader->reader.offset);
}

static void read_entries(Loader *loader, uint32_t count, EntryReader read_entry) {
    for (uint32_t i = 0; i < count && !loader->reader.failed; i++) {
        loader->entry = i;
        read_entry(loader);
    }
}

static void read_table(Loader *loader, EntryReader read_entry) {
    read_entries(loader, reader_count(&loader->reader, 1), read_entry);
}

// ---- The module's tables --------------------------------------------------------------------

static gvm_index add_constant(Loader *loader) {
    GvbConstant kind = read_choice(loader, "kind of constant", GVB_BYTES + 1);
    if (kind == GVB_STRING || kind == GVB_BYTES) {
        gvm_text text = read_text(loader);
        return (kind == GVB_STRING ? gvm_add_string : gvm_add_bytes)(loader->builder, text.bytes,
                                                                     text.length);
    }
    uint64_t bits = reader_little_endian(&loader->reader, sizeof bits);
    double number;
    memcpy(&number, &bits, sizeof number);
    return kind == GVB_INT ? gvm_add_int(loader->builder, (int64_t)bits)
                           : gvm_add_float(loader->builder, number);
}

static void read_constant(Loader *loader) {
    gvm_index added = add_constant(loader);
    VECTOR_PUSH(&loader->compilation->arena->allocator, &loader->constants, added);
}

static void read_namespace(Loader *loader) {
    gvm_add_namespace(loader->builder, read_name(loader));
}

static void read_global(Loader *loader) {
    mark_entry(loader, PART_GLOBAL);
    const char *name = read_optional_name(loader);
    gvm_add_global(loader->builder, name, read_index(loader));
}

static void read_native(Loader *loader) {
    uint32_t offset = loader->reader.offset;
    const char *name = read_name(loader);
    uint32_t count = read_word(loader);
    gvm_index added = gvm_add_native(loader->builder, name, count, read_flag(loader));
    mark_origin(loader, PART_NATIVE, (uint32_t)added, offset);
    VECTOR_PUSH(&loader->compilation->arena->allocator, &loader->natives, added);
}

static void read_layout(Loader *loader) {
    mark_entry(loader, PART_LAYOUT);
    const char *name = read_name(loader);
    uint32_t count = read_word(loader);
    VECTOR(const char *) fields = {0};
    if (read_flag(loader)) {
        while (fields.count < count && !loader->reader.failed) {
            const char *field = read_name(loader);
            VECTOR_PUSH(&loader->compilation->arena->allocator, &fields, field);
        }
    }
    if (!loader->reader.failed) {
        gvm_add_layout(loader->builder, name, count, fields.items);
    }
}

static void read_source(Loader *loader) {
    const char *path = read_name(loader);
    const char *unit = read_name(loader);
    gvm_text text = read_flag(loader) ? read_text(loader) : (gvm_text){0};
    gvm_add_source(loader->builder, path, unit, text);
}

static void read_fallback(Loader *loader) {
    uint32_t offset = loader->reader.offset;
    gvm_opcode opcode = read_choice(loader, "opcode", OPCODE_COUNT);
    mark_origin(loader, PART_FALLBACK, opcode, offset);
    gvm_set_fallback(loader->builder, opcode, read_name(loader));
}

// ---- Functions ------------------------------------------------------------------------------

// An index that is out of range stays so, for the verifier to refuse.
static int32_t renumber(const Renumbering *renumbering, int32_t index) {
    return (size_t)index < renumbering->count ? renumbering->items[index] : index;
}

static int32_t read_operand(Loader *loader, OperandKind kind) {
    switch (kind) {
    case OPERAND_NONE:
        return 0;
    case OPERAND_LABEL:
        return read_position(loader, false);
    case OPERAND_NAME:
    case OPERAND_CONSTANT:
        return renumber(&loader->constants, read_index(loader));
    case OPERAND_NATIVE:
        return renumber(&loader->natives, read_index(loader));
    default:
        return read_index(loader);
    }
}

static void read_instruction(Loader *loader) {
    gvm_builder *builder = loader->builder;
    uint8_t opcode = read_byte(loader);
    if (opcode == GVB_POSITION) {
        gvm_index source = read_index(loader);
        gvm_set_position(builder, source, read_word(loader));
        opcode = read_byte(loader);
    }
    if (opcode == GVB_STEP) {
        gvm_mark_step(builder, read_name(loader));
        opcode = read_byte(loader);
    }
    uint32_t offset = loader->reader.offset - 1;
    if (opcode >= OPCODE_COUNT) {
        reader_fail(&loader->reader, offset, "unknown opcode %u", opcode);
        return;
    }
    mark_origin(loader, PART_INSTRUCTION, loader->entry, offset);
    gvm_place_label(builder, gvm_add_label(builder));
    gvm_emit_with(builder, opcode, read_operand(loader, opcode_info(opcode)->operand));
}

static void read_handler(Loader *loader) {
    mark_entry(loader, PART_HANDLER);
    gvm_index start = read_position(loader, true);
    gvm_index end = read_position(loader, true);
    gvm_add_handler(loader->builder, start, end, read_position(loader, false));
}

static void read_variable(Loader *loader) {
    mark_entry(loader, PART_VARIABLE);
    gvm_variable variable = {.name = read_name(loader)};
    variable.type = read_optional_name(loader);
    variable.storage = read_choice(loader, "storage class", GVM_IN_GLOBAL + 1);
    variable.index = read_index(loader);
    variable.boxed = read_flag(loader);
    variable.start = read_position(loader, true);
    variable.end = read_position(loader, true);
    gvm_name_variable(loader->builder, &variable);
}

static void read_function(Loader *loader) {
    gvm_builder *builder = loader->builder;
    loader->function = loader->entry;
    mark_origin(loader, PART_FUNCTION, 0, loader->reader.offset);
    gvm_signature signature = {.name = read_name(loader)};
    signature.flags = read_byte(loader);
    signature.parameters = read_word(loader);
    signature.kept = read_word(loader);
    gvm_add_function(builder, &signature);
    uint32_t locals = read_word(loader);
    builder_add_slots(builder, locals, read_word(loader));

    loader->code_size = reader_count(&loader->reader, 1);
    read_entries(loader, loader->code_size, read_instruction);
    gvm_place_label(builder, gvm_add_label(builder));
    read_table(loader, read_handler);
    read_table(loader, read_variable);
}

static void read_header(Loader *loader) {
    gvm_text magic = reader_bytes(&loader->reader, sizeof GVB_MAGIC);
    if (!text_equal(magic, (gvm_text){GVB_MAGIC, sizeof GVB_MAGIC})) {
        reader_fail(&loader->reader, 0, "this is not a .gvb file");
    }
    uint32_t version = read_word(loader);
    if (version != GVB_VERSION) {
        reader_fail(&loader->reader, sizeof GVB_MAGIC,
                    "the file is in version %u of the .gvb format, and this gvm reads version %d",
                    version, GVB_VERSION);
    }
}

static void load(Compilation *compilation, gvm_builder *builder) {
    Loader loader = {
        .compilation = compilation,
        .builder = builder,
        .reader = {.source = compilation->source, .diagnostics = compilation->diagnostics},
    };
    read_header(&loader);
    read_table(&loader, read_constant);
    read_table(&loader, read_namespace);
    read_table(&loader, read_global);
    read_table(&loader, read_native);
    read_table(&loader, read_layout);
    read_table(&loader, read_source);
    read_table(&loader, read_fallback);
    gvm_set_describer(builder, read_optional_name(&loader));
    mark_origin(&loader, PART_MODULE, 0, loader.reader.offset);
    read_table(&loader, read_function);
    if (reader_remaining(&loader.reader) != 0) {
        reader_fail(&loader.reader, loader.reader.offset,
                    "the file goes on after the module's end");
    }
    origins_verify(compilation, &loader.origins, builder);
}

const Front core_binary_front = {.compile = load};
