// What compiled GScript needs at run time, beyond the core instructions and the standard natives.
#ifndef GVM_LANGUAGES_GSCRIPT_RUNTIME_RUNTIME_H
#define GVM_LANGUAGES_GSCRIPT_RUNTIME_RUNTIME_H

#include <gvm/native.h>

#define GSCRIPT_LIBRARY      "gscript"
#define GSCRIPT_NATIVE(name) GSCRIPT_LIBRARY "." name

extern const gvm_library gscript_library;

#endif
