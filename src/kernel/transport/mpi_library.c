#include "kernel/transport/mpi_library.h"

#include "kernel/settings/launcher.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

struct mpi_library mpi;

static void *must_find(void *found)
{
	if(!found) {
		fprintf(stderr, "rewarp: started as %u ranks, but cannot load Open MPI: %s\n", launcher_ranks(),
		        dlerror());
		exit(EXIT_FAILURE);
	}
	return found;
}

static void load_library(void)
{
	void *library = must_find(dlopen(REWARP_MPI_LIBRARY, RTLD_NOW | RTLD_GLOBAL));
	/* A model that links MPI itself has its own copies of the predefined handles, which this order finds first. */
#define FIND(name) must_find(dlsym(RTLD_DEFAULT, name))
#define LOAD(name) mpi.name = must_find(dlsym(library, "MPI_" #name));
	MPI_FUNCTIONS(LOAD)
	mpi.world = FIND("ompi_mpi_comm_world");
	mpi.byte = FIND("ompi_mpi_byte");
	mpi.uint64 = FIND("ompi_mpi_uint64_t");
	mpi.sum = FIND("ompi_mpi_op_sum");
}

/* MPI starts only once in a process, and a model may run several simulations, so it lasts until the exit. A rank that
 * leaves in the middle of a run must not wait for the others. */
static void finalize(int status, void *unused)
{
	(void)unused;
	int finalized;
	mpi.Finalized(&finalized);
	if(!finalized && !status)
		mpi.Finalize();
}

void mpi_library_start(void)
{
	load_library();
	int started, provided;
	mpi.Initialized(&started);
	if(!started) {
		mpi.Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
		on_exit(finalize, NULL);
	}
}
