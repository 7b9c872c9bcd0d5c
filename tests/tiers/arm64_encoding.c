// The AArch64 encoder against a disassembler. Each test emits instructions, says how it expects
// each to read, and then has objdump read them.
#include "base/buffer.h"
#include "jit/arm64/encode.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#ifndef OBJDUMP
#define OBJDUMP "objdump"
#endif

enum {
    LINE_SIZE = 512
};

typedef struct Row {
    const char *mnemonic;
    Arm64Form form;
    const char *operands;
} Row;

static const Row ROWS[ARM64_OPCODE_COUNT] = {
#define ARM64_OPCODE(name, mnemonic, form, operands, bits) {mnemonic, FORM_##form, operands},
#include "jit/arm64/opcodes.def"
#undef ARM64_OPCODE
};

static const char *const CONDITIONS[] = {"eq", "ne", "cs", "cc", "mi", "pl", "vs",
                                         "vc", "hi", "ls", "ge", "lt", "gt", "le"};

static Budget budget;
static Arena arena;
static Assembler code;
static Buffer expected;

#define EXPECT(...) (buffer_format(&expected, __VA_ARGS__), buffer_add_byte(&expected, '\n'))

static int begin(void **state) {
    (void)state;
    budget_init(&budget, (gvm_allocator){0});
    arena_init(&arena, &budget.allocator);
    code = (Assembler){.arena = &arena};
    expected = (Buffer){.allocator = &arena.allocator};
    return 0;
}

static int end(void **state) {
    (void)state;
    arena_free(&arena);
    return 0;
}

// ---- The disassembler -----------------------------------------------------------------------

// From "  1c:\tadd\tx0, x1, x2  // a comment" to "add x0, x1, x2". NULL for a heading.
static const char *instruction_in(char *line) {
    char *start = strstr(line, ":\t");
    if (!start) {
        return NULL;
    }
    start += 2;
    size_t length = strcspn(start, "/\n");
    while (start[length - 1] == ' ' || start[length - 1] == '\t') {
        length--;
    }
    start[length] = '\0';
    char *tab = strchr(start, '\t');
    if (tab) {
        *tab = ' ';
    }
    return start;
}

static void assert_reads_as_expected(void) {
    char path[] = "/tmp/gvm-arm64-XXXXXX";
    const int file = mkstemp(path);
    assembler_finish(&code);
    assert_int_equal(write(file, code.code.items, code.pool_start), code.pool_start);
    close(file);
    FILE *listing = popen(
        arena_format(&arena, "%s -D -bbinary -maarch64 -Mno-aliases --no-show-raw-insn %s; rm %s",
                     OBJDUMP, path, path),
        "r");
    assert_non_null(listing);
    char *next = strtok(expected.bytes, "\n");
    for (char line[LINE_SIZE]; fgets(line, sizeof line, listing);) {
        const char *instruction = instruction_in(line);
        if (instruction) {
            assert_non_null(next);
            assert_string_equal(instruction, next);
            next = strtok(NULL, "\n");
        }
    }
    pclose(listing);
    assert_null(next);
}

// Expects the mnemonic and the registers in the fields d, n, m and a, and leaves the line open.
static void expect_registers(const Row *row, const int *numbers) {
    const char *separator = " ";
    buffer_add_string(&expected, row->mnemonic);
    for (size_t i = 0; row->operands[i]; i++) {
        const char letter = row->operands[i];
        if (letter != '-') {
            const bool is_zero = numbers[i] == ZR && (letter == 'x' || letter == 'w');
            buffer_format(&expected, is_zero ? "%s%czr" : "%s%c%d", separator, letter, numbers[i]);
            separator = ", ";
        }
    }
}

// ---- Registers ------------------------------------------------------------------------------

// `turn`, from 0 to 63, picks the registers and whatever else the form has.
static void try_registers(Arm64Opcode opcode, int turn) {
    static const char *const shifts[] = {"lsl", "lsr", "asr"};
    const Row *row = &ROWS[opcode];
    int r[4] = {0};
    for (int i = 0; row->operands[i]; i++) {
        r[i] = row->operands[i] == '-' ? 0 : (turn + 11 * i) % 32;
    }
    expect_registers(row, r);
    if (row->form == FORM_PRODUCT) {
        arm64_emit_product(&code, opcode, r[0], r[1], r[2], r[3]);
    } else if (row->form == FORM_BIT_FIELD) {
        arm64_emit_bit_field(&code, opcode, r[0], r[1], turn, 63 - turn);
        buffer_format(&expected, ", #%d, #%d", turn, 63 - turn);
    } else if (row->form == FORM_SELECT) {
        arm64_emit_select(&code, opcode, r[0], r[1], r[2], (Arm64Condition)(turn % CC_ALWAYS));
        buffer_format(&expected, ", %s", CONDITIONS[turn % CC_ALWAYS]);
    } else if (row->form != FORM_PLAIN && turn > 0) {
        arm64_emit_shifted(&code, opcode, r[0], r[1], r[2], (Arm64Shift)(turn % 3), turn);
        buffer_format(&expected, ", %s #%d", shifts[turn % 3], turn);
    } else {
        arm64_emit(&code, opcode, r[0], r[1], r[2]);
    }
    EXPECT("%s", opcode == ARM64_FCOMPARE_0 ? ", #0.0" : opcode == ARM64_NOP ? " #0x0" : "");
}

