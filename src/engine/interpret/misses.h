// Tells a profiler why an instruction took the slow path, by looking at its operands before it runs
// and after. Nothing here runs unless the host has set a slow-path hook.
#ifndef GVM_ENGINE_INTERPRET_MISSES_H
#define GVM_ENGINE_INTERPRET_MISSES_H

#include "engine/interpret/site.h"
#include "engine/threads/thread.h"

// How things stood before the instruction ran.
typedef struct Miss {
    Site site;
    gvm_frame place;
    uint8_t op;
    bool has_run;
    uint32_t empty_lists; // A bit for each of the heap's free lists.
    Value container;
    size_t fields; // The container's.
    bool was_old;  // It was an old version: see runtime/journal.h.
    char reason[160];
} Miss;

void miss_begin(gvm_vm *vm, const Thread *thread, const Site *site, Miss *miss);

// `status` is what the instruction gave.
void miss_report(const gvm_vm *vm, Miss *miss, gvm_status status);

#endif
