#include "ring.h"

#include <glib.h>

struct containers {
	GQueue *queue;
	GHashTable *table;
};

static void make_containers(struct lp *lp)
{
	struct containers *own = lp->thing = g_new(struct containers, 1);
	*own = (struct containers){g_queue_new(), g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL)};
}

static unsigned long add_to_containers(struct lp *lp)
{
	const struct containers *own = lp->thing;
	g_queue_push_tail(own->queue, lp);
	g_queue_push_tail(own->queue, lp);
	g_queue_pop_head(own->queue);
	g_hash_table_add(own->table, g_strdup_printf("%u", g_queue_get_length(own->queue)));
	return g_hash_table_size(own->table);
}

const struct scenario scenarios[] = {{"containers", add_to_containers, .start = make_containers}, {0}};
