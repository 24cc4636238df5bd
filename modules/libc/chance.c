/* libc's generators keep one hidden state for the process. In a handler they draw from the LP's stream instead, and
 * seeding them does nothing: --seed does that. */
#include "kernel/model/handler.h"
#include "kernel/running.h"

REWARP_EXPORT int rewarp_libc_rand(void)
{
	return running.lp ? (int)(rewarp_lp_random() >> 33) : rand();
}

REWARP_EXPORT long rewarp_libc_random(void)
{
	return running.lp ? (long)(rewarp_lp_random() >> 33) : random();
}

REWARP_EXPORT long rewarp_libc_lrand48(void)
{
	return running.lp ? (long)(rewarp_lp_random() >> 33) : lrand48();
}

REWARP_EXPORT long rewarp_libc_mrand48(void)
{
	return running.lp ? (int32_t)(rewarp_lp_random() >> 32) : mrand48();
}

REWARP_EXPORT double rewarp_libc_drand48(void)
{
	return running.lp ? (double)(rewarp_lp_random() >> 11) * 0x1p-53 : drand48();
}

REWARP_EXPORT void rewarp_libc_srand(unsigned seed)
{
	if(!running.lp)
		srand(seed);
}

REWARP_EXPORT void rewarp_libc_srandom(unsigned seed)
{
	if(!running.lp)
		srandom(seed);
}

REWARP_EXPORT void rewarp_libc_srand48(long seed)
{
	if(!running.lp)
		srand48(seed);
}
