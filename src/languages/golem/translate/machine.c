#include "languages/golem/translate/machine.h"

#include "languages/golem/bytecode/program.h"

// A line of core assembly, or one of the three things that are not an opcode with a number.
typedef struct Line {
    enum {
        LINE_END,
        LINE_CODE,
        LINE_LABEL,
        LINE_NATIVE
    } kind;
    gvm_opcode opcode;
    int32_t operand;
    const char *native;
} Line;

// clang-format off
#define DO(opcode)            {LINE_CODE, GVM_OP_##opcode, 0, NULL}
#define WITH(opcode, operand) {LINE_CODE, GVM_OP_##opcode, operand, NULL}
#define LABEL(label)          {LINE_LABEL, GVM_OP_NOP, label, NULL}
#define NATIVE(name, count)   {LINE_NATIVE, GVM_OP_NOP, count, "golem." name}
#define GET(local)            WITH(LOAD_LOCAL, local)
#define SET(local)            WITH(STORE_LOCAL, local)
#define LINKAGE(fp, distance) GET(fp), WITH(PUSH_INT, distance), DO(SUB), DO(SIDE_LOAD), DO(LOAD_BOX)
#define END                   {LINE_END, GVM_OP_NOP, 0, NULL}

enum { FIRST, SECOND, THIRD, FOURTH, LOCAL_COUNT };
enum { LOOP, NEXT, DONE, LABEL_COUNT };

static const Line load[] = {
    GET(FIRST), DO(SIDE_DEPTH), NATIVE("is_below_top", 2), WITH(JUMP_IF_FALSE, NEXT),
    GET(FIRST), DO(SIDE_LOAD), NATIVE("no_linkage", 1), DO(SHARE), DO(RETURN),
    LABEL(NEXT),
    WITH(LOAD_GLOBAL, MACHINE_ATTIC), GET(FIRST), DO(GET_INDEX), DO(SHARE), DO(RETURN),
    END
};

static const Line store[] = {
    GET(SECOND), DO(SIDE_DEPTH), NATIVE("is_below_top", 2), WITH(JUMP_IF_FALSE, NEXT),
    GET(SECOND), DO(SIDE_LOAD), NATIVE("no_linkage", 1),
    GET(FIRST), GET(SECOND), DO(SIDE_STORE), DO(RETURN),
    LABEL(NEXT),
    WITH(LOAD_GLOBAL, MACHINE_ATTIC), GET(SECOND), GET(FIRST), DO(SET_INDEX),
    DO(PUSH_UNDEFINED), DO(RETURN),
    END
};

static const Line resize[] = {
    LABEL(LOOP),
    DO(SIDE_DEPTH), GET(FIRST), DO(IGT), WITH(JUMP_IF_FALSE, NEXT),
    DO(SIDE_POP), SET(SECOND),
    WITH(LOAD_GLOBAL, MACHINE_ATTIC), DO(SIDE_DEPTH), GET(SECOND), DO(SET_INDEX),
    WITH(JUMP, LOOP),
    LABEL(NEXT),
    DO(SIDE_DEPTH), GET(FIRST), DO(ILT), WITH(JUMP_IF_FALSE, DONE),
    WITH(LOAD_GLOBAL, MACHINE_ATTIC), DO(SIDE_DEPTH), DO(GET_INDEX), DO(SHARE), DO(SIDE_PUSH),
    WITH(JUMP, NEXT),
    LABEL(DONE),
    DO(PUSH_UNDEFINED), DO(RETURN),
    END
};

static const Line gather[] = {
    DO(SIDE_DEPTH), GET(SECOND), DO(ISUB), DO(DUP), SET(THIRD), SET(FOURTH),
    LABEL(LOOP),
    GET(FOURTH), DO(SIDE_DEPTH), DO(ILT), WITH(JUMP_IF_FALSE, DONE),
    GET(FIRST), GET(FOURTH), DO(SIDE_LOAD), DO(APPEND),
    GET(FOURTH), WITH(PUSH_INT, 1), DO(IADD), SET(FOURTH),
    WITH(JUMP, LOOP),
    LABEL(DONE),
    GET(THIRD), DO(SIDE_RESIZE), GET(FIRST), DO(RETURN),
    END
};

