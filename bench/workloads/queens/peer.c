/* Counts the ways to place N queens: stresses backtracking over a global array, and small calls. */
#include <stdbool.h>
#include <stdio.h>

static volatile int N = 11;
static int columns[32];

static bool is_safe(int row, int column) {
    for (int other = 0; other < row; other++) {
        const int gap = columns[other] - column;
        if (gap == 0 || gap == row - other || gap == other - row) {
            return false;
        }
    }
    return true;
}

static int place(int size, int row) {
    if (row == size) {
        return 1;
    }
    int count = 0;
    for (int column = 0; column < size; column++) {
        if (is_safe(row, column)) {
            columns[row] = column;
            count += place(size, row + 1);
        }
    }
    return count;
}

int main(void) {
    printf("%d\n", place(N, 0) + place(N, 0) + place(N, 0) + place(N, 0));
    return 0;
}
