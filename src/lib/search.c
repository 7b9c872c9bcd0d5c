#include "lib/search.h"

#include <string.h>

// How much of the pattern is matched after one more byte.
static size_t extend(const Search *search, size_t matched, char byte) {
    while (matched > 0 && search->pattern.bytes[matched] != byte) {
        matched = search->borders[matched - 1];
    }
    return search->pattern.bytes[matched] == byte ? matched + 1 : 0;
}

bool search_prepare(Search *search, Allocator *allocator, gvm_text pattern) {
    search->pattern = pattern;
    search->borders = pattern.length <= SEARCH_SHORT_PATTERN
                          ? search->short_borders
                          : allocate(allocator, pattern.length, sizeof *search->borders);
    if (search->borders == NULL) {
        return false;
    }
    search->borders[0] = 0;
    for (size_t i = 1; i < pattern.length; i++) {
        search->borders[i] = extend(search, search->borders[i - 1], pattern.bytes[i]);
    }
    return true;
}

void search_free(Search *search, Allocator *allocator) {
    if (search->borders != search->short_borders) {
        deallocate(allocator, search->borders, search->pattern.length, sizeof *search->borders);
    }
}

size_t search_find(const Search *search, gvm_text text, size_t start) {
    size_t matched = 0;
    size_t offset = start;
    while (matched < search->pattern.length) {
        if (offset >= text.length) {
            return SEARCH_NOT_FOUND;
        }
        if (matched == 0) {
            const char *next =
                memchr(text.bytes + offset, search->pattern.bytes[0], text.length - offset);
            if (next == NULL) {
                return SEARCH_NOT_FOUND;
            }
            offset = (size_t)(next - text.bytes);
        }
        matched = extend(search, matched, text.bytes[offset++]);
    }
    return offset - matched;
}