static const Line outer[] = {
    LABEL(LOOP),
    GET(SECOND), WITH(PUSH_INT, 0), DO(IGT), WITH(JUMP_IF_FALSE, DONE),
    GET(FIRST), NATIVE("in_call", 1), SET(FIRST),
    LINKAGE(FIRST, 2), SET(FIRST),
    GET(SECOND), WITH(PUSH_INT, 1), DO(ISUB), SET(SECOND),
    WITH(JUMP, LOOP),
    LABEL(DONE),
    GET(FIRST), DO(RETURN),
    END
};

static const Line receiver[] = {
    GET(FIRST), NATIVE("in_call", 1),
    LINKAGE(FIRST, GOLEM_LINKAGE), DO(ISUB), WITH(PUSH_INT, GOLEM_LINKAGE + 1), DO(ISUB),
    DO(RETURN),
    END
};

// THIRD is the result, and FOURTH the receiver's slot. The call's number waits on the stack.
static const Line leave[] = {
    GET(FIRST), WITH(CALL_FUNCTION, MACHINE_RECEIVER), SET(FOURTH),
    LINKAGE(FIRST, 1),
    DO(SIDE_DEPTH), GET(FIRST), DO(IGT), WITH(JUMP_IF_FALSE, NEXT),
    DO(SIDE_POP), SET(THIRD),
    LABEL(NEXT),
    GET(SECOND), WITH(PUSH_INT, 0), DO(IGT), WITH(JUMP_IF_FALSE, DONE),
    GET(FOURTH), WITH(CALL_FUNCTION, MACHINE_LOAD),
    GET(FOURTH), DO(SIDE_RESIZE), GET(THIRD), DO(SIDE_PUSH), DO(SIDE_PUSH), DO(RETURN),
    LABEL(DONE),
    GET(FOURTH), WITH(PUSH_INT, 1), DO(IADD), DO(SIDE_RESIZE), GET(THIRD), DO(SIDE_PUSH),
    DO(RETURN),
    END
};
// clang-format on

// In the order of MachineFunction.
static const struct {
    const char *name;
    uint32_t parameters;
    const Line *code;
} functions[] = {
    {"load", 1, load},   {"store", 2, store},       {"resize", 1, resize}, {"gather", 2, gather},
    {"outer", 2, outer}, {"receiver", 1, receiver}, {"leave", 2, leave},
};

static void emit_lines(gvm_builder *builder, const Line *line) {
    for (; line->kind != LINE_END; line++) {
        if (line->kind == LINE_LABEL) {
            gvm_place_label(builder, line->operand);
        } else if (line->kind == LINE_NATIVE) {
            gvm_emit_native(builder, line->native, (uint32_t)line->operand);
        } else if (opcode_info(line->opcode)->operand == OPERAND_NONE) {
            gvm_emit(builder, line->opcode);
        } else {
            gvm_emit_with(builder, line->opcode, line->operand);
        }
    }
}

void golem_add_machine(gvm_builder *builder) {
    for (int global = MACHINE_ATTIC; global <= MACHINE_SYSCALLS; global++) {
        gvm_emit_with(builder, GVM_OP_NEW_ARRAY, 0);
        gvm_emit_with(builder, GVM_OP_STORE_GLOBAL, gvm_add_global(builder, NULL, GVM_NONE));
    }
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        gvm_add_function(builder, &(gvm_signature){.name = functions[i].name,
                                                   .parameters = functions[i].parameters,
                                                   .flags = GVM_HIDDEN});
        for (uint32_t local = functions[i].parameters; local < LOCAL_COUNT; local++) {
            gvm_add_local(builder);
        }
        for (int label = 0; label < LABEL_COUNT; label++) {
            gvm_add_label(builder);
        }
        emit_lines(builder, functions[i].code);
    }
    gvm_select_function(builder, 0);
}
