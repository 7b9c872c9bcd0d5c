/* Repeated products of N by N matrices: stresses nested arrays and integer arithmetic. */
#include <stdio.h>
#include <stdlib.h>

static volatile int N = 200;

/* The rows and their cells are one block. */
static int **blank(size_t size) {
    int **rows = calloc(size, sizeof *rows + size * sizeof **rows);
    if (!rows) {
        abort();
    }
    for (size_t y = 0; y < size; y++) {
        rows[y] = (int *)(rows + size) + y * size;
    }
    return rows;
}

static int **matrix(int size, int seed) {
    int **rows = blank((size_t)size);
    for (int y = 0; y < size; y++) {
        for (int x = 0; x < size; x++) {
            rows[y][x] = (x * seed + y * 7) % 100;
        }
    }
    return rows;
}

static int **multiply(int size, int **a, int **b) {
    int **rows = blank((size_t)size);
    for (int y = 0; y < size; y++) {
        for (int x = 0; x < size; x++) {
            int sum = 0;
            for (int k = 0; k < size; k++) {
                sum += a[y][k] * b[k][x];
            }
            rows[y][x] = sum % 1009;
        }
    }
    return rows;
}

int main(void) {
    const int size = N;
    int **factor = matrix(size, 3);
    int **product = matrix(size, 11);
    for (int round = 0; round < 6; round++) {
        int **next = multiply(size, product, factor);
        free(product);
        product = next;
    }
    int trace = 0;
    for (int i = 0; i < size; i++) {
        trace += product[i][i];
    }
    printf("%d\n", trace);
    free(product);
    free(factor);
    return 0;
}
