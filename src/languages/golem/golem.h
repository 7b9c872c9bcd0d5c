// The Golem front end, whose folders follow a program on its way:
//
//     source/ -> check/ -> generate/ -> bytecode/ -> analysis/ -> translate/ -> core code
//
// Listings and .gvm files join at bytecode/. runtime/ holds the natives that the core code calls.
#ifndef GVM_LANGUAGES_GOLEM_GOLEM_H
#define GVM_LANGUAGES_GOLEM_GOLEM_H

#include "languages/front.h"

extern const Front golem_source_front;
extern const Front golem_assembly_front;
extern const Front golem_binary_front;

#endif
