// The inspecting half of <gvm/debug.h>: threads, frames, variables and modules.
#include "engine/program.h"
#include "engine/threads/scheduler.h"
#include "module/listing.h"
#include "runtime/cells.h"
#include "runtime/string.h"

// What a gvm_frame's cursor holds.
enum {
    CURSOR_THREAD,
    CURSOR_PC,
    CURSOR_BASE
};

static Frame frame_of(const gvm_frame *frame) {
    return (Frame){(Instruction *)frame->cursor[CURSOR_PC], (Value *)frame->cursor[CURSOR_BASE]};
}

static const Code *code_in(const gvm_frame *frame) {
    return code_of(frame->cursor[CURSOR_PC]);
}

// ---- Threads and frames ---------------------------------------------------------------------

gvm_thread_id gvm_current_thread(const gvm_vm *vm) {
    const Thread *current = vm->scheduler->current;
    return current ? current->id : 0;
}

size_t gvm_list_threads(const gvm_vm *vm, gvm_thread_info *threads, size_t capacity) {
    const Scheduler *scheduler = vm->scheduler;
    const Thread *thread = scheduler->oldest;
    for (size_t i = 0; i < capacity && thread; i++, thread = thread->newer) {
        threads[i] = (gvm_thread_info){thread->id, thread->state == THREAD_PARKED};
    }
    return scheduler->thread_count;
}

static const char *file_of(const Module *module, const CoreInstruction *instruction) {
    return instruction->source == GVM_NONE ? module->name
                                           : module->sources.items[instruction->source].path;
}

// A callback's frames go on with those of the thread whose native made it.
static bool describe_frame(const Thread *thread, Frame frame, gvm_frame *result) {
    while (frame_is_bottom(frame)) {
        thread = thread->outer;
        if (!thread) {
            return false;
        }
        frame = thread_frame(thread);
    }
    size_t height = (size_t)(frame.base - thread->stack);
    for (const Thread *outer = thread->outer; outer; outer = outer->outer) {
        height += (size_t)(outer->base - outer->stack);
    }
    const Code *code = code_of(frame.pc);
    const Module *module = code->program->module;
    const CoreInstruction *origin = instruction_origin(frame.pc);
    *result = (gvm_frame){
        .module = code->program,
        .function = code->function->signature.name,
        .file = file_of(module, origin),
        .unit = origin->source == GVM_NONE ? "" : module->sources.items[origin->source].unit,
        .line = origin->line,
        .instruction = instruction_position(frame.pc),
        .height = height,
        .hidden = code->hidden,
        .at_entry = thread->at_entry && frame.base == thread->base,
        .cursor = {thread, frame.pc, frame.base},
    };
    return true;
}

bool gvm_top_frame(const gvm_vm *vm, gvm_thread_id thread, gvm_frame *frame) {
    const Scheduler *scheduler = vm->scheduler;
    const Thread *found = scheduler->current;
    if (!found || found->id != thread) {
        for (found = scheduler->oldest; found && found->id != thread;) {
            found = found->newer;
        }
    }
    return found && describe_frame(found, thread_frame(found), frame);
}

bool gvm_caller_frame(gvm_frame *frame) {
    return describe_frame(frame->cursor[CURSOR_THREAD], frame_caller(frame_of(frame)), frame);
}

