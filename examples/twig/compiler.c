// Each function that parses a piece of syntax emits its code at once. An expression leaves exactly
// one value on the stack and a statement leaves none, which is all that gvm needs to run the
// program in registers.
#include "compiler.h"
#include "lexer.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum {
    MAX_NAMES = 256,   // Of functions, and of variables in scope.
    MAX_NESTING = 200, // Bounds the parser's recursion.
    NAME_SIZE = 64
};

// Known from its definition or its first call, whichever comes first.
typedef struct Function {
    Token name;
    int arity;
    bool defined;
} Function;

typedef struct Compiler {
    Lexer lexer;
    gvm_glvm_program *program;
    Token variables[MAX_NAMES];
    int variable_count;
    int frame_start; // The first variable that belongs to the current function.
    bool in_function;
    Function functions[MAX_NAMES];
    int function_count;
    int label_count;
    int nesting;
} Compiler;

// ---- Reading tokens -------------------------------------------------------------------------

static Token take(Compiler *compiler) {
    Token token = compiler->lexer.token;
    gvm_glvm_set_line(compiler->program, (uint32_t)token.line);
    lexer_advance(&compiler->lexer);
    return token;
}

static bool accept(Compiler *compiler, const char *symbol) {
    bool found = token_is(compiler->lexer.token, symbol);
    if (found) {
        take(compiler);
    }
    return found;
}

static void expect(Compiler *compiler, const char *symbol) {
    if (!accept(compiler, symbol)) {
        lexer_fail(&compiler->lexer, compiler->lexer.token, "expected '%s'", symbol);
    }
}

static Token expect_name(Compiler *compiler) {
    Token token = compiler->lexer.token;
    if (token.kind != TOKEN_NAME) {
        lexer_fail(&compiler->lexer, token, "expected a name");
    } else if (token.length >= NAME_SIZE) {
        lexer_fail(&compiler->lexer, token, "this name is too long");
    }
    return take(compiler);
}

static void enter(Compiler *compiler) {
    if (++compiler->nesting > MAX_NESTING) {
        lexer_fail(&compiler->lexer, compiler->lexer.token, "this is nested too deeply");
    }
}

// ---- Emitting -------------------------------------------------------------------------------

static void emit(Compiler *compiler, gvm_glvm_opcode opcode) {
    gvm_glvm_emit(compiler->program, opcode);
}

static void emit_push(Compiler *compiler, gvm_glvm_value value) {
    gvm_glvm_emit_value(compiler->program, GVM_GLVM_PUSH, value);
}

static void emit_named(Compiler *compiler, gvm_glvm_opcode opcode, Token name) {
    gvm_text text = {name.start, (size_t)name.length};
    gvm_glvm_emit_value(compiler->program, opcode, gvm_glvm_text(text));
}

typedef struct Label {
    char name[NAME_SIZE];
} Label;

// The dot keeps these apart from the names of functions.
static Label new_label(Compiler *compiler) {
    Label label;
    snprintf(label.name, sizeof label.name, ".%d", ++compiler->label_count);
    return label;
}

static void place(Compiler *compiler, Label label) {
    gvm_glvm_add_label(compiler->program, label.name);
}

static void emit_jump(Compiler *compiler, gvm_glvm_opcode opcode, Label label) {
    gvm_glvm_emit_value(compiler->program, opcode, gvm_glvm_string(label.name));
}

// ---- Names ----------------------------------------------------------------------------------

static bool is_declared(const Compiler *compiler, Token name) {
    for (int i = compiler->frame_start; i < compiler->variable_count; i++) {
        if (token_equal(compiler->variables[i], name)) {
            return true;
        }
    }
    return false;
}

static void declare(Compiler *compiler, Token name) {
    if (is_declared(compiler, name)) {
        lexer_fail(&compiler->lexer, name, "'%.*s' is already declared", name.length, name.start);
    } else if (compiler->variable_count == MAX_NAMES) {
        lexer_fail(&compiler->lexer, name, "too many variables");
    } else {
        compiler->variables[compiler->variable_count++] = name;
    }
}

