/* The start and the end of a program, and the one PE. */
#include "ross/world.h"

struct ross_world ross_world;

tw_stime g_tw_ts_end = 100000, g_tw_lookahead = 0.005;
tw_synch g_tw_synchronization_protocol = NO_SYNCH;
tw_peid g_tw_mynode, g_tw_masternode;
tw_pe *g_tw_pe;
MPI_Comm MPI_COMM_ROSS = MPI_COMM_WORLD;

static bool model_ends_mpi;

/* Events may write these (present.c), so nothing else shares their page. */
static struct {
	_Alignas(4096) tw_pe pe;
	tw_event running_event;
} present = {.pe = {.rng = &ross_world.generator,
                    .core_rng = &ross_world.core_generator,
                    .rewarp_event = {&present.running_event}}};

void tw_comm_set(MPI_Comm communicator)
{
	MPI_COMM_ROSS = communicator;
	model_ends_mpi = true;
}

void tw_init(int *count, char ***arguments)
{
	MPI_Init(count, arguments);
	ross_world.has_begun = true;
	g_tw_pe = &present.pe;
	ross_parse_options(count, arguments);
	g_tw_synchronization_protocol = SEQUENTIAL; /* the model is to behave as it does there */
}

void tw_pe_settype(const tw_petype *type)
{
	present.pe.type = *type;
}

void tw_end(void)
{
	if(!model_ends_mpi)
		MPI_Finalize();
}

unsigned tw_nnodes(void)
{
	return 1;
}

int tw_ismaster(void)
{
	return 1;
}

tw_clock tw_clock_read(void)
{
	return __builtin_ia32_rdtsc();
}