// The last marked step at or before the position, or NULL.
static const CoreStep *step_at(const CoreFunction *function, uint32_t position) {
    size_t low = 0;
    for (size_t high = function->steps.count; low < high;) {
        const size_t middle = low + (high - low) / 2;
        if (function->steps.items[middle].position <= position) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low > 0 ? &function->steps.items[low - 1] : NULL;
}

gvm_status gvm_write_instruction(gvm_vm *vm, const gvm_frame *frame, gvm_writer output) {
    const CoreFunction *function = code_in(frame)->function;
    const CoreStep *step = step_at(function, frame->instruction);
    Buffer text = {.allocator = vm_allocator(vm)};
    if (step) {
        buffer_add_string(&text, step->text);
    } else {
        module_write_instruction(frame->module->module, function, frame->instruction, &text);
    }
    return host_deliver(vm, &text, output);
}

// ---- Values ---------------------------------------------------------------------------------

// A register may hold a method on its way to a call, or still hold one from an earlier call.
static Value shown(Value value) {
    return value_has_tag(value, TAG_METHOD) ? VALUE_UNDEFINED : value;
}

static Value value_of(const gvm_frame *frame, const gvm_variable *variable) {
    const Code *code = code_in(frame);
    const Value *base = frame_of(frame).base;
    Value value;
    if (variable->storage == GVM_IN_LOCAL) {
        value = shown(base[code_local(code, (size_t)variable->index)]);
    } else if (variable->storage == GVM_IN_CAPTURE) {
        const Value *captures = &base[code->arguments + 1];
        value = code_unpacks_captures(code)
                    ? captures[variable->index]
                    : ((const Closure *)value_pointer(*captures))->captures[variable->index];
    } else {
        value = value_box(code->program->globals[variable->index])->value;
    }
    return variable->boxed && value_has_tag(value, TAG_BOX) ? value_box(value)->value : value;
}

bool gvm_next_variable(const gvm_frame *frame, size_t *cursor, gvm_binding *binding) {
    const CoreFunction *function = code_in(frame)->function;
    while (*cursor < function->variables.count) {
        const gvm_variable *variable = &function->variables.items[(*cursor)++];
        if ((uint32_t)variable->start <= frame->instruction &&
            frame->instruction < (uint32_t)variable->end) {
            *binding = (gvm_binding){variable->name, variable->type ? variable->type : "",
                                     value_of(frame, variable)};
            return true;
        }
    }
    return false;
}

bool gvm_next_global(const gvm_module *module, size_t *cursor, const char **space,
                     gvm_binding *binding) {
    const Module *core = module->module;
    while (*cursor < core->globals.count) {
        const size_t index = (*cursor)++;
        const CoreGlobal *global = &core->globals.items[index];
        if (global->name) {
            const char *type = module->global_types[index];
            *space = global->space == GVM_NONE ? "" : core->namespaces.items[global->space];
            *binding = (gvm_binding){global->name, type ? type : "",
                                     value_box(module->globals[index])->value};
            return true;
        }
    }
    return false;
}

bool gvm_frame_local(const gvm_frame *frame, size_t index, gvm_value *value) {
    const Code *code = code_in(frame);
    if (index >= code->function->locals) {
        return false;
    }
    *value = shown(frame_of(frame).base[code_local(code, index)]);
    return true;
}

bool gvm_frame_operand(const gvm_frame *frame, size_t index, gvm_value *value) {
    const Frame own = frame_of(frame);
    const Thread *thread = frame->cursor[CURSOR_THREAD];
    const CoreInstruction *origin = instruction_origin(own.pc);
    // A call's operands have become its callee's frame.
    const size_t taken =
        own.base == thread->base ? 0 : module_stack_effect(frame->module->module, *origin).pops;
    if (origin->depth == DEPTH_UNREACHABLE || index >= origin->depth - taken) {
        return false;
    }
    *value = shown(own.base[code_operand(code_in(frame), index)]);
    return true;
}

bool gvm_side_operand(const gvm_frame *frame, size_t index, gvm_value *value) {
    const Thread *thread = frame->cursor[CURSOR_THREAD];
    if (index >= thread->side.count) {
        return false;
    }
    *value = thread->side.items[index];
    return true;
}

// The text form, but with a string in quotes, so that "4" is not taken for 4.
static gvm_status describe_plainly(gvm_vm *vm, Value value, Value *result) {
    gvm_text text;
    if (gvm_kind_of(value) != GVM_STRING) {
        return gvm_to_text(vm, value, result);
    }
    GVM_TRY(gvm_as_text(vm, value, &text));
    Buffer quoted = {.allocator = vm_allocator(vm)};
    buffer_add_quoted(&quoted, text);
    return string_from_buffer(vm, &quoted, result);
}

static gvm_status describe(gvm_vm *vm, const gvm_module *module, Value value, const char *type,
                           Value *result) {
    if (!module || !value_has_tag(module->describer, TAG_FUNCTION)) {
        return describe_plainly(vm, value, result);
    }
    Value args[] = {value, VALUE_UNDEFINED};
    if (type && *type) {
        GVM_TRY(gvm_new_string(vm, type, strlen(type), &args[1]));
    }
    GVM_TRY(native_call(vm, value_pointer(module->describer), args, COUNT_OF(args), result));
    return heap_pin(vm, *result);
}

gvm_status gvm_describe(gvm_vm *vm, const gvm_module *module, gvm_value value, const char *type,
                        gvm_value *result) {
    // Looking must not use the program's fuel.
    const int64_t ticks = vm->meter.ticks;
    const uint64_t slice_end = vm->meter.slice_end;
    const gvm_status status = describe(vm, module, value, type, result);
    vm->meter.ticks = ticks;
    vm->meter.slice_end = slice_end;
    return status;
}

typedef struct HeapVisitor {
    void (*visit)(gvm_value value, size_t size, void *data);
    void *data;
} HeapVisitor;

static void visit_cell(gvm_vm *vm, Cell *cell, size_t size, void *data) {
    (void)vm;
    const HeapVisitor *visitor = data;
    const String *string = (const String *)cell;
    if (cell->kind == CELL_STRING && string_is_long(string)) {
        size += string->length;
    }
    if (gvm_kind_of(value_from_cell(cell)) != GVM_UNDEFINED) {
        visitor->visit(value_from_cell(cell), size + cell_external_size(cell), visitor->data);
    }
}

void gvm_walk_heap(gvm_vm *vm, void (*visit)(gvm_value value, size_t size, void *data),
                   void *data) {
    collector_finish_cycle(vm);
    heap_walk(vm, visit_cell, &(HeapVisitor){visit, data});
}

// ---- Modules --------------------------------------------------------------------------------

bool gvm_module_source(const gvm_module *module, size_t index, const char **path, gvm_text *text) {
    if (index >= module->module->sources.count) {
        return false;
    }
    *path = module->module->sources.items[index].path;
    *text = module->module->sources.items[index].text;
    return true;
}

bool gvm_module_function(const gvm_module *module, size_t index, gvm_function_info *info) {
    if (index >= module->module->functions.count) {
        return false;
    }
    const CoreFunction *function = &module->module->functions.items[index];
    const CoreInstruction *first = function->code.items;
    while (first->line == 0 && first < &VECTOR_LAST(&function->code)) {
        first++;
    }
    *info = (gvm_function_info){function->signature.name, file_of(module->module, first),
                                first->line, function->signature.flags & GVM_HIDDEN};
    return true;
}

uint32_t gvm_next_code_line(const gvm_module *module, const char *path, uint32_t line) {
    uint32_t best = 0;
    for (size_t i = 0; i < module->module->functions.count; i++) {
        const Code *code = &module->codes[i];
        for (size_t j = 0; j < code->length && !code->hidden; j++) {
            const Instruction *instruction = &code->entry[j];
            const CoreInstruction *origin = instruction_origin(instruction);
            const bool stops = !module->stepping ||
                               (instruction->op == OP_STEP && instruction->a == STEP_INSTRUCTION);
            if (stops && origin->line >= line && origin->line > 0 &&
                (best == 0 || origin->line < best) &&
                strcmp(file_of(module->module, origin), path) == 0) {
                best = origin->line;
            }
        }
    }
    return best;
}