static void emit_variable(Compiler *compiler, gvm_glvm_opcode opcode, Token name) {
    if (!is_declared(compiler, name)) {
        lexer_fail(&compiler->lexer, name, "unknown variable '%.*s'", name.length, name.start);
    }
    emit_named(compiler, opcode, name);
}

// Checks a call or a definition against what is known of the function.
static void mention_function(Compiler *compiler, Function mention) {
    Token name = mention.name;
    for (int i = 0; i < compiler->function_count; i++) {
        Function *known = &compiler->functions[i];
        if (!token_equal(known->name, name)) {
            continue;
        }
        if (known->defined && mention.defined) {
            lexer_fail(&compiler->lexer, name, "'%.*s' is defined twice", name.length, name.start);
        } else if (known->arity != mention.arity) {
            lexer_fail(&compiler->lexer, name, "'%.*s' has %d argument(s) here, but %d on line %d",
                       name.length, name.start, mention.arity, known->arity, known->name.line);
        }
        known->defined |= mention.defined;
        return;
    }
    if (compiler->function_count == MAX_NAMES) {
        lexer_fail(&compiler->lexer, name, "too many functions");
    } else {
        compiler->functions[compiler->function_count++] = mention;
    }
}

// The functions that are natives of glVM.
typedef struct Builtin {
    const char *name;
    int arity;
    bool has_result;
} Builtin;

static const Builtin builtins[] = {
    {"print", 1, false}, {"write", 1, false}, {"readline", 0, true},
    {"str", 1, true},    {"int", 1, true},    {"float", 1, true},
};

static const Builtin *find_builtin(Token name) {
    for (size_t i = 0; i < COUNT_OF(builtins); i++) {
        if (token_is(name, builtins[i].name)) {
            return &builtins[i];
        }
    }
    return NULL;
}

// ---- Expressions ----------------------------------------------------------------------------

typedef enum Precedence {
    OR,
    AND,
    COMPARISON,
    SUM,
    PRODUCT,
    PREFIX
} Precedence;

typedef struct Operator {
    const char *symbol;
    Precedence precedence;
    gvm_glvm_opcode opcode;
} Operator;

static const Operator operators[] = {
    {"or", OR, GVM_GLVM_JT},         {"and", AND, GVM_GLVM_JF},
    {"==", COMPARISON, GVM_GLVM_EQ}, {"!=", COMPARISON, GVM_GLVM_EQ},
    {"<", COMPARISON, GVM_GLVM_LT},  {"<=", COMPARISON, GVM_GLVM_LE},
    {">", COMPARISON, GVM_GLVM_GT},  {">=", COMPARISON, GVM_GLVM_GE},
    {"+", SUM, GVM_GLVM_ADD},        {"-", SUM, GVM_GLVM_SUB},
    {"*", PRODUCT, GVM_GLVM_MUL},    {"/", PRODUCT, GVM_GLVM_DIV},
    {"%", PRODUCT, GVM_GLVM_MOD},
};

static void expression(Compiler *compiler, Precedence lowest);

static void number(Compiler *compiler, Token token) {
    char *end = NULL;
    errno = 0;
    if (memchr(token.start, '.', token.length)) {
        emit_push(compiler, gvm_glvm_float(strtof(token.start, &end)));
    } else {
        emit_push(compiler, gvm_glvm_int(strtoll(token.start, &end, 10)));
    }
    if (errno != 0 || end != token.start + token.length) {
        lexer_fail(&compiler->lexer, token, "this number is malformed or out of range");
    }
}

static void call(Compiler *compiler, Token name) {
    int count = 0;
    if (!accept(compiler, ")")) {
        do {
            expression(compiler, OR);
            count++;
        } while (accept(compiler, ","));
        expect(compiler, ")");
    }
    const Builtin *builtin = find_builtin(name);
    if (!builtin) {
        mention_function(compiler, (Function){.name = name, .arity = count});
        emit_named(compiler, GVM_GLVM_CALL, name);
    } else if (count != builtin->arity) {
        lexer_fail(&compiler->lexer, name, "'%s' takes %d argument(s), not %d", builtin->name,
                   builtin->arity, count);
    } else {
        emit_named(compiler, GVM_GLVM_NATIVE, name);
        if (!builtin->has_result) {
            emit_push(compiler, gvm_glvm_bool(false));
        }
    }
}

