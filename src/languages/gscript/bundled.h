// The modules that are built into the library, from the files in modules/.
#ifndef GVM_LANGUAGES_GSCRIPT_BUNDLED_H
#define GVM_LANGUAGES_GSCRIPT_BUNDLED_H

#include "base/text.h"

// The source of the module of that name, or NULL.
const char *gscript_bundled_source(gvm_text name);

// The name of a module that exports this name, or NULL.
const char *gscript_bundled_exporter(gvm_text name);

void gscript_suggest_bundled(Suggestion *suggestion);

#endif
