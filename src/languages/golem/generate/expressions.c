#include "languages/golem/generate/generator.h"

enum {
    ARRAY_PIECE = 128 // A longer literal is joined from pieces, which keeps the stack shallow.
};

static void emit_array(Generator *generator, const Node *node) {
    Opcode gather = golem_is_string(node->type) ? GOLEM_STR : GOLEM_ARR;
    const Node *element = node->list;
    for (bool is_first = true; is_first || element != NULL; is_first = false) {
        int32_t count = 0;
        for (; element != NULL && count < ARRAY_PIECE; element = element->next, count++) {
            golem_emit_expression(generator, element);
        }
        golem_emit_with(generator, gather, count);
        if (!is_first) {
            golem_emit(generator, GOLEM_APPEND);
        }
    }
}

static void emit_interpolation(Generator *generator, const Node *node) {
    for (const Node *piece = node->list; piece != NULL; piece = piece->next) {
        golem_emit_expression(generator, piece);
        golem_emit_text(generator, piece->type);
        if (piece != node->list) {
            golem_emit(generator, GOLEM_APPEND);
        }
    }
}

static bool may_skip_right(const Node *node) {
    return node->kind == NODE_BINARY && (node->token == TOKEN_AND || node->token == TOKEN_OR) &&
           !node->right->calls;
}

static void emit_short_circuit(Generator *generator, const Node *node) {
    Label is_false = golem_new_label(generator);
    Label done = golem_new_label(generator);
    golem_emit_branch(generator, node, false, is_false);
    golem_emit_truth(generator, true);
    golem_emit_with(generator, GOLEM_JMP, done);
    golem_place_label(generator, is_false);
    golem_emit_truth(generator, false);
    golem_place_label(generator, done);
}

static void emit_operation(Generator *generator, const Node *node) {
    if (may_skip_right(node)) {
        emit_short_circuit(generator, node);
        return;
    }
    golem_emit_expression(generator, node->right);
    generator->span = node->name;
    if (node->kind == NODE_INDEX) {
        golem_emit(generator, GOLEM_GETSUB);
        golem_note_type(generator, node->type);
    } else if (node->opcode != GOLEM_HLT) {
        golem_emit(generator, node->opcode);
    }
}

// Whether emit_link() needs the node's `left` on the stack.
static bool takes_left(const Generator *generator, const Node *node) {
    return node->left != NULL && !may_skip_right(node) &&
           !(node->kind == NODE_METHOD_CALL && golem_loads_own_receiver(generator, node));
}

static void emit_link(Generator *generator, const Node *node) {
    generator->span = node->name;
    switch (node->kind) {
    case NODE_LITERAL:
    case NODE_CHAR:
        golem_emit_constant(generator, node->value);
        break;
    case NODE_INTERPOLATION:
        emit_interpolation(generator, node);
        break;
    case NODE_NAME:
        golem_emit_load(generator, node->symbol);
        break;
    case NODE_ARRAY:
    case NODE_EMPTY_ARRAY:
        emit_array(generator, node);
        break;
    case NODE_NONE:
        golem_emit_none(generator);
        break;
    case NODE_CALL:
        golem_emit_call(generator, node);
        break;
    case NODE_METHOD_CALL:
        golem_emit_method_call(generator, node);
        break;
    default:
        emit_operation(generator, node);
        break;
    }
}

void golem_emit_expression(Generator *generator, const Node *node) {
    const Node *link = node;
    while (takes_left(generator, link)) {
        link = link->left;
    }
    emit_link(generator, link);
    while (link != node) {
        link = link->outer;
        emit_link(generator, link);
    }
}

// For `a && b && c` or `a || b || c`: each operand but the last jumps if it decides the whole.
static void emit_logic_branch(Generator *generator, const Node *condition, bool when,
                              Label target) {
    bool decisive = condition->token == TOKEN_OR;
    Label past = golem_new_label(generator);
    Label decided = when == decisive ? target : past;
    const Node *link = condition;
    while (may_skip_right(link) && link->token == condition->token) {
        link = link->left;
    }
    golem_emit_branch(generator, link, decisive, decided);
    for (link = link->outer; link != condition; link = link->outer) {
        golem_emit_branch(generator, link->right, decisive, decided);
    }
    golem_emit_branch(generator, condition->right, when, target);
    golem_place_label(generator, past);
}

void golem_emit_branch(Generator *generator, const Node *condition, bool when, Label target) {
    if (condition->kind == NODE_UNARY && condition->token == TOKEN_BANG) {
        golem_emit_branch(generator, condition->right, !when, target);
        return;
    }
    if (may_skip_right(condition)) {
        emit_logic_branch(generator, condition, when, target);
        return;
    }
    golem_emit_expression(generator, condition);
    if (when) {
        golem_emit(generator, GOLEM_NOT);
    }
    const Constant *known = golem_last_constant(generator);
    if (known != NULL && known->truth && !generator->compilation->stepping) {
        generator->program->code.count--;
    } else {
        golem_emit_with(generator, GOLEM_JMPF, target);
    }
}
