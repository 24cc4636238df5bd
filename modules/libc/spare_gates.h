/* Gates (tracking/gate.h) whose functions are chosen at run time. gate.S has them. */
#pragma once

#define SPARE_GATES 4096 /* more than libc has functions */
#define GATE_BYTES 16

#ifndef __ASSEMBLER__

#include "tracking/gate.h"

extern const char spare_gates[SPARE_GATES][GATE_BYTES];
extern struct named_function spare_gate_functions[SPARE_GATES];

#endif
