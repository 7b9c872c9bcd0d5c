// What instructions.def says about each GVM instruction, as data, and the types that they name.
#ifndef GVM_LANGUAGES_GVM_INSTRUCTIONS_H
#define GVM_LANGUAGES_GVM_INSTRUCTIONS_H

#include <gvm/common.h>

typedef enum GscOpcode {
#define GSC(name, mnemonic, byte, editions, operands, action, type, pops, pushes) GSC_##name,
#include "languages/gvm/instructions.def"
#undef GSC
    GSC_OPCODE_COUNT
} GscOpcode;

typedef enum GscEdition {
    GSC_CURRENT = 1,
    GSC_CLASSIC = 2,
    GSC_BOTH = GSC_CURRENT | GSC_CLASSIC
} GscEdition;

typedef enum GscOperands {
    GSC_TAKES_NONE,
    GSC_TAKES_VALUE,    // An integer, which the instruction's type gives a meaning.
    GSC_TAKES_SLOT,     // An integer, or in assembly a slot's name.
    GSC_TAKES_LABEL,    // An offset.
    GSC_TAKES_TYPE,     // A type's name.
    GSC_TAKES_NAME,     // A field's name.
    GSC_TAKES_CONSTANT, // A value, then its type's name.
    GSC_TAKES_POSITION  // A line, then a string constant.
} GscOperands;

typedef enum GscType {
    GSC_TYPE_NONE,
    GSC_TYPE_OBJECT,
    GSC_TYPE_ARRAY,
    GSC_TYPE_NUMBER,
    GSC_TYPE_STRING,
    GSC_TYPE_BOOLEAN,
    GSC_TYPE_FUNCTION,
    GSC_TYPE_UNDEFINED,
    GSC_TYPE_PLUGGABLE
} GscType;

typedef struct GscForm {
    const char *mnemonic;
    uint8_t byte;
    GscEdition editions;
    GscOperands operands;
    GscOpcode action;
    GscType type;
    uint32_t pops;
    uint32_t pushes;
} GscForm;

const GscForm *gsc_form(GscOpcode opcode);

// Each gives NULL when no instruction of those editions matches. Only the current one has bytes.
const GscForm *gsc_form_of_byte(uint8_t byte);
const GscForm *gsc_form_of_mnemonic(gvm_text mnemonic, GscEdition editions);

// Whether the instruction after it can run next.
bool gsc_falls_through(GscOpcode action);

// The built-in type of that name, or else GSC_TYPE_PLUGGABLE.
GscType gsc_type_named(gvm_text name);

// For built-in types only.
const char *gsc_type_name(GscType type);

#endif
