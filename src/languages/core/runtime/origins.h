// Remembers where in its file each part of a module was read, so that the verifier's objection
// can point there.
#ifndef GVM_LANGUAGES_CORE_RUNTIME_ORIGINS_H
#define GVM_LANGUAGES_CORE_RUNTIME_ORIGINS_H

#include "languages/front.h"
#include "module/fault.h"

typedef struct Origin {
    Place place;
    uint32_t offset;
    uint32_t length;
} Origin;

typedef VECTOR(Origin) Origins;

void origins_add(Compilation *compilation, Origins *origins, Place place, Span span);

// Seals the builder and reports any fault, unless the input has already been refused.
void origins_verify(Compilation *compilation, const Origins *origins, gvm_builder *builder);

#endif
