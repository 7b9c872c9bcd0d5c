// The x86-64 encoder against a disassembler. Each test emits instructions, says how it expects each
// to read, and then has objdump read them. What is expected comes from the names in opcodes.def.
#include "base/buffer.h"
#include "jit/x64/encode.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>

enum {
    LINE_SIZE = 512,
    NO_REGISTER = -1
};

typedef struct Row {
    const char *mnemonic;
    const char *form;
} Row;

static const Row ROWS[X64_OPCODE_COUNT] = {
#define X64_OPCODE(name, mnemonic, form, prefix, bytes, digit) {mnemonic, #form},
#include "jit/x64/opcodes.def"
#undef X64_OPCODE
};

static const char *const CONDITIONS[] = {"o",  "no", "b",  "ae", "e",  "ne", "be", "a", "s",
                                         "ns", "p",  "np", "l",  "ge", "le", "g",  "mp"};

static Budget budget;
static Arena arena;
static Assembler code;
static Buffer expected;

#define EXPECT(...) buffer_format(&expected, __VA_ARGS__)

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

// It keeps the instructions alone, with single spaces, and shows [rip+0x8] # 0x30 as [0x30].
#define TIDY                                                                                       \
    "sed -n -e 's/  */ /g' -e 's/ $//' -e 's/rip+0x[0-9a-f]*\\(.*\\) # \\(.*\\)/\\2\\1/'"          \
    " -e 's/^ *[0-9a-f]*:\\t//p'"

static void assert_reads_as_expected(void) {
    char path[] = "/tmp/gvm-x64-XXXXXX";
    const int file = mkstemp(path);
    assert_int_equal(write(file, code.code.items, code.pool_start), code.pool_start);
    close(file);
    FILE *listing = popen(
        arena_format(&arena, "%s -D -bbinary -mi386:x86-64:intel --no-show-raw-insn %s | %s; rm %s",
                     OBJDUMP, path, TIDY, path),
        "r");
    assert_non_null(listing);
    char *next = strtok(expected.bytes, "\n");
    for (char line[LINE_SIZE]; fgets(line, sizeof line, listing); next = strtok(NULL, "\n")) {
        line[strcspn(line, "\n")] = '\0';
        assert_non_null(next);
        assert_string_equal(line, next);
    }
    pclose(listing);
    assert_null(next);
}

// ---- How operands read ----------------------------------------------------------------------

static void expect_register(int number, long bits) {
    static const char *const low[] = {"ax", "cx", "dx", "bx", "sp", "bp", "si", "di"};
    if (number >= XMM0) {
        EXPECT("xmm%d", number - XMM0);
    } else if (number >= R8) {
        EXPECT("r%d%s", number, bits == 64 ? "" : bits == 32 ? "d" : bits == 16 ? "w" : "b");
    } else if (bits == 8) {
        EXPECT("%.*sl", number < RSP ? 1 : 2, low[number]);
    } else {
        EXPECT("%s%s", bits == 64 ? "r" : bits == 32 ? "e" : "", low[number]);
    }
}

static void expect_operand(X64Operand operand, long bits) {
    if (operand.mode == X64_DIRECT) {
        expect_register(operand.base, bits);
        return;
    }
    if (bits > 0) {
        EXPECT("%s PTR ", bits == 128  ? "XMMWORD"
                          : bits == 64 ? "QWORD"
                          : bits == 32 ? "DWORD"
                          : bits == 16 ? "WORD"
                                       : "BYTE");
    }
    EXPECT("[");
    expect_register(operand.base, 64);
    if (operand.mode == X64_INDEXED) {
        EXPECT("+");
        expect_register(operand.index, 64);
        EXPECT("*%u", operand.scale);
    }
    if (operand.displacement != 0 || operand.base % 8 == RBP) {
        EXPECT("%c0x%lx", operand.displacement < 0 ? '-' : '+', labs((long)operand.displacement));
    }
    EXPECT("]");
}

// A form such as R64_M64_I32_OR_8 lists the operands. An immediate is as wide as the one before it.
static void expect_instruction(const Row *row, int reg, X64Operand operand, int32_t immediate) {
    uint64_t mask = UINT64_MAX;
    EXPECT("%s", row->mnemonic);
    for (const char *part = row->form; part && *part != 'O';) {
        EXPECT(part == row->form ? " " : ",");
        if (*part == 'I') {
            const bool is_byte = strcmp(part, "I8") == 0;
            EXPECT("0x%" PRIx64, (uint64_t)immediate & (is_byte ? UINT8_MAX : mask));
        } else if (*part == 'C') {
            EXPECT("cl");
        } else {
            const long bits = strtol(part + 1, NULL, 10);
            mask = bits > 0 && bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
            expect_operand(*part == 'R' || *part == 'X' ? x64_register(reg) : operand, bits);
        }
        part = strchr(part, '_') ? strchr(part, '_') + 1 : NULL;
    }
    EXPECT("\n");
}

// ---- Tests ----------------------------------------------------------------------------------

// The first register of the class that the form has in that role, or NO_REGISTER.
static int class_in(const Row *row, char general, char floating) {
    for (const char *letter = row->form; *letter; letter++) {
        if ((letter == row->form || letter[-1] == '_') &&
            (*letter == general || *letter == floating)) {
            return *letter == general ? RAX : XMM0;
        }
    }
    return NO_REGISTER;
}

