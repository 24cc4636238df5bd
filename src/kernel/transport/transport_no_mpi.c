#include "kernel/transport/transport.h"

#include "kernel/settings/launcher.h"

#include <stdio.h>

struct transport *transport_open_mpi(void)
{
	if(launcher_rank() == 0)
		fprintf(stderr,
		        "rewarp: started as %u ranks, but built without Open MPI: install it and build Rewarp again\n",
		        launcher_ranks());
	exit(2);
}
