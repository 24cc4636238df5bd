#include "tracking/relay.h"

#include "tracking/guard.h"

const char *relay_start(void)
{
	return NULL;
}

void relay_fault(int signal, siginfo_t *info, void *context)
{
	(void)signal;
	(void)context;
	guard_resolve(info->si_addr);
}
