// What the two translations share: positions, labels, and the instructions that only compute.
#ifndef GVM_LANGUAGES_GOLEM_TRANSLATE_TRANSLATOR_H
#define GVM_LANGUAGES_GOLEM_TRANSLATE_TRANSLATOR_H

#include "base/map.h"
#include "languages/golem/analysis/analysis.h"

// The name of function 0, which no function of a program can have.
#define GOLEM_TOP_LEVEL "<main>"

typedef struct Translator {
    Compilation *compilation;
    Arena *arena;
    gvm_builder *builder;
    const Program *program;
    gvm_index *labels; // For each address, one more than its label; or 0.
    Map sources;       // By path.
    const Source *source;
    gvm_index source_index;
    Map layouts; // By the operands of `class`.
    Buffer step;
} Translator;

// The label of an address, in the selected function.
gvm_index golem_label_at(Translator *translator, int32_t address);

void golem_set_position(Translator *translator, Span span);

// Places the instruction's label, if it has one by now, and gives its position and its step.
void golem_begin_instruction(Translator *translator, int32_t address);

// The layout for a `class` instruction.
gvm_index golem_layout_of(Translator *translator, const Instruction *instruction);

// For an instruction that involves no slot and no jump, with its operands on the core stack.
void golem_translate_operation(Translator *translator, const Instruction *instruction);

void golem_translate_regular(Translator *translator, const Analysis *analysis);
void golem_translate_irregular(Translator *translator);

#endif
