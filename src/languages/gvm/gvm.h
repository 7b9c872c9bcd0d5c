// The front end for the GVM machine, in both of its editions.
//
//     .gsc ── binary_reader ─┐                      ┌─ binary_writer, listing
//                            ├─ GscProgram ─ check ─┤              ┌─ registers ──┐
//     .gasm ── assembler ────┘                      └─ translate ──┤              ├─ core code
//                                                                  └─ side_stack ─┘
#ifndef GVM_LANGUAGES_GVM_GVM_H
#define GVM_LANGUAGES_GVM_GVM_H

#include "languages/front.h"

extern const Front gsc_binary_front;

// For `.isa gvm` and `.isa gvm-classic`.
extern const Front gsc_assembly_front;

#endif
