/* No model: it prints what the probes found. cbrt is not to be had without -lm. */
#include <stdio.h>

void take_step(long *position);

int main(void)
{
	long position = SIZEOF_LONG;
	take_step(&position);
#if defined(HAVE_STRDUP) && defined(HAVE_VECTOR) && !defined(HAVE_CBRT)
	printf("right answers, %ld\n", position);
#endif
	return 0;
}
