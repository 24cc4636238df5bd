/* The names that ROSS has removed. */
#define REWARP_ROSS_LEGACY
#include "ross/world.h"

tw_peid g_tw_npe = 1;
unsigned g_tw_memory_nqueues;

tw_pe *tw_getpe(tw_peid id)
{
	if(id)
		ross_fail("asked tw_getpe for PE %lu, but there is only one", id);
	return g_tw_pe[0];
}

tw_pe *tw_pe_next(tw_pe *pe)
{
	return pe ? NULL : g_tw_pe[0];
}
