/* Which of the project's files use which. Paths are relative to its top folder, and live until the test ends. */
#pragma once

#include <stddef.h>

struct use {
	const char *user, *used;
	const char *means; /* the name in an #include line, or a symbol */
};

struct uses {
	struct use *all;
	size_t count;
};

/* From the #include lines of all sources but the tests. */
void add_includes(struct uses *uses);

/* From the symbols that one object file of the engine takes from another. */
void add_symbols(struct uses *uses);
