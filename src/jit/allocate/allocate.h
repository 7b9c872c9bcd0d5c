// Register allocation, by one linear scan with second chances. It goes through the operations in
// order, keeping values in registers for as long as it can. When it needs a register and has none,
// it spills the value that is next used furthest ahead, which gets another when it is used again.
//
// Cold blocks are scanned last, so they adapt to the others and never the reverse. A call on a
// slow path therefore spills and reloads on that path alone.
#ifndef GVM_JIT_ALLOCATE_ALLOCATE_H
#define GVM_JIT_ALLOCATE_ALLOCATE_H

#include "jit/machine/target.h"

// The graph has been lowered. The listing lies in its arena, but the traps, which are `unit`'s,
// lie in `table`.
Listing allocate_registers(Graph *graph, const Target *target, Arena *table, struct Unit *unit);

#endif
