#include "kernel/settings/machine.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

/* Reads up to two numbers from a file, and returns how many it got. */
static int read_numbers(const char *path, unsigned long long numbers[2])
{
	FILE *file = fopen(path, "re");
	if(!file)
		return 0;
	const int count = fscanf(file, "%llu %llu", &numbers[0], &numbers[1]);
	fclose(file);
	return count;
}

/* The tightest of a limit over this process's cgroup and those above it. A second number divides the first. */
static double cgroup_limit(const char *name)
{
	char group[PATH_MAX] = "", line[PATH_MAX], path[2 * PATH_MAX];
	FILE *groups = fopen("/proc/self/cgroup", "re");
	while(groups && fgets(line, sizeof line, groups))
		sscanf(line, "0::%4095[^\n]", group);
	if(groups)
		fclose(groups);

	double limit = INFINITY;
	for(char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
		*slash = '\0';
		snprintf(path, sizeof path, "/sys/fs/cgroup%s/%s", group, name);
		unsigned long long numbers[2] = {0, 1};
		if(read_numbers(path, numbers) > 0)
			limit = fmin(limit, (double)numbers[0] / (double)numbers[1]);
	}
	return limit;
}

uint32_t machine_cores(uint32_t ranks_here)
{
	const double online = (double)sysconf(_SC_NPROCESSORS_ONLN);
	cpu_set_t allowed;
	const double own = sched_getaffinity(0, sizeof allowed, &allowed) ? online : CPU_COUNT(&allowed);
	const double share = fmin(online, ceil(cgroup_limit("cpu.max"))) / ranks_here;
	return (uint32_t)fmin(own, share);
}

size_t machine_memory_bytes(void)
{
	const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
	const double limit = fmin(cgroup_limit("memory.max"), cgroup_limit("memory/memory.limit_in_bytes"));
	return (size_t)fmin(physical, limit);
}

size_t machine_resident_bytes(void)
{
	unsigned long long pages[2] = {0};
	read_numbers("/proc/self/statm", pages);
	return pages[1] * sysconf(_SC_PAGESIZE);
}

size_t machine_peak_bytes(void)
{
	struct rusage usage;
	getrusage(RUSAGE_SELF, &usage);
	return (size_t)usage.ru_maxrss * 1024;
}
