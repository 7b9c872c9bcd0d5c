#include "runtime/heap.h"

#include "runtime/allocate.h"
#include "runtime/cells.h"

#include <stdalign.h>

// A size class starts with small pages, so that a short program touches little memory.
enum {
    FIRST_PAGE_SIZE = 1024,
    PAGE_DOUBLINGS = 4,
    MAX_PAGES_A_REFILL = 8,
    SWEEP_LOOKAHEAD = 1024 // Bytes.
};

struct Page {
    Page *next;
    Page *next_available;
    FreeCell *free;
    size_t free_bytes;
    size_t cell_size;
    size_t size; // Of all its cells.
    alignas(HEAP_GRAIN) char cells[];
};

static Cell *cell_at(Page *page, size_t offset) {
    return (Cell *)(page->cells + offset);
}

static void free_page(gvm_vm *vm, SizeClass *class, Page *page) {
    class->page_count--;
    vm->heap.page_bytes -= page->size;
    deallocate(vm_allocator(vm), page, 1, sizeof *page + page->size);
}

static void file_page(SizeClass *class, Page *page) {
    page->next = class->swept;
    class->swept = page;
    if (page->free) {
        page->next_available = class->available;
        class->available = page;
    }
}

// ---- Sweeping -------------------------------------------------------------------------------

// Rebuilds the page's free list, in order of address.
static void free_unmarked(gvm_vm *vm, Page *page) {
    const uint8_t epoch = vm->collector.epoch;
    const size_t cell_size = page->cell_size;
    FreeCell *free = NULL;
    size_t free_bytes = 0;
    for (size_t end = page->size; end > 0; end -= cell_size) {
        Cell *cell = cell_at(page, end - cell_size);
        PREFETCH((uintptr_t)cell - SWEEP_LOOKAHEAD);
        if (cell->mark != epoch) {
            if (UNLIKELY(cell->flags & CELL_EXTERNAL)) {
                cell_release(vm, cell);
            }
            *(FreeCell *)cell = (FreeCell){.next = free};
            free = (FreeCell *)cell;
            free_bytes += cell_size;
        }
    }
    page->free = free;
    page->free_bytes = free_bytes;
}

// Sweeps the class's next page, and returns its size. An empty one may be freed, unless it is
// wanted.
static size_t sweep_page(gvm_vm *vm, SizeClass *class, bool is_wanted) {
    Heap *heap = &vm->heap;
    Page *page = class->unswept;
    const size_t size = page->size;
    class->unswept = page->next;
    free_unmarked(vm, page);
    if (page->free_bytes < size || is_wanted) {
        file_page(class, page);
    } else if (class != &heap->classes[HEAP_LARGE_CLASS] && heap->spare_bytes >= size) {
        heap->spare_bytes -= size;
        file_page(class, page);
    } else {
        free_page(vm, class, page);
    }
    return size;
}

void heap_begin_sweep(Heap *heap, size_t spare_bytes) {
    heap->spare_bytes = spare_bytes;
    for (size_t i = 0; i < HEAP_CLASS_COUNT; i++) {
        SizeClass *class = &heap->classes[i];
        *class = (SizeClass){.unswept = class->swept, .page_count = class->page_count};
        heap->free[i] = NULL;
    }
}

bool heap_sweep(gvm_vm *vm, size_t bytes) {
    // Each class in turn, so that none has to grow while its garbage waits.
    size_t swept = 0;
    for (bool found = true; found;) {
        if (swept >= bytes) {
            return false;
        }
        found = false;
        for (size_t i = 0; i < HEAP_CLASS_COUNT; i++) {
            if (vm->heap.classes[i].unswept) {
                swept += sweep_page(vm, &vm->heap.classes[i], false);
                found = true;
            }
        }
    }
    return true;
}

// ---- Allocating -----------------------------------------------------------------------------

static bool add_page(gvm_vm *vm, SizeClass *class, size_t cell_size, size_t cell_count) {
    const size_t size = cell_size * cell_count;
    if (!collector_reserve(vm, vm->heap.page_bytes + size)) {
        return false;
    }
    Page *page = vm_allocator(vm)->resize(vm_allocator(vm), NULL, 0, sizeof *page + size);
    if (!page) {
        return false;
    }
    *page = (Page){.free_bytes = size, .cell_size = cell_size, .size = size};
    for (size_t end = size; end > 0; end -= cell_size) {
        FreeCell *cell = (FreeCell *)cell_at(page, end - cell_size);
        *cell = (FreeCell){.next = page->free};
        page->free = cell;
    }
    class->page_count++;
    vm->heap.page_bytes += size;
    file_page(class, page);
    return true;
}

static FreeCell *take_available(SizeClass *class) {
    Page *page = class->available;
    class->available = page->next_available;
    return page->free;
}

