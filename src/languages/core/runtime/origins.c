#include "languages/core/runtime/origins.h"

#include "module/builder.h"

void origins_add(Compilation *compilation, Origins *origins, Place place, Span span) {
    VECTOR_PUSH(&compilation->arena->allocator, origins, (Origin){place, span.offset, span.length});
}

// The nop that the builder may add at a function's end has no origin, and takes the one before.
static Span find_span(const Origins *origins, const Source *source, Place place) {
    Span span = {.source = source};
    for (size_t i = 0; i < origins->count; i++) {
        Origin origin = origins->items[i];
        if (origin.place.part == place.part && origin.place.function == place.function) {
            span = (Span){source, origin.offset, origin.length};
            if (origin.place.index == place.index) {
                break;
            }
        }
    }
    return span;
}

void origins_verify(Compilation *compilation, const Origins *origins, gvm_builder *builder) {
    const Fault *fault = compilation->diagnostics->error_count == 0 ? builder_seal(builder) : NULL;
    if (fault != NULL) {
        diagnostics_error(compilation->diagnostics,
                          find_span(origins, compilation->source, fault->place), "%s",
                          fault->message);
    }
}
