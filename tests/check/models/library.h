/* A shared library, whose code --check cannot see. */
#pragma once

#include <stdint.h>

uint64_t library_step(uint64_t *value);
uint64_t library_ticket(void);
