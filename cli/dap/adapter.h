// gvm dap. adapter.c runs the program and routes requests; launch.c serves those that set it up,
// and inspection.c those that look at it.
//
// One OS thread does everything: the debugger interrupts a running program several times a second
// to send its output on and to serve any request that is waiting.
#ifndef GVM_CLI_DAP_ADAPTER_H
#define GVM_CLI_DAP_ADAPTER_H

#include "dap/channel.h"
#include "debug/debugger.h"

typedef enum ReferenceKind {
    REFERENCE_LOCALS,
    REFERENCE_GLOBALS,
    REFERENCE_STACK,
    REFERENCE_CONTAINER
} ReferenceKind;

// Something that the client may expand.
typedef struct Reference {
    ReferenceKind kind;
    size_t frame;          // For a scope.
    gvm_binding container; // For the rest.
} Reference;

// What the client has been given numbers for: a position here, plus one.
// Invariant: it is emptied whenever the program resumes.
typedef struct Handles {
    Arena arena;
    VECTOR(gvm_frame) frames;
    VECTOR(Reference) references;
} Handles;

typedef struct Adapter {
    Channel channel;
    Debugger debugger;
    Options options;
    json_t *launch; // The arguments of the launch, which `options` points into.
    char *program;
    int first_line; // The client counts from 0 or from 1.
    int first_column;

    bool configured;
    bool started;
    bool stop_on_entry;
    bool no_debug;
    bool pause_wanted;
    bool disconnecting;

    const Stop *stop; // NULL unless the program is stopped.
    Handles handles;
    Buffer output;      // What the program has printed and the client has not seen.
    Buffer problem;     // Why the request in hand fails, if it does.
    json_t *follow_ups; // The bodies of the breakpoint events to send after its response.
} Adapter;

// Gives the response's body or NULL. To refuse the request, it adds to `adapter->problem`.
typedef json_t *Handler(Adapter *adapter, const json_t *arguments);

Handler dap_initialize;
Handler dap_launch;
Handler dap_set_breakpoints;
Handler dap_set_function_breakpoints;
Handler dap_set_exception_breakpoints;

Handler dap_threads;
Handler dap_stack_trace;
Handler dap_scopes;
Handler dap_variables;
Handler dap_evaluate;
Handler dap_source;
Handler dap_exception_info;

// Adds to `adapter->problem`, and gives the NULL for a handler to return.
json_t *adapter_refuse(Adapter *adapter, const char *format, ...) GVM_PRINTF(2, 3);

// The protocol's Source for one of the module's paths, or NULL if it has no text.
json_t *adapter_describe_source(const Adapter *adapter, const char *path);

// The source that the client knows by that reference, or NULL.
const SourceFile *adapter_find_source(const Adapter *adapter, size_t reference);

// A member as a string, or NULL; and as a number from 0 up, or 0.
const char *member_string(const json_t *object, const char *name);
size_t member_count(const json_t *object, const char *name);

#endif