// Sweeping a page just before its cells are used brings it into the cache once, and not twice.
static void sweep_until_available(gvm_vm *vm, SizeClass *class) {
    if (vm->collector.busy) {
        return;
    }
    vm->collector.busy = true;
    for (int i = 0; i < MAX_PAGES_A_REFILL && !class->available && class->unswept; i++) {
        sweep_page(vm, class, true);
    }
    vm->collector.busy = false;
}

static bool refill(gvm_vm *vm, size_t size) {
    SizeClass *class = &vm->heap.classes[heap_size_class(size)];
    const size_t doublings =
        class->page_count < PAGE_DOUBLINGS ? class->page_count : PAGE_DOUBLINGS;
    const size_t page_size = (size_t)FIRST_PAGE_SIZE << doublings;
    sweep_until_available(vm, class);
    if (class->available) {
        collector_step_reusing(vm, class->available->free_bytes);
        sweep_until_available(vm, class); // The step may have begun a new sweep.
    } else {
        collector_step(vm, page_size);
    }

    // Even when the page is refused, the collection that the refusal caused may have made room.
    if (!class->available && !add_page(vm, class, size, page_size / size) && !class->available) {
        return false;
    }
    vm->heap.free[heap_size_class(size)] = take_available(class);
    return true;
}

static Cell *new_large(gvm_vm *vm, CellKind kind, size_t size) {
    SizeClass *class = &vm->heap.classes[HEAP_LARGE_CLASS];
    collector_step(vm, size);
    if (!add_page(vm, class, size, 1)) {
        return NULL;
    }
    Cell *cell = &take_available(class)->cell;
    *cell = (Cell){.kind = kind, .mark = vm->collector.epoch};
    return cell;
}

void *heap_new_slowly(gvm_vm *vm, CellKind kind, size_t size) {
    if (size >= ALLOCATION_LIMIT) {
        return NULL;
    }
    // Under stress each cell is a block of its own, so that a sanitizer sees any use of a freed
    // one.
    if (size > HEAP_MAX_SMALL || COLLECTOR_STRESS) {
        return new_large(vm, kind, heap_rounded(size));
    }
    return refill(vm, heap_rounded(size)) ? vm_take_cell(vm, kind, size) : NULL;
}

void *heap_new(gvm_vm *vm, CellKind kind, size_t size) {
    Heap *heap = &vm->heap;
    if (UNLIKELY(heap->pins.count == heap->pins.capacity) &&
        !VECTOR_RESERVE(vm_allocator(vm), &heap->pins, 1)) {
        return NULL;
    }
    Cell *cell = heap_new_unpinned(vm, kind, size);
    if (cell) {
        heap->pins.items[heap->pins.count++] = value_from_pointer(TAG_OTHER, cell);
    }
    return cell;
}

gvm_status heap_pin(gvm_vm *vm, Value value) {
    if (!value_is_cell(value)) {
        return GVM_OK;
    }
    vm->heap.arriving = value;
    const bool pinned = VECTOR_PUSH(vm_allocator(vm), &vm->heap.pins, value);
    vm->heap.arriving = VALUE_UNDEFINED;
    return pinned ? GVM_OK : error_out_of_memory(vm);
}

void *heap_resize(gvm_vm *vm, void *block, size_t old_size, size_t new_size) {
    if (new_size > old_size && new_size < ALLOCATION_LIMIT) {
        collector_step(vm, new_size - old_size);
    }
    return vm_allocator(vm)->resize(vm_allocator(vm), block, old_size, new_size);
}

// ---- The whole heap -------------------------------------------------------------------------

static void walk_pages(gvm_vm *vm, Page *page,
                       void (*visit)(gvm_vm *vm, Cell *cell, size_t size, void *data), void *data) {
    for (; page; page = page->next) {
        for (size_t offset = 0; offset < page->size; offset += page->cell_size) {
            Cell *cell = cell_at(page, offset);
            if (cell->kind != CELL_FREE && cell->kind != CELL_ITEMS) {
                visit(vm, cell, page->cell_size, data);
            }
        }
    }
}

void heap_walk(gvm_vm *vm, void (*visit)(gvm_vm *vm, Cell *cell, size_t size, void *data),
               void *data) {
    for (size_t i = 0; i < HEAP_CLASS_COUNT; i++) {
        walk_pages(vm, vm->heap.classes[i].swept, visit, data);
    }
}

void heap_destroy(gvm_vm *vm) {
    // No cell bears the new epoch, so one sweep frees them all.
    heap_sweep(vm, SIZE_MAX);
    vm->collector.epoch = collector_next_epoch(&vm->collector);
    heap_begin_sweep(&vm->heap, 0);
    heap_sweep(vm, SIZE_MAX);
    VECTOR_FREE(vm_allocator(vm), &vm->heap.pins);
}
