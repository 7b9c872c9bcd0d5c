// The printed form of values, and the fuller one that debuggers show.
#include "base/buffer.h"
#include "base/decimal.h"
#include "base/text.h"
#include "languages/golem/runtime/natives.h"
#include "runtime/journal.h"

enum {
    MAX_DEPTH = 1 << 20,      // Only a cycle, which core code can make, goes deeper.
    BYTES_PER_CHARGE = 65536, // Shared parts can make a small value's text very long.
    LONGEST_DESCRIPTION = 400,
    SHORT_TEXT_SIZE = 256
};

static const gvm_text NO_TYPE = {"", 0};

// An array or an object whose parts are being written.
typedef struct Level {
    Value container;
    uint32_t position;
    gvm_text part_type;
} Level;

typedef struct Printer {
    gvm_vm *vm;
    bool describes;
    Buffer text;
    size_t charged;
    VECTOR(Level) levels;
} Printer;

static bool strip(gvm_text *type, const char *prefix, const char *suffix) {
    size_t ends = strlen(prefix) + strlen(suffix);
    if (type->length < ends || !text_is((gvm_text){type->bytes, strlen(prefix)}, prefix) ||
        !text_ends_with(*type, suffix)) {
        return false;
    }
    *type = (gvm_text){type->bytes + strlen(prefix), type->length - ends};
    return true;
}

// Writes a None and gives true, or takes the value and its type out of any Some.
static bool describe_option(Printer *printer, Value *value, gvm_text *type) {
    while (!value_is_undefined(*value) && strip(type, "option<", ">")) {
        gvm_text inner = *type;
        if (strip(&inner, "option<", ">") && value_is_array(*value) &&
            value_sequence(*value)->length == 1) {
            *value = value_sequence(*value)->items[0];
        }
    }
    if (value_is_undefined(*value)) {
        buffer_add_string(&printer->text, "None");
    }
    return value_is_undefined(*value);
}

static void write_bytes(Printer *printer, gvm_text bytes) {
    if (printer->describes) {
        bytes.length = bytes.length < LONGEST_DESCRIPTION ? bytes.length : LONGEST_DESCRIPTION;
        buffer_add_quoted(&printer->text, bytes);
    } else {
        buffer_add_text(&printer->text, bytes);
    }
}

static void write_int(Printer *printer, int64_t number, gvm_text type) {
    if (type.length > 0 && text_is(type, "char")) {
        unsigned char byte = (unsigned char)number;
        write_bytes(printer, (gvm_text){(const char *)&byte, 1});
    } else {
        char room[INT_TEXT_SIZE];
        buffer_add_text(&printer->text, int_to_text(number, room));
    }
}

static gvm_status open_level(Printer *printer, Value container, gvm_text type) {
    if (printer->levels.count == MAX_DEPTH) {
        return gvm_raise(printer->vm, "this value is nested too deeply to print");
    }
    if (value_is_record(container)) {
        buffer_format(&printer->text, "%s(", value_record(container)->layout->name);
    } else {
        buffer_add_byte(&printer->text, '[');
    }
    Level level = {container, 0, strip(&type, "", "[]") ? type : NO_TYPE};
    return VECTOR_PUSH(printer->text.allocator, &printer->levels, level)
               ? GVM_OK
               : error_out_of_memory(printer->vm);
}

// Writes a value whole, or opens a level for its parts.
static gvm_status begin_value(Printer *printer, Value value, gvm_text type) {
    Buffer *text = &printer->text;
    gvm_text bytes;
    if (printer->describes && describe_option(printer, &value, &type)) {
        return GVM_OK;
    }
    switch (gvm_kind_of(value)) {
    case GVM_UNDEFINED:
        buffer_add_string(text, "NULL");
        return GVM_OK;
    case GVM_BOOL:
        buffer_add_string(text, value_is_true(value) ? "true" : "false");
        return GVM_OK;
    case GVM_INT:
        write_int(printer, value_int(value), type);
        return GVM_OK;
    case GVM_FLOAT:
        buffer_add_fixed(text, value_float(value));
        return GVM_OK;
    case GVM_STRING:
    case GVM_BYTES:
        GVM_TRY(gvm_as_text(printer->vm, value, &bytes));
        write_bytes(printer, bytes);
        return GVM_OK;
    case GVM_ARRAY:
        return open_level(printer, value, type);
    case GVM_RECORD:
        if (printer->describes) {
            return open_level(printer, value, type);
        }
        // Bytecode has no names, and prints as its source does.
        buffer_add_string(text, "class<object>");
        return GVM_OK;
    default:
        buffer_format(text, "<%s>", gvm_type_name(printer->vm, value));
        return GVM_OK;
    }
}

