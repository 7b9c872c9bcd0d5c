// The syntax tree, and what the later passes learn about it.
//
// Invariant: nesting is bounded, but chains are not. `a + b + c` and `a.f().g()` run down first
// children, and `else if` and `?:` ladders down last children, so a pass follows those with a loop.
#ifndef GVM_LANGUAGES_GSCRIPT_SYNTAX_H
#define GVM_LANGUAGES_GSCRIPT_SYNTAX_H

#include "base/map.h"
#include "base/vector.h"
#include "languages/gscript/lexer.h"

typedef enum NodeKind {
#define NODE(name, title) NODE_##name,
#include "languages/gscript/nodes.def"
#undef NODE
} NodeKind;

typedef struct Node Node;
typedef struct Body Body;
typedef struct Unit Unit;
typedef struct Variable Variable;

struct Node {
    NodeKind kind : 8;
    TokenKind token : 8;    // The operator, if it has one.
    bool parenthesised : 1; // `(o.f)(x)` is no method call.
    bool loud : 1;          // A top-level statement in which other code may run, or that may leave.
    bool settled : 1;       // A use of a global that can only run after the global's definition.
    uint32_t line;          // The line to blame when it fails.
    uint32_t offset;        // Of its own token, which is the name in a NAME, FIELD or CATCH.
    uint32_t length;
    Node *parent;
    Node *first;
    Node *next;
    union {
        Literal literal;
        Body *body; // FUNCTION, OBJECT and MODULE.
        struct {
            const char *name;   // Points into the source.
            Variable *variable; // NULL for a field that is only found at run time.
        };
    };
};

typedef enum VariableKind {
    VARIABLE_LOCAL,
    VARIABLE_FIELD,  // Of the object that was `this` when its owner ran.
    VARIABLE_GLOBAL, // A module's field, or a local that outlives a prompt's entry.
    VARIABLE_MODULE
} VariableKind;

struct Variable {
    VariableKind kind;
    gvm_text name;
    Body *owner;
    Variable *next;        // In its owner's list.
    gvm_index index;       // Its slot or its global, once code generation has given it one.
    uint32_t visible_from; // The offset from which a field is seen by its owner's own statements.

    // Of a local. The times count the nodes that the resolver has passed.
    bool parameter;
    bool forked;         // Declared by `name = fork()`.
    bool written_inside; // Assigned by a function that captures it.
    size_t last_write;
    size_t first_capture;     // 0 if it is never captured.
    uint32_t first_statement; // Its owner's statements that mention it, counting from 1.
    uint32_t last_statement;
    gvm_index end; // The label at which debuggers stop showing it.

    // Of a global.
    size_t writes;
    const Node *definition; // The literal that a top-level statement assigns to it.
    bool escapes;           // It is read, other than to be constructed or, once settled, called.
    bool constant;          // It never holds anything but its definition.
};

typedef struct VariableList {
    Variable *first;
    Variable *last;
} VariableList;

typedef struct Capture {
    Variable *variable;
    gvm_index slot; // A local that holds a copy, or GVM_NONE.
} Capture;

// A statement `name = v` or `this.name = v`, which may turn out to declare something.
typedef struct Assignment {
    gvm_text name;
    uint32_t end;
    bool through_this;
} Assignment;

typedef enum BodyKind {
    BODY_MODULE,
    BODY_OBJECT,
    BODY_FUNCTION
} BodyKind;

typedef VECTOR(Body *) Bodies;

// What spreads along the calls that hand on `this`.
typedef enum FlowKind {
    FLOW_MODULE, // From caller to callee: `this` may be a module.
    FLOW_NEED,   // From callee to caller: `this` is needed.
    FLOW_COUNT
} FlowKind;

typedef struct Flow {
    bool reached;
    Bodies next;
} Flow;

// A top level, an object literal or a function.
struct Body {
    BodyKind kind;
    Body *outer;
    Unit *unit;
    const Node *node;
    gvm_text name; // For traces.
    bool is_named; // It is assigned to that name.

    // From the parser.
    uint32_t parameters; // They are the first locals.
    uint32_t end_line;
    bool returns_this;
    bool returns_other;
    bool ends_in_return;
    bool has_try;
    VECTOR(Assignment) assignments;

    Map local_names;
    Map field_names;
    VariableList locals;
    VariableList fields;
    Variable self; // Its `this`.

