#include "libc/chance.h"

#include "kernel/model/handler.h"
#include "kernel/running.h"

bool chance_stays_with_libc;

static bool is_the_lps(const char *function)
{
	if(unlikely(chance_stays_with_libc) && running.lp)
		handler_before_effect(function);
	return running.lp && !chance_stays_with_libc;
}

REWARP_EXPORT int rewarp_libc_rand(void)
{
	return is_the_lps("rand") ? (int)(rewarp_lp_random() >> 33) : rand();
}

REWARP_EXPORT long rewarp_libc_random(void)
{
	return is_the_lps("random") ? (long)(rewarp_lp_random() >> 33) : random();
}

REWARP_EXPORT long rewarp_libc_lrand48(void)
{
	return is_the_lps("lrand48") ? (long)(rewarp_lp_random() >> 33) : lrand48();
}

REWARP_EXPORT long rewarp_libc_mrand48(void)
{
	return is_the_lps("mrand48") ? (int32_t)(rewarp_lp_random() >> 32) : mrand48();
}

REWARP_EXPORT double rewarp_libc_drand48(void)
{
	return is_the_lps("drand48") ? (double)(rewarp_lp_random() >> 11) * 0x1p-53 : drand48();
}

REWARP_EXPORT void rewarp_libc_srand(unsigned seed)
{
	if(!is_the_lps("srand"))
		srand(seed);
}

REWARP_EXPORT void rewarp_libc_srandom(unsigned seed)
{
	if(!is_the_lps("srandom"))
		srandom(seed);
}

REWARP_EXPORT void rewarp_libc_srand48(long seed)
{
	if(!is_the_lps("srand48"))
		srand48(seed);
}
