/* Generates sudoku puzzles that have one solution, and solves them by deduction and guessing.
   Exercises small functions, an array of candidate sets, and backtracking on copies of a board. */
#include <stdbool.h>
#include <stdio.h>

enum { N = 20 };

typedef struct {
    int state;
} Random;

static int random_below(Random *random, int limit) {
    random->state = 16807 * (random->state % 127773) - 2836 * (random->state / 127773);
    if (random->state < 0) {
        random->state += 2147483647;
    }
    return random->state % limit;
}

static Random rng = {2024};

static void shuffle(int *items, int count) {
    for (int i = count - 1; i > 0; i--) {
        const int j = random_below(&rng, i + 1);
        const int item = items[i];
        items[i] = items[j];
        items[j] = item;
    }
}

/* Cells are numbered row by row. Units 0 to 8 are the rows, 9 to 17 the columns and 18 to 26 the boxes. */
static int row_of(int cell) { return cell / 9; }
static int column_of(int cell) { return 9 + cell % 9; }
static int box_of(int cell) { return 18 + cell / 27 * 3 + cell % 9 / 3; }

static int units[27][9];
static int peers[81][20];

static void make_tables(void) {
    int sizes[27] = {0};
    for (int cell = 0; cell < 81; cell++) {
        units[row_of(cell)][sizes[row_of(cell)]++] = cell;
        units[column_of(cell)][sizes[column_of(cell)]++] = cell;
        units[box_of(cell)][sizes[box_of(cell)]++] = cell;
        int count = 0;
        for (int other = 0; other < 81; other++) {
            const bool in_line = row_of(other) == row_of(cell) || column_of(other) == column_of(cell);
            if (other != cell && (in_line || box_of(other) == box_of(cell))) {
                peers[cell][count++] = other;
            }
        }
    }
}

/* The digits that a cell may still take. */
typedef struct {
    bool allowed[9];
    int size;
} Candidates;

static bool has(const Candidates *set, int digit) { return set->allowed[digit - 1]; }

static int list_digits(const Candidates *set, int *found) {
    int count = 0;
    for (int digit = 1; digit <= 9; digit++) {
        if (has(set, digit)) {
            found[count++] = digit;
        }
    }
    return count;
}

typedef struct {
    int at[81];
} Grid;

typedef struct {
    Grid values;
    Candidates candidates[81];
    int open;
    bool broken, changed;
} Board;

static void eliminate(Board *board, int cell, int digit) {
    Candidates *set = &board->candidates[cell];
    if (has(set, digit)) {
        set->allowed[digit - 1] = false;
        if (--set->size == 0) {
            board->broken = true;
        }
        board->changed = true;
    }
}

static void place(Board *board, int cell, int digit) {
    board->candidates[cell] = (Candidates){0};
    board->values.at[cell] = digit;
    board->open--;
    board->changed = true;
    for (int i = 0; i < 20; i++) {
        eliminate(board, peers[cell][i], digit);
    }
}

/* The cells of a unit that may take a digit. */
static int homes(const Board *board, int unit, int digit, int *found) {
    int count = 0;
    for (int i = 0; i < 9; i++) {
        if (has(&board->candidates[units[unit][i]], digit)) {
            found[count++] = units[unit][i];
        }
    }
    return count;
}

/* A cell with one candidate takes it. */
static void naked_singles(Board *board) {
    for (int cell = 0; cell < 81; cell++) {
        if (board->candidates[cell].size == 1) {
            int digits[9];
            list_digits(&board->candidates[cell], digits);
            place(board, cell, digits[0]);
        }
    }
}

/* A digit with one home in a unit goes there. */
static void hidden_singles(Board *board) {
    for (int unit = 0; unit < 27; unit++) {
        for (int digit = 1; digit <= 9; digit++) {
            int cells[9];
            if (homes(board, unit, digit, cells) == 1) {
                place(board, cells[0], digit);
            }
        }
    }
}

static void eliminate_except(Board *board, int unit, int digit, int first, int second) {
    for (int i = 0; i < 9; i++) {
        const int cell = units[unit][i];
        if (cell != first && cell != second) {
            eliminate(board, cell, digit);
        }
    }
}

