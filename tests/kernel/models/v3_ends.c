/* How a version 3 run ends. Every LP ticks at whole times. With STOP, LP 1 stops the run at time 100; otherwise an LP
 * agrees to end while it has had from 500 to 5000 ticks. It runs twice, and may start MPI itself. */
#include <ROOT-Sim.h>
#include <dlfcn.h>
#include <inttypes.h>

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	(void)payload, (void)size;
	uint64_t *ticks = state;
	if(type == LP_INIT) {
		SetState(rs_calloc(1, sizeof *ticks));
	} else if(type == LP_FINI) {
		printf("%" PRIu64 " ", *ticks);
		rs_free(ticks);
	} else if(++*ticks == 100 && me == 1 && getenv("STOP")) {
		RootsimStop();
	}
	ScheduleNewEvent(me, now + 1, 0, NULL, 0);
}

static bool agrees(lp_id_t me, const void *state)
{
	(void)me;
	return *(const uint64_t *)state >= 500 && *(const uint64_t *)state <= 5000;
}

int main(void)
{
	void *mpi = getenv("OWN_MPI") ? dlopen("libmpi.so.40", RTLD_NOW | RTLD_GLOBAL) : NULL;
	if(mpi)
		((int (*)(int *, char ***))dlsym(mpi, "MPI_Init"))(NULL, NULL);

	struct simulation_configuration configuration = {.lps = 4, .synchronization = TIME_WARP, .dispatcher = handle};
	if(RootsimInit(&configuration) != -1 || RootsimRun() != -1)
		return 10;
	configuration.committed = agrees;
	for(int runs = 0; runs < 2; runs++)
		if(RootsimInit(&configuration) || RootsimRun())
			return 11;
	return mpi ? ((int (*)(void))dlsym(mpi, "MPI_Finalize"))() : 0;
}
