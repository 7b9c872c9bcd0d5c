// A host allocator that checks the VM's side of the contract, and fails on demand.
#ifndef GVM_TESTS_FUZZ_LEDGER_H
#define GVM_TESTS_FUZZ_LEDGER_H

#include <gvm/vm.h>

// A zeroed ledger never fails.
typedef struct Ledger {
    size_t requests;      // For a new block or a new size.
    size_t first_failure; // Requests count from 1, and those in this range fail.
    size_t last_failure;
    size_t blocks; // Still allocated.
} Ledger;

// Aborts when it is told a block's size wrongly.
gvm_allocator ledger_allocator(Ledger *ledger);

#endif
