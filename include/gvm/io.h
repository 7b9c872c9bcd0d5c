// Sockets, timers and standard input that park only the thread that waits for them. They are in
// a library of their own, gvm-io, which needs libuv and which a host may leave out.
//
// Each VM gets its own event loop, the first time that it needs one. Before that loop waits, it
// sends the VM's output a write of no bytes: a host that buffers output should flush it then.
#ifndef GVM_IO_H
#define GVM_IO_H

#include <gvm/common.h>

// Adds the classes gs.net.ServerSocket, gs.net.Socket and gs.io.BufferedReader, the native
// gs.system.Time.sleep, and the VM's poller. Call it once, before loading the programs that use
// them. Sockets also need the permission GVM_NETWORK.
GVM_API gvm_status gvm_io_open(gvm_vm *vm);

// Makes descriptor 0 the VM's standard input, whether it is a terminal, a pipe or a file. Call it
// after gvm_io_open().
GVM_API gvm_status gvm_io_use_standard_input(gvm_vm *vm);

#endif
