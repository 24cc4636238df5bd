/* Keeping a rank within its memory limit. */
#pragma once

#include "kernel/barrier/member.h"

struct memory_limit {
	size_t bytes;
	size_t checked_at; /* the resident bytes when the model was last measured against it */
};

/* These set the orders' byte budget, which narrows the windows near the limit. */
void memory_limit_start(struct memory_limit *limit, struct rank *rank);

/* If the model alone is too large, the leader's scheduler gets an ending. */
bool memory_limit_is_passed(struct memory_limit *limit, struct leader *leader);
