// The front end for glVM's .gbc text.
#ifndef GVM_FRONT_GLVM_GLVM_H
#define GVM_FRONT_GLVM_GLVM_H

#include "front/front.h"

extern const Front glvm_front;

#endif
