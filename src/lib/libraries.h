// The standard native classes, which GScript's bundled modules export and GVM's NATIVE reaches.
// Sockets and sleeping are in the separate I/O library.
#ifndef GVM_LIB_LIBRARIES_H
#define GVM_LIB_LIBRARIES_H

#include <gvm/native.h>

extern const gvm_library library_runtime;        // gs.system.Runtime
extern const gvm_library library_legacy_runtime; // net.geertvos.gvm.runtime.Runtime
extern const gvm_library library_system;         // gs.system.System
extern const gvm_library library_time;           // gs.system.Time
extern const gvm_library library_environment;    // gs.system.Environment
extern const gvm_library library_file;           // gs.io.File
extern const gvm_library library_math;           // gs.util.Math
extern const gvm_library library_text;           // gs.util.Text
extern const gvm_library library_json;           // gs.util.Json

// Writes a value's text form and a line feed to the output.
gvm_status library_print(gvm_call *call);

#endif
