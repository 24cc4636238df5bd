#include "kernel/stacks.h"

#include "alloc/allowance.h"

#include <malloc.h>
#include <stdlib.h>
#include <sys/resource.h>

enum {
	GUARD_BYTES = 16 << 20,
	USUAL_BYTES = 8 << 20,
	UNLIMITED_BYTES = 256 << 20, /* where glibc would give 2 MB */
	WORKER_BYTES = 16 << 20,     /* its first slabs, pools and tables */
	LIBC_ARENA_BYTES = 64 << 20,
};

static size_t wanted_bytes(void)
{
	struct rlimit limit;
	return getrlimit(RLIMIT_STACK, &limit) || limit.rlim_cur == RLIM_INFINITY ? UNLIMITED_BYTES : limit.rlim_cur;
}

void stacks_expect_room(uint32_t workers)
{
	const size_t bytes = (size_t)(workers - 1) * (GUARD_BYTES + USUAL_BYTES) + (size_t)(workers + 1) * WORKER_BYTES;
	if(allowance_complain("too little memory to start", bytes))
		exit(EXIT_FAILURE);
}

/* Under a limit, large stacks get a quarter of the room. libc would reserve an arena for each thread for as long as
 * one fits, and so could leave less room under a higher limit; they get an eighth. */
void stacks_choose(pthread_attr_t *attributes, uint32_t workers)
{
	const struct allowance allowance = allowance_now();
	const size_t room = allowance_room(allowance), wanted = wanted_bytes();
	const size_t share = room / 4 / workers > USUAL_BYTES ? room / 4 / workers : USUAL_BYTES;
	if(room / 8 / LIBC_ARENA_BYTES < workers)
		mallopt(M_ARENA_MAX, (int)(1 + room / 8 / LIBC_ARENA_BYTES));
	pthread_attr_init(attributes);
	pthread_attr_setguardsize(attributes, GUARD_BYTES);
	pthread_attr_setstacksize(attributes, wanted < share ? wanted : share);
}
