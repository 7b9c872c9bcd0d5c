#include "runtime/alloc_site.h"

enum {
    MAX_SITES = UINT16_MAX + 1,
    MAX_ROOM = 30,
    MAX_FIRST_ROOM = 4,
    VOTES_NEEDED = 12,
    VOTES_LEAKED = 6
};

size_t alloc_site_room_for(size_t slots) {
    return slots >= MAX_ROOM ? MAX_ROOM : slots <= 2 ? 2 : (slots + 1) & ~(size_t)1;
}

gvm_status alloc_site_prepare(gvm_vm *vm, AllocSiteId *site, size_t hint) {
    if (*site != ALLOC_SITE_NONE) {
        return GVM_OK;
    }
    // Entry ALLOC_SITE_NONE is idle. When the numbers run out, further sites share the last.
    const AllocSite fresh = {
        .room = (uint8_t)alloc_site_room_for(hint < MAX_FIRST_ROOM ? hint : MAX_FIRST_ROOM)};
    do {
        if (vm->sites.count < MAX_SITES && !VECTOR_PUSH(vm_allocator(vm), &vm->sites, fresh)) {
            return error_out_of_memory(vm);
        }
    } while (vm->sites.count - 1 == ALLOC_SITE_NONE);
    *site = (AllocSiteId)(vm->sites.count - 1);
    return GVM_OK;
}

void alloc_site_leak(gvm_vm *vm, AllocSiteId site) {
    uint8_t *votes = &vm->sites.items[site].votes;
    *votes = *votes > VOTES_LEAKED ? *votes - VOTES_LEAKED : 0;
}

void alloc_site_vote(gvm_vm *vm, AllocSiteId site, size_t slots) {
    AllocSite *voter = site != ALLOC_SITE_NONE ? &vm->sites.items[site] : NULL;
    if (voter && slots > voter->room && ++voter->votes == VOTES_NEEDED) {
        *voter = (AllocSite){.room = (uint8_t)alloc_site_room_for(slots)};
    }
}
