#include "editor.h"

#include "console.h"

#include <errno.h>
#include <histedit.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    HISTORY_SIZE = 1000
};

static const char byte_order_mark[] = "\xEF\xBB\xBF";

static const char *show_prompt(EditLine *terminal) {
    const Editor *editor;
    el_get(terminal, EL_CLIENTDATA, &editor);
    return editor->prompt;
}

static void open_history(Editor *editor, const char *name) {
    HistEvent event;
    history(editor->history, &event, H_SETSIZE, HISTORY_SIZE);
    history(editor->history, &event, H_SETUNIQUE, 1);
    const char *home = getenv("HOME");
    if (home && *home) {
        editor->history_path = heap_format("%s/%s", home, name);
        history(editor->history, &event, H_LOAD, editor->history_path);
    }
    el_set(editor->terminal, EL_HIST, history, editor->history);
}

void editor_open(Editor *editor, const char *history_name) {
    *editor = (Editor){.inbox.pending.allocator = heap, .line.allocator = heap};
    if (!isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO)) {
        return;
    }
    // libedit drops what is not in the locale's character set, and programs are UTF-8.
    if (!setlocale(LC_CTYPE, "") || MB_CUR_MAX == 1) {
        setlocale(LC_CTYPE, "C.UTF-8");
    }
    editor->terminal = el_init("gvm", stdin, stdout, stderr);
    if (!editor->terminal) {
        return;
    }
    el_set(editor->terminal, EL_CLIENTDATA, editor);
    el_set(editor->terminal, EL_PROMPT, show_prompt);
    el_set(editor->terminal, EL_EDITOR, "emacs");
    el_set(editor->terminal, EL_SIGNAL, 1);
    el_set(editor->terminal, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor->terminal, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_set(editor->terminal, EL_BIND, "\033[3~", "ed-delete-next-char", NULL);
    editor->history = history_init();
    if (editor->history) {
        open_history(editor, history_name);
    }
    el_source(editor->terminal, NULL);
}

void editor_close(Editor *editor) {
    if (editor->terminal) {
        el_end(editor->terminal);
    }
    if (editor->history) {
        history_end(editor->history);
    }
    free(editor->history_path);
    buffer_free(&editor->line);
    inbox_free(&editor->inbox);
}

static void do_nothing(int number) {
    (void)number;
}

static InboxResult read_from_terminal(Editor *editor, gvm_text *line) {
    // Ctrl-C must end the read, and must not be saved up for the program's next run.
    struct sigaction previous;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = do_nothing}, &previous);
    console_flush();
    int count;
    const char *typed = el_gets(editor->terminal, &count);
    bool interrupted = !typed && count < 0 && errno == EINTR;
    sigaction(SIGINT, &previous, NULL);
    if (!typed) {
        putchar('\n');
        return interrupted ? INBOX_INTERRUPTED : INBOX_END;
    }
    *line = text_of(typed);
    return INBOX_OK;
}

InboxResult editor_read(Editor *editor, const char *prompt) {
    editor->prompt = prompt;
    gvm_text line = text_of("");
    InboxResult result = editor->terminal ? read_from_terminal(editor, &line)
                                          : inbox_take_line(&editor->inbox, SIZE_MAX, &line);
    line.length -= text_ends_with(line, "\n");
    line.length -= text_ends_with(line, "\r");
    size_t mark = sizeof byte_order_mark - 1;
    if (line.length >= mark && memcmp(line.bytes, byte_order_mark, mark) == 0) {
        line = (gvm_text){line.bytes + mark, line.length - mark};
    }
    buffer_truncate(&editor->line, 0);
    buffer_add_text(&editor->line, line);
    return result;
}

void editor_remember(Editor *editor, const char *entry) {
    HistEvent event;
    if (editor->history && entry[strspn(entry, " \t\n")] != '\0') {
        history(editor->history, &event, H_ENTER, entry);
        // Saved at once, as the process may be killed rather than left.
        if (editor->history_path) {
            history(editor->history, &event, H_SAVE, editor->history_path);
        }
    }
}
