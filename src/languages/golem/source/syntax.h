// The syntax tree. The parser gives it its shape, and the checker its meaning.
//
// Invariant: only `left` links can run deeper than FRONT_MAX_NESTING, as they do in `a + b + c`
// or `a.add(1).add(2)`. Such a chain is walked down by `left` and back up by `outer`, in a loop.
#ifndef GVM_LANGUAGES_GOLEM_SOURCE_SYNTAX_H
#define GVM_LANGUAGES_GOLEM_SOURCE_SYNTAX_H

#include "languages/golem/source/lexer.h"

typedef enum NodeKind {
    NODE_LITERAL,       // `value`
    NODE_CHAR,          // `value`, an int
    NODE_INTERPOLATION, // `list` of literals and names
    NODE_NAME,          // `name`
    NODE_ARRAY,         // `list`
    NODE_EMPTY_ARRAY,   // [::`right`]
    NODE_NONE,          // None<`right`>
    NODE_UNARY,         // `token` `right`
    NODE_BINARY,        // `left` `token` `right`
    NODE_INDEX,         // `left`[`right`]
    NODE_CALL,          // `name`(`list`)
    NODE_METHOD_CALL,   // `left`.`name`(`list`)

    NODE_TYPE_NAME,   // `name`
    NODE_TYPE_OPTION, // option<`right`>
    NODE_TYPE_ARRAY,  // `right`[]

    NODE_BLOCK,      // `list`
    NODE_USING,      // `value`; the checker puts the file's block in `body`
    NODE_LET,        // `name` = `right`
    NODE_PARAMETER,  // `name`: `right`
    NODE_FUNCTION,   // `name`(`list`) -> `right` `body`
    NODE_CLASS,      // `name`(`list`) `body`
    NODE_IF,         // `list` of branches
    NODE_BRANCH,     // `right` `body`, with no `right` for the final else
    NODE_WHILE,      // `right` `body`
    NODE_RETURN,     // `right`, if any
    NODE_ANNOTATION, // `name`
    NODE_ASSIGN,     // `left` := `right`
    NODE_DROPPED     // A statement that the checker found to do nothing.
} NodeKind;

typedef struct Node Node;
struct Node {
    NodeKind kind;
    TokenKind token;
    Span span;
    Span name; // For an operation, its operator.
    Constant value;
    Node *left;
    Node *right;
    Node *body;
    Node *list;
    Node *next;  // In a list.
    Node *outer; // The node whose `left` this is.
    bool is_mutable;
    bool is_parenthesised;
    bool is_file; // A block that opens no scope.

    // What the checker finds.
    bool calls;              // Evaluating it calls a function, a constructor or a class's method.
    bool reaches_out;        // One of those may change variables that are not its own.
    bool disturbs_target;    // Its operands call a method on the variable that it updates.
    Opcode opcode;           // For an operator.
    int32_t count;           // Of its elements or arguments.
    uint64_t changed_fields; // The current object's, as in Routine.
    const struct Builtin *builtin;
    struct Type *type;
    struct Symbol *symbol;
    struct Symbol *expiring; // The first of the variables whose last use is in this statement.
};

// The file's statements as a block. It is whole only if no error was reported.
Node *golem_parse(Compilation *compilation, const Source *source);

// Writes the tree for Graphviz.
void golem_draw_syntax(Arena *arena, const Node *root, Buffer *output);

#endif
