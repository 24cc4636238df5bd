/* Undoes one of two events with the state library, under the tracker and the policy that its arguments name. */
#include <rewarp/state.h>
#include <stdio.h>
#include <stdlib.h>

/* Volatile, or clang replaces the block with a global variable, which does not roll back. */
static int *volatile counter;

static void create(void *unused)
{
	counter = calloc(1, sizeof *counter);
}

static void increment(void *unused)
{
	++*counter;
}

int main(int count, char **words)
{
	if(rewarp_state_start(words[1], words[2]))
		return 1;
	struct rewarp_state *lp = rewarp_state_create(create, NULL);
	rewarp_state_run(lp, 1, increment, NULL);
	rewarp_state_log(lp);
	rewarp_state_run(lp, 2, increment, NULL);
	const int kept = rewarp_state_restore(lp, 2);
	printf("%d kept, counter %d\n", kept, *counter);
	return 0;
}
