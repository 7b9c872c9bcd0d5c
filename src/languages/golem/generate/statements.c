#include "languages/golem/generate/generator.h"

enum {
    // Beyond this many slots, a variable's is reused after its last use, and not only after its
    // block.
    ROOMY_FRAME = 1024
};

typedef VECTOR(int32_t) Slots;

static void emit_block(Generator *generator, const Node *block) {
    Scope scope = golem_enter_scope(generator);
    golem_emit_statements(generator, block);
    golem_leave_scope(generator, scope);
}

static void emit_let(Generator *generator, const Node *node, Slots *spare) {
    Symbol *variable = node->symbol;
    golem_emit_expression(generator, node->right);
    const Constant *constant = golem_last_constant(generator);
    if (constant != NULL && !variable->is_mutable && golem_is_scalar(variable->type)) {
        variable->is_constant = true;
        variable->constant = *constant;
    }
    generator->span = node->name;
    if (spare->count > 0 && !variable->is_global) {
        variable->slot = spare->items[--spare->count];
    } else {
        golem_place_variable(generator, variable);
    }
    golem_emit_store(generator, variable);
    golem_name_variable(generator, variable);
}

static void emit_if(Generator *generator, const Node *node) {
    Label done = golem_new_label(generator);
    for (const Node *branch = node->list; branch != NULL; branch = branch->next) {
        Label next = golem_new_label(generator);
        if (branch->right != NULL) {
            golem_emit_branch(generator, branch->right, false, next);
        }
        emit_block(generator, branch->body);
        if (branch->next != NULL) {
            golem_emit_with(generator, GOLEM_JMP, done);
        }
        golem_place_label(generator, next);
    }
    golem_place_label(generator, done);
}

static void emit_while(Generator *generator, const Node *node) {
    Label test = golem_new_label(generator);
    Label done = golem_new_label(generator);
    golem_place_label(generator, test);
    golem_emit_branch(generator, node->right, false, done);
    emit_block(generator, node->body);
    generator->span = node->span;
    golem_emit_with(generator, GOLEM_JMP, test);
    golem_place_label(generator, done);
}

// Leaves the changed sequence in place of the value. An index that may change the sequence is
// evaluated before the sequence is loaded.
static void emit_set_element(Generator *generator, const Node *target) {
    Symbol *sequence = target->left->symbol;
    const Node *index = target->right;
    if (target->disturbs_target ||
        (index->reaches_out && golem_holder_of(generator, sequence)->is_changed_remotely)) {
        golem_emit_expression(generator, index);
        int32_t slot = golem_emit_spill(generator);
        golem_emit_load(generator, sequence);
        golem_emit_with(generator, GOLEM_LOAD, slot);
        golem_note_type(generator, index->type);
    } else {
        generator->span = target->span;
        golem_emit_load(generator, sequence);
        golem_emit_expression(generator, index);
    }
    generator->span = target->name;
    golem_emit(generator, GOLEM_SETSUB);
}

static void emit_assignment(Generator *generator, const Node *node) {
    const Node *target = node->left;
    Symbol *symbol = target->kind == NODE_INDEX ? target->left->symbol : target->symbol;
    Symbol *holder = golem_holder_of(generator, symbol);
    bool reaches_out = node->right->reaches_out || target->reaches_out;
    // A field's object can wait beneath the value, unless working that out may change the object.
    bool holder_waits = symbol->kind == SYMBOL_FIELD && !node->disturbs_target &&
                        !(reaches_out && holder->is_changed_remotely);
    Scope scope = golem_enter_scope(generator);
    if (holder_waits) {
        golem_emit_load(generator, holder);
    }
    golem_emit_expression(generator, node->right);
    if (target->kind == NODE_INDEX) {
        emit_set_element(generator, target);
    }
    generator->span = node->name;
    if (holder_waits) {
        golem_emit_with(generator, GOLEM_SETFIELD, symbol->number);
    }
    golem_emit_store(generator, holder_waits ? holder : symbol);
    golem_leave_scope(generator, scope);
}

static void emit_expression_statement(Generator *generator, const Node *node) {
    golem_emit_expression(generator, node);
    bool ends_entry = generator->compilation->interactive && node == generator->last_statement;
    if (ends_entry && node->type->kind != TYPE_VOID) {
        golem_emit_printable(generator, node->type);
        golem_emit_with(generator, GOLEM_SYSCALL, GOLEM_SYSCALL_println);
    }
    if (golem_last_constant(generator) != NULL) {
        generator->program->code.count--;
    } else {
        golem_emit(generator, GOLEM_POP);
    }
}

// A condition that is returned jumps to one of two returns, rather than meet again at one.
static void emit_conditional_return(Generator *generator, const Node *node) {
    Label is_false = golem_new_label(generator);
    golem_emit_branch(generator, node->right, false, is_false);
    generator->span = node->span;
    golem_emit_truth(generator, true);
    golem_emit_return(generator);
    golem_place_label(generator, is_false);
    golem_emit_truth(generator, false);
    golem_emit_return(generator);
}

static void emit_return(Generator *generator, const Node *node) {
    if (node->right != NULL && node->right->kind == NODE_BINARY &&
        node->right->type->kind == TYPE_BOOL) {
        emit_conditional_return(generator, node);
        return;
    }
    if (node->right != NULL) {
        golem_emit_expression(generator, node->right);
    } else {
        golem_emit_int(generator, 0);
    }
    generator->span = node->span;
    golem_emit_return(generator);
}

static void emit_statement(Generator *generator, const Node *node, Slots *spare) {
    generator->span = node->span;
    switch (node->kind) {
    case NODE_USING:
        if (node->body != NULL) {
            golem_emit_statements(generator, node->body);
        }
        break;
    case NODE_LET:
        emit_let(generator, node, spare);
        break;
    case NODE_IF:
        emit_if(generator, node);
        break;
    case NODE_WHILE:
        emit_while(generator, node);
        break;
    case NODE_RETURN:
        emit_return(generator, node);
        break;
    case NODE_ASSIGN:
        emit_assignment(generator, node);
        break;
    case NODE_FUNCTION:
    case NODE_CLASS:
    case NODE_ANNOTATION:
    case NODE_DROPPED:
        break;
    default:
        emit_expression_statement(generator, node);
        break;
    }
}

void golem_emit_statements(Generator *generator, const Node *block) {
    Slots spare = {0};
    for (const Node *node = block->list; node != NULL; node = node->next) {
        emit_statement(generator, node, &spare);
        if (generator->next_slot <= ROOMY_FRAME || generator->compilation->stepping) {
            continue;
        }
        for (const Symbol *dead = node->expiring; dead != NULL; dead = dead->next_expiring) {
            if (!dead->is_global) {
                VECTOR_PUSH(generator->allocator, &spare, dead->slot);
            }
        }
    }
}
