#include "kernel/saving/folder.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static char folder[PATH_MAX];

void folder_note_start(void)
{
	if(!getcwd(folder, sizeof folder))
		*folder = '\0';
}

const char *folder_shorten(const char *path)
{
	const size_t length = strlen(folder);
	if(length < 2 || strncmp(path, folder, length) != 0)
		return path;
	return !path[length] ? "." : path[length] == '/' ? path + length + 1 : path;
}

struct path folder_lengthen(const char *path)
{
	struct path whole;
	if(snprintf(whole.text, sizeof whole.text, "%s%s%s", *path == '/' ? "" : folder, *path == '/' ? "" : "/",
	            path) >= PATH_MAX)
		*whole.text = '\0';
	return whole;
}
