#include "kernel/events/queue.h"

void queue_start(struct queue *queue, struct lp *lps)
{
	calendar_start(&queue->calendar, lps, &queue->pool);
}

static void free_event(struct event_ref ref, void *pool)
{
	event_free(pool, ref.event);
}

void queue_destroy(struct queue *queue)
{
	if(queue->pool.has_used_libc)
		calendar_each(&queue->calendar, free_event, &queue->pool);
	fossils_free_all(&queue->fossils, &queue->pool);
	calendar_destroy(&queue->calendar);
}
