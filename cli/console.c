#include "console.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    OUTPUT_BUFFER_SIZE = 64 << 10
};

static const char *const style_codes[] = {
    [STYLE_PLAIN] = "0",   [STYLE_BOLD] = "1",    [STYLE_FAINT] = "2", [STYLE_ERROR] = "1;31",
    [STYLE_NOTE] = "1;36", [STYLE_MARK] = "1;32", [STYLE_NAME] = "33",
};

// The errno of the first write to standard output that failed.
static int output_error;

// ---- Streams --------------------------------------------------------------------------------

void console_open(void) {
    // Otherwise the next file or socket would take the descriptor. Being read-only, the stand-in
    // still makes writing fail.
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0) {
            exit(STATUS_FAILED);
        }
    }
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    static char buffer[OUTPUT_BUFFER_SIZE];
    setvbuf(stdout, buffer, isatty(STDOUT_FILENO) ? _IOLBF : _IOFBF, sizeof buffer);
}

static bool check_output(void) {
    if (output_error == 0 && ferror(stdout)) {
        output_error = errno ? errno : EIO;
    }
    return output_error == 0;
}

void console_flush(void) {
    fflush(stdout);
    check_output();
}

bool console_is_broken(void) {
    return output_error != 0;
}

int console_close(int status) {
    console_flush();
    // A reader that has seen enough, as `head` does, needs no telling.
    if (output_error != 0 && output_error != EPIPE) {
        console_error("cannot write to standard output: %s", strerror(output_error));
    }
    return output_error != 0 && status == STATUS_OK ? STATUS_FAILED : status;
}

bool console_write(void *unused, const char *bytes, size_t length) {
    (void)unused;
    if (length > 0) {
        fwrite(bytes, 1, length, stdout);
    }
    return check_output();
}

bool console_write_error(void *unused, const char *bytes, size_t length) {
    (void)unused;
    console_flush();
    return length == 0 || fwrite(bytes, 1, length, stderr) == length;
}

// ---- Colour ---------------------------------------------------------------------------------

static bool takes_colour(FILE *stream) {
    const char *no_colour = getenv("NO_COLOR");
    const char *terminal = getenv("TERM");
    return !(no_colour && *no_colour) && !(terminal && strcmp(terminal, "dumb") == 0) &&
           isatty(fileno(stream));
}

static void print_styled(FILE *stream, Style style, const char *format, va_list arguments) {
    if (stream == stderr) {
        console_flush();
    }
    bool coloured = style != STYLE_PLAIN && takes_colour(stream);
    if (coloured) {
        fprintf(stream, "\033[%sm", style_codes[style]);
    }
    // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): both callers start it.
    vfprintf(stream, format, arguments);
    if (coloured) {
        fprintf(stream, "\033[%sm", style_codes[STYLE_PLAIN]);
    }
}

void console_print(FILE *stream, Style style, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    print_styled(stream, style, format, arguments);
    va_end(arguments);
}

// ---- Messages -------------------------------------------------------------------------------

void console_error(const char *format, ...) {
    console_print(stderr, STYLE_BOLD, "gvm: ");
    console_print(stderr, STYLE_ERROR, "error: ");
    va_list arguments;
    va_start(arguments, format);
    print_styled(stderr, STYLE_PLAIN, format, arguments);
    va_end(arguments);
    fputc('\n', stderr);
}

void console_suggest(const Suggestion *suggestion) {
    if (suggestion->best.bytes) {
        console_print(stderr, STYLE_BOLD, "gvm: ");
        console_print(stderr, STYLE_NOTE, "note: ");
        fprintf(stderr, "did you mean '%.*s'?\n", TEXT_FORMAT(suggestion->best));
    }
}

// Prints "PLACE: LABEL MESSAGE" if the line has that label.
static bool print_heading(const char *line, size_t length, const char *label, Style style) {
    const char *found = strstr(line, label);
    if (!found || found >= line + length) {
        return false;
    }
    const char *message = found + strlen(label);
    console_print(stderr, STYLE_BOLD, "%.*s", (int)(found - line), line);
    console_print(stderr, style, "%s", label);
    console_print(stderr, STYLE_PLAIN, "%.*s", (int)(line + length - message), message);
    return true;
}

static void print_diagnostic_line(const char *line, size_t length) {
    size_t gutter = strspn(line, " 0123456789");
    if (line[gutter] == '|') {
        bool is_caret = strspn(line, " ") == gutter;
        gutter++;
        console_print(stderr, STYLE_FAINT, "%.*s", (int)gutter, line);
        console_print(stderr, is_caret ? STYLE_MARK : STYLE_PLAIN, "%.*s", (int)(length - gutter),
                      line + gutter);
    } else if (!print_heading(line, length, "error: ", STYLE_ERROR) &&
               !print_heading(line, length, "note: ", STYLE_NOTE)) {
        console_write_error(NULL, line, length);
    }
    fputc('\n', stderr);
}

void console_diagnostics(const char *report) {
    while (*report) {
        size_t length = strcspn(report, "\n");
        print_diagnostic_line(report, length);
        report += length + (report[length] == '\n');
    }
}
