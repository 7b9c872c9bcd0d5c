// callees.c works out whom a call goes to, and calls.c makes the call.
#ifndef GVM_JIT_TRANSLATE_CALLS_H
#define GVM_JIT_TRANSLATE_CALLS_H

#include "jit/translate/translator.h"

// A function that is known now.
typedef struct Callee {
    Code *code;
    Node *captures[FUNCTION_MAX_UNPACKED]; // For the registers after the link.
    size_t rivals;                         // How many others the site has.
} Callee;

// One that is known only at run time: a closure, or else a method of `home`.
typedef struct Stranger {
    Node *code;
    Node *closure;
    Node *method;
    Node *home;
} Stranger;

// Each translates the call instruction at hand. The callee's pattern suits it.
void call_known(Translator *t, const Callee *callee);
void call_stranger(Translator *t, const Stranger *stranger);

Node *capture_of(const Translator *t, Node *closure, size_t number);

// NULL if the call at hand is better made.
const Analysis *choose_to_inline(Translator *t, const Callee *callee);

// The length of the tests and the return with which a function starts, if they are worth inlining
// by themselves; or 0.
size_t base_case_length(const Translator *t, const Code *code);

// Whether inlining it takes no more code than calling it.
bool is_tiny(const Code *code);

#endif