static void operand(Compiler *compiler) {
    Token token = compiler->lexer.token;
    if (token.kind == TOKEN_NUMBER) {
        number(compiler, take(compiler));
    } else if (token.kind == TOKEN_STRING) {
        take(compiler);
        emit_push(compiler, gvm_glvm_text((gvm_text){token.start + 1, (size_t)token.length - 2}));
    } else if (accept(compiler, "true") || accept(compiler, "false")) {
        emit_push(compiler, gvm_glvm_bool(token_is(token, "true")));
    } else if (accept(compiler, "(")) {
        expression(compiler, OR);
        expect(compiler, ")");
    } else if (accept(compiler, "-")) {
        expression(compiler, PREFIX);
        emit_push(compiler, gvm_glvm_int(-1));
        emit(compiler, GVM_GLVM_MUL);
    } else if (accept(compiler, "not")) {
        expression(compiler, COMPARISON);
        emit(compiler, GVM_GLVM_NOT);
    } else if (token.kind != TOKEN_NAME) {
        lexer_fail(&compiler->lexer, token, "expected an expression");
    } else {
        take(compiler);
        if (accept(compiler, "(")) {
            call(compiler, token);
        } else {
            emit_variable(compiler, GVM_GLVM_GET, token);
        }
    }
}

// The left operand is the result if it decides the matter; otherwise the right one is.
static void short_circuit(Compiler *compiler, const Operator *infix) {
    Label decided = new_label(compiler);
    emit(compiler, GVM_GLVM_DUP);
    emit_jump(compiler, infix->opcode, decided);
    emit(compiler, GVM_GLVM_POP);
    expression(compiler, infix->precedence + 1);
    place(compiler, decided);
}

static const Operator *accept_operator(Compiler *compiler, Precedence lowest) {
    for (size_t i = 0; i < COUNT_OF(operators); i++) {
        if (operators[i].precedence >= lowest && accept(compiler, operators[i].symbol)) {
            return &operators[i];
        }
    }
    return NULL;
}

// Reads an operand and every operator that binds at least as tightly as `lowest`.
static void expression(Compiler *compiler, Precedence lowest) {
    enter(compiler);
    operand(compiler);
    for (const Operator *infix; (infix = accept_operator(compiler, lowest));) {
        if (infix->precedence <= AND) {
            short_circuit(compiler, infix);
            continue;
        }
        expression(compiler, infix->precedence + 1);
        emit(compiler, infix->opcode);
        if (strcmp(infix->symbol, "!=") == 0) {
            emit(compiler, GVM_GLVM_NOT);
        }
    }
    compiler->nesting--;
}

// ---- Statements -----------------------------------------------------------------------------

static void statement(Compiler *compiler);

static void block(Compiler *compiler) {
    int outer_count = compiler->variable_count;
    enter(compiler);
    expect(compiler, "{");
    while (compiler->lexer.token.kind != TOKEN_END && !token_is(compiler->lexer.token, "}")) {
        statement(compiler);
    }
    expect(compiler, "}");
    compiler->nesting--;
    compiler->variable_count = outer_count;
}

static void let_statement(Compiler *compiler) {
    Token name = expect_name(compiler);
    expect(compiler, "=");
    expression(compiler, OR);
    declare(compiler, name);
    emit_named(compiler, GVM_GLVM_SET, name);
    expect(compiler, ";");
}

// An assignment or a call.
static void simple_statement(Compiler *compiler) {
    Token name = expect_name(compiler);
    if (accept(compiler, "(")) {
        call(compiler, name);
        emit(compiler, GVM_GLVM_POP);
    } else {
        expect(compiler, "=");
        expression(compiler, OR);
        emit_variable(compiler, GVM_GLVM_SET, name);
    }
    expect(compiler, ";");
}

