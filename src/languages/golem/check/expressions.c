#include "languages/golem/check/checker.h"

// The instruction for each type of operand, in the order of TypeKind: int, float, bool, char.
// GOLEM_HLT, the default, where the operator does not take that type.
typedef struct Operator {
    Opcode opcodes[TYPE_CHAR + 1];
    bool compares;
} Operator;

static const Operator binary_operators[TOKEN_COUNT] = {
    [TOKEN_STAR] = {.opcodes = {GOLEM_IMUL, GOLEM_FMUL}},
    [TOKEN_SLASH] = {.opcodes = {GOLEM_IDIV, GOLEM_FDIV}},
    [TOKEN_PERCENT] = {.opcodes = {GOLEM_MOD, [TYPE_CHAR] = GOLEM_MOD}},
    [TOKEN_PLUS] = {.opcodes = {GOLEM_IADD, GOLEM_FADD}},
    [TOKEN_MINUS] = {.opcodes = {GOLEM_ISUB, GOLEM_FSUB}},
    [TOKEN_SHIFT_LEFT] = {.opcodes = {GOLEM_BIT_L, [TYPE_CHAR] = GOLEM_BIT_L}},
    [TOKEN_SHIFT_RIGHT] = {.opcodes = {GOLEM_BIT_R, [TYPE_CHAR] = GOLEM_BIT_R}},
    [TOKEN_LESS] = {{GOLEM_ILT, GOLEM_FLT, [TYPE_CHAR] = GOLEM_ILT}, true},
    [TOKEN_LESS_EQUAL] = {{GOLEM_ILE, GOLEM_FLE, [TYPE_CHAR] = GOLEM_ILE}, true},
    [TOKEN_GREATER] = {{GOLEM_IGT, GOLEM_FGT, [TYPE_CHAR] = GOLEM_IGT}, true},
    [TOKEN_GREATER_EQUAL] = {{GOLEM_IGE, GOLEM_FGE, [TYPE_CHAR] = GOLEM_IGE}, true},
    [TOKEN_EQUAL] = {{GOLEM_IEQ, GOLEM_FEQ, GOLEM_BEQ, GOLEM_IEQ}, true},
    [TOKEN_NOT_EQUAL] = {{GOLEM_INE, GOLEM_FNE, GOLEM_BNE, GOLEM_INE}, true},
    [TOKEN_AMPERSAND] = {.opcodes = {GOLEM_BIT_AND, [TYPE_CHAR] = GOLEM_BIT_AND}},
    [TOKEN_CARET] = {.opcodes = {GOLEM_BIT_XOR, [TYPE_CHAR] = GOLEM_BIT_XOR}},
    [TOKEN_BAR] = {.opcodes = {GOLEM_BIT_OR, [TYPE_CHAR] = GOLEM_BIT_OR}},
    [TOKEN_AND] = {.opcodes = {[TYPE_BOOL] = GOLEM_BAND}},
    [TOKEN_OR] = {.opcodes = {[TYPE_BOOL] = GOLEM_BOR}},
};

static const Operator unary_operators[TOKEN_COUNT] = {
    [TOKEN_MINUS] = {.opcodes = {GOLEM_IMINUS, GOLEM_FMINUS}},
    [TOKEN_TILDE] = {.opcodes = {GOLEM_BIT_NOT}},
    [TOKEN_BANG] = {.opcodes = {[TYPE_BOOL] = GOLEM_NOT}},
};

static void refuse_void(Checker *checker, Node *node) {
    if (node->type->kind == TYPE_VOID) {
        golem_error(checker, node->span, "'%.*s' is void, so calling it gives no value",
                    TEXT_FORMAT(span_text(node->name)));
        node->type = &checker->primitives[TYPE_INVALID];
    }
}

static void take_effects(Node *node, const Node *operand) {
    node->calls |= operand->calls;
    node->reaches_out |= operand->reaches_out;
    node->changed_fields |= operand->changed_fields;
}

void golem_check_value(Checker *checker, Node *node) {
    golem_check_expression(checker, node);
    refuse_void(checker, node);
}

void golem_check_operand(Checker *checker, Node *node, Node *operand) {
    golem_check_value(checker, operand);
    take_effects(node, operand);
}

static void check_literal(Checker *checker, Node *node) {
    static const char letters[] = {
        [GVM_INT] = 'i', [GVM_FLOAT] = 'f', [GVM_BOOL] = 'b', [GVM_BYTES] = 's'};
    node->type = golem_type_of_letter(checker, letters[node->value.kind], NULL);
}

static void check_name(Checker *checker, Node *node) {
    Symbol *symbol = golem_look_up(checker, node->name);
    if (symbol != NULL && symbol->kind > SYMBOL_FIELD) {
        golem_error(checker, node->name, "'%.*s' is a %s, not a value: it can only be called",
                    TEXT_FORMAT(symbol->name), symbol->kind == SYMBOL_CLASS ? "class" : "function");
    } else if (symbol != NULL) {
        node->symbol = symbol;
        node->type = symbol->type;
    }
}

static void check_array(Checker *checker, Node *node) {
    Type *type = NULL;
    for (Node *element = node->list; element != NULL; element = element->next) {
        node->count++;
        golem_check_operand(checker, node, element);
        type = type != NULL ? type : element->type;
        golem_require_type(checker, element, type, "each element of this array");
    }
    node->type = golem_array_of(checker, type, node->span);
}

