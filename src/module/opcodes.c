#include "module/opcodes.h"

#include "base/vector.h"

static const OpcodeInfo opcodes[] = {
#define OP(name, operand, pops, pushes, stack, description)                                        \
    {#name, OPERAND_##operand, pops, pushes},
#include <gvm/opcodes.def>
#undef OP
};

const OpcodeInfo *opcode_info(gvm_opcode opcode) {
    return &opcodes[opcode];
}

bool opcode_falls_through(gvm_opcode opcode) {
    switch (opcode) {
    case GVM_OP_JUMP:
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
    case GVM_OP_RETURN:
    case GVM_OP_THROW:
    case GVM_OP_HALT:
        return false;
    default:
        return true;
    }
}

bool opcode_takes_fallback(gvm_opcode opcode) {
    switch (opcode) {
    case GVM_OP_CALL:
    case GVM_OP_CALL_METHOD:
    case GVM_OP_TAIL_CALL:
    case GVM_OP_TAIL_CALL_METHOD:
    case GVM_OP_SIDE_POP:
        return true;
    case GVM_OP_POP:
    case GVM_OP_DUP:
    case GVM_OP_SWAP:
    case GVM_OP_STORE_LOCAL:
    case GVM_OP_STORE_GLOBAL:
    case GVM_OP_NEW_BOX:
    case GVM_OP_EQ:
    case GVM_OP_NE:
    case GVM_OP_IS_KIND:
    case GVM_OP_TO_TEXT:
    case GVM_OP_RETURN:
    case GVM_OP_NEW_RECEIVER:
    case GVM_OP_GET_METHOD:
    case GVM_OP_FIND_SCOPE:
    case GVM_OP_REPLACE_RECEIVER:
    case GVM_OP_SHARE:
    case GVM_OP_SIDE_PUSH:
    case GVM_OP_BIND:
    case GVM_OP_GET_CLASS:
        return false;
    default:
        return opcodes[opcode].pops > 0;
    }
}

Mnemonic opcode_mnemonic(gvm_opcode opcode) {
    Mnemonic mnemonic = {{0}};
    const char *name = opcodes[opcode].name;
    for (size_t i = 0; name[i] != '\0' && i + 1 < sizeof mnemonic.text; i++) {
        bool letter = name[i] >= 'A' && name[i] <= 'Z';
        mnemonic.text[i] = (char)(letter ? name[i] - 'A' + 'a' : name[i]);
    }
    return mnemonic;
}

const char *kind_name(gvm_kind kind) {
    static const char *const names[] = {
        [GVM_UNDEFINED] = "undefined", [GVM_BOOL] = "bool",     [GVM_INT] = "int",
        [GVM_FLOAT] = "float",         [GVM_STRING] = "string", [GVM_BYTES] = "bytes",
        [GVM_ARRAY] = "array",         [GVM_OBJECT] = "object", [GVM_RECORD] = "record",
        [GVM_FUNCTION] = "function",   [GVM_BOX] = "box",       [GVM_FOREIGN] = "foreign",
    };
    _Static_assert(COUNT_OF(names) == GVM_FOREIGN + 1, "every kind has a name");
    return names[kind];
}
