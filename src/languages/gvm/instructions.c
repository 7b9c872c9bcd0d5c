#include "languages/gvm/instructions.h"

#include "base/text.h"

static const GscForm FORMS[] = {
#define GSC(name, mnemonic, byte, editions, operands, action, type, pops, pushes)                  \
    {mnemonic,        byte, GSC_##editions, GSC_TAKES_##operands, GSC_##action,                    \
     GSC_TYPE_##type, pops, pushes},
#include "languages/gvm/instructions.def"
#undef GSC
};

static const char *const TYPE_NAMES[] = {
    [GSC_TYPE_OBJECT] = "Object",      [GSC_TYPE_ARRAY] = "Array",
    [GSC_TYPE_NUMBER] = "Number",      [GSC_TYPE_STRING] = "String",
    [GSC_TYPE_BOOLEAN] = "Boolean",    [GSC_TYPE_FUNCTION] = "Function",
    [GSC_TYPE_UNDEFINED] = "Undefined"};

const GscForm *gsc_form(GscOpcode opcode) {
    return &FORMS[opcode];
}

const GscForm *gsc_form_of_byte(uint8_t byte) {
    for (size_t i = 0; i < GSC_OPCODE_COUNT; i++) {
        if (FORMS[i].byte == byte && (FORMS[i].editions & GSC_CURRENT)) {
            return &FORMS[i];
        }
    }
    return NULL;
}

const GscForm *gsc_form_of_mnemonic(gvm_text mnemonic, GscEdition editions) {
    for (size_t i = 0; i < GSC_OPCODE_COUNT; i++) {
        if ((FORMS[i].editions & editions) && text_is_ignoring_case(mnemonic, FORMS[i].mnemonic)) {
            return &FORMS[i];
        }
    }
    return NULL;
}

bool gsc_falls_through(GscOpcode action) {
    return action != GSC_JMP && action != GSC_RETURN && action != GSC_THROW && action != GSC_HALT;
}

GscType gsc_type_named(gvm_text name) {
    GscType type = GSC_TYPE_OBJECT;
    while (type < GSC_TYPE_PLUGGABLE && !text_is(name, TYPE_NAMES[type])) {
        type++;
    }
    return type;
}

const char *gsc_type_name(GscType type) {
    return TYPE_NAMES[type];
}
