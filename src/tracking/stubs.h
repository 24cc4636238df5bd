/* Writes the machine code of a patch's stub (tracking/patches.h). */
#pragma once

#include "tracking/patches.h"

enum { LONGEST_STUB = 512 + 896 * MOST_ZONES };

/* `original` is a copy of the instruction at `place`. Returns the end of the stub. */
uint8_t *stub_write(uint8_t *stub, const struct patch *patch, const uint8_t *place, const uint8_t *original);

/* The thunk by which stubs call the listener. They push the address and RAX, and put the patch in RAX. */
void stub_ask(void);
