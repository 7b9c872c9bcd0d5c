#include "languages/gscript/bundled.h"

#include "base/vector.h"

#include <string.h>

static const struct {
    const char *name;
    const char *source;
} modules[] = {
#include "bundled_modules.inc"
};

const char *gscript_bundled_source(gvm_text name) {
    for (size_t i = 0; i < COUNT_OF(modules); i++) {
        if (text_is(name, modules[i].name)) {
            return modules[i].source;
        }
    }
    return NULL;
}

// The modules define each export on a line that starts with `name =`.
const char *gscript_bundled_exporter(gvm_text name) {
    for (size_t i = 0; i < COUNT_OF(modules); i++) {
        for (const char *end = strchr(modules[i].source, '\n'); end; end = strchr(end + 1, '\n')) {
            if (strncmp(end + 1, name.bytes, name.length) == 0 &&
                strncmp(end + 1 + name.length, " =", 2) == 0) {
                return modules[i].name;
            }
        }
    }
    return NULL;
}

void gscript_suggest_bundled(Suggestion *suggestion) {
    for (size_t i = 0; i < COUNT_OF(modules); i++) {
        suggestion_consider(suggestion, text_of(modules[i].name));
    }
}
