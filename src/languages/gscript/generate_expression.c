#include "languages/gscript/generator.h"

#include "languages/gscript/runtime/runtime.h"

#include <gvm/value.h>

enum {
    MAX_ARRAY_OPERANDS = 64, // Later elements are appended, which keeps the stack shallow.
    MAX_OBJECT_ROOM = 4096
};

// ---- Conditions -----------------------------------------------------------------------------

// `a && b && c`: every operand but the last can only settle the result one way.
static void emit_logical_branch(Generator *generator, const Node *chain, bool outcome,
                                gvm_index label) {
    bool decisive = chain->token == TOKEN_OR;
    gvm_index after = new_label(generator);
    gvm_index on_decided = outcome == decisive ? label : after;
    const Node *link = chain;
    while (link->first->kind == NODE_LOGICAL && link->first->token == chain->token) {
        link = link->first;
    }
    gscript_emit_branch(generator, link->first, decisive, on_decided, link->line);
    for (; link != chain; link = link->parent) {
        gscript_emit_branch(generator, link->first->next, decisive, on_decided, link->line);
    }
    gscript_emit_branch(generator, chain->first->next, outcome, label, chain->line);
    place_label(generator, after);
}

static bool is_comparison(const Node *node) {
    int precedence = gscript_token_info(node->token)->precedence;
    return node->kind == NODE_BINARY && precedence <= gscript_token_info(TOKEN_LESS)->precedence;
}

void gscript_emit_branch(Generator *generator, const Node *condition, bool outcome, gvm_index label,
                         uint32_t line) {
    if (condition->kind == NODE_TRUE || condition->kind == NODE_FALSE) {
        if ((condition->kind == NODE_TRUE) == outcome) {
            set_line(generator, line);
            emit_with(generator, GVM_OP_JUMP, label);
        }
    } else if (condition->kind == NODE_NOT) {
        gscript_emit_branch(generator, condition->first, !outcome, label, condition->line);
    } else if (condition->kind == NODE_LOGICAL) {
        emit_logical_branch(generator, condition, outcome, label);
    } else {
        gscript_emit_value(generator, condition);
        // A comparison and its jump become one instruction, and only the comparison can fail.
        set_line(generator, is_comparison(condition) ? condition->line : line);
        emit_with(generator, outcome ? GVM_OP_JUMP_IF_TRUE : GVM_OP_JUMP_IF_FALSE, label);
    }
}

static void emit_logical(Generator *generator, const Node *logical) {
    gvm_index on_false = new_label(generator);
    gvm_index done = new_label(generator);
    emit_logical_branch(generator, logical, false, on_false);
    emit(generator, GVM_OP_PUSH_TRUE);
    emit_with(generator, GVM_OP_JUMP, done);
    place_label(generator, on_false);
    emit(generator, GVM_OP_PUSH_FALSE);
    place_label(generator, done);
}

static void emit_choice(Generator *generator, const Node *choice) {
    gvm_index done = new_label(generator);
    for (; choice->kind == NODE_CHOICE; choice = choice->first->next->next) {
        gvm_index otherwise = new_label(generator);
        gscript_emit_branch(generator, choice->first, false, otherwise, choice->line);
        gscript_emit_value(generator, choice->first->next);
        emit_with(generator, GVM_OP_JUMP, done);
        place_label(generator, otherwise);
    }
    gscript_emit_value(generator, choice);
    place_label(generator, done);
}

// ---- Literals -------------------------------------------------------------------------------

void gscript_emit_constant(Generator *generator, const Node *literal) {
    switch (literal->kind) {
    case NODE_INTEGER:
        gvm_emit_int(generator->builder, literal->literal.integer);
        break;
    case NODE_FLOAT:
        gvm_emit_float(generator->builder, literal->literal.number);
        break;
    case NODE_STRING:
        emit_named(generator, GVM_OP_PUSH_CONSTANT, literal->literal.text);
        break;
    case NODE_TRUE:
        emit(generator, GVM_OP_PUSH_TRUE);
        break;
    case NODE_FALSE:
        emit(generator, GVM_OP_PUSH_FALSE);
        break;
    case NODE_FUNCTION:
        gscript_emit_function(generator, literal->body);
        break;
    case NODE_NATIVE_VALUE:
        gscript_emit_native_value(generator, literal);
        break;
    default:
        emit(generator, GVM_OP_PUSH_UNDEFINED);
        break;
    }
}

static void emit_array(Generator *generator, const Node *array) {
    const Node *element = array->first;
    uint32_t count = 0;
    for (; element != NULL && count < MAX_ARRAY_OPERANDS; element = element->next) {
        gscript_emit_value(generator, element);
        count++;
    }
    emit_with(generator, GVM_OP_NEW_ARRAY, count);
    for (; element != NULL; element = element->next) {
        emit(generator, GVM_OP_DUP);
        gscript_emit_value(generator, element);
        emit(generator, GVM_OP_APPEND);
    }
}

void gscript_emit_new_object(Generator *generator, size_t fields) {
    emit_with(generator, GVM_OP_NEW_OBJECT,
              fields < MAX_OBJECT_ROOM ? (int64_t)fields : MAX_OBJECT_ROOM);
}

