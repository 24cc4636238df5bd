#include "library.h"

uint64_t library_step(uint64_t *value)
{
	return *value = *value * 5 + 1;
}

uint64_t library_ticket(void)
{
	static uint64_t last;
	return ++last;
}
