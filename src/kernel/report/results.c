#include "kernel/report/results.h"

#include "alloc/memory.h"

#include <string.h>

static struct result *items;
static size_t count, capacity;

bool results_accept_name(const char *name)
{
	static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789 _-%/()";
	return name && *name && strlen(name) <= LONGEST_RESULT_NAME && !name[strspn(name, allowed)];
}

void results_set(const char *name, double value)
{
	size_t i = 0;
	while(i < count && strcmp(items[i].name, name) != 0)
		i++;
	if(i == count) {
		MEMORY_RESERVE(items, count, capacity);
		items[count++] = (struct result){0};
		memcpy(items[i].name, name, strlen(name) + 1);
	}
	items[i].value = value;
}

size_t results_all(const struct result **results)
{
	*results = items;
	return count;
}

void results_clear(void)
{
	count = 0;
}
