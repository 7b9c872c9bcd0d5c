// What each command does. Every function gives the status to exit with.
#ifndef GVM_CLI_COMMANDS_H
#define GVM_CLI_COMMANDS_H

#include "options.h"

#include <stdio.h>

int command_run(const Options *options);
int command_check(const Options *options);
int command_compile(const Options *options);
int command_dis(const Options *options);
int command_debug(const Options *options);
int command_dap(const Options *options);
int command_repl(const Options *options);
int command_completion(const Options *options);
int command_help(const Options *options);

// Golem's `-c` and `--ast`, which choose the output's name themselves.
int command_compile_golem(const Options *options);
int command_draw_tree(const Options *options);

void help_overview(FILE *stream);
void help_command(const Command *command);

#endif
