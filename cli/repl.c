// gvm repl: reads entries, each of as many lines as it needs, and runs them in one VM.
#include "commands.h"
#include "console.h"
#include "editor.h"
#include "host.h"

#include <gvm/tools.h>

#include <string.h>

typedef struct Dialect {
    const char *language;
    const char *prompt;
    const char *continuation;
    const char *history;
} Dialect;

// The first is the default.
static const Dialect dialects[] = {
    {"gscript", "gscript> ", "    ...> ", ".gvm_gscript_history"},
    {"golem", "golem> ", "  ...> ", ".gvm_golem_history"},
};

typedef struct Repl {
    const Dialect *dialect;
    Host host;
    Editor editor;
    gvm_prompt *prompt;
    Buffer entry;
} Repl;

static gvm_status run_entry(Repl *repl) {
    host_start_limits(&repl->host);
    gvm_status status = gvm_prompt_run(repl->prompt, buffer_text(&repl->entry));
    if (status == GVM_INCOMPLETE) {
        return status;
    }
    if (status == GVM_INTERRUPTED && repl->editor.terminal) {
        putchar('\n'); // After the terminal's "^C".
    }
    host_report(&repl->host, status);
    if (status != GVM_OK && status != GVM_REFUSED && status != GVM_EXITED) {
        gvm_cancel(repl->host.vm);
    }
    buffer_truncate(&repl->entry, repl->entry.length - 1);
    editor_remember(&repl->editor, buffer_text(&repl->entry).bytes);
    buffer_truncate(&repl->entry, 0);
    return status;
}

static int converse(Repl *repl) {
    while (!console_is_broken()) {
        bool continues = repl->entry.length > 0;
        InboxResult result = editor_read(&repl->editor, continues ? repl->dialect->continuation
                                                                  : repl->dialect->prompt);
        if (result == INBOX_END) {
            if (continues) {
                console_error("the input ends in the middle of an entry");
            }
            break;
        }
        if (result == INBOX_INTERRUPTED) {
            buffer_truncate(&repl->entry, 0);
        } else if (continues || repl->editor.line.length > 0) {
            buffer_add_text(&repl->entry, buffer_text(&repl->editor.line));
            buffer_add_byte(&repl->entry, '\n');
            if (run_entry(repl) == GVM_EXITED) {
                return host_exit_status(&repl->host, GVM_EXITED);
            }
        }
    }
    return STATUS_OK;
}

static int start(Repl *repl) {
    gvm_status status = host_open(&repl->host);
    if (status == GVM_OK) {
        status = gvm_prompt_new(repl->host.vm, repl->dialect->language, &repl->prompt);
    }
    if (status != GVM_OK) {
        return host_report(&repl->host, status);
    }
    if (repl->editor.terminal) {
        host_catch_interrupts(&repl->host);
        console_print(stdout, STYLE_FAINT, "gvm %s. Ctrl-C stops an entry; Ctrl-D leaves.",
                      gvm_version());
        putchar('\n');
    }
    return converse(repl);
}

int command_repl(const Options *options) {
    Repl repl = {.host.options = options, .entry.allocator = heap};
    for (size_t i = 0; i < COUNT_OF(dialects) && !repl.dialect; i++) {
        if (!options->language || strcmp(options->language, dialects[i].language) == 0) {
            repl.dialect = &dialects[i];
        }
    }
    if (!repl.dialect) {
        console_error("the prompt speaks gscript or golem, not %s", options->language);
        return STATUS_REFUSED;
    }
    editor_open(&repl.editor, repl.dialect->history);
    repl.host.input = inbox_reader(&repl.editor.inbox);
    int status = start(&repl);
    host_close(&repl.host);
    editor_close(&repl.editor);
    buffer_free(&repl.entry);
    return status;
}
