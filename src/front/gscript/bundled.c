#include "front/gscript/bundled.h"

#include "base/vector.h"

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

void gscript_suggest_bundled(Suggestion *suggestion) {
    for (size_t i = 0; i < COUNT_OF(modules); i++) {
        suggestion_consider(suggestion, text_of(modules[i].name));
    }
}
