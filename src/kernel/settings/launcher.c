#include "kernel/settings/launcher.h"

#include "kernel/settings/usage.h"

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SECONDS_FOR_THE_SPEAKER = 2 };

/* The first row whose rank and size are both set decides. An mpirun in a Slurm job starts its helpers with srun, whose
 * variables then describe those, so Slurm comes late. A batch script has SLURM_PROCID, but no step. */
static const struct launcher {
	const char *name;
	enum launcher_protocol protocol;
	const char *rank, *size, *size_here; /* variables; a launcher without `size` does not tell it */
} launchers[] = {
    {"Open MPI's mpirun", PROTOCOL_OPEN_MPI, "OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE",
     "OMPI_COMM_WORLD_LOCAL_SIZE"},
    {"MPICH's mpiexec or another PMI launcher", PROTOCOL_PMI, "PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS"},
    {"mpiexec -pmi-port", PROTOCOL_NONE, "PMI_ID", NULL, "MPI_LOCALNRANKS"},
    {"srun with PMIx", PROTOCOL_PMIX, "PMIX_RANK", "SLURM_STEP_NUM_TASKS", NULL},
    {"srun without PMIx or PMI", PROTOCOL_NONE, "SLURM_PROCID", "SLURM_STEP_NUM_TASKS", NULL},
    {"an unknown PMIx launcher", PROTOCOL_NONE, "PMIX_RANK", NULL, NULL},
};

static const char *text_in(const char *variable)
{
	return variable ? getenv(variable) : NULL;
}

static uint32_t number_in(const char *variable, uint32_t otherwise)
{
	const char *text = text_in(variable);
	return text ? (uint32_t)strtoul(text, NULL, 10) : otherwise;
}

static const struct launcher *find_launcher(void)
{
	static const struct launcher none = {.name = "no launcher"};
	if(!strcmp(getenv("REWARP_LAUNCHER") ?: "", "none"))
		return &none;
	for(const struct launcher *row = launchers; row < launchers + COUNT_OF(launchers); row++)
		if(text_in(row->rank) && (!row->size || text_in(row->size)))
			return row;
	return &none;
}

uint32_t launcher_rank(void)
{
	return number_in(find_launcher()->rank, 0);
}

uint32_t launcher_ranks(void)
{
	const struct launcher *launcher = find_launcher();
	const uint32_t told = number_in(launcher->size, number_in(launcher->size_here, 1)), rank = launcher_rank();
	return told > rank ? told : rank + 1;
}

/* Slurm writes "2(x3),1" for two tasks on each of three nodes, and one on the fourth. */
static uint32_t slurm_tasks_here(void)
{
	unsigned long node = number_in("SLURM_NODEID", 0);
	for(char *list = getenv("SLURM_STEP_TASKS_PER_NODE"); list;) {
		const unsigned long tasks = strtoul(list, &list, 10);
		const unsigned long nodes = strncmp(list, "(x", 2) ? 1 : strtoul(list + 2, &list, 10);
		if(node < nodes)
			return (uint32_t)tasks;
		node -= nodes;
		list = strchr(list, ',');
		list = list ? list + 1 : NULL;
	}
	return 1;
}

static bool is_slurm_task(void)
{
	return getenv("SLURM_STEP_NUM_TASKS") && !text_in(find_launcher()->size_here);
}

uint32_t launcher_ranks_here(void)
{
	return (is_slurm_task() ? slurm_tasks_here() : number_in(find_launcher()->size_here, 1)) ?: 1;
}

uint32_t launcher_cores_here(void)
{
	return (is_slurm_task() ? number_in("SLURM_CPUS_ON_NODE", 0) : 0) ?: UINT32_MAX;
}

enum launcher_protocol launcher_protocol(void)
{
	return find_launcher()->protocol;
}

const char *launcher_name(void)
{
	return find_launcher()->name;
}

/* A launcher may kill all ranks when the first one fails, so the silent ones wait. Where the size is not told, rank 0
 * may not know that it has company. */
void launcher_refuse(const char *format, ...)
{
	char fault[512];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(fault, sizeof fault, format, arguments);
	va_end(arguments);
	fflush(NULL);
	const bool knows_size = find_launcher()->size;
	if(launcher_rank() == (knows_size ? 0 : 1))
		fprintf(stderr,
		        "rewarp: started as %u%s ranks by %s, but %s. For separate runs, set REWARP_LAUNCHER=none\n",
		        launcher_ranks(), knows_size ? "" : " or more", launcher_name(), fault);
	else
		sleep(SECONDS_FOR_THE_SPEAKER);
	_exit(EXIT_USAGE);
}
