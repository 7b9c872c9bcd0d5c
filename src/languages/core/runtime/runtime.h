// The reader of .gvb files, the one front end that a build without compilers keeps.
#ifndef GVM_LANGUAGES_CORE_RUNTIME_RUNTIME_H
#define GVM_LANGUAGES_CORE_RUNTIME_RUNTIME_H

#include "languages/front.h"

extern const Front core_binary_front;

#endif
