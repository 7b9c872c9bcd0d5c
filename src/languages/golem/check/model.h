// What the checker makes of a program: its types, the things that its names stand for, and the
// routines that need code.
//
// Invariant: there is one Type for each type, so types compare as pointers.
#ifndef GVM_LANGUAGES_GOLEM_CHECK_MODEL_H
#define GVM_LANGUAGES_GOLEM_CHECK_MODEL_H

#include "base/map.h"
#include "languages/golem/source/syntax.h"

typedef struct Type Type;
typedef struct Symbol Symbol;
typedef struct Routine Routine;
typedef VECTOR(Symbol *) Symbols;

typedef enum TypeKind {
    TYPE_INT,
    TYPE_FLOAT,
    TYPE_BOOL,
    TYPE_CHAR,
    TYPE_GENERIC,
    TYPE_VOID,
    TYPE_INVALID, // Of an expression whose error has been reported. It matches any type.
    TYPE_ARRAY,
    TYPE_OPTION,
    TYPE_CLASS
} TypeKind;

struct Type {
    TypeKind kind;
    int depth;
    Type *element; // Of an array or an option.
    Type *array;   // The types made from this one, once they are needed.
    Type *option;
    const char *name; // See golem_type_name().
    bool holds_option;

    // For a class.
    Symbol *declaration; // NULL while it is only mentioned.
    Symbols fields;
    Symbols methods;
    Map method_places;

    // What the generator has made for it: one more than a place in a table, or 0.
    int32_t printer;
    int32_t layout;
};

typedef enum SymbolKind {
    SYMBOL_VARIABLE,
    SYMBOL_PARAMETER,
    SYMBOL_FIELD,
    SYMBOL_FUNCTION,
    SYMBOL_METHOD,
    SYMBOL_CLASS,
    SYMBOL_SYSCALL
} SymbolKind;

struct Symbol {
    SymbolKind kind;
    gvm_text name;
    Span span;
    Type *type;       // Of a variable; or a class itself.
    Routine *owner;   // Where it is declared. For a field, the constructor.
    Routine *routine; // What calling it runs.
    int32_t number;   // Of a field or a syscall.
    Symbol *hidden;   // What a name in a library's class hides.
    const Node *initialiser;
    Node *const *statement; // Where the checker notes which statement of its block it is in.
    Node *last_use;         // The statement of its block that last mentions it.
    Symbol *next_expiring;
    uint32_t changed_at; // The checker's clock when a method call last changed it.
    bool is_mutable;
    bool is_visible;
    bool is_exported;
    bool is_captured;         // A routine other than its owner uses it,
    bool is_changed_remotely; // and may change it.

    // Where the generator keeps it.
    bool is_global;
    bool is_constant;
    int32_t slot;
    int32_t saved_slot; // Holds the outer call's value of a captured variable.
    Constant constant;
};

typedef enum RoutineKind {
    ROUTINE_MAIN,
    ROUTINE_FUNCTION,
    ROUTINE_CONSTRUCTOR,
    ROUTINE_METHOD,
    ROUTINE_GETTER,
    ROUTINE_SETTER
} RoutineKind;

struct Routine {
    RoutineKind kind;
    int32_t number; // Its place among the routines.
    Symbol *symbol;
    const Node *body;
    Routine *parent;
    Type *class;
    Symbol *receiver;
    Symbol *field; // The one that it only returns or only sets, if it is that simple.
    Symbols parameters;
    Symbols captured;
    Type *result;
    uint64_t changed_fields; // Of its receiver: see golem_field_bit().
    bool reaches_out;        // It or its callees may change variables that are not their own.
    bool is_checked;
    bool is_hidden;
    bool is_queued; // For the generator.
};

typedef enum BuiltinKind {
    BUILTIN_CONVERT, // Just its instruction, if it has one.
    BUILTIN_TO_STR,
    BUILTIN_EMPTY,
    BUILTIN_IS_SOME,
    BUILTIN_IS_NONE,
    BUILTIN_UNWRAP
} BuiltinKind;

// A built-in method. Types are letters as in syscalls.def, and also `b` for bool, `c` for char,
// `r` for the receiver's type and `e` for its element's.
typedef struct Builtin {
    const char *name;
    TypeKind receiver;
    char parameter; // 0 for none.
    char result;
    BuiltinKind kind;
    Opcode opcode; // GOLEM_HLT for none.
} Builtin;

typedef struct Model {
    VECTOR(Routine *) routines; // The top level first, and each before those inside it.
    Symbols inherited;          // The variables of a prompt's earlier entries.
} Model;

// Parses and checks the compilation's source and all that it uses; false if it is refused.
bool golem_check(Compilation *compilation, Model *model);

// As the language writes it.
const char *golem_type_name(Arena *arena, Type *type);

static inline bool golem_is_scalar(const Type *type) {
    return type->kind <= TYPE_CHAR;
}

static inline bool golem_is_string(const Type *type) {
    return type->kind == TYPE_ARRAY && type->element->kind == TYPE_CHAR;
}

// A field's place in a set of fields. Far ones share, which only makes a set seem larger.
static inline uint64_t golem_field_bit(const Symbol *field) {
    return UINT64_C(1) << (field->number % 64);
}

#endif
