// Events for the host's hook.
#include "jit/ir/print.h"
#include "jit/jit.h"

static gvm_jit_event event_at(gvm_jit_event_kind kind, const Instruction *pc) {
    const Code *code = code_of(pc);
    const Place_ place = PLACE_;
    return (gvm_jit_event){.kind = kind};
}
