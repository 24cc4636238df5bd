/* What a launcher such as mpirun has told this process. Without one, it is rank 0 of 1. */
#pragma once

#include <stdint.h>

uint32_t launcher_rank(void);
uint32_t launcher_ranks(void);
uint32_t launcher_ranks_here(void);
