// The command line. Commands and flags are declared once, in tables from which parsing, --help,
// "did you mean" and shell completion all derive.
#ifndef GVM_CLI_OPTIONS_H
#define GVM_CLI_OPTIONS_H

#include "heap.h"

// Each flag lists the commands that take it as a set of these.
typedef enum Scope {
    FOR_RUN = 1,
    FOR_CHECK = 2,
    FOR_COMPILE = 4,
    FOR_DIS = 8,
    FOR_DEBUG = 16,
    FOR_REPL = 32,
    FOR_OTHERS = 64,
    FOR_ALL = 127
} Scope;

typedef enum Operands {
    OPERANDS_NONE,
    OPERANDS_ONE,
    OPERANDS_OPTIONAL,
    OPERANDS_SEVERAL,
    OPERANDS_PROGRAM // A file, after which every word is the program's own.
} Operands;

typedef struct Options Options;

typedef struct Command {
    const char *name; // One that starts with '-' is an original tool's spelling.
    Scope scope;
    Operands operands;
    int (*perform)(const Options *options);
    const char *synopsis;
    const char *summary;
} Command;

typedef struct Flag {
    const char *name;
    const char *alias; // A short name, or NULL.
    const char *value; // NULL, a placeholder, or the choices with '|' between them.
    unsigned scopes;
    bool (*apply)(Options *options, const char *value); // False if the value is malformed.
    const char *summary;
    const char *expected; // What a value must be, where it can be malformed.
} Flag;

// A limit, and how the user wrote it. `text` is NULL when there is none.
typedef struct Limit {
    const char *text;
    uint64_t amount;
} Limit;

typedef VECTOR(const char *) Words;

struct Options {
    const Command *command;
    bool command_is_implied; // As in `gvm FILE`.
    const char *invoked_as;
    Words operands;
    Words libraries;
    const char *language;
    const char *output;
    const char *profile;
    Limit fuel;
    Limit memory;        // In bytes.
    Limit timeout;       // In milliseconds.
    const char *jit_log; // As given, or NULL.
    bool perf_map;
    const char *jit;      // As given, or NULL.
    unsigned input_flags; // Any of gvm_input_flag.
    bool sandbox;
    bool trace;
    bool core;
    bool dot;
    bool help;
    bool version;
};

// Both end with an entry whose name is NULL.
extern const Command command_table[];
extern const Flag flag_table[];

// Fills `options`, which is to be freed in any case; false after reporting a mistake.
bool options_parse(Options *options, int count, char **words);
void options_free(Options *options);

// The command of that name, or NULL.
const Command *command_find(const char *name);

// Prints the nearest command's name, if one is near.
void command_suggest(const char *name);

bool command_is_original(const Command *command);
bool flag_has_choices(const Flag *flag);

#endif
