#include "kernel/settings/machine.h"

#include "kernel/settings/launcher.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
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

/* Whether a list such as "cpu,cpuacct" has the controller. Version 2 has an empty list, and the controller "". */
static bool has_controller(char *list, const char *controller)
{
	for(const char *name; (name = strsep(&list, ","));)
		if(!strcmp(name, controller))
			return true;
	return false;
}

/* Each line of the file is "number:controllers:path". */
static void find_cgroup(char group[PATH_MAX], const char *controller)
{
	char line[PATH_MAX];
	FILE *groups = fopen("/proc/self/cgroup", "re");
	while(groups && fgets(line, sizeof line, groups)) {
		char *rest = line;
		strsep(&rest, ":");
		char *controllers = strsep(&rest, ":");
		if(rest && has_controller(controllers, controller))
			snprintf(group, PATH_MAX, "%.*s", (int)strcspn(rest, "\n"), rest);
	}
	if(groups)
		fclose(groups);
}

static int read_setting(const char *controller, const char *group, const char *name, unsigned long long numbers[2])
{
	char path[2 * PATH_MAX];
	snprintf(path, sizeof path, "/sys/fs/cgroup%s%s%s/%s", *controller ? "/" : "", controller, group, name);
	return read_numbers(path, numbers);
}

/* The tightest of a limit over this process's cgroup and those above it. A second number divides the first; version 1
 * keeps that in the file `divisor`. Its -1, for no limit, reads as a huge number. */
static double cgroup_limit(const char *controller, const char *name, const char *divisor)
{
	char group[PATH_MAX] = "";
	find_cgroup(group, controller);
	double limit = INFINITY;
	for(char *slash = group + strlen(group); slash; slash = strrchr(group, '/')) {
		*slash = '\0';
		unsigned long long numbers[3] = {0, 1};
		if(read_setting(controller, group, name, numbers) > 0 &&
		   (!divisor || read_setting(controller, group, divisor, numbers + 1) > 0))
			limit = fmin(limit, (double)numbers[0] / (double)numbers[1]);
	}
	return limit;
}

uint32_t machine_cores(void)
{
	const double online = (double)sysconf(_SC_NPROCESSORS_ONLN);
	cpu_set_t allowed;
	const double own = sched_getaffinity(0, sizeof allowed, &allowed) ? online : CPU_COUNT(&allowed);
	const double quota =
	    fmin(cgroup_limit("", "cpu.max", NULL), cgroup_limit("cpu", "cpu.cfs_quota_us", "cpu.cfs_period_us"));
	const double share = fmin(fmin(online, launcher_cores_here()), ceil(quota)) / launcher_ranks_here();
	return (uint32_t)fmin(own, share);
}

size_t machine_memory_bytes(void)
{
	const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
	const double limit =
	    fmin(cgroup_limit("", "memory.max", NULL), cgroup_limit("memory", "memory.limit_in_bytes", NULL));
	return (size_t)(fmin(physical, limit) / launcher_ranks_here());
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