static gvm_status continue_level(Printer *printer) {
    Level *level = &VECTOR_LAST(&printer->levels);
    bool is_record = value_is_record(level->container);
    uint32_t position = level->position++;
    if (position == gvm_length(printer->vm, level->container)) {
        buffer_add_byte(&printer->text, is_record ? ')' : ']');
        printer->levels.count--;
        return GVM_OK;
    }
    buffer_add_string(&printer->text, position > 0 ? ", " : "");
    if (!is_record) {
        Value element;
        GVM_TRY(sequence_read(printer->vm, value_sequence(level->container), position, &element));
        return begin_value(printer, element, level->part_type);
    }
    const Record *record = value_record(level->container);
    if (record->layout->fields != NULL) {
        buffer_format(&printer->text, "%s: ", record->layout->fields[position]);
    }
    return begin_value(printer, record->fields[position], level->part_type);
}

static gvm_status charge(Printer *printer) {
    if (printer->text.failed) {
        return error_out_of_memory(printer->vm);
    }
    size_t length = printer->text.length - printer->charged;
    printer->charged = printer->text.length;
    return printer->describes ? GVM_OK : meter_charge_bytes(printer->vm, length);
}

static gvm_status write_value(Printer *printer, Value value, gvm_text type) {
    GVM_TRY(begin_value(printer, value, type));
    while (printer->levels.count > 0 && !printer->text.failed) {
        if (printer->describes && printer->text.length > LONGEST_DESCRIPTION) {
            buffer_add_string(&printer->text, "...");
            break;
        }
        if (printer->text.length - printer->charged >= BYTES_PER_CHARGE) {
            GVM_TRY(charge(printer));
        }
        GVM_TRY(continue_level(printer));
    }
    return GVM_OK;
}

typedef enum Purpose {
    PURPOSE_PRINT,
    PURPOSE_PRINT_LINE,
    PURPOSE_CONVERT,
    PURPOSE_DESCRIBE
} Purpose;

static gvm_status deliver(gvm_call *call, Printer *printer, Purpose purpose) {
    if (purpose == PURPOSE_PRINT_LINE) {
        buffer_add_byte(&printer->text, '\n');
    }
    GVM_TRY(charge(printer));
    gvm_text text = buffer_text(&printer->text);
    if (purpose == PURPOSE_CONVERT) {
        return gvm_new_bytes(call->vm, text.bytes, text.length, &call->result);
    }
    if (purpose == PURPOSE_DESCRIBE) {
        return gvm_new_string(call->vm, text.bytes, text.length, &call->result);
    }
    return gvm_write(call->vm, text.bytes, text.length);
}

static gvm_status print(gvm_call *call, Purpose purpose, gvm_text type) {
    char room[SHORT_TEXT_SIZE];
    Printer printer = {.vm = call->vm,
                       .describes = purpose == PURPOSE_DESCRIBE,
                       .text = buffer_in(vm_allocator(call->vm), room, sizeof room)};
    gvm_status status = write_value(&printer, call->args[0], type);
    if (status == GVM_OK) {
        status = deliver(call, &printer, purpose);
    }
    VECTOR_FREE(printer.text.allocator, &printer.levels);
    buffer_free(&printer.text);
    return status;
}

gvm_status golem_core_print(gvm_call *call) {
    return print(call, PURPOSE_PRINT, NO_TYPE);
}

gvm_status golem_core_println(gvm_call *call) {
    return print(call, PURPOSE_PRINT_LINE, NO_TYPE);
}

gvm_status golem_tostr(gvm_call *call) {
    // By far the commonest, and it needs no printer.
    if (value_is_small(call->args[0])) {
        char room[INT_TEXT_SIZE];
        gvm_text text = int_to_text(value_small(call->args[0]), room);
        return gvm_new_bytes(call->vm, text.bytes, text.length, &call->result);
    }
    return print(call, PURPOSE_CONVERT, NO_TYPE);
}

gvm_status golem_describe(gvm_call *call) {
    gvm_text type = NO_TYPE;
    if (!value_is_undefined(call->args[1])) {
        GVM_TRY(gvm_as_text(call->vm, call->args[1], &type));
    }
    return print(call, PURPOSE_DESCRIBE, type);
}