    // From the resolver. An object literal usually runs inline, in the frame of the body around it.
    Body *frame;
    VECTOR(Capture) captures;
    Map capture_positions;
    uint32_t statements;
    size_t loop_depth;
    size_t loop_start;  // The time at which the outermost open loop began.
    bool repeats;       // The literal may be evaluated more than once.
    bool uses_this;     // It mentions `this`, or a field of it.
    bool leaks_this;    // It is a function that uses `this` as a value.
    bool calls_unknown; // It hands `this` to a callee that is only known at run time.

    // From the search for constants.
    const Variable *constant; // The global that always holds it.
    Flow flows[FLOW_COUNT];

    bool has_receiver;
    gvm_index function;
};

typedef struct Import {
    Span name;
    Unit *unit;
    bool done; // An earlier entry of the prompt has run it.
} Import;

// One module.
struct Unit {
    const Source *source;
    gvm_text name; // As its `module` line has it.
    bool bundled;
    Body *body;
    Node *tree;
    VECTOR(Import) imports;
    Variable variable; // What its name means.

    Unit *importer;      // The one that first asked for it.
    size_t imports_seen; // Progress through `imports` while loading.
    bool done;           // An earlier entry of the prompt has run it.
    bool leaks;          // Its object is used as a value.
    gvm_index space;
    gvm_index source_index;
};

static inline gvm_text node_name(const Node *node) {
    return (gvm_text){node->name, node->length};
}

static inline Span node_span(const Node *node, const Unit *unit) {
    return (Span){unit->source, node->offset, node->length};
}

static inline bool node_is_loop(const Node *node) {
    return node->kind == NODE_WHILE || node->kind == NODE_FOR;
}

// Whether the node is an expression, and no assignment.
static inline bool node_is_query(const Node *node) {
    return node->kind < NODE_ASSIGN;
}

// Whether the node is the first child of a node of that kind.
static inline bool node_leads(const Node *node, NodeKind kind) {
    return node->parent->kind == kind && node->parent->first == node;
}

static inline bool node_is_overwritten(const Node *node) {
    return node_leads(node, NODE_ASSIGN) || node_leads(node, NODE_VAR);
}

static inline bool node_is_written(const Node *node) {
    return node_is_overwritten(node) || node_leads(node, NODE_UPDATE) ||
           node_leads(node, NODE_STEP);
}

static inline bool node_names_module(const Node *node) {
    return node->kind == NODE_NAME && node->variable != NULL &&
           node->variable->kind == VARIABLE_MODULE;
}

// Whether a call takes its `this` from this callee's left side.
static inline bool node_is_method(const Node *node) {
    return (node->kind == NODE_FIELD || node->kind == NODE_INDEX) && !node->parenthesised &&
           node_leads(node, NODE_CALL);
}

// A captured local needs a box only if it may change once a closure holds it.
static inline bool variable_is_boxed(const Variable *variable) {
    return variable->first_capture != 0 &&
           (variable->written_inside || variable->last_write > variable->first_capture);
}

// How many nodes there are from this one, which may be NULL, to its last sibling.
uint32_t gscript_count_nodes(const Node *node);

// Visits a tree in source order without recursion.
typedef struct Visitor {
    void (*enter)(void *context, Node *node);
    void (*leave)(void *context, Node *node);
} Visitor;

void gscript_walk(Node *root, Visitor visitor, void *context);

// Writes a parsed unit's tree for Graphviz.
void gscript_draw(Arena *arena, const Unit *unit, Buffer *output);

Body *gscript_new_body(Arena *arena, BodyKind kind, Body *outer, Unit *unit);

// NULL if `names`, a body's locals or fields, lacks it.
Variable *gscript_find(const Map *names, gvm_text name);

// A local that is in no list and no map yet.
Variable *gscript_new_variable(Arena *arena, Body *owner, gvm_text name);
void gscript_list_variable(VariableList *list, Variable *variable);

// Both give the existing variable if there is one.
Variable *gscript_declare_local(Arena *arena, Body *body, gvm_text name);
Variable *gscript_declare_field(Arena *arena, Body *body, gvm_text name);

// The frame's entry for a variable of an outer frame. A new one is added if need be.
Capture *gscript_capture(Arena *arena, Body *frame, Variable *variable);

#endif
