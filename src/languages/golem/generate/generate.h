// Turns a checked program into Golem bytecode: the top level, a `hlt`, and then the routines.
//
// The instructions know less than the language, and the generator makes up for it:
// - A variable that an inner routine uses lives in a global slot, whose old value its own routine
//   saves on entry and restores on return. With no function values, an inner routine always runs
//   within the latest call of the outer one, so this is lexical scope.
// - A char or an option is turned into what it prints as, wherever its type is about to be lost.
// - A method that changes no field is a plain function of its receiver, with no write-back.
#ifndef GVM_LANGUAGES_GOLEM_GENERATE_GENERATE_H
#define GVM_LANGUAGES_GOLEM_GENERATE_GENERATE_H

#include "languages/golem/check/model.h"

typedef enum Dialect {
    DIALECT_EXTENDED, // None is the `none` instruction's, and most options need no allocation.
    DIALECT_ORIGINAL  // None is int 0, and Some(x) is always [x].
} Dialect;

// Leaves the program sealed.
void golem_generate(Compilation *compilation, const Model *model, Dialect dialect,
                    Program *program);

#endif
