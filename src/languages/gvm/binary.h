// What the reader and the writer of .gsc files agree on.
#ifndef GVM_LANGUAGES_GVM_BINARY_H
#define GVM_LANGUAGES_GVM_BINARY_H

#define GSC_MAGIC "GSVM"

enum {
    GSC_VERSION = 2,
    GSC_INTEGER_SIZE = 4,
    GSC_NO_NAME = -1
};

#endif
