/* Protection by mprotect. Each change may split a mapping in three, and a process that reaches vm.max_map_count cannot
 * even allocate. So this keeps a bound on the mappings, and makes the whole region writable, which merges them,
 * before they run out. */
#include "tracking/guard.h"

#include "tracking/relay.h"

#include <fcntl.h>
#include <stdatomic.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

static long mapping_limit = 65530;
static _Atomic long mapping_bound;

static long count_mappings(void)
{
	const int maps = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
	if(maps < 0)
		return mapping_limit;
	long lines = 0;
	char text[4096];
	for(ssize_t size; (size = read(maps, text, sizeof text)) > 0;)
		while(size--)
			lines += text[size] == '\n';
	close(maps);
	return lines;
}

static void lift(void)
{
	if(mprotect(heap_region.start, heap_region.used, PROT_READ | PROT_WRITE))
		guard_die("mprotect");
	mapping_bound = 0;
}

static void change(char *start, size_t size, int protection)
{
	mapping_bound += 2;
	if(mapping_bound > mapping_limit * 3 / 4) {
		mapping_bound = count_mappings();
		if(mapping_bound > mapping_limit / 2)
			guard_give_up(lift);
	}
	if(mprotect(start, size, protection))
		guard_give_up(lift);
}

static void protect(char *start, size_t size)
{
	change(start, size, PROT_READ);
}

static void release(char *start, size_t size)
{
	change(start, size, PROT_READ | PROT_WRITE);
}

static const char *start(void)
{
	FILE *setting = fopen("/proc/sys/vm/max_map_count", "re");
	long limit = 0;
	if(setting && fscanf(setting, "%ld", &limit) == 1)
		mapping_limit = limit;
	if(setting)
		fclose(setting);
	return relay_start();
}

const struct guard mprotect_guard = {"mprotect", SIGSEGV, start, protect, release, relay_fault};
