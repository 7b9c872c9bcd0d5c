#include "options.h"

#include "console.h"

#include <string.h>

// ---- Commands -------------------------------------------------------------------------------

const Command *command_find(const char *name) {
    for (const Command *command = command_table; command->name; command++) {
        if (strcmp(command->name, name) == 0) {
            return command;
        }
    }
    return NULL;
}

bool command_is_original(const Command *command) {
    return command->name[0] == '-';
}

void command_suggest(const char *name) {
    Suggestion suggestion = {.word = text_of(name)};
    for (const Command *command = command_table; command->name; command++) {
        suggestion_consider(&suggestion, text_of(command->name));
    }
    console_suggest(&suggestion);
}

// ---- Flags ----------------------------------------------------------------------------------

static const Flag *find_flag(gvm_text name) {
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (text_is(name, flag->name) || (flag->alias && text_is(name, flag->alias))) {
            return flag;
        }
    }
    return NULL;
}

static void report_unknown_flag(const Options *options, gvm_text name) {
    console_error("unknown flag '%.*s'", TEXT_FORMAT(name));
    Suggestion suggestion = {.word = name};
    for (const Flag *flag = flag_table; flag->name; flag++) {
        if (flag->scopes & options->command->scope) {
            suggestion_consider(&suggestion, text_of(flag->name));
        }
    }
    console_suggest(&suggestion);
}

static bool check_choice(const Flag *flag, const char *value) {
    Suggestion suggestion = {.word = text_of(value)};
    for (const char *rest = flag->value; *rest;) {
        gvm_text choice = {rest, strcspn(rest, "|")};
        if (text_is(choice, value)) {
            return true;
        }
        suggestion_consider(&suggestion, choice);
        rest += choice.length + (rest[choice.length] == '|');
    }
    console_error("%s takes %s, not '%s'", flag->name, flag->value, value);
    console_suggest(&suggestion);
    return false;
}

static bool apply_flag(Options *options, const Flag *flag, const char *value) {
    if (!flag->value != !value) {
        console_error("%s %s%s", flag->name,
                      value ? "takes no value" : "needs a value: ", value ? "" : flag->value);
        return false;
    }
    if (value && flag_has_choices(flag) && !check_choice(flag, value)) {
        return false;
    }
    if (!flag->apply(options, value)) {
        console_error("%s takes %s, not '%s'", flag->name, flag->expected, value);
        return false;
    }
    return true;
}

// Takes the flag at `*cursor`, and the word after it if that is its value.
static bool parse_flag(Options *options, char ***cursor) {
    const char *word = *(*cursor)++;
    gvm_text name = {word, strcspn(word, "=")};
    const Flag *flag = find_flag(name);
    if (!flag) {
        report_unknown_flag(options, name);
        return false;
    }
    if (!(flag->scopes & options->command->scope)) {
        console_error("'gvm %s' does not take %.*s", options->command->name, TEXT_FORMAT(name));
        return false;
    }
    const char *value = word[name.length] == '=' ? word + name.length + 1 : NULL;
    if (!value && flag->value && **cursor) {
        value = *(*cursor)++;
    }
    return apply_flag(options, flag, value);
}

// ---- The whole line -------------------------------------------------------------------------

static bool check_operands(const Options *options) {
    const Command *command = options->command;
    size_t count = options->operands.count;
    bool takes_any_count =
        command->operands == OPERANDS_SEVERAL || command->operands == OPERANDS_PROGRAM;
    size_t most = command->operands == OPERANDS_NONE ? 0 : 1;
    if (count == 0 && most > 0 && command->operands != OPERANDS_OPTIONAL) {
        console_error("expected 'gvm %s %s'", command->name, command->synopsis);
        return false;
    }
    if (count > most && !takes_any_count) {
        console_error("unexpected argument '%s'", options->operands.items[most]);
        return false;
    }
    return true;
}

static bool check_combinations(const Options *options) {
    if (options->sandbox && options->libraries.count > 0) {
        console_error("--sandbox allows no native libraries: drop it or --library");
        return false;
    }
    return true;
}

static bool parse_words(Options *options, char **cursor) {
    bool flags_ended = false;
    while (*cursor) {
        const char *word = *cursor;
        if (flags_ended || word[0] != '-' || word[1] == '\0') {
            VECTOR_PUSH(heap, &options->operands, word);
            flags_ended = flags_ended || options->command->operands == OPERANDS_PROGRAM;
            cursor++;
        } else if (strcmp(word, "--") == 0) {
            flags_ended = true;
            cursor++;
        } else if (!parse_flag(options, &cursor)) {
            return false;
        }
    }
    return options->help || options->version ||
           (check_operands(options) && check_combinations(options));
}

bool options_parse(Options *options, int count, char **words) {
    const Command *named = count > 1 ? command_find(words[1]) : NULL;
    *options = (Options){
        .command = named ? named : command_find("run"),
        .command_is_implied = !named,
        .invoked_as = words[0],
    };
    if (parse_words(options, words + (named ? 2 : 1))) {
        return true;
    }
    fprintf(stderr, "Try 'gvm %s%s--help'.\n", named ? named->name : "", named ? " " : "");
    return false;
}

void options_free(Options *options) {
    VECTOR_FREE(heap, &options->operands);
    VECTOR_FREE(heap, &options->libraries);
}
