// The gvm command: its table of subcommands, and the way in.
#include "commands.h"
#include "console.h"

const Command command_table[] = {
    {"run", FOR_RUN, OPERANDS_PROGRAM, command_run, "FILE [ARG...]", "Run a program"},
    {"check", FOR_CHECK, OPERANDS_SEVERAL, command_check, "FILE...",
     "Compile and verify programs, and run nothing"},
    {"compile", FOR_COMPILE, OPERANDS_ONE, command_compile, "FILE -o OUT",
     "Write a binary: .gvb, .gvm or .gsc"},
    {"dis", FOR_DIS, OPERANDS_ONE, command_dis, "FILE", "Print a program as assembly"},
    {"debug", FOR_DEBUG, OPERANDS_PROGRAM, command_debug, "FILE [ARG...]",
     "Debug a program in the terminal"},
    {"dap", FOR_OTHERS, OPERANDS_NONE, command_dap, "",
     "Serve the Debug Adapter Protocol to an editor"},
    {"repl", FOR_REPL, OPERANDS_NONE, command_repl, "", "Try GScript or Golem at a prompt"},
    {"completion", FOR_OTHERS, OPERANDS_ONE, command_completion, "bash|zsh|fish",
     "Print a completion script for that shell"},
    {"help", FOR_OTHERS, OPERANDS_OPTIONAL, command_help, "[COMMAND]",
     "Show the flags of a command"},

    {"-r", FOR_RUN, OPERANDS_PROGRAM, command_run, "FILE [ARG...]", "As run"},
    {"-c", FOR_COMPILE, OPERANDS_ONE, command_compile_golem, "FILE",
     "Compile Golem to a .gvm file beside it"},
    {"--ast", FOR_DIS, OPERANDS_ONE, command_draw_tree, "FILE",
     "Draw the syntax tree in ast.dot, for Graphviz"},
    {"--run", FOR_RUN, OPERANDS_PROGRAM, command_run, "FILE [ARG...]", "As run"},
    {"--asm", FOR_DIS, OPERANDS_ONE, command_dis, "FILE", "As dis"},
    {"--compile", FOR_COMPILE, OPERANDS_ONE, command_compile, "FILE -o OUT", "As compile"},
    {0},
};

static int perform(const Options *options) {
    if (options->version) {
        printf("gvm %s\n", gvm_version());
    } else if (options->help && options->command_is_implied) {
        help_overview(stdout);
    } else if (options->help) {
        help_command(options->command);
    } else {
        return options->command->perform(options);
    }
    return STATUS_OK;
}

int main(int count, char **words) {
    console_open();
    if (count < 2) {
        help_overview(stderr);
        return STATUS_REFUSED;
    }
    Options options;
    int status = options_parse(&options, count, words) ? perform(&options) : STATUS_REFUSED;
    options_free(&options);
    return console_close(status);
}
