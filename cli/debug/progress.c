#include "debug/progress.h"

// A call's stay on a line.
struct Visit {
    size_t height;
    const char *file; // NULL before the call's first line.
    uint32_t line;
    uint32_t lowest; // The range of instructions that the stay has covered.
    uint32_t latest;
};

void progress_free(Progress *progress) {
    for (size_t i = 0; i < progress->threads.count; i++) {
        VECTOR_FREE(heap, &progress->threads.items[i]);
    }
    VECTOR_FREE(heap, &progress->threads);
}

static Visit visit_at(const gvm_frame *frame) {
    return (Visit){frame->height, frame->file, frame->line, frame->instruction, frame->instruction};
}

// The frame's visit, once those of calls that have ended are dropped; NULL if it has none.
static Visit *find_visit(Visits *visits, const gvm_frame *frame) {
    while (visits->count > 0 && VECTOR_LAST(visits).height + frame->at_entry > frame->height) {
        visits->count--;
    }
    bool found = visits->count > 0 && VECTOR_LAST(visits).height == frame->height;
    return found ? &VECTOR_LAST(visits) : NULL;
}

static Arrival advance(Visit *visit, const gvm_frame *frame, bool by_lines) {
    if (by_lines && frame->line == 0) {
        return ARRIVAL_NONE;
    }
    bool repeats = frame->instruction >= visit->lowest && frame->instruction <= visit->latest;
    if (!by_lines || repeats || frame->line != visit->line || frame->file != visit->file) {
        Arrival arrival = visit->file ? ARRIVAL_LINE : ARRIVAL_FIRST_LINE;
        *visit = visit_at(frame);
        return arrival;
    }
    visit->lowest = frame->instruction < visit->lowest ? frame->instruction : visit->lowest;
    visit->latest = frame->instruction;
    return ARRIVAL_NONE;
}

Arrival progress_step(Progress *progress, gvm_thread_id thread, const gvm_frame *frame) {
    while (progress->threads.count <= thread) {
        VECTOR_PUSH(heap, &progress->threads, (Visits){0});
    }
    Visits *visits = &progress->threads.items[thread];
    Visit *visit = find_visit(visits, frame);
    if (visit) {
        return advance(visit, frame, progress->by_lines);
    }
    if (frame->at_entry) {
        VECTOR_PUSH(heap, visits, (Visit){.height = frame->height});
        return advance(&VECTOR_LAST(visits), frame, progress->by_lines);
    }
    // A forked thread inherits its calls in the middle of their lines.
    VECTOR_PUSH(heap, visits, visit_at(frame));
    return progress->by_lines ? ARRIVAL_NONE : ARRIVAL_LINE;
}
