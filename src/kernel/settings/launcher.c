#include "kernel/settings/launcher.h"

#include <stdlib.h>

static uint32_t number_in(const char *variable, uint32_t otherwise)
{
	const char *text = getenv(variable);
	return text ? (uint32_t)strtoul(text, NULL, 10) : otherwise;
}

uint32_t launcher_ranks(void)
{
	return number_in("OMPI_COMM_WORLD_SIZE", getenv("PMIX_RANK") ? number_in("SLURM_STEP_NUM_TASKS", 1) : 1);
}

uint32_t launcher_ranks_here(void)
{
	return number_in("OMPI_COMM_WORLD_LOCAL_SIZE", 1);
}

uint32_t launcher_rank(void)
{
	return number_in("OMPI_COMM_WORLD_RANK", number_in("PMIX_RANK", 0));
}
