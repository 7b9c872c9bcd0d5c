// Numbers as decimal text, without the C library and so in any locale.
#ifndef GVM_BASE_DECIMAL_H
#define GVM_BASE_DECIMAL_H

#include <gvm/common.h>

enum {
    INT_TEXT_SIZE = 24,
    FLOAT_TEXT_SIZE = 32
};

// The text lies somewhere in `room`.
gvm_text int_to_text(int64_t number, char room[INT_TEXT_SIZE]);

// The fewest digits that read back exactly, and of those the nearest: 3.0, 0.0001, 1e+16, inf, nan.
gvm_text double_to_text(double number, char room[FLOAT_TEXT_SIZE]);

#endif