static void every_register_goes_in_every_field(void **state) {
    (void)state;
    for (Arm64Opcode opcode = 0; opcode < ARM64_OPCODE_COUNT; opcode++) {
        for (int turn = 0; turn < 64 && ROWS[opcode].form < FORM_ACCESS; turn++) {
            try_registers(opcode, turn);
        }
    }
    assert_reads_as_expected();
}

// ---- Immediates -----------------------------------------------------------------------------

static void arithmetic_takes_twelve_bits_of_either_sign(void **state) {
    (void)state;
    static const struct {
        Arm64Opcode opcode;
        int64_t number;
        const char *text;
    } cases[] = {{ARM64_ADD, 4095, "add x1, x2, #0xfff"},
                 {ARM64_ADD, 4096, "add x1, x2, #0x1, lsl #12"},
                 {ARM64_ADD, -1, "sub x1, x2, #0x1"},
                 {ARM64_SUB, -0xFFF000, "add x1, x2, #0xfff, lsl #12"},
                 {ARM64_SUBS, 0, "subs x1, x2, #0x0"},
                 {ARM64_SUBS, -7, "adds x1, x2, #0x7"},
                 {ARM64_ADD, 4097, NULL},
                 {ARM64_ADD, 0x1000000, NULL},
                 {ARM64_SUBS, INT64_MIN, NULL}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const bool fits =
            arm64_try_immediate(&code, cases[i].opcode, X1, X2, (uint64_t)cases[i].number);
        assert_int_equal(fits, cases[i].text != NULL);
        if (fits) {
            EXPECT("%s", cases[i].text);
        }
    }
    arm64_add(&code, SP, SP, 0);
    arm64_add(&code, X3, SP, 0);
    arm64_add(&code, SP, SP, -5000);
    EXPECT("add x3, sp, #0x0\nmovn x17, #0x1387\nadd sp, sp, x17");
    assert_reads_as_expected();
}

static bool try_mask(Arm64Opcode opcode, uint64_t mask) {
    const bool fits = arm64_try_immediate(&code, opcode, X1, X2, mask);
    if (fits) {
        EXPECT("%s x1, x2, #0x%" PRIx64, ROWS[opcode].mnemonic, mask);
    }
    return fits;
}

// A mask with one bit changed is seldom a mask, but must be right if it is taken for one.
static void logic_takes_every_repeated_run(void **state) {
    (void)state;
    static const Arm64Opcode opcodes[] = {ARM64_AND, ARM64_ORR, ARM64_EOR, ARM64_ANDS};
    for (int period = 2; period <= 64; period *= 2) {
        for (int length = 1; length < period; length++) {
            for (int start = 0; start < period; start++) {
                uint64_t mask = 0;
                for (int bit = 0; bit < 64; bit++) {
                    mask |= (uint64_t)((bit + period - start) % period < length) << bit;
                }
                assert_true(try_mask(opcodes[start % 4], mask));
                try_mask(ARM64_AND, mask ^ UINT64_C(1) << (length * 7 + start) % 64);
            }
        }
    }
    assert_false(try_mask(ARM64_AND, 0));
    assert_false(try_mask(ARM64_AND, UINT64_MAX));
    assert_reads_as_expected();
}

