/* A library to preload. It shows a program the files under the folder MOCK in place of the system's settings. With
 * MOCK_COMMIT_KB it refuses writable private memory beyond that amount, as strict overcommit does: see
 * Documentation/mm/overcommit-accounting.rst in Linux. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static const char *mocked(const char *path, char other[PATH_MAX])
{
	snprintf(other, PATH_MAX, "%s%s", getenv("MOCK"), path);
	return !access(other, F_OK) || !strncmp(path, "/sys/fs/cgroup", 14) ? other : path;
}

FILE *fopen(const char *filename, const char *modes)
{
	char other[PATH_MAX];
	return ((__typeof__(&fopen))dlsym(RTLD_NEXT, "fopen"))(mocked(filename, other), modes);
}

int open(const char *file, int oflag, ...)
{
	char other[PATH_MAX];
	return openat(AT_FDCWD, mocked(file, other), oflag, 0666);
}

static bool passes_commit_limit(size_t more)
{
	char text[4096] = "";
	const char *limit = getenv("MOCK_COMMIT_KB");
	if(!limit)
		return false;
	const int status = openat(AT_FDCWD, "/proc/self/status", O_RDONLY);
	const char *data = read(status, text, sizeof text - 1) > 0 ? strstr(text, "VmData:") : NULL;
	close(status);
	return data && strtoull(data + 7, NULL, 10) + more / 1024 > strtoull(limit, NULL, 10);
}

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset)
{
	if(prot & PROT_WRITE && flags & MAP_PRIVATE && passes_commit_limit(len)) {
		errno = ENOMEM;
		return MAP_FAILED;
	}
	return (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}
