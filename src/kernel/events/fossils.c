#include "kernel/events/fossils.h"

void fossils_free_all(struct fossils *fossils, struct pool *pool)
{
	struct history *histories = fossils->histories;
	for(size_t count = fossils->count, left = 0; count; count = left, left = 0) {
		for(size_t i = 0; i < count; i++) {
			const struct history history = histories[i];
			prefetch(history.newest->link);
			histories[left] = (struct history){history.newest->link, history.length - 1};
			left += history.length > 1;
			event_free(pool, history.newest);
		}
	}
	fossils->count = 0;
}
