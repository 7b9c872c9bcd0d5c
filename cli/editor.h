// Lines typed at a prompt. On a terminal they come through libedit, with history; from a script
// they come as they are, and no prompt is shown.
//
// Invariant: an Editor does not move between editor_open() and editor_close().
#ifndef GVM_CLI_EDITOR_H
#define GVM_CLI_EDITOR_H

#include "inbox.h"

typedef struct Editor {
    Inbox inbox;
    Buffer line;
    const char *prompt;
    struct editline *terminal; // NULL for a script.
    struct history *history;
    char *history_path; // NULL when there is no home to keep it in.
} Editor;

// History is kept between runs in the file of that name in the user's home.
void editor_open(Editor *editor, const char *history_name);
void editor_close(Editor *editor);

// Reads into `editor->line`, without the line's end. Ctrl-C drops the line, and nothing else.
InboxResult editor_read(Editor *editor, const char *prompt);

void editor_remember(Editor *editor, const char *entry);

#endif
