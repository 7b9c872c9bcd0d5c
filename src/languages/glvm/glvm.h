// The front end for glVM's .gbc text.
#ifndef GVM_LANGUAGES_GLVM_GLVM_H
#define GVM_LANGUAGES_GLVM_GLVM_H

#include "languages/front.h"

// A listing is known by its first line, whatever its file is called: a data entry, or else this.
#define GLVM_NO_DATA_LINE "; glVM code with no data\n"

extern const Front glvm_front;

#endif
