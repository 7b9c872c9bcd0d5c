#include "slow_paths.h"

#include "base/map.h"
#include "console.h"
#include "heap.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    TABLE_ROWS = 10,
    LEAST_COUNT_SHOWN = 100 // Fewer take a few microseconds in all.
};

typedef struct Row {
    char *key;
    char *text;
    uint64_t count;
} Row;

struct SlowPaths {
    VECTOR(Row) rows;
    Map positions;
    Buffer key;
};

static void count_slow_path(const char *file, uint32_t line, const char *reason, void *data) {
    SlowPaths *paths = data;
    // Formatting the line's number every time would show in the profile.
    buffer_truncate(&paths->key, 0);
    buffer_add(&paths->key, &line, sizeof line);
    buffer_add(&paths->key, file, strlen(file) + 1);
    buffer_add_string(&paths->key, reason);
    const gvm_text key = buffer_text(&paths->key);
    const size_t *position = map_find(&paths->positions, key);
    if (position) {
        paths->rows.items[*position].count++;
        return;
    }
    const Row row = {heap_copy(key),
                     line > 0 ? heap_format("%s:%" PRIu32 ": %s", file, line, reason)
                              : heap_format("%s: %s", file, reason),
                     1};
    map_put(heap, &paths->positions, (gvm_text){row.key, key.length}, paths->rows.count);
    VECTOR_PUSH(heap, &paths->rows, row);
}

SlowPaths *slow_paths_watch(gvm_vm *vm) {
    SlowPaths *paths = heap_reallocate(NULL, sizeof *paths);
    *paths = (SlowPaths){.key.allocator = heap};
    gvm_set_slow_path_hook(vm, count_slow_path, paths);
    return paths;
}

static int by_count(const void *left, const void *right) {
    const Row *first = left;
    const Row *second = right;
    if (first->count != second->count) {
        return first->count > second->count ? -1 : 1;
    }
    return strcmp(first->text, second->text);
}

static void print_table(const Row *rows, size_t count) {
    for (size_t i = 0; i < count && i < TABLE_ROWS && rows[i].count >= LEAST_COUNT_SHOWN; i++) {
        if (i == 0) {
            fputc('\n', stderr);
            console_print(stderr, STYLE_BOLD, "%10s  %s", "times", "slow path");
            fputc('\n', stderr);
        }
        fprintf(stderr, "%10" PRIu64 "  %s\n", rows[i].count, rows[i].text);
    }
}

void slow_paths_finish(SlowPaths *paths, gvm_vm *vm) {
    gvm_set_slow_path_hook(vm, NULL, NULL);
    if (paths->rows.count > 0) {
        qsort(paths->rows.items, paths->rows.count, sizeof(Row), by_count);
    }
    print_table(paths->rows.items, paths->rows.count);
    for (size_t i = 0; i < paths->rows.count; i++) {
        free(paths->rows.items[i].key);
        free(paths->rows.items[i].text);
    }
    VECTOR_FREE(heap, &paths->rows);
    map_free(heap, &paths->positions);
    buffer_free(&paths->key);
    free(paths);
}
