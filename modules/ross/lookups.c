/* The only ways to another LP than the running one. They lie apart, so that the link tells whether the model has any.
 */
#include "ross/world.h"

tw_lp **g_tw_lp;

__attribute__((constructor)) static void publish_lps(void)
{
	ross_world.published_lps = &g_tw_lp;
}

tw_lp *tw_getlp(tw_lpid id)
{
	if(id >= ross_world.lp_count)
		ross_fail("gave tw_getlp the local id %" PRIu64 ", but there are %" PRIu64 " LPs", id,
		          ross_world.lp_count);
	return g_tw_lp[id];
}

tw_lp *tw_getlocal_lp(tw_lpid gid)
{
	return g_tw_lp[ross_id_of(gid)];
}