static void apply_operator(Checker *checker, Node *node, const Operator *rule, Type *operand) {
    if (operand->kind == TYPE_INVALID) {
        return;
    }
    node->opcode = golem_is_scalar(operand) ? rule->opcodes[operand->kind] : GOLEM_HLT;
    if (node->opcode == GOLEM_HLT) {
        golem_error(checker, node->name, "'%s' does not take %s", golem_token_spelling(node->token),
                    golem_type_name(checker->arena, operand));
        return;
    }
    node->type = rule->compares ? &checker->primitives[TYPE_BOOL] : operand;
}

static void check_unary(Checker *checker, Node *node) {
    golem_check_operand(checker, node, node->right);
    if (node->token == TOKEN_PLUS) {
        node->type = node->right->type;
    } else {
        apply_operator(checker, node, &unary_operators[node->token], node->right->type);
    }
}

static bool is_literal(const Node *node, gvm_kind kind) {
    return node->kind == NODE_LITERAL && node->value.kind == kind;
}

// The language's one conversion.
static void widen_literal(Node *node, const Node *other) {
    if (is_literal(node, GVM_INT) && is_literal(other, GVM_FLOAT)) {
        node->value = (Constant){.kind = GVM_FLOAT, .number = node->value.integer};
        node->type = other->type;
    }
}

static void check_binary(Checker *checker, Node *node) {
    golem_check_operand(checker, node, node->right);
    widen_literal(node->left, node->right);
    widen_literal(node->right, node->left);
    Type *left = node->left->type;
    Type *right = node->right->type;
    if (left == right) {
        apply_operator(checker, node, &binary_operators[node->token], left);
    } else if (left->kind != TYPE_INVALID && right->kind != TYPE_INVALID) {
        golem_error(checker, node->name, "'%s' needs operands of one type, not %s and %s",
                    golem_token_spelling(node->token), golem_type_name(checker->arena, left),
                    golem_type_name(checker->arena, right));
    }
}

static void check_constant_index(Checker *checker, const Node *node) {
    const Node *array = node->left;
    const Symbol *symbol = array->kind == NODE_NAME ? array->symbol : NULL;
    if (symbol != NULL && symbol->kind == SYMBOL_VARIABLE && !symbol->is_mutable) {
        array = symbol->initialiser;
    }
    if (!is_literal(node->right, GVM_INT) ||
        (array->kind != NODE_ARRAY && array->kind != NODE_EMPTY_ARRAY)) {
        return;
    }
    if (node->right->value.integer >= array->count) {
        golem_error(checker, node->right->span, "index %d is past the end of this array of %d",
                    node->right->value.integer, array->count);
    }
}

static void check_index(Checker *checker, Node *node) {
    Type *sequence = node->left->type;
    if (sequence->kind == TYPE_CLASS && node->right->kind == NODE_NAME) {
        golem_error(checker, node->right->span,
                    "an object's fields cannot be reached from outside: call a method");
        return;
    }
    golem_check_operand(checker, node, node->right);
    if (sequence->kind == TYPE_ARRAY) {
        golem_require_type(checker, node->right, &checker->primitives[TYPE_INT], "an index");
        check_constant_index(checker, node);
        node->type = sequence->element;
    } else if (sequence->kind != TYPE_INVALID) {
        golem_error(checker, node->left->span, "only an array can be indexed, not %s",
                    golem_type_name(checker->arena, sequence));
    }
}

// Checks a node that has no `left`.
static void check_start(Checker *checker, Node *node) {
    node->type = &checker->primitives[TYPE_INVALID];
    switch (node->kind) {
    case NODE_LITERAL:
        check_literal(checker, node);
        break;
    case NODE_CHAR:
        node->type = &checker->primitives[TYPE_CHAR];
        break;
    case NODE_INTERPOLATION:
        for (Node *piece = node->list; piece != NULL; piece = piece->next) {
            golem_check_value(checker, piece);
        }
        node->type = golem_type_of_letter(checker, 's', NULL);
        break;
    case NODE_NAME:
        check_name(checker, node);
        break;
    case NODE_ARRAY:
        check_array(checker, node);
        break;
    case NODE_EMPTY_ARRAY:
        node->type =
            golem_array_of(checker, golem_resolve_type(checker, node->right, false), node->span);
        break;
    case NODE_NONE:
        node->type =
            golem_option_of(checker, golem_resolve_type(checker, node->right, false), node->span);
        break;
    case NODE_UNARY:
        check_unary(checker, node);
        break;
    default:
        golem_check_call(checker, node);
        break;
    }
}

// Checks a node whose `left` has been checked.
static void check_link(Checker *checker, Node *node) {
    node->type = &checker->primitives[TYPE_INVALID];
    refuse_void(checker, node->left);
    take_effects(node, node->left);
    if (node->kind == NODE_BINARY) {
        check_binary(checker, node);
    } else if (node->kind == NODE_INDEX) {
        check_index(checker, node);
    } else {
        golem_check_method_call(checker, node);
    }
}

void golem_check_expression(Checker *checker, Node *node) {
    Node *link = node;
    while (link->left != NULL) {
        link = link->left;
    }
    check_start(checker, link);
    while (link != node) {
        link = link->outer;
        check_link(checker, link);
    }
}
