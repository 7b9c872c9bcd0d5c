// The checker walks the tree once, in the order of the text, and writes what it finds into it.
//
// Invariant: nothing shadows, so a name stands for at most one symbol at a time.
#ifndef GVM_LANGUAGES_GOLEM_CHECK_CHECKER_H
#define GVM_LANGUAGES_GOLEM_CHECK_CHECKER_H

#include "languages/golem/check/model.h"

// All that is known of one name.
typedef struct Binding {
    Symbol *symbol;
    Type *upcoming;  // A class that an enclosing block has yet to declare.
    Type *mentioned; // A class that a type named, but that no block in sight declares.
} Binding;

typedef struct UsedFile {
    const char *path; // Without `.` and `..`.
    const Source *source;
} UsedFile;

typedef struct Checker {
    Compilation *compilation;
    Arena *arena;
    Allocator *allocator;
    Diagnostics *diagnostics;
    Model *model;
    Type *primitives; // By kind, up to TYPE_INVALID.
    Map binding_places;
    VECTOR(Binding *) bindings;
    Symbols visible; // In order of declaration.
    Map used_libraries;
    VECTOR(UsedFile) used_files;
    Map import_places;
    VECTOR(const Source *) imports; // NULL for a path that names no file.
    Routine *routine;
    Node **statement; // The current one of the innermost block; NULL at the top level.
    int depth;        // Of blocks and files.
    int scope_depth;  // Of blocks alone.
    uint32_t clock;
    bool in_library;
} Checker;

void golem_error(Checker *checker, Span span, const char *format, ...) GVM_PRINTF(3, 4);

// ---- types.c --------------------------------------------------------------------------------

void golem_make_primitives(Checker *checker);
Type *golem_array_of(Checker *checker, Type *element, Span span);
Type *golem_option_of(Checker *checker, Type *element, Span span);

// A letter of syscalls.def or of a Builtin; `receiver` is for the latter.
Type *golem_type_of_letter(Checker *checker, char letter, Type *receiver);

// Only a result may be void.
Type *golem_resolve_type(Checker *checker, const Node *node, bool is_result);

// Lets the types in a block name the classes that it declares further down.
void golem_announce_classes(Checker *checker, Node *statements);

// Reports an expression that lacks the type; `role` says what it is, as in "a condition".
void golem_require_type(Checker *checker, const Node *node, Type *wanted, const char *role);

// ---- names.c --------------------------------------------------------------------------------

Binding *golem_binding(Checker *checker, gvm_text name);
Symbol *golem_new_symbol(Checker *checker, SymbolKind kind, gvm_text name, Span span);
Symbol *golem_declare(Checker *checker, SymbolKind kind, gvm_text name, Span span);

// Returns what golem_close_scope() needs.
size_t golem_open_scope(Checker *checker);
void golem_close_scope(Checker *checker, size_t scope);

// What the name stands for; NULL, with an error, if it is unknown or out of reach from here.
Symbol *golem_look_up(Checker *checker, Span name);

// The method, of those that enclose the current routine, whose object has this field or method.
Routine *golem_method_around(Routine *routine, const Symbol *member);

// Records that the current routine changes a variable, or some fields of a method's object.
void golem_note_change(Checker *checker, Symbol *variable);
void golem_note_fields_change(Checker *checker, Routine *method, uint64_t fields);

// ---- expressions.c and calls.c --------------------------------------------------------------

// Each gives the node its type. Only golem_check_expression() accepts a void call.
void golem_check_expression(Checker *checker, Node *node);
void golem_check_value(Checker *checker, Node *node);
void golem_check_call(Checker *checker, Node *call);

// The receiver has been checked.
void golem_check_method_call(Checker *checker, Node *call);

// Checks an operand of `node`, which takes on its effects.
void golem_check_operand(Checker *checker, Node *node, Node *operand);

// Whether a method call has changed a variable, or a member's object, since the clock showed that.
bool golem_changed_since(const Checker *checker, const Symbol *symbol, uint32_t clock);

// ---- statements.c, declarations.c and using.c -----------------------------------------------

// Checks a block's statements in the current scope.
void golem_check_statements(Checker *checker, Node *block);

Routine *golem_new_routine(Checker *checker, RoutineKind kind, Symbol *symbol);

// `class` is NULL outside a class's body.
void golem_check_function(Checker *checker, Node *node, Type *class);
void golem_check_class(Checker *checker, Node *node);

// The annotations that wait for a block's next `let`.
typedef struct Annotations {
    const Node *getter;
    const Node *setter;
    const Node *unused;
} Annotations;

// Handles an annotation, or a `let` that one drops; false for any other statement.
bool golem_check_annotation(Checker *checker, Node *statement, Annotations *annotations);

Symbol *golem_check_let(Checker *checker, Node *node, SymbolKind kind);
void golem_check_using(Checker *checker, Node *node);

// Declares a built-in library's names, unless that has been done.
void golem_use_library(Checker *checker, const char *name, Span span);

// Whether this is the file's first use.
bool golem_first_use(Checker *checker, const Source *source);

#endif
