#include "alloc/allowance.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

enum { STRICT_OVERCOMMIT = 2 };

/* The number after `key`, or 0. It allocates nothing, as memory may have run out. */
static size_t number_in(const char *path, const char *key)
{
	char text[4096];
	const int file = open(path, O_RDONLY | O_CLOEXEC);
	const ssize_t size = file < 0 ? 0 : read(file, text, sizeof text - 1);
	if(file >= 0)
		close(file);
	text[size > 0 ? size : 0] = '\0';
	const char *found = strstr(text, key);
	return found ? strtoull(found + strlen(key), NULL, 10) : 0;
}

static struct allowance tighter(struct allowance a, struct allowance b)
{
	return allowance_room(b) < allowance_room(a) ? b : a;
}

static struct allowance with_limit(struct allowance so_far, int resource, const char *key, const char *name)
{
	struct rlimit limit;
	if(getrlimit(resource, &limit) || limit.rlim_cur == RLIM_INFINITY)
		return so_far;
	return tighter(so_far, (struct allowance){limit.rlim_cur, number_in("/proc/self/status", key) << 10, name});
}

struct allowance allowance_now(void)
{
	struct allowance allowance = {.bytes = SIZE_MAX};
	if(number_in("/proc/sys/vm/overcommit_memory", "") == STRICT_OVERCOMMIT)
		allowance =
		    (struct allowance){number_in("/proc/meminfo", "CommitLimit:") << 10,
		                       number_in("/proc/meminfo", "Committed_AS:") << 10, "the system's CommitLimit"};
	allowance = with_limit(allowance, RLIMIT_AS, "VmSize:", "ulimit -v");
	return with_limit(allowance, RLIMIT_DATA, "VmData:", "ulimit -d");
}

bool allowance_complain(const char *prefix, size_t more)
{
	const struct allowance allowance = allowance_now();
	if(more <= allowance_room(allowance))
		return false;
	const size_t mebibytes = (allowance.used >> 20) + (more >> 20) + 2;
	char line[256];
	snprintf(line, sizeof line, "rewarp: %s: the run needs at least %zu KB, and %s allows %zu KB\n", prefix,
	         mebibytes << 10, allowance.name, allowance.bytes >> 10);
	return write(STDERR_FILENO, line, strlen(line)) != 0;
}
