/* The folder in which the process started. A save holds the paths below it as relative ones, so that a run's folder can
 * be copied or moved, as to another node's disk, and the run resumed there.
 */
#pragma once

#include <limits.h>

struct path {
	char text[PATH_MAX];
};

void folder_note_start(void);

/* The first takes an absolute path, and the second gives one. */
const char *folder_shorten(const char *path);
struct path folder_lengthen(const char *path);
