// Moving values between registers, globals, captures and boxes.
#include "jit/translate/translator.h"

void translate_move(Translator *t) {
    produce(t, operand_c(t));
}

void translate_clear(Translator *t) {
    for (size_t local = t->pc->b; local <= t->pc->c; local++) {
        assign(t, local, ir_bits(t->graph, VALUE_UNDEFINED.bits));
    }
}

void translate_exchange(Translator *t) {
    Node *kept = operand_b(t);
    assign(t, t->pc->b, operand_c(t));
    assign(t, t->pc->c, kept);
}

static Place place_of_global(const Translator *t) {
    return (Place){ir_address(t->graph, t->pc->global), NULL, 0, sizeof(Value), REGION_GLOBAL};
}

void translate_load_global(Translator *t) {
    produce(t, ir_load(t->graph, place_of_global(t)));
}

void translate_store_global(Translator *t) {
    fill(t, place_of_global(t), operand_b(t));
}

void translate_load_capture(Translator *t) {
    Node *closure = ir_unbox(t->graph, TYPE_FUNCTION, operand_b(t));
    Place place = PLACE_OF(closure, Closure, captures[0], REGION_FIXED);
    place.offset += t->pc->c * sizeof(Value);
    produce(t, ir_load(t->graph, place));
}

void translate_load_box(Translator *t) {
    Node *box = expect(t, operand_b(t), TYPE_BOX);
    produce(t, ir_load(t->graph, PLACE_OF(box, Box, value, REGION_BOX)));
}

void translate_store_box(Translator *t) {
    Node *box = expect(t, operand_c(t), TYPE_BOX);
    overwrite(t, PLACE_OF(box, Box, value, REGION_BOX), operand_b(t));
}
