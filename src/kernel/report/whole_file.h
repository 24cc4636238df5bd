/* Files that appear whole or not at all. These return false with errno set. */
#pragma once

#include <stdbool.h>

/* Writes `text` and a newline. Without `text`, it removes a regular file at `path`, and tells whether writing could
 * begin. */
bool whole_file_write(const char *path, const char *text);

/* Like mkdir -p. */
bool make_folders(const char *path);
