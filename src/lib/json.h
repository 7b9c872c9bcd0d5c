// JSON text to values and back. Neither direction recurses, so depth is bounded only by memory.
#ifndef GVM_LIB_JSON_H
#define GVM_LIB_JSON_H

#include <gvm/native.h>

gvm_status json_parse(gvm_call *call);
gvm_status json_stringify(gvm_call *call);

#endif