static void a_constant_takes_the_fewest_moves(void **state) {
    (void)state;
    static const struct {
        uint64_t bits;
        const char *text;
    } cases[] = {{0, "movz x5, #0x0"},
                 {UINT64_MAX, "movn x5, #0x0"},
                 {0xFFF9000000000000, "movz x5, #0xfff9, lsl #48"},
                 {0xFFFF1234FFFFFFFF, "movn x5, #0xedcb, lsl #32"},
                 {0x0000FFFFFFFF0000, "orr x5, xzr, #0xffffffff0000"},
                 {0xFFF9000000000003, "movz x5, #0x3\nmovk x5, #0xfff9, lsl #48"},
                 {0xFFFF0000FFFF1234, "movn x5, #0xedcb\nmovk x5, #0x0, lsl #32"},
                 {0x0000123456789ABC, "ldr x5, 0x28"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        arm64_set(&code, X5, cases[i].bits);
        EXPECT("%s", cases[i].text);
    }
    assert_reads_as_expected();
}

static void set_float(double number) {
    uint64_t bits;
    memcpy(&bits, &number, sizeof bits);
    arm64_set(&code, D8, bits);
}

static void simple_floats_are_immediates(void **state) {
    (void)state;
    for (int i = 0; i < 256; i++) {
        const double number = (i < 128 ? 1 : -1) * (16 + i % 16) * (1 << i / 16 % 8) / 128.0;
        set_float(number);
        EXPECT("fmov d8, #%.18e", number);
    }
    set_float(0);
    set_float(32);
    set_float(0.0625);
    set_float(-0.0);
    EXPECT("fmov d8, xzr\nldr d8, 0x410\nldr d8, 0x418\nldr d8, 0x420");
    assert_reads_as_expected();
}

// ---- Memory ---------------------------------------------------------------------------------

static void try_addresses(Arm64Opcode opcode) {
    const char *name = ROWS[opcode].mnemonic;
    const char letter = ROWS[opcode].operands[0];
    const int scale = letter != 'w' ? 3 : name[3] == 'b' ? 0 : name[3] == 'h' ? 1 : 2;
    arm64_emit_access(&code, opcode, 9, SP, 0);
    EXPECT("%s %c9, [sp]", name, letter);
    arm64_emit_access(&code, opcode, 30, X1, 4095 << scale);
    EXPECT("%s %c30, [x1, #%d]", name, letter, 4095 << scale);
    arm64_emit_access(&code, opcode, 9, X1, 4096 << scale);
    EXPECT("movz x17, #0x%x\n%s %c9, [x1, x17]", 4096 << scale, name, letter);
    arm64_emit_access(&code, opcode, 9, X1, -256);
    EXPECT("%.2su%s %c9, [x1, #-256]", name, name + 2, letter);
    arm64_emit_access(&code, opcode, 9, X1, -257);
    EXPECT("movn x17, #0x100\n%s %c9, [x1, x17]", name, letter);
    arm64_emit_access(&code, opcode, 9, X1, 255);
    EXPECT("%.2s%s%s %c9, [x1, #255]", name, scale > 0 ? "u" : "", name + 2, letter);
    arm64_emit_indexed(&code, opcode, 9, X28, X22);
    EXPECT("%s %c9, [x28, x22, lsl #%d]", name, letter, scale);
}

static void try_pair(Arm64Opcode opcode, int offset) {
    const char letter = ROWS[opcode].operands[0];
    arm64_emit_pair(&code, opcode, 29, offset);
    buffer_format(&expected, "%s %c29, %c30, ", ROWS[opcode].mnemonic, letter, letter);
    if (opcode == ARM64_POP_PAIR) {
        EXPECT("[sp], #%d", offset);
    } else {
        EXPECT("[sp, #%d]%s", offset, opcode == ARM64_PUSH_PAIR ? "!" : "");
    }
}

static void every_access_has_every_address(void **state) {
    (void)state;
    for (Arm64Opcode opcode = 0; opcode < ARM64_OPCODE_COUNT; opcode++) {
        if (ROWS[opcode].form == FORM_ACCESS) {
            try_addresses(opcode);
        } else if (ROWS[opcode].form == FORM_PAIR) {
            try_pair(opcode, -512);
            try_pair(opcode, 504);
        }
    }
    assert_reads_as_expected();
}

// ---- Labels ---------------------------------------------------------------------------------

static void refer_in_every_way(Label label, int position) {
    for (Arm64Condition condition = 0; condition < CC_ALWAYS; condition++) {
        arm64_jump(&code, condition, label);
        EXPECT("b.%s 0x%x", CONDITIONS[condition], position);
    }
    arm64_jump(&code, CC_ALWAYS, label);
    EXPECT("b 0x%x", position);
    for (Arm64Opcode opcode = 0; opcode < ARM64_OPCODE_COUNT; opcode++) {
        if (ROWS[opcode].form == FORM_LABELLED) {
            arm64_emit_labelled(&code, opcode, 21, label);
            EXPECT("%s %c21, 0x%x", ROWS[opcode].mnemonic, ROWS[opcode].operands[0], position);
        }
    }
}

static void labels_are_reached_across_the_largest_unit(void **state) {
    (void)state;
    const Label first = assembler_label(&code);
    const Label last = assembler_label(&code);
    assembler_bind(&code, first);
    refer_in_every_way(last, CODE_MAX_SIZE);
    for (size_t i = code.code.count; i < CODE_MAX_SIZE; i += sizeof(uint32_t)) {
        buffer_add_string(&expected, "hint #0x0\n");
    }
    arm64_align(&code, CODE_MAX_SIZE);
    assembler_bind(&code, last);
    refer_in_every_way(first, 0);
    assert_reads_as_expected();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_register_goes_in_every_field, begin, end),
        cmocka_unit_test_setup_teardown(arithmetic_takes_twelve_bits_of_either_sign, begin, end),
        cmocka_unit_test_setup_teardown(logic_takes_every_repeated_run, begin, end),
        cmocka_unit_test_setup_teardown(a_constant_takes_the_fewest_moves, begin, end),
        cmocka_unit_test_setup_teardown(simple_floats_are_immediates, begin, end),
        cmocka_unit_test_setup_teardown(every_access_has_every_address, begin, end),
        cmocka_unit_test_setup_teardown(labels_are_reached_across_the_largest_unit, begin, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
