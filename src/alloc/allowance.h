/* The limits that count memory when it is mapped, and not when it is touched: `ulimit -v`, `ulimit -d`, and the
 * system's commit limit under strict overcommit. Under any of them, the engine maps its large ranges only as it needs
 * them.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct allowance {
	size_t bytes, used; /* SIZE_MAX and 0 without a limit */
	const char *name;
};

/* The limit that leaves the least room. It reads files, so it is slow. */
struct allowance allowance_now(void);

static inline bool allowance_is_limited(struct allowance allowance)
{
	return allowance.bytes != SIZE_MAX;
}

static inline size_t allowance_room(struct allowance allowance)
{
	return allowance.bytes > allowance.used ? allowance.bytes - allowance.used : 0;
}

/* If `more` bytes do not fit, prints a line that names the limit and the amount needed, and returns true. */
bool allowance_complain(const char *prefix, size_t more);
