/* Writes C programs that store into their heap in many ways. They run in the harness, or as models with
 * programs/as_model.c. */
#pragma once

#include <stdint.h>

/* Writes first.c and second.c, which make one program, into the current folder. They include programs/generated.h. */
void generate_program(uint64_t seed);
