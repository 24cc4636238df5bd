#include "kernel/model/heritage.h"

#include "tracking/rewritten.h"

#include <string.h>

static char *thread_pointer(void)
{
	char *pointer;
	__asm__("mov %%fs:0, %0" : "=r"(pointer));
	return pointer;
}

struct heritage heritage_of_this_thread(void)
{
	return (struct heritage){thread_pointer(), uselocale(NULL)};
}

void heritage_take_up(const struct heritage *heritage)
{
	if(thread_pointer() == heritage->thread_pointer)
		return;
	const struct model_thread_span *spans;
	for(size_t i = rewritten_thread_data(&spans); i--;)
		memcpy(thread_pointer() + spans[i].offset, heritage->thread_pointer + spans[i].offset, spans[i].size);
	uselocale(heritage->locale);
}
