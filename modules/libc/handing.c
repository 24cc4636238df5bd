#include "libc/handing.h"

#include "alloc/memory.h"
#include "libc/allocation.h"
#include "libc/effect.h"
#include "libc/lending.h"

#include <dirent.h>
#include <glob.h>
#include <stdio.h>
#include <unistd.h>
#include <wchar.h>

/* A static link warns about it, so it takes it only for a model that calls it. */
#pragma weak glob

void *hand_over(void *block, size_t size)
{
	if(!block)
		return NULL;
	void *copy = rewarp_libc_malloc(size);
	if(!copy)
		memory_exhausted(size);
	memcpy(copy, block, size);
	free(block);
	return copy;
}

static char *hand_over_string(char *text)
{
	return hand_over(text, text ? strlen(text) + 1 : 0);
}

REWARP_EXPORT wchar_t *rewarp_libc_wcsdup(const wchar_t *text)
{
	const size_t size = (wcslen(text) + 1) * sizeof *text;
	access_note(text, size, ACCESS_READ);
	wchar_t *copy = rewarp_libc_malloc(size);
	return copy ? copy_marked(copy, text, size) : NULL;
}

REWARP_EXPORT ssize_t rewarp_libc_getdelim(char **line, size_t *capacity, int delimiter, FILE *stream)
{
	before_opaque_effect("getline");
	char *read = NULL;
	size_t room = 0;
	ssize_t length = getdelim(&read, &room, delimiter, stream);
	if(length >= 0 && (!*line || *capacity <= (size_t)length)) {
		char *larger = rewarp_libc_realloc(*line, room);
		*line = larger ? larger : *line;
		*capacity = larger ? room : *capacity;
		length = larger ? length : -1;
	}
	if(length >= 0)
		memcpy(*line, read, (size_t)length + 1);
	free(read);
	return length;
}

REWARP_EXPORT ssize_t rewarp_libc_getline(char **line, size_t *capacity, FILE *stream)
{
	return rewarp_libc_getdelim(line, capacity, '\n', stream);
}

REWARP_EXPORT char *rewarp_libc_realpath(const char *path, char *resolved)
{
	before_opaque_effect("realpath");
	return resolved ? realpath(path, resolved) : hand_over_string(realpath(path, NULL));
}

REWARP_EXPORT char *rewarp_libc_canonicalize_file_name(const char *path)
{
	return rewarp_libc_realpath(path, NULL);
}

REWARP_EXPORT char *rewarp_libc_getcwd(char *path, size_t size)
{
	before_opaque_effect("getcwd");
	if(path)
		return getcwd(path, size);
	return size ? hand_over(getcwd(NULL, size), size) : hand_over_string(getcwd(NULL, 0));
}

REWARP_EXPORT char *rewarp_libc_get_current_dir_name(void)
{
	before_opaque_effect("get_current_dir_name");
	return hand_over_string(get_current_dir_name());
}

REWARP_EXPORT int rewarp_libc_scandir(const char *path, struct dirent ***result, int (*filter)(const struct dirent *),
                                      int (*compare)(const struct dirent **, const struct dirent **))
{
	before_opaque_effect("scandir");
	struct dirent **entries;
	const int count = scandir(path, &entries, filter, compare);
	for(int i = 0; i < count; i++)
		entries[i] = hand_over(entries[i], entries[i]->d_reclen);
	if(count >= 0)
		*result = hand_over(entries, count * sizeof *entries);
	return count;
}

REWARP_EXPORT int rewarp_libc_glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found)
{
	before_opaque_effect("glob");
	const int error = glob(pattern, flags, on_error, found);
	if(error || !found->gl_pathv)
		return error;
	const size_t end = found->gl_offs + found->gl_pathc;
	for(size_t i = found->gl_offs; i < end; i++)
		if(is_libc_block(found->gl_pathv[i])) /* unless GLOB_APPEND has kept it */
			found->gl_pathv[i] = hand_over_string(found->gl_pathv[i]);
	if(is_libc_block(found->gl_pathv))
		found->gl_pathv = hand_over(found->gl_pathv, (end + 1) * sizeof *found->gl_pathv);
	return 0;
}

ALSO_AS(__getdelim, getdelim);
ALSO_AS(scandir64, scandir);
ALSO_AS(glob64, glob);
