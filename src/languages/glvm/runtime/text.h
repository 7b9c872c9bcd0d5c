// How glVM spells numbers and strings, in its source and as it runs.
#ifndef GVM_LANGUAGES_GLVM_RUNTIME_TEXT_H
#define GVM_LANGUAGES_GLVM_RUNTIME_TEXT_H

#include "base/buffer.h"

// Whether the text has the syntax of I(...) or of F(...), however large its value.
bool glvm_is_int_text(gvm_text text);
bool glvm_is_float_text(gvm_text text);

// False if the text lacks that syntax, or is too large.
bool glvm_text_to_float(gvm_text text, float *number);

// As "%f", or +Inf, -Inf or NaN.
void glvm_add_float(Buffer *output, float number);

// The control characters that have an escape of their own. The rest are written as `\xhh`.
#define GLVM_SOURCE_ESCAPES  "\n\r\t"
#define GLVM_DISPLAY_ESCAPES "\a\b\f\n\r\t\v"

void glvm_add_quoted(Buffer *output, gvm_text text, const char *escapes);

#endif
