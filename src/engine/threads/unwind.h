// What happens when an instruction fails: finding a handler, or reporting why the run stopped.
#ifndef GVM_ENGINE_THREADS_UNWIND_H
#define GVM_ENGINE_THREADS_UNWIND_H

#include "engine/threads/thread.h"

// Moves the thread to the handler of the recorded error. Any other outcome leaves its frames be.
gvm_status unwind_to_handler(gvm_vm *vm, Thread *thread);

// Completes the record of why a run stopped, with its message, place and trace, and returns the
// status. `thread` may be NULL. When the run is the outermost, the debugger hears of an error.
gvm_status unwind_report(gvm_vm *vm, const Thread *thread, gvm_status status, bool outermost);

#endif