/* A digit whose two homes in a box are in line can be nowhere else on that line. */
static void pointing_pairs(Board *board) {
    for (int box = 18; box < 27; box++) {
        for (int digit = 1; digit <= 9; digit++) {
            int cells[9];
            if (homes(board, box, digit, cells) != 2) {
                continue;
            }
            if (row_of(cells[0]) == row_of(cells[1])) {
                eliminate_except(board, row_of(cells[0]), digit, cells[0], cells[1]);
            } else if (column_of(cells[0]) == column_of(cells[1])) {
                eliminate_except(board, column_of(cells[0]), digit, cells[0], cells[1]);
            }
        }
    }
}

/* Applies the rules, simplest first, until none helps. */
static void deduce(Board *board) {
    board->changed = true;
    while (board->changed && board->open > 0 && !board->broken) {
        board->changed = false;
        naked_singles(board);
        if (!board->changed) {
            hidden_singles(board);
        }
        if (!board->changed) {
            pointing_pairs(board);
        }
    }
}

/* The open cell with the fewest candidates. */
static int tightest(const Board *board) {
    int best = 0, fewest = 10;
    for (int cell = 0; cell < 81; cell++) {
        const int size = board->candidates[cell].size;
        if (size > 0 && size < fewest) {
            best = cell;
            fewest = size;
        }
    }
    return best;
}

static int guesses;

/* Stores up to `limit` solutions, in random order, and returns how many. */
static int search(Board *board, int limit, Grid *found) {
    deduce(board);
    if (board->broken) {
        return 0;
    }
    if (board->open == 0) {
        *found = board->values;
        return 1;
    }
    const int cell = tightest(board);
    int digits[9];
    const int choices = list_digits(&board->candidates[cell], digits);
    shuffle(digits, choices);
    int count = 0;
    for (int i = 0; i < choices && count < limit; i++) {
        Board trial = *board;
        place(&trial, cell, digits[i]);
        guesses++;
        count += search(&trial, limit - count, found + count);
    }
    return count;
}

static int solve(const Grid *clues, int limit, Grid *found) {
    Board board = {.open = 81};
    for (int cell = 0; cell < 81; cell++) {
        board.candidates[cell] = (Candidates){{true, true, true, true, true, true, true, true, true}, 9};
    }
    for (int cell = 0; cell < 81; cell++) {
        if (clues->at[cell] != 0) {
            place(&board, cell, clues->at[cell]);
        }
    }
    return search(&board, limit, found);
}

/* Tries 35 pairs of opposite cells of a full grid, and rubs out those that leave one solution. */
static Grid make_puzzle(Grid clues) {
    int order[41];
    for (int i = 0; i < 41; i++) {
        order[i] = i;
    }
    shuffle(order, 41);
    for (int i = 0; i < 35; i++) {
        Grid fewer = clues, found[2];
        fewer.at[order[i]] = fewer.at[80 - order[i]] = 0;
        if (solve(&fewer, 2, found) == 1) {
            clues = fewer;
        }
    }
    return clues;
}

int main(void) {
    make_tables();
    int given = 0, hard = 0, wrong = 0, checksum = 0;
    for (int round = 0; round < N; round++) {
        Grid blank = {{0}}, full, answer;
        solve(&blank, 1, &full);
        const Grid puzzle = make_puzzle(full);
        const int guesses_before = guesses;
        solve(&puzzle, 1, &answer);
        hard += guesses > guesses_before;
        for (int cell = 0; cell < 81; cell++) {
            given += puzzle.at[cell] != 0;
            wrong += answer.at[cell] != full.at[cell];
            checksum = (checksum * 131 + puzzle.at[cell] * 10 + answer.at[cell]) % 1000003;
        }
    }
    printf("puzzles %d, hard %d, wrong cells %d\n", N, hard, wrong);
    printf("clues %d, guesses %d\n", given, guesses);
    printf("checksum %d\n", checksum);
    return 0;
}
