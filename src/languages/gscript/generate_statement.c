#include "languages/gscript/generator.h"

// `if (...) break` needs no jump around a jump, unless a debugger is to stop at the `break`.
static gvm_index jump_target(const Generator *generator, const Node *statement) {
    if (statement->kind == NODE_BLOCK && gscript_count_nodes(statement->first) == 1) {
        statement = statement->first;
    }
    if (generator->program->compilation->stepping) {
        return GVM_NONE;
    }
    if (statement->kind == NODE_BREAK) {
        return generator->exits.on_break;
    }
    return statement->kind == NODE_CONTINUE ? generator->exits.on_continue : GVM_NONE;
}

static void emit_if(Generator *generator, const Node *node) {
    gvm_index done = new_label(generator);
    for (; node != NULL && node->kind == NODE_IF; node = node->first->next->next) {
        const Node *branch = node->first->next;
        gvm_index target = jump_target(generator, branch);
        if (target != GVM_NONE) {
            gscript_emit_branch(generator, node->first, true, target, node->line);
            continue;
        }
        gvm_index otherwise = new_label(generator);
        gscript_emit_branch(generator, node->first, false, otherwise, node->line);
        gscript_emit_statement(generator, branch);
        if (branch->next != NULL) {
            emit_with(generator, GVM_OP_JUMP, done);
        }
        place_label(generator, otherwise);
    }
    if (node != NULL) {
        gscript_emit_statement(generator, node);
    }
    place_label(generator, done);
}

static void emit_loop(Generator *generator, const Node *loop) {
    const Node *condition = loop->first;
    const Node *step = NULL;
    if (loop->kind == NODE_FOR) {
        gscript_emit_statement(generator, loop->first);
        condition = loop->first->next;
        step = condition->next;
    }
    Exits outer = generator->exits;
    Exits inner = {new_label(generator), new_label(generator), outer.on_return};
    gvm_index top = label_here(generator);
    gscript_emit_branch(generator, condition, false, inner.on_break, loop->line);
    generator->exits = inner;
    gscript_emit_statement(generator, step == NULL ? condition->next : step->next);
    generator->exits = outer;
    place_label(generator, inner.on_continue);
    if (step != NULL) {
        gscript_emit_statement(generator, step);
    }
    set_line(generator, loop->line);
    emit_with(generator, GVM_OP_JUMP, top);
    place_label(generator, inner.on_break);
}

// A boxed variable already has its slot, among the body's locals.
static void emit_catch(Generator *generator, const Node *clause) {
    Variable *variable = clause->variable;
    bool is_passing = !variable_is_boxed(variable);
    if (is_passing) {
        variable->index = gscript_take_slot(generator);
    }
    set_line(generator, clause->line);
    gscript_emit_store(generator, variable);
    if (is_passing) {
        gscript_show_local(generator, variable);
    }
    gscript_emit_statement(generator, clause->first);
    if (is_passing) {
        gscript_close_local(generator, variable);
    }
}

static void emit_try(Generator *generator, const Node *node) {
    gvm_index done = new_label(generator);
    gvm_index start = label_here(generator);
    generator->guards++;
    gscript_emit_statement(generator, node->first);
    generator->guards--;
    emit_with(generator, GVM_OP_JUMP, done);
    gvm_index handler = label_here(generator);
    gvm_add_handler(generator->builder, start, handler, handler);
    emit_catch(generator, node->first->next);
    place_label(generator, done);
}

static void emit_result(Generator *generator, const Node *value) {
    for (; value->kind == NODE_CHOICE; value = value->first->next->next) {
        gvm_index otherwise = new_label(generator);
        gscript_emit_branch(generator, value->first, false, otherwise, value->line);
        emit_result(generator, value->first->next);
        place_label(generator, otherwise);
    }
    if (value->kind == NODE_CALL && generator->guards == 0) {
        gscript_emit_tail_call(generator, value);
    } else {
        gscript_emit_value(generator, value);
        emit(generator, GVM_OP_RETURN);
    }
}

static void emit_return(Generator *generator, const Node *node) {
    if (node->first != NULL && generator->body->kind == BODY_FUNCTION) {
        emit_result(generator, node->first);
        return;
    }
    if (node->first != NULL) {
        gscript_emit_statement(generator, node->first);
    }
    gscript_emit_leave(generator);
}

void gscript_emit_statement(Generator *generator, const Node *statement) {
    if (statement->kind != NODE_BLOCK) {
        set_line(generator, statement->line);
    }
    switch (statement->kind) {
    case NODE_BLOCK:
        for (const Node *inner = statement->first; inner != NULL; inner = inner->next) {
            gscript_emit_statement(generator, inner);
        }
        break;
    case NODE_IF:
        emit_if(generator, statement);
        break;
    case NODE_WHILE:
    case NODE_FOR:
        emit_loop(generator, statement);
        break;
    case NODE_TRY:
        emit_try(generator, statement);
        break;
    case NODE_RETURN:
        emit_return(generator, statement);
        break;
    case NODE_THROW:
        gscript_emit_value(generator, statement->first);
        set_line(generator, statement->line);
        emit(generator, GVM_OP_THROW);
        break;
    case NODE_BREAK:
        emit_with(generator, GVM_OP_JUMP, generator->exits.on_break);
        break;
    case NODE_CONTINUE:
        emit_with(generator, GVM_OP_JUMP, generator->exits.on_continue);
        break;
    case NODE_VAR:
    case NODE_ASSIGN:
    case NODE_UPDATE:
    case NODE_STEP:
        gscript_emit_change(generator, statement, false);
        break;
    default:
        gscript_emit_value(generator, statement);
        emit(generator, GVM_OP_POP);
        break;
    }
}
