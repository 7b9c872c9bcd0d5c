// Finds one text in another in linear time, however repetitive they are (Knuth, Morris and Pratt).
#ifndef GVM_LIB_SEARCH_H
#define GVM_LIB_SEARCH_H

#include "base/allocator.h"

enum {
    SEARCH_SHORT_PATTERN = 32
};

#define SEARCH_NOT_FOUND SIZE_MAX

typedef struct Search {
    gvm_text pattern;
    size_t *borders; // For each prefix, the length of the longest shorter one that also ends it.
    size_t short_borders[SEARCH_SHORT_PATTERN];
} Search;

// False when memory runs out. The pattern is not copied, and the search must not be moved.
bool search_prepare(Search *search, Allocator *allocator, gvm_text pattern);
void search_free(Search *search, Allocator *allocator);

// The offset of the first match from `start` on.
size_t search_find(const Search *search, gvm_text text, size_t start);

#endif
