#include "kernel/transport/transport.h"

#include "kernel/settings/launcher.h"

struct transport *transport_open_mpi(void)
{
	launcher_refuse("Rewarp was built without MPI; install Open MPI or MPICH, and build it again");
}

void transport_leave_together(void)
{
}
