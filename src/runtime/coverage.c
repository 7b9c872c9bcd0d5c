#include "runtime/coverage.h"

#define ALL_BUT(kinds) (uint16_t)(~(kinds))

#define NUMBERS   (KIND(INT) | KIND(FLOAT))
#define SEQUENCES (KIND(ARRAY) | KIND(BYTES))
#define SCALARS   (NUMBERS | KIND(UNDEFINED) | KIND(BOOL))

// clang-format off
#define ONE(kinds)  {{ALL_BUT(kinds), 0}}
#define BOTH(kinds) {{ALL_BUT(kinds), ALL_BUT(kinds)}}

const Coverage COVERAGE[OPCODE_COUNT] = {
    [GVM_OP_ADD] =           BOTH(NUMBERS),
    [GVM_OP_ADD_ASSIGN] =    ONE(NUMBERS | KIND(ARRAY)),
    [GVM_OP_SUB] =           BOTH(NUMBERS),
    [GVM_OP_MUL] =           BOTH(NUMBERS),
    [GVM_OP_DIV] =           BOTH(NUMBERS),
    [GVM_OP_MOD] =           BOTH(NUMBERS),
    [GVM_OP_NEG] =           ONE(NUMBERS),
    [GVM_OP_SQRT] =          ONE(NUMBERS),
    [GVM_OP_BIT_AND] =       BOTH(KIND(INT)),
    [GVM_OP_BIT_OR] =        BOTH(KIND(INT)),
    [GVM_OP_BIT_XOR] =       BOTH(KIND(INT)),
    [GVM_OP_SHL] =           BOTH(KIND(INT)),
    [GVM_OP_SHR] =           BOTH(KIND(INT)),
    [GVM_OP_LT] =            BOTH(NUMBERS | KIND(STRING)),
    [GVM_OP_LE] =            BOTH(NUMBERS | KIND(STRING)),
    [GVM_OP_GT] =            BOTH(NUMBERS | KIND(STRING)),
    [GVM_OP_GE] =            BOTH(NUMBERS | KIND(STRING)),
    [GVM_OP_NOT] =           ONE(KIND(BOOL)),
    [GVM_OP_AND] =           BOTH(KIND(BOOL)),
    [GVM_OP_OR] =            BOTH(KIND(BOOL)),
    [GVM_OP_JUMP_IF_TRUE] =  ONE(KIND(BOOL)),
    [GVM_OP_JUMP_IF_FALSE] = ONE(KIND(BOOL)),

    [GVM_OP_IADD] =          BOTH(KIND(INT)),
    [GVM_OP_ISUB] =          BOTH(KIND(INT)),
    [GVM_OP_IMUL] =          BOTH(KIND(INT)),
    [GVM_OP_IDIV] =          BOTH(KIND(INT)),
    [GVM_OP_IMOD] =          BOTH(KIND(INT)),
    [GVM_OP_ISHL] =          BOTH(KIND(INT)),
    [GVM_OP_ISHR] =          BOTH(KIND(INT)),
    [GVM_OP_IEQ] =           BOTH(KIND(INT)),
    [GVM_OP_INE] =           BOTH(KIND(INT)),
    [GVM_OP_ILT] =           BOTH(KIND(INT)),
    [GVM_OP_ILE] =           BOTH(KIND(INT)),
    [GVM_OP_IGT] =           BOTH(KIND(INT)),
    [GVM_OP_IGE] =           BOTH(KIND(INT)),
    [GVM_OP_INT_TO_FLOAT] =  ONE(KIND(INT)),

    [GVM_OP_FADD] =          BOTH(KIND(FLOAT)),
    [GVM_OP_FSUB] =          BOTH(KIND(FLOAT)),
    [GVM_OP_FMUL] =          BOTH(KIND(FLOAT)),
    [GVM_OP_FDIV] =          BOTH(KIND(FLOAT)),
    [GVM_OP_FNEG] =          ONE(KIND(FLOAT)),
    [GVM_OP_FSQRT] =         ONE(KIND(FLOAT)),
    [GVM_OP_FEQ] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FNE] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FLT] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FLE] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FGT] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FGE] =           BOTH(KIND(FLOAT)),
    [GVM_OP_FLOAT_TO_INT] =  ONE(KIND(FLOAT)),

    [GVM_OP_GET_FIELD] =     {{SCALARS | KIND(FOREIGN), 0}},
    [GVM_OP_GET_INDEX] =     {{SCALARS | KIND(FOREIGN), ALL_BUT(KIND(INT) | KIND(STRING))}},
    [GVM_OP_SET_FIELD] =     {{SCALARS | KIND(FOREIGN) | KIND(STRING), 0}},
    [GVM_OP_SET_INDEX] =     {{SCALARS | KIND(FOREIGN), ALL_BUT(KIND(INT) | KIND(STRING))}},
    [GVM_OP_GET_ELEMENT] =   {{ALL_BUT(SEQUENCES), ALL_BUT(KIND(INT))}},
    [GVM_OP_SET_ELEMENT] =   {{ALL_BUT(SEQUENCES), ALL_BUT(KIND(INT))}},
    [GVM_OP_CODE_POINT] =    {{ALL_BUT(KIND(STRING)), ALL_BUT(KIND(INT))}},
    [GVM_OP_LENGTH] =        ONE(SEQUENCES),
    [GVM_OP_APPEND] =        ONE(SEQUENCES),
    [GVM_OP_WITH_APPENDED] = ONE(SEQUENCES),
    [GVM_OP_WITH_JOINED] =   BOTH(SEQUENCES),
    [GVM_OP_WITH_ELEMENT] =  {{0, ALL_BUT(SEQUENCES)}},
    [GVM_OP_GET_SLOT] =      ONE(KIND(RECORD)),
    [GVM_OP_WITH_SLOT] =     ONE(KIND(RECORD)),
    [GVM_OP_LOAD_BOX] =      ONE(KIND(BOX)),
    [GVM_OP_STORE_BOX] =     {{0, ALL_BUT(KIND(BOX))}},
};
// clang-format on