static void while_statement(Compiler *compiler) {
    Label again = new_label(compiler);
    Label done = new_label(compiler);
    place(compiler, again);
    expression(compiler, OR);
    emit_jump(compiler, GVM_GLVM_JF, done);
    block(compiler);
    emit_jump(compiler, GVM_GLVM_J, again);
    place(compiler, done);
}

static void if_statement(Compiler *compiler) {
    Label done = new_label(compiler);
    bool has_else = false;
    do {
        Label otherwise = new_label(compiler);
        expression(compiler, OR);
        emit_jump(compiler, GVM_GLVM_JF, otherwise);
        block(compiler);
        has_else = accept(compiler, "else");
        if (has_else) {
            emit_jump(compiler, GVM_GLVM_J, done);
        }
        place(compiler, otherwise);
    } while (has_else && accept(compiler, "if"));
    if (has_else) {
        block(compiler);
    }
    place(compiler, done);
}

// Declares the parameters and binds them, the last first, since that one is on top of the stack.
static int parameters(Compiler *compiler) {
    expect(compiler, "(");
    if (!accept(compiler, ")")) {
        do {
            declare(compiler, expect_name(compiler));
        } while (accept(compiler, ","));
        expect(compiler, ")");
    }
    for (int i = compiler->variable_count; i > compiler->frame_start; i--) {
        emit_named(compiler, GVM_GLVM_SET, compiler->variables[i - 1]);
    }
    return compiler->variable_count - compiler->frame_start;
}

static void function(Compiler *compiler) {
    Token name = expect_name(compiler);
    if (find_builtin(name)) {
        lexer_fail(&compiler->lexer, name, "'%.*s' is built in", name.length, name.start);
    }
    Label after = new_label(compiler);
    Label entry;
    snprintf(entry.name, sizeof entry.name, "%.*s", name.length, name.start);
    emit_jump(compiler, GVM_GLVM_J, after);
    place(compiler, entry);

    compiler->frame_start = compiler->variable_count;
    compiler->in_function = true;
    mention_function(compiler, (Function){name, parameters(compiler), .defined = true});
    block(compiler);
    emit_push(compiler, gvm_glvm_bool(false));
    emit(compiler, GVM_GLVM_RET);
    compiler->in_function = false;
    compiler->variable_count = compiler->frame_start;
    compiler->frame_start = 0;
    place(compiler, after);
}

static void statement(Compiler *compiler) {
    Token token = compiler->lexer.token;
    if (accept(compiler, "let")) {
        let_statement(compiler);
    } else if (accept(compiler, "if")) {
        if_statement(compiler);
    } else if (accept(compiler, "while")) {
        while_statement(compiler);
    } else if (compiler->nesting == 0 && accept(compiler, "fn")) {
        function(compiler);
    } else if (compiler->in_function && accept(compiler, "return")) {
        expression(compiler, OR);
        emit(compiler, GVM_GLVM_RET);
        expect(compiler, ";");
    } else if (token.kind == TOKEN_NAME) {
        simple_statement(compiler);
    } else if (token_is(token, "fn")) {
        lexer_fail(&compiler->lexer, token, "a function must be defined at the top level");
    } else if (token_is(token, "return")) {
        lexer_fail(&compiler->lexer, token, "'return' is outside any function");
    } else {
        lexer_fail(&compiler->lexer, token, "expected a statement");
    }
}

bool twig_compile(const char *path, const char *source, gvm_glvm_program *program) {
    Compiler compiler = {.lexer = lexer_open(path, source), .program = program};
    while (compiler.lexer.token.kind != TOKEN_END) {
        statement(&compiler);
    }
    for (int i = 0; i < compiler.function_count; i++) {
        Token name = compiler.functions[i].name;
        if (!compiler.functions[i].defined) {
            lexer_fail(&compiler.lexer, name, "unknown function '%.*s'", name.length, name.start);
        }
    }
    return !compiler.lexer.failed;
}