static void emit_map(Generator *generator, const Node *map) {
    gscript_emit_new_object(generator, gscript_count_nodes(map->first) / 2);
    for (const Node *key = map->first; key != NULL; key = key->next->next) {
        emit(generator, GVM_OP_DUP);
        if (key->kind == NODE_STRING) {
            gscript_emit_value(generator, key->next);
            emit_named(generator, GVM_OP_SET_FIELD, key->literal.text);
        } else {
            gscript_emit_value(generator, key);
            gscript_emit_value(generator, key->next);
            set_line(generator, map->line);
            emit(generator, GVM_OP_SET_INDEX);
        }
    }
}

// ---- Chains ---------------------------------------------------------------------------------

// Whether the node's code is that of its first child, and then more.
static bool is_link(const Node *node) {
    switch (node->kind) {
    case NODE_FIELD:
        return node->variable == NULL;
    case NODE_CALL:
        return !gscript_is_direct(node);
    case NODE_INDEX:
    case NODE_BINARY:
    case NODE_NOT:
    case NODE_NEGATE:
        return true;
    default:
        return false;
    }
}

// `x[key](...)` has `x` for its receiver only if that is an object.
static void emit_indexed_method(Generator *generator, const Node *index) {
    gvm_index done = new_label(generator);
    emit(generator, GVM_OP_DUP);
    gscript_emit_value(generator, index->first->next);
    set_line(generator, index->line);
    emit(generator, GVM_OP_GET_INDEX);
    emit(generator, GVM_OP_SWAP);
    emit(generator, GVM_OP_DUP);
    emit_with(generator, GVM_OP_IS_KIND, GVM_OBJECT);
    emit_with(generator, GVM_OP_JUMP_IF_TRUE, done);
    emit(generator, GVM_OP_POP);
    gscript_emit_this(generator);
    place_label(generator, done);
}

static gvm_opcode opcode_of(const Node *link) {
    switch (link->kind) {
    case NODE_INDEX:
        return GVM_OP_GET_INDEX;
    case NODE_NOT:
        return GVM_OP_NOT;
    case NODE_NEGATE:
        return GVM_OP_NEG;
    default:
        return gscript_token_info(link->token)->opcode;
    }
}

// Whether the node is the `o.fields` of `o.fields[i]` or `o.fields.length`, which a loop over an
// object reads at each turn, and which need no array.
static bool peeks_at_fields(const Node *node) {
    const Node *reader = node->parent;
    return node->kind == NODE_FIELD && text_is(node_name(node), "fields") &&
           (node_leads(node, NODE_INDEX) ||
            (node_leads(node, NODE_FIELD) && text_is(node_name(reader), "length"))) &&
           !node_is_written(reader) && !node_is_method(reader);
}

static void emit_fields_index(Generator *generator, const Node *reader) {
    if (reader->kind == NODE_INDEX) {
        gscript_emit_value(generator, reader->first->next);
    } else {
        emit_named(generator, GVM_OP_PUSH_CONSTANT, node_name(reader));
    }
    set_line(generator, reader->line);
    gvm_emit_native(generator->builder, GSCRIPT_NATIVE("index_fields"), 3);
}

static void emit_link(Generator *generator, const Node *link) {
    if (peeks_at_fields(link)) {
        set_line(generator, link->line);
        emit(generator, GVM_OP_DUP);
        gvm_emit_native(generator->builder, GSCRIPT_NATIVE("peek_fields"), 1);
    } else if (peeks_at_fields(link->first)) {
        emit_fields_index(generator, link);
    } else if (link->kind == NODE_CALL) {
        gscript_finish_call(generator, link);
    } else if (link->kind == NODE_FIELD) {
        set_line(generator, link->line);
        gscript_emit_field(generator, link);
    } else if (node_is_method(link)) {
        emit_indexed_method(generator, link);
    } else {
        gscript_emit_values(generator, link->first->next);
        set_line(generator, link->line);
        emit(generator, opcode_of(link));
    }
}

static void emit_chain_start(Generator *generator, const Node *node) {
    set_line(generator, node->line);
    switch (node->kind) {
    case NODE_THIS:
        gscript_emit_this(generator);
        break;
    case NODE_NAME:
    case NODE_FIELD:
        gscript_emit_name(generator, node);
        if (node_is_method(node)) {
            gscript_emit_value(generator, node->first);
        }
        break;
    case NODE_OBJECT:
        gscript_emit_object(generator, node->body);
        break;
    case NODE_ARRAY:
        emit_array(generator, node);
        break;
    case NODE_MAP:
        emit_map(generator, node);
        break;
    case NODE_NEW:
        gscript_emit_new(generator, node);
        break;
    case NODE_FORK:
        emit(generator, GVM_OP_FORK);
        break;
    case NODE_NATIVE_CALL:
        gscript_emit_native_call(generator, node);
        break;
    case NODE_CALL:
        gscript_emit_direct_call(generator, node);
        break;
    case NODE_LOGICAL:
        emit_logical(generator, node);
        break;
    case NODE_CHOICE:
        emit_choice(generator, node);
        break;
    case NODE_ASSIGN:
    case NODE_UPDATE:
    case NODE_STEP:
        gscript_emit_change(generator, node, true);
        break;
    default:
        gscript_emit_constant(generator, node);
        break;
    }
}

void gscript_emit_value(Generator *generator, const Node *node) {
    const Node *link = node;
    while (is_link(link)) {
        link = link->first;
    }
    emit_chain_start(generator, link);
    while (link != node) {
        link = link->parent;
        emit_link(generator, link);
    }
}

uint32_t gscript_emit_values(Generator *generator, const Node *first) {
    uint32_t count = 0;
    for (const Node *node = first; node != NULL; node = node->next) {
        gscript_emit_value(generator, node);
        count++;
    }
    return count;
}
