// Dynamic scopes: names that are looked up among the receivers of a thread's frames.
#ifndef GVM_ENGINE_THREADS_SCOPE_H
#define GVM_ENGINE_THREADS_SCOPE_H

#include "engine/threads/thread.h"

// The find_scope instruction.
gvm_status scope_find(gvm_vm *vm, const Thread *thread, Value name, Value *scope);

// The replace_receiver instruction.
void scope_replace_receiver(gvm_vm *vm, const Thread *thread, Value receiver);

#endif
