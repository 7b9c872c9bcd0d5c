// A constructor is mostly a run of stores to one object, each of a local, a constant or a closure:
//
//     x = a; y = 0; move = (d) -> { x += d }
//
// Such a run gets a SET_MEMBERS before it, which does all of it with one change of shape and jumps
// past. The stores are still there, for whatever that cannot deal with.
#include "engine/lower/lowering.h"

enum {
    // Without a method among them, fewer stores are as quick one by one.
    SHORTEST_PLAIN_RUN = 3
};

typedef struct Reader {
    Lowering *lowering;
    size_t position;
    size_t end;
} Reader;

// The next instruction, if it may be part of the run; or NULL.
static const CoreInstruction *peek(const Reader *reader) {
    const Lowering *lowering = reader->lowering;
    const bool is_first = reader->position == lowering->emitter.position;
    return reader->position < reader->end && (is_first || !lowering->joins.items[reader->position])
               ? &lowering->function->code.items[reader->position]
               : NULL;
}

static const CoreInstruction *take(Reader *reader, gvm_opcode opcode) {
    const CoreInstruction *core = peek(reader);
    if (!core || core->opcode != opcode) {
        return NULL;
    }
    reader->position++;
    return core;
}

static bool take_operand(Reader *reader, Operand *operand) {
    const CoreInstruction *core = peek(reader);
    const bool is_operand = core && lowering_find_operand(reader->lowering, core, operand);
    reader->position += is_operand;
    return is_operand;
}

static bool take_closure(Reader *reader, const Operand *captures, size_t count, Member *member) {
    const CoreInstruction *making = take(reader, GVM_OP_NEW_CLOSURE);
    if (!making) {
        return false;
    }
    member->function = &reader->lowering->program->codes[making->operand].prototype;
    for (size_t i = 0; i < count; i++) {
        member->captures[i] = captures[i].place;
        if (captures[i].is_constant) {
            return false;
        }
    }
    return member->function->captures == count;
}

// The object, a value or a closure, and a set_field.
static bool take_member(Reader *reader, Operand *object, Member *member) {
    Operand values[FUNCTION_MAX_UNPACKED];
    size_t count = 0;
    if (!take_operand(reader, object) || object->is_constant) {
        return false;
    }
    while (count < COUNT_OF(values) && take_operand(reader, &values[count])) {
        count++;
    }
    *member = (Member){0};
    const CoreInstruction *store = count == 1 ? take(reader, GVM_OP_SET_FIELD) : NULL;
    if (store) {
        member->value = values[0];
    } else if (!take_closure(reader, values, count, member) ||
               !(store = take(reader, GVM_OP_SET_FIELD))) {
        return false;
    }
    member->name = reader->lowering->program->constants[store->operand];
    return name_is_cacheable(member->name);
}

// Reads up to `limit` members of one object, and leaves the reader after the last.
static size_t take_run(Reader *reader, size_t limit, Register *object, Member *members,
                       bool *has_method) {
    size_t count = 0;
    Reader ahead = *reader;
    Operand target;
    for (Member member; count < limit && take_member(&ahead, &target, &member); count++) {
        if (count > 0 && target.place != *object) {
            break;
        }
        *object = target.place;
        *has_method |= member.function != NULL;
        *reader = ahead;
        if (members) {
            members[count] = member;
        }
    }
    return count;
}

size_t lower_members(Lowering *lowering, size_t end) {
    const Reader start = {lowering, lowering->emitter.position, end};
    Reader reader = start;
    Register object = 0;
    bool has_method = false;
    const size_t count = take_run(&reader, SHAPE_MAX_SLOTS, &object, NULL, &has_method);
    if (!has_method && count < SHORTEST_PLAIN_RUN) {
        return start.position;
    }
    Members *members = lowering_keep(lowering, 1, sizeof *members + count * sizeof(Member));
    reader = start;
    members->count = take_run(&reader, count, &object, members->items, &has_method);

    static const Plan unplanned = {.shape = SHAPE_NONE};
    lowering->joins.items[reader.position]++;
    lowering_add_jump(lowering,
                      (Instruction){.op = OP_SET_MEMBERS,
                                    .flags = JUMPS_IF_TRUE,
                                    .b = object,
                                    .plan = &unplanned,
                                    .members = members},
                      (int32_t)reader.position);
    return reader.position;
}
