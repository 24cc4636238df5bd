/* What the papers measure, as functions of a run's statistics. */
#pragma once

#include "study/results.h"

enum quantity { SPEED, SPEEDUP, EFFICIENCY, COASTING, INTERVAL, LOG_COUNT, LOGGED_BYTES, SAVING_SHARE, QUANTITY_COUNT };

struct quantity_words {
	const char *name, *axis, *unit;
};

struct quantity_words quantity_words(enum quantity quantity);

/* Over the group's good runs. Its count is 0 if they do not give the quantity. */
struct summary quantity_of(const struct group *group, enum quantity quantity);
