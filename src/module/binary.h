// The .gvb file: a core module, debug information and all. docs/gvb.md gives the layout.
//
// Invariant: the same module gives the same bytes on every machine.
#ifndef GVM_MODULE_BINARY_H
#define GVM_MODULE_BINARY_H

#include "base/buffer.h"
#include "module/module.h"

// The zero byte at its end is part of it.
#define GVB_MAGIC "GVB"

enum {
    GVB_VERSION = 1
};

typedef enum GvbConstant {
    GVB_INT,
    GVB_FLOAT,
    GVB_STRING,
    GVB_BYTES
} GvbConstant;

// Bytes that stand where an opcode would, and describe the instructions after them.
enum {
    GVB_POSITION = 0xFE,
    GVB_STEP = 0xFF
};

_Static_assert((int)OPCODE_COUNT <= (int)GVB_POSITION, "an opcode is one byte, and is no marker");

void module_write_binary(const Module *module, Buffer *output);

#endif
