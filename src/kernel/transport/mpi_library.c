#include "kernel/transport/mpi_library.h"

#include "kernel/settings/launcher.h"
#include "kernel/transport/transport.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

struct mpi_library mpi;

static bool has_started_mpi;

struct family {
	const char *name, *launchers;
	unsigned protocols;
	const char *files[2];
};

static void *must_find(void *found);

#ifdef OPEN_MPI
/* Every Open MPI from 3.0 to 5.0 has this file. */
static const struct family family = {
    "Open MPI", "its mpirun, or srun --mpi=pmix", PROTOCOL_OPEN_MPI | PROTOCOL_PMIX, {"libmpi.so.40"}};

/* A model that links MPI itself has its own copies of the predefined handles, which this order finds first. */
#define HANDLE(constant, symbol) must_find(dlsym(RTLD_DEFAULT, symbol))
#elif defined MPICH
/* The second file is Debian's. */
static const struct family family = {
    "MPICH", "its mpiexec, or srun --mpi=pmi2", PROTOCOL_PMI | PROTOCOL_PMIX, {"libmpi.so.12", "libmpich.so.12"}};

#define HANDLE(constant, symbol) (constant)
#else
#error "<mpi.h> is neither Open MPI's nor MPICH's"
#endif

/* One node may lack what the others have, so every rank speaks for itself. */
static void *must_find(void *found)
{
	if(!found) {
		fprintf(stderr, "rewarp: started as %u ranks, but cannot load %s: %s; is it in LD_LIBRARY_PATH?\n",
		        launcher_ranks(), family.name, dlerror());
		exit(EXIT_FAILURE);
	}
	return found;
}

static void load_library(void)
{
	void *library = NULL;
	for(size_t i = 0; !library && i < COUNT_OF(family.files) && family.files[i]; i++)
		library = dlopen(family.files[i], RTLD_NOW | RTLD_GLOBAL);
	must_find(library);
#define LOAD(name) mpi.name = must_find(dlsym(library, "MPI_" #name));
	MPI_FUNCTIONS(LOAD)
	mpi.world = HANDLE(MPI_COMM_WORLD, "ompi_mpi_comm_world");
	mpi.byte = HANDLE(MPI_BYTE, "ompi_mpi_byte");
	mpi.uint64 = HANDLE(MPI_UINT64_T, "ompi_mpi_uint64_t");
	mpi.sum = HANDLE(MPI_SUM, "ompi_mpi_op_sum");
}

void transport_leave_together(void)
{
	int finalized;
	if(has_started_mpi && (mpi.Finalized(&finalized), !finalized))
		mpi.Finalize();
}

/* MPI starts only once in a process, and a model may run several simulations, so it lasts until the exit. A rank that
 * fails alone must not wait for the others. */
static void finalize(int status, void *unused)
{
	(void)unused;
	if(!status)
		transport_leave_together();
}

/* An MPI that does not understand its launcher makes each process a world of its own. */
static void expect_launchers_world(void)
{
	int ranks;
	mpi.Comm_size(mpi.world, &ranks);
	if((uint32_t)ranks != launcher_ranks())
		launcher_refuse("the %s that was loaded counts %d; use the launcher that belongs to that library",
		                family.name, ranks);
}

void mpi_library_start(void)
{
	if(!(launcher_protocol() & family.protocols))
		launcher_refuse("Rewarp was built for %s; use %s", family.name, family.launchers);
	load_library();
	int started, provided;
	mpi.Initialized(&started);
	if(!started) {
		mpi.Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
		has_started_mpi = true;
		on_exit(finalize, NULL);
	}
	expect_launchers_world();
}
