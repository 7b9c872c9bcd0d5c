// How core assembly spells what an instruction refers to. The listing and the graph share this.
//
// A module's names may repeat, be empty or hold any bytes. Assembly tells entries apart by a suffix
// such as `#3`, which is no part of the name, and puts a name in quotes if it is not one word.
//
// Invariant: within a table, no two entries are spelt alike.
#ifndef GVM_MODULE_SPELLING_H
#define GVM_MODULE_SPELLING_H

#include "base/buffer.h"
#include "module/module.h"

typedef enum Table {
    TABLE_LOCALS,
    TABLE_CAPTURES,
    TABLE_GLOBALS,
    TABLE_NAMESPACES,
    TABLE_FUNCTIONS,
    TABLE_LAYOUTS,
    TABLE_SOURCES,
    TABLE_COUNT
} Table;

// The table that such an operand indexes, or TABLE_COUNT for none.
Table table_of_operand(OperandKind kind);

Table table_of_storage(gvm_storage storage);

// "local", "namespace" and so on.
const char *table_noun(Table table);

// The name without its suffix.
gvm_text spelling_strip_suffix(gvm_text spelt);

typedef struct Spelling {
    const Module *module;
    const CoreFunction *function;
    Buffer *output;
    Arena arena;                     // Protected.
    const char **names[TABLE_COUNT]; // With suffixes. NULL for a slot that goes by its number.
} Spelling;

// Names the module's entries and calls `write`. Lack of memory shows in `output->failed`.
void spelling_run(const Module *module, Buffer *output, void (*write)(Spelling *spelling));

// Names the function's locals and captures after their variables.
void spelling_enter(Spelling *spelling, const CoreFunction *function);

// Each of these three writes a blank first.
void spelling_write_string(Buffer *output, gvm_text text);
void spelling_write_word(Buffer *output, const char *word);
void spelling_write_entry(const Spelling *spelling, Table table, gvm_index index);

// Also works on a Spelling that has only `module`, `function` and `output`, but then leaves
// suffixes out.
void spelling_write_instruction(const Spelling *spelling, uint32_t position);

#endif
