/* Quicksort of pseudo-random arrays: stresses recursion over an array that each call changes. */
#include <stdio.h>

enum {
    N = 60000
};

static void sort(int *values, int low, int high) {
    if (low >= high) {
        return;
    }
    const int pivot = values[(low + high) / 2];
    int i = low;
    int j = high;
    while (i <= j) {
        while (values[i] < pivot) {
            i++;
        }
        while (values[j] > pivot) {
            j--;
        }
        if (i <= j) {
            const int kept = values[i];
            values[i++] = values[j];
            values[j--] = kept;
        }
    }
    sort(values, low, j);
    sort(values, i, high);
}

int main(void) {
    static int values[N];
    int seed = 1;
    int sum = 0;
    for (size_t round = 0; round < 30; round++) {
        for (int i = 0; i < N; i++) {
            seed = (seed * 75 + 74) % 65537;
            values[i] = seed;
        }
        sort(values, 0, N - 1);
        sum = (sum * 31 + values[round * 1000]) % 1000003;
    }
    printf("%d\n", sum);
    return 0;
}
