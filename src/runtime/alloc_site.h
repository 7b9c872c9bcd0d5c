// An allocation site learns how much room its objects need, by watching them outgrow it.
//
// Each object bears its site's number. The first few of a site spill their slots into a block of
// their own, and vote for more room; later ones are made large enough. A rare large object does not
// inflate all the others, since votes leak away as the site goes on allocating.
#ifndef GVM_RUNTIME_ALLOC_SITE_H
#define GVM_RUNTIME_ALLOC_SITE_H

#include "runtime/vm.h"

typedef uint16_t AllocSiteId;

enum {
    ALLOC_SITE_NONE
};

typedef struct AllocSite {
    uint8_t room; // Slots.
    uint8_t votes;
} AllocSite;

INLINE size_t alloc_site_room(const gvm_vm *vm, AllocSiteId site) {
    return vm->sites.items[site].room;
}

// Gives `*site` a number if it has none. Its first objects get room for `hint` slots, if that is
// few.
gvm_status alloc_site_prepare(gvm_vm *vm, AllocSiteId *site, size_t hint);

// The site has exhausted a free list.
void alloc_site_leak(gvm_vm *vm, AllocSiteId site);

// An object from the site, which may be ALLOC_SITE_NONE, has outgrown its cell.
void alloc_site_vote(gvm_vm *vm, AllocSiteId site, size_t slots);

// The slots that fill a cell, for about that many.
size_t alloc_site_room_for(size_t slots);

#endif
