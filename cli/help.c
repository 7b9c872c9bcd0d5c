// --help, laid out from the tables of commands and flags.
#include "commands.h"
#include "console.h"

#include <stdlib.h>

enum {
    FIRST_COLUMN_WIDTH = 29
};

static const char inputs_and_statuses[] =
    "  Golem or GScript source (.gs), glVM text (.gbc), assembly (.gasm) or a binary\n"
    "  (.gvb, .gvm, .gsc); - is standard input. The exit status is 0 when the program\n"
    "  ends, 1 after an uncaught error, 2 when it is refused, and 3 at a limit.\n";

static void print_heading(FILE *stream, const char *heading) {
    fputc('\n', stream);
    console_print(stream, STYLE_BOLD, "%s:", heading);
    fputc('\n', stream);
}

// Frees `term`.
static void print_row(FILE *stream, char *term, const char *summary) {
    console_print(stream, STYLE_NAME, "  %-*s", FIRST_COLUMN_WIDTH, term);
    fprintf(stream, " %s\n", summary);
    free(term);
}

static void print_commands(FILE *stream, bool originals) {
    for (const Command *command = command_table; command->name; command++) {
        if (command_is_original(command) == originals) {
            print_row(stream, heap_format("%s %s", command->name, command->synopsis),
                      command->summary);
        }
    }
}

static void print_flags(FILE *stream, Scope scope) {
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (flag->scopes & scope) {
            char *term =
                heap_format("%2s%c %s %s", flag->alias ? flag->alias : "", flag->alias ? ',' : ' ',
                            flag->name, flag->value ? flag->value : "");
            print_row(stream, term, flag->summary);
        }
    }
}

void help_overview(FILE *stream) {
    console_print(stream, STYLE_BOLD, "Usage:");
    fputs(" gvm [FLAG...] FILE [ARG...]\n"
          "       gvm COMMAND [FLAG...] ...\n\n"
          "Runs, compiles and debugs programs for the Golem, GVM and glVM machines.\n",
          stream);
    print_heading(stream, "Commands");
    print_commands(stream, false);
    print_heading(stream, "Flags of run");
    print_flags(stream, FOR_RUN);
    print_heading(stream, "The original tools' spellings");
    print_commands(stream, true);
    print_heading(stream, "Files");
    fputs(inputs_and_statuses, stream);
}

void help_command(const Command *command) {
    console_print(stdout, STYLE_BOLD, "Usage:");
    printf(" gvm %s [FLAG...]%s%s\n\n%s.\n", command->name, *command->synopsis ? " " : "",
           command->synopsis, command->summary);
    print_heading(stdout, "Flags");
    print_flags(stdout, command->scope);
}

int command_help(const Options *options) {
    if (options->operands.count == 0) {
        help_overview(stdout);
        return STATUS_OK;
    }
    const char *name = options->operands.items[0];
    const Command *command = command_find(name);
    if (!command) {
        console_error("unknown command '%s'", name);
        command_suggest(name);
        return STATUS_REFUSED;
    }
    help_command(command);
    return STATUS_OK;
}
