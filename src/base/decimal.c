#include "base/decimal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// ---- Ints -----------------------------------------------------------------------------------

enum {
    GROUP_DIGITS = 8,
    GROUP_LIMIT = 100000000
};

// Writes all eight digits of a group. One word holds two fours, then four pairs, then eight digits,
// and a multiplication and a shift divide all its parts at once.
static inline void write_group(uint32_t group, char *to) {
    const uint64_t fours = group / 10000 | (uint64_t)(group % 10000) << 32;
    const uint64_t hundreds = (fours * 5243 >> 19) & 0x0000007F0000007F;
    const uint64_t pairs = hundreds | (fours - 100 * hundreds) << 16;
    const uint64_t tens = (pairs * 103 >> 10) & 0x000F000F000F000F;
    const uint64_t text = (tens | (pairs - 10 * tens) << 8) + 0x3030303030303030;
    const uint8_t digits[] = {(uint8_t)text,         (uint8_t)(text >> 8),  (uint8_t)(text >> 16),
                              (uint8_t)(text >> 24), (uint8_t)(text >> 32), (uint8_t)(text >> 40),
                              (uint8_t)(text >> 48), (uint8_t)(text >> 56)};
    memcpy(to, digits, sizeof digits);
}

static size_t count_digits(uint32_t group) {
    return 1U + (group >= 10) + (group >= 100) + (group >= 1000) + (group >= 10000) +
           (group >= 100000) + (group >= 1000000) + (group >= 10000000);
}

gvm_text int_to_text(int64_t number, char room[INT_TEXT_SIZE]) {
    uint64_t magnitude = number < 0 ? 0 - (uint64_t)number : (uint64_t)number;
    char *group = room + INT_TEXT_SIZE - GROUP_DIGITS;
    for (; magnitude >= GROUP_LIMIT; magnitude /= GROUP_LIMIT, group -= GROUP_DIGITS) {
        write_group((uint32_t)(magnitude % GROUP_LIMIT), group);
    }
    write_group((uint32_t)magnitude, group);
    char *start = group + GROUP_DIGITS - count_digits((uint32_t)magnitude);
    if (number < 0) {
        *--start = '-';
    }
    return (gvm_text){start, (size_t)(room + INT_TEXT_SIZE - start)};
}

// ---- Exact scaling --------------------------------------------------------------------------

enum {
    LIMB_BITS = 32,
    MAX_LIMBS = 28,    // The least float times 5^325 has 810 bits.
    FIVES_IN_LIMB = 13 // The greatest power of five that fits one.
};

// A natural number, lowest limb first. An everyday float needs four limbs.
typedef struct Big {
    size_t count;
    uint32_t limbs[MAX_LIMBS];
    bool is_exact; // No division has left a remainder.
} Big;

static void big_multiply(Big *big, uint32_t factor) {
    uint64_t carry = 0;
    for (size_t i = 0; i < big->count; i++) {
        carry += (uint64_t)big->limbs[i] * factor;
        big->limbs[i] = (uint32_t)carry;
        carry >>= LIMB_BITS;
    }
    if (carry > 0) {
        big->limbs[big->count++] = (uint32_t)carry;
    }
}

static void big_divide(Big *big, uint32_t divisor) {
    uint64_t rest = 0;
    for (size_t i = big->count; i-- > 0;) {
        rest = rest << LIMB_BITS | big->limbs[i];
        big->limbs[i] = (uint32_t)(rest / divisor);
        rest %= divisor;
    }
    big->count -= big->count > 2 && big->limbs[big->count - 1] == 0;
    big->is_exact &= rest == 0;
}

// Five to that power, or as much of it as fits a limb.
static uint32_t some_fives(int power) {
    static const uint32_t powers[FIVES_IN_LIMB + 1] = {
        1,     5,      25,      125,     625,      3125,      15625,
        78125, 390625, 1953125, 9765625, 48828125, 244140625, 1220703125};
    return powers[power < FIVES_IN_LIMB ? power : FIVES_IN_LIMB];
}

typedef struct Scaled {
    uint64_t floor;
    bool is_exact;
} Scaled;

// number * 2^twos * 5^fives, which must be below 2^64.
static Scaled scale(uint64_t number, int twos, int fives) {
    // Dividing by a power of two is multiplying by a smaller one, and dropping whole limbs.
    const size_t dropped = twos < 0 ? (size_t)(LIMB_BITS - 1 - twos) / LIMB_BITS : 0;
    Big big = {2, {(uint32_t)number, (uint32_t)(number >> LIMB_BITS)}, true};
    for (twos += (int)dropped * LIMB_BITS; twos > 0; twos -= LIMB_BITS - 1) {
        big_multiply(&big, UINT32_C(1) << (twos < LIMB_BITS ? twos : LIMB_BITS - 1));
    }
    for (int left = abs(fives); left > 0; left -= FIVES_IN_LIMB) {
        if (fives > 0) {
            big_multiply(&big, some_fives(left));
        } else {
            big_divide(&big, some_fives(left));
        }
    }
    for (size_t i = 0; i < dropped; i++) {
        big.is_exact &= big.limbs[i] == 0;
    }
    return (Scaled){big.limbs[dropped] | (uint64_t)big.limbs[dropped + 1] << LIMB_BITS,
                    big.is_exact};
}

