/* libsigsegv tells its handler only the address, and takes a fault that is declined for fatal. So the guard stands in
 * front of it, and hands it only writes to LP heaps. */
#include "tracking/relay.h"

#include "tracking/guard.h"

#include <sigsegv.h>

static struct sigaction library_action;

static int resolve(void *address, int serious)
{
	(void)serious;
	guard_resolve(address);
	return 1;
}

const char *relay_start(void)
{
	if(sigsegv_install_handler(resolve))
		return "libsigsegv cannot catch faults here";
	sigaction(SIGSEGV, NULL, &library_action);
	return NULL;
}

void relay_fault(int signal, siginfo_t *info, void *context)
{
	library_action.sa_sigaction(signal, info, context);
}
