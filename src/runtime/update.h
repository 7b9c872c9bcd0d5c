// The with_ instructions, which give arrays, bytes and records value semantics by copy-on-write.
//
// A cell that is not CELL_SHARED has one owner, which may change it in place. The mark is never
// cleared: whoever changes a shared cell takes a copy, which starts with one owner again. A long
// sequence that keeps being copied is copied in constant time: see journal.h.
//
// Each function takes operands that its instruction covers. It sets `result` only on success, and
// leaves nothing pinned, so `result` may be a register.
#ifndef GVM_RUNTIME_UPDATE_H
#define GVM_RUNTIME_UPDATE_H

#include "runtime/sequence.h"

gvm_status update_element(gvm_vm *vm, Sequence *sequence, size_t index, Value value, Value *result);
gvm_status update_append(gvm_vm *vm, Sequence *sequence, Value value, Value *result);
gvm_status update_join(gvm_vm *vm, Sequence *sequence, Sequence *more, Value *result);
gvm_status update_slot(gvm_vm *vm, Record *record, size_t index, Value value, Value *result);

#endif
