// Completion scripts for bash, zsh and fish, written from the tables of commands and flags.
#include "commands.h"
#include "console.h"

#include <string.h>

static void print_choices(const char *choices) {
    for (; *choices; choices++) {
        putchar(*choices == '|' ? ' ' : *choices);
    }
}

static bool names_a_file(const Flag *flag) {
    return flag->value && !flag_has_choices(flag) && !flag->expected;
}

static void print_command_names(void) {
    for (const Command *command = command_table; command->name; command++) {
        if (!command_is_original(command)) {
            printf("%s%s", command == command_table ? "" : " ", command->name);
        }
    }
}

// Only `completion` and `help` take words that are not files.
static bool takes_words(const Command *command) {
    return command->scope == FOR_OTHERS && command->operands != OPERANDS_NONE;
}

static void print_words(const Command *command) {
    if (command->perform == command_help) {
        print_command_names();
    } else {
        print_choices(command->synopsis);
    }
}

// ---- bash -----------------------------------------------------------------------------------

static void write_bash_values(void) {
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (flag_has_choices(flag)) {
            printf("    %s) words='", flag->name);
            print_choices(flag->value);
            printf("' ;;\n");
        } else if (flag->value) {
            printf("    %s%s%s) %sreturn ;;\n", flag->name, flag->alias ? "|" : "",
                   flag->alias ? flag->alias : "",
                   names_a_file(flag) ? "" : "compopt +o default 2>/dev/null; ");
        }
    }
}

static void write_bash_command(const char *pattern, const Command *command) {
    printf("    %s) flags='", pattern);
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (flag->scopes & command->scope) {
            printf(" %s", flag->name);
        }
    }
    if (takes_words(command)) {
        printf("' words='");
        print_words(command);
    }
    printf("' ;;\n");
}

static void write_bash(void) {
    printf("# shellcheck shell=bash\n"
           "_gvm() {\n"
           "    local word=${COMP_WORDS[COMP_CWORD]} flags words=\n"
           "    COMPREPLY=()\n"
           "    case ${COMP_WORDS[1]} in\n");
    for (const Command *command = command_table; command->name; command++) {
        write_bash_command(command->name, command);
    }
    write_bash_command("*", command_find("run"));
    printf("    esac\n"
           "    if ((COMP_CWORD == 1)); then words='");
    print_command_names();
    printf("'; fi\n"
           "    if [[ $word == -* ]]; then words=$flags; fi\n"
           "    case ${COMP_WORDS[COMP_CWORD - 1]} in\n");
    write_bash_values();
    printf("    esac\n"
           "    while read -r word; do COMPREPLY+=(\"$word\"); done \\\n"
           "        < <(compgen -W \"$words\" -- \"$word\")\n"
           "}\n"
           "complete -o default -F _gvm gvm\n");
}

// ---- zsh ------------------------------------------------------------------------------------

static void write_zsh_flag(const Flag *flag, const char *name) {
    printf("        '%s[%s]", name, flag->summary);
    if (flag_has_choices(flag)) {
        printf(":value:(");
        print_choices(flag->value);
        printf(")");
    } else if (flag->value) {
        printf(":%s:%s", flag->value, names_a_file(flag) ? "_files" : " ");
    }
    printf("' \\\n");
}

static void write_zsh_command(const Command *command) {
    printf("    _arguments \\\n");
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (flag->scopes & command->scope) {
            write_zsh_flag(flag, flag->name);
            if (flag->alias) {
                write_zsh_flag(flag, flag->alias);
            }
        }
    }
    if (takes_words(command)) {
        printf("        '1:word:(");
        print_words(command);
        printf(")' ;;\n");
    } else {
        printf("        '*:file:_files' ;;\n");
    }
}

static void write_zsh(void) {
    printf("#compdef gvm\n"
           "if ((CURRENT == 2)) && [[ $PREFIX != -* ]]; then\n"
           "    _alternative 'commands:command:(");
    print_command_names();
    printf(")' 'files:file:_files'\n"
           "    return\n"
           "fi\n"
           "case $words[2] in\n");
    for (const Command *command = command_table; command->name; command++) {
        if (!command_is_original(command)) {
            printf("%s)\n    shift words\n    ((CURRENT--))\n", command->name);
            write_zsh_command(command);
        }
    }
    printf("*)\n");
    write_zsh_command(command_find("run"));
    printf("esac\n");
}

// ---- fish -----------------------------------------------------------------------------------

static void write_fish_flag(const Flag *flag) {
    printf("complete -c gvm -n '%s", flag->scopes & FOR_RUN ? "__fish_use_subcommand; or " : "");
    printf("__fish_seen_subcommand_from");
    for (const Command *command = command_table; command->name; command++) {
        if ((flag->scopes & command->scope) && !command_is_original(command)) {
            printf(" %s", command->name);
        }
    }
    printf("' -l %s", flag->name + strlen("--"));
    if (flag->alias) {
        printf(" -s %s", flag->alias + strlen("-"));
    }
    if (flag_has_choices(flag)) {
        printf(" -x -a '");
        print_choices(flag->value);
        printf("'");
    } else if (flag->value) {
        printf(names_a_file(flag) ? " -r" : " -x");
    }
    printf(" -d '%s'\n", flag->summary);
}

static void write_fish(void) {
    for (const Command *command = command_table; command->name; command++) {
        if (!command_is_original(command)) {
            printf("complete -c gvm -n __fish_use_subcommand -a %s -d '%s'\n", command->name,
                   command->summary);
        }
        if (takes_words(command)) {
            printf("complete -c gvm -n '__fish_seen_subcommand_from %s' -f -a '", command->name);
            print_words(command);
            printf("'\n");
        }
    }
    for (const Flag *flag = flag_table; flag->name; flag++) {
        write_fish_flag(flag);
    }
}

int command_completion(const Options *options) {
    static const struct {
        const char *name;
        void (*write)(void);
    } shells[] = {{"bash", write_bash}, {"zsh", write_zsh}, {"fish", write_fish}};

    const char *name = options->operands.items[0];
    for (size_t i = 0; i < COUNT_OF(shells); i++) {
        if (strcmp(shells[i].name, name) == 0) {
            shells[i].write();
            return STATUS_OK;
        }
    }
    console_error("completion takes %s, not '%s'", options->command->synopsis, name);
    return STATUS_REFUSED;
}
