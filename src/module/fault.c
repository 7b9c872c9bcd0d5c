#include "module/fault.h"

#include <stdio.h>

void fault_set(Fault *fault, Place place, const char *format, va_list arguments) {
    fault->place = place;
    vsnprintf(fault->message, sizeof fault->message, format, arguments);
}

void fault_report(const Fault *fault, const Module *module, Diagnostics *diagnostics) {
    Place place = fault->place;
    if (place.part < PART_FUNCTION) {
        diagnostics_file_error(diagnostics, module->name, 0, "%s", fault->message);
        return;
    }
    const CoreFunction *function = &module->functions.items[place.function];
    if (place.part != PART_INSTRUCTION) {
        diagnostics_file_error(diagnostics, module->name, 0, "%s (in function '%s')",
                               fault->message, function->signature.name);
        return;
    }
    CoreInstruction instruction = function->code.items[place.index];
    bool located = (size_t)instruction.source < module->sources.count;
    diagnostics_file_error(
        diagnostics, located ? module->sources.items[instruction.source].path : module->name,
        located ? instruction.line : 0, "%s (in function '%s', at instruction %u)", fault->message,
        function->signature.name, place.index);
}
