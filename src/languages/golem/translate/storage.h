// Where a regular program's variables live in core code, and what debuggers call them.
//
// A global that a loop at the top level uses, and no function does, is *promoted* to a local of the
// top level. If it is exported, it is stored in its global when the program ends.
//
// Any other that a function's loop reads, and that its callees leave alone, is *cached* in a local
// of that function. A store goes to both.
#ifndef GVM_LANGUAGES_GOLEM_TRANSLATE_STORAGE_H
#define GVM_LANGUAGES_GOLEM_TRANSLATE_STORAGE_H

#include "languages/golem/translate/translator.h"

// Each is one more than its index, or 0 for none.
typedef struct Home {
    gvm_index global;
    gvm_index local;
    gvm_index cache; // In the current function.
} Home;

typedef struct Storage {
    Translator *translator;
    const Analysis *analysis;
    Home *homes; // Of each global.
    VECTOR(Variable) cached;
    size_t next_name;
} Storage;

// The top level must be selected.
void golem_storage_init(Storage *storage, Translator *translator, const Analysis *analysis);

void golem_load_variable(Storage *storage, Variable variable);
void golem_store_variable(Storage *storage, Variable variable);

// Call these first and last in each function.
void golem_cache_globals(Storage *storage, const Function *function);
void golem_forget_caches(Storage *storage);

// Emit what the top level does first and last.
void golem_inherit_globals(Storage *storage);
void golem_publish_globals(Storage *storage);

// Call it for each function in turn, before its code is emitted.
void golem_name_variables(Storage *storage, int32_t function);

#endif