static void try(X64Opcode opcode, int reg, X64Operand operand) {
    static const int32_t long_ones[] = {1, -128, 127, 128, -129, INT32_MAX, INT32_MIN};
    static size_t turn;
    const Row *row = &ROWS[opcode];
    const int32_t immediate =
        strstr(row->form, "I32") ? long_ones[turn++ % COUNT_OF(long_ones)] : 40 + (int)turn++ % 20;
    if (strstr(row->form, "_I")) {
        x64_emit_with(&code, opcode, reg, operand, immediate);
    } else {
        x64_emit(&code, opcode, reg, operand);
    }
    expect_instruction(row, reg, operand, immediate);
}

static void every_opcode_with_every_register_and_address(void **state) {
    (void)state;
    static const int32_t displacements[] = {0, 8, -128, 127, 128, -129, INT32_MIN};
    for (X64Opcode opcode = 0; opcode < X64_OPCODE_COUNT; opcode++) {
        const int regs = class_in(&ROWS[opcode], 'R', 'X');
        const int operands = class_in(&ROWS[opcode], 'M', 'Y');
        for (int i = 0; i < 16 * 16; i++) {
            const int reg = regs == NO_REGISTER ? 0 : regs + i / 16;
            const int index = (i + i / 16) % 16;
            const int32_t displacement = displacements[(size_t)i % COUNT_OF(displacements)];
            if (operands != NO_REGISTER) {
                try(opcode, reg, x64_register(operands + i % 16));
            }
            try(opcode, reg, x64_at(i % 16, displacement));
            if (index != RSP) {
                try(opcode, reg, x64_indexed(i % 16, index, 1 << i % 5 % 4, displacement));
            }
        }
    }
    assembler_finish(&code);
    assert_reads_as_expected();
}

static void expect_with_register(const char *mnemonic, int reg, long bits) {
    EXPECT("%s ", mnemonic);
    expect_register(reg, bits);
}

static void instructions_of_other_shapes(void **state) {
    (void)state;
    for (int reg = RAX; reg <= R15; reg++) {
        x64_push(&code, reg);
        expect_with_register("push", reg, 64);
        x64_pop(&code, reg);
        expect_with_register("\npop", reg, 64);
        x64_set(&code, reg, UINT32_MAX);
        expect_with_register("\nmov", reg, 32);
        x64_set(&code, reg, (uint64_t)INT32_MIN);
        expect_with_register(",0xffffffff\nmov", reg, 64);
        x64_set(&code, reg, UINT64_C(1) << 32);
        expect_with_register(",0xffffffff80000000\nmovabs", reg, 64);
        x64_move_if(&code, (X64Condition)reg, RDX, x64_register(R9));
        EXPECT(",0x100000000\ncmov%s rdx,r9\n", CONDITIONS[reg]);
    }
    x64_spread_sign(&code);
    x64_return(&code);
    EXPECT("cqo\nret\n");
    assembler_finish(&code);
    assert_reads_as_expected();
}

// The jumps back start short, and grow long as the label recedes.
static void jumps_and_constants_find_their_labels(void **state) {
    (void)state;
    const Label back = assembler_label(&code);
    const Label ahead = assembler_label(&code);
    assembler_bind(&code, back);
    for (X64Condition condition = CC_O; condition <= CC_ALWAYS; condition++) {
        x64_jump(&code, condition, back);
        x64_jump(&code, condition, ahead);
        x64_emit(&code, X64_ADD, R10, x64_pooled(&code, condition % 2));
    }
    assembler_bind(&code, ahead);
    assembler_finish(&code);
    const size_t pool = (code.pool_start + 7) / 8 * 8;
    for (size_t condition = CC_O; condition <= CC_ALWAYS; condition++) {
        EXPECT("j%s 0x0\nj%s 0x%zx\nadd r10,QWORD PTR [0x%zx]\n", CONDITIONS[condition],
               CONDITIONS[condition], code.pool_start, pool + condition % 2 * 8);
    }
    assert_reads_as_expected();
}

static void padding_does_nothing(void **state) {
    (void)state;
    for (size_t length = 1; length <= 8; length++) {
        x64_return(&code);
        x64_align(&code, code.code.count + length);
    }
    EXPECT("ret\nnop\nret\nxchg ax,ax\nret\nnop DWORD PTR [rax]\nret\nnop DWORD PTR [rax+0x0]\n"
           "ret\nnop DWORD PTR [rax+rax*1+0x0]\nret\nnop WORD PTR [rax+rax*1+0x0]\n"
           "ret\nnop DWORD PTR [rax+0x0]\nret\nnop DWORD PTR [rax+rax*1+0x0]\n");
    assembler_finish(&code);
    assert_reads_as_expected();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_opcode_with_every_register_and_address, begin, end),
        cmocka_unit_test_setup_teardown(instructions_of_other_shapes, begin, end),
        cmocka_unit_test_setup_teardown(jumps_and_constants_find_their_labels, begin, end),
        cmocka_unit_test_setup_teardown(padding_does_nothing, begin, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