// ---- Floats ---------------------------------------------------------------------------------

enum {
    FRACTION_BITS = 52,
    LEAST_EXPONENT = -1074,
    // A float is written with an exponent unless its point falls this near its first digit.
    LEAST_POINT = -3,
    GREATEST_POINT = 16
};

// The value is `digits` times ten to the `exponent`.
typedef struct Decimal {
    uint64_t digits;
    int exponent;
} Decimal;

// The decimals that read back as one float: any of `low` to `high`, times ten to the `exponent`.
typedef struct Candidates {
    uint64_t low;
    uint64_t high;
    int exponent;
    Scaled doubled; // Twice the float itself, in the same unit.
} Candidates;

// They reach halfway to the float's neighbours, and a tie is read as the even one. The unit is a
// power of ten that is 10 to 100 times smaller than the gap between floats.
static Candidates find_candidates(double number) {
    const uint64_t hidden_bit = UINT64_C(1) << FRACTION_BITS;
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    const int binade = (int)(bits >> FRACTION_BITS);
    const uint64_t mantissa = binade > 0 ? hidden_bit | (bits & (hidden_bit - 1)) : bits;
    const int twos = LEAST_EXPONENT + (binade > 0 ? binade - 1 : 0);
    const int tens = (twos * 315653 >> 20) - 1; // The fraction is log10(2).

    // In quarters of a gap, since the gap below a power of two is half as wide.
    const uint64_t reach_below = mantissa == hidden_bit && binade > 1 ? 1 : 2;
    const Scaled low = scale(4 * mantissa - reach_below, twos - 2 - tens, -tens);
    const Scaled high = scale(4 * mantissa + 2, twos - 2 - tens, -tens);
    const bool wins_ties = mantissa % 2 == 0;
    return (Candidates){low.floor + !(low.is_exact && wins_ties),
                        high.floor - (high.is_exact && !wins_ties), tens,
                        scale(8 * mantissa, twos - 2 - tens, -tens)};
}

// Keeps the candidates that end in that many zeros, if there are any. `unit` is ten to that power.
static inline void drop_zeros(Candidates *candidates, int zeros, uint64_t unit) {
    const uint64_t low = (candidates->low + unit - 1) / unit;
    const uint64_t high = candidates->high / unit;
    const Scaled doubled = candidates->doubled;
    if (low <= high) {
        *candidates =
            (Candidates){low,
                         high,
                         candidates->exponent + zeros,
                         {doubled.floor / unit, doubled.is_exact && doubled.floor % unit == 0}};
    }
}

// For a positive, finite number.
static Decimal shortest_decimal(double number) {
    Candidates candidates = find_candidates(number);
    drop_zeros(&candidates, 16, 10000000000000000);
    drop_zeros(&candidates, 8, 100000000);
    drop_zeros(&candidates, 4, 10000);
    drop_zeros(&candidates, 2, 100);
    drop_zeros(&candidates, 1, 10);

    const uint64_t below = candidates.doubled.floor / 2;
    const bool has_half = candidates.doubled.floor % 2 != 0;
    const uint64_t nearest = below + (has_half && (!candidates.doubled.is_exact || below % 2 != 0));
    return (Decimal){nearest < candidates.low ? candidates.low : nearest, candidates.exponent};
}

static char *put(char *to, const char *bytes, size_t length) {
    memcpy(to, bytes, length);
    return to + length;
}

static char *put_scientific(char *to, gvm_text digits, int exponent) {
    char room[INT_TEXT_SIZE];
    const gvm_text power = int_to_text(abs(exponent), room);
    to = put(to, digits.bytes, 1);
    to = put(to, ".", digits.length > 1);
    to = put(to, digits.bytes + 1, digits.length - 1);
    to = put(to, exponent < 0 ? "e-0" : "e+0", power.length > 1 ? 2 : 3);
    return put(to, power.bytes, power.length);
}

static char *put_decimal(char *to, Decimal decimal) {
    char room[INT_TEXT_SIZE];
    const gvm_text digits = int_to_text((int64_t)decimal.digits, room);
    const int point = (int)digits.length + decimal.exponent;
    if (point < LEAST_POINT || point > GREATEST_POINT) {
        return put_scientific(to, digits, point - 1);
    }
    if (point <= 0) {
        return put(put(to, "0.000", (size_t)(2 - point)), digits.bytes, digits.length);
    }
    if (decimal.exponent >= 0) {
        to = put(to, digits.bytes, digits.length);
        return put(put(to, "000000000000000", (size_t)decimal.exponent), ".0", 2);
    }
    to = put(put(to, digits.bytes, (size_t)point), ".", 1);
    return put(to, digits.bytes + point, (size_t)-decimal.exponent);
}

gvm_text double_to_text(double number, char room[FLOAT_TEXT_SIZE]) {
    char *end = put(room, "-", signbit(number) && !isnan(number));
    if (number == 0 || !isfinite(number)) {
        end = put(end, number == 0 ? "0.0" : isnan(number) ? "nan" : "inf", 3);
    } else {
        end = put_decimal(end, shortest_decimal(fabs(number)));
    }
    return (gvm_text){room, (size_t)(end - room)};
}
