// Which kinds of operand each instruction can cover by itself. With any other kind it is sure to
// turn to a fallback or a pluggable type, so the interpreter can go straight there.
//
// Invariant: the table errs only towards "covered". It knows little of values, such as a zero
// divisor, nor of instructions that it does not list; operation_perform() decides for those.
#ifndef GVM_RUNTIME_COVERAGE_H
#define GVM_RUNTIME_COVERAGE_H

#include "module/opcodes.h"
#include "runtime/journal.h"
#include "runtime/string.h"

#define KIND(name) (1U << GVM_##name)

// For the first two operands, the set of kinds that are never covered.
typedef struct Coverage {
    uint16_t excluded[2];
} Coverage;

extern const Coverage COVERAGE[OPCODE_COUNT];

// The set that holds just the value's kind.
INLINE unsigned kind_as_set(Value value) {
    if (value_is_small(value)) {
        return KIND(INT);
    }
    if (value_has_tag(value, TAG_IMMEDIATE)) {
        return !value_is_unique(value) ? KIND(FOREIGN)
               : value_is_bool(value)  ? KIND(BOOL)
                                       : KIND(UNDEFINED);
    }
    return 1U << gvm_kind_of(value);
}

// The only named member that the core gives a string, an array or bytes is its length.
INLINE bool is_unknown_member(Value owner, Value name) {
    static const char length[] = "length";
    const String *string = value_string(name);
    return (kind_as_set(owner) & (KIND(STRING) | KIND(ARRAY) | KIND(BYTES))) &&
           (string->length != strlen(length) || memcmp(string->bytes, length, strlen(length)) != 0);
}

INLINE bool is_past_the_end(Value array, Value index) {
    return value_is_array(array) && value_is_small(index) &&
           (size_t)value_small(index) >= sequence_length(value_sequence(array));
}

// `operands` are as for operation_perform(), and there is room for two.
INLINE bool coverage_excludes_kinds(gvm_opcode opcode, const Value *operands) {
    const Coverage coverage = COVERAGE[opcode];
    return (coverage.excluded[0] && (coverage.excluded[0] & kind_as_set(operands[0]))) ||
           (coverage.excluded[1] && (coverage.excluded[1] & kind_as_set(operands[1])));
}

// The same, but it also looks at the name of a field, and at an index that must exist.
INLINE bool coverage_excludes(gvm_opcode opcode, const Value *operands) {
    return coverage_excludes_kinds(opcode, operands) ||
           (opcode == GVM_OP_GET_FIELD && is_unknown_member(operands[0], operands[1])) ||
           ((opcode == GVM_OP_GET_ELEMENT || opcode == GVM_OP_SET_ELEMENT) &&
            is_past_the_end(operands[0], operands[1]));
}

#endif
