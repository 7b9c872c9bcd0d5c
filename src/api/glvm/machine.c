// A glVM machine is a run on the engine that a debug hook suspends before each instruction. Its
// code keeps the whole stack on the side stack and the next position in a global, so the report
// can be read off the suspended run.
#include "api/glvm/builder.h"
#include "languages/glvm/listing.h"
#include "languages/glvm/runtime/values.h"
#include "runtime/vm.h"

struct gvm_glvm_machine {
    gvm_vm *vm;
    gvm_module *module;
    Buffer head;     // The report's CODE and DATA.
    size_t *offsets; // Of each instruction in the head.
    size_t instruction_count;
    bool has_started;
    bool has_ended;
};

static bool find_frame(const gvm_vm *vm, gvm_frame *frame) {
    gvm_thread_info thread;
    return gvm_list_threads(vm, &thread, 1) > 0 && gvm_top_frame(vm, thread.id, frame);
}

// The steps of hidden functions are part of the instruction that called them.
static gvm_status pause_at_instruction(gvm_vm *vm, gvm_event event, void *data) {
    (void)event;
    (void)data;
    gvm_frame frame;
    return find_frame(vm, &frame) && !frame.hidden ? GVM_PAUSED : GVM_OK;
}

// Returns the hook that was there before.
static Hook replace_hook(gvm_vm *vm, unsigned events) {
    Hook previous = vm->hook;
    gvm_set_hook(vm, events, pause_at_instruction, NULL);
    return previous;
}

static gvm_status advance(gvm_glvm_machine *machine, unsigned events) {
    if (machine->has_ended) {
        return GVM_OK;
    }
    gvm_vm *vm = machine->vm;
    Hook previous = replace_hook(vm, events);
    gvm_status status =
        machine->has_started ? gvm_continue(vm, NULL) : gvm_run(vm, machine->module, NULL);
    vm->hook = previous;
    machine->has_started = true;
    machine->has_ended = gvm_list_threads(vm, NULL, 0) == 0;
    return status == GVM_PAUSED ? GVM_OK : status;
}

static gvm_status prepare(gvm_glvm_machine *machine, const gvm_glvm_program *program) {
    gvm_vm *vm = machine->vm;
    GlvmOptions options = {.ending = GLVM_KEEP_STATE, .stepping = true};
    Hook previous = replace_hook(vm, GVM_EVENT_STEP);
    gvm_status status = glvm_load_program(program, options, &machine->module);
    vm->hook = previous;
    GVM_TRY(status);

    machine->instruction_count = program->contents.code.count;
    machine->offsets = allocate(vm_allocator(vm), machine->instruction_count, sizeof(size_t));
    glvm_write_report_head(&program->contents, &machine->head, machine->offsets);
    if (!machine->offsets || machine->head.failed) {
        return error_out_of_memory(vm);
    }
    return advance(machine, GVM_EVENT_STEP);
}

gvm_status gvm_glvm_start(const gvm_glvm_program *program, gvm_glvm_machine **machine) {
    *machine = NULL;
    if (!program) {
        return GVM_OUT_OF_MEMORY;
    }
    gvm_vm *vm = program->vm;
    if (gvm_list_threads(vm, NULL, 0) > 0) {
        return gvm_raise(vm, "a machine cannot start while its VM has another run");
    }
    gvm_glvm_machine *made = allocate(vm_allocator(vm), 1, sizeof *made);
    if (!made) {
        return error_out_of_memory(vm);
    }
    *made = (gvm_glvm_machine){.vm = vm, .head.allocator = vm_allocator(vm)};
    gvm_status status = prepare(made, program);
    if (status != GVM_OK) {
        gvm_glvm_free_machine(made);
        return status;
    }
    *machine = made;
    return GVM_OK;
}

void gvm_glvm_free_machine(gvm_glvm_machine *machine) {
    if (!machine) {
        return;
    }
    Allocator *allocator = vm_allocator(machine->vm);
    if (machine->has_started && !machine->has_ended) {
        gvm_cancel(machine->vm);
    }
    buffer_free(&machine->head);
    deallocate(allocator, machine->offsets, machine->instruction_count, sizeof(size_t));
    deallocate(allocator, machine, 1, sizeof *machine);
}

gvm_status gvm_glvm_step(gvm_glvm_machine *machine) {
    return advance(machine, GVM_EVENT_STEP);
}

gvm_status gvm_glvm_run(gvm_glvm_machine *machine) {
    return advance(machine, 0);
}

bool gvm_glvm_ended(const gvm_glvm_machine *machine) {
    return machine->has_ended;
}

static gvm_status add_head(const gvm_glvm_machine *machine, Buffer *report) {
    gvm_text rest = buffer_text(&machine->head);
    if (!machine->has_ended) {
        gvm_value next;
        GVM_TRY(gvm_find(machine->vm, machine->module, GLVM_NEXT_GLOBAL, &next));
        size_t offset = machine->offsets[value_int(next)];
        buffer_add(report, rest.bytes, offset);
        buffer_add_string(report, "->");
        rest = (gvm_text){rest.bytes + offset, rest.length - offset};
    }
    buffer_add_text(report, rest);
    return GVM_OK;
}

// An array, or undefined after an error.
static gvm_status read_stack(const gvm_glvm_machine *machine, gvm_value *stack) {
    gvm_vm *vm = machine->vm;
    gvm_frame frame;
    if (machine->has_ended || !find_frame(vm, &frame)) {
        return gvm_find(vm, machine->module, GLVM_STACK_GLOBAL, stack);
    }
    GVM_TRY(gvm_new_array(vm, 0, NULL, stack));
    gvm_value value;
    for (size_t i = 0; gvm_side_operand(&frame, i, &value); i++) {
        GVM_TRY(gvm_append(vm, *stack, value));
    }
    return GVM_OK;
}

static gvm_status add_report(const gvm_glvm_machine *machine, Buffer *report) {
    gvm_value stack;
    GVM_TRY(add_head(machine, report));
    GVM_TRY(read_stack(machine, &stack));
    return glvm_add_report_tail(machine->vm, report, stack);
}

gvm_status gvm_glvm_report(gvm_glvm_machine *machine, gvm_writer output) {
    Buffer report = {.allocator = vm_allocator(machine->vm)};
    gvm_status status = add_report(machine, &report);
    if (status != GVM_OK) {
        buffer_free(&report);
        return status;
    }
    return host_deliver(machine->vm, &report, output);
}
