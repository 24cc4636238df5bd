#include "kernel/report/whole_file.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool write_and_close(FILE *file, const char *text)
{
	if(!file)
		return false;
	const bool written = !text || fprintf(file, "%s\n", text) >= 0;
	return !fclose(file) && written;
}

static bool replace(const char *path, const char *text)
{
	char draft[PATH_MAX + 32];
	snprintf(draft, sizeof draft, "%s.%d.part", path, (int)getpid());
	const bool written = write_and_close(fopen(draft, "we"), text) &&
	                     (text ? !rename(draft, path) : !unlink(path) || errno == ENOENT);
	const int cause = errno;
	unlink(draft);
	errno = cause;
	return written;
}

bool whole_file_write(const char *path, const char *text)
{
	struct stat status;
	char target[PATH_MAX];
	if(stat(path, &status))
		return replace(path, text);
	if(S_ISDIR(status.st_mode)) {
		errno = EISDIR;
		return false;
	}
	if(access(path, W_OK))
		return false;
	/* A device, a pipe or an inherited descriptor cannot be replaced. */
	if(!S_ISREG(status.st_mode) || !strncmp(path, "/dev/std", 8) || !strncmp(path, "/dev/fd/", 8) ||
	   !realpath(path, target))
		return !text || (fflush(NULL), write_and_close(fopen(path, "ae"), text));
	return replace(target, text);
}

bool make_folders(const char *path)
{
	char prefix[PATH_MAX];
	for(const char *end = path; *end;) {
		end = strchrnul(end + 1, '/');
		snprintf(prefix, sizeof prefix, "%.*s", (int)(end - path), path);
		if(mkdir(prefix, 0777) && errno != EEXIST)
			return false;
	}
	return true;
}
