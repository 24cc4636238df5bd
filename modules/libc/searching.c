/* The trees and tables of <search.h>. libc builds them, in blocks that the model's heaps lend it. */
#include "kernel/saving/kept.h"
#include "libc/allocation.h"
#include "libc/effect.h"
#include "libc/lending.h"

#include <search.h>

struct sought {
	const void *key;
	int (*compare)(const void *, const void *);
};

static int compare_without_lending(const void *left, const void *right)
{
	const struct sought *sought = left;
	lend_next_block(NULL);
	const int order = sought->compare(sought->key, right);
	lend_next_block(rewarp_libc_malloc);
	return order;
}

REWARP_EXPORT void *rewarp_libc_tsearch(const void *key, void **root, int (*compare)(const void *, const void *))
{
	const struct sought sought = {key, compare};
	before_unseen_access();
	lend_next_block(rewarp_libc_malloc);
	const void **node = tsearch(&sought, root, compare_without_lending);
	lend_next_block(NULL);
	if(node && *node == &sought)
		*node = key;
	return node;
}

static int create_table(size_t count, struct hsearch_data *table, void *(*allocate)(size_t))
{
	lend_next_block(allocate);
	const int is_made = hcreate_r(count, table);
	lend_next_block(NULL);
	return is_made;
}

REWARP_EXPORT int rewarp_libc_hcreate_r(size_t count, struct hsearch_data *table)
{
	before_write(table, sizeof *table);
	return create_table(count, table, rewarp_libc_malloc);
}

REWARP_EXPORT void rewarp_libc_hdestroy_r(struct hsearch_data *table)
{
	before_write(table, sizeof *table);
	hdestroy_r(table);
}

/* The process's one table is shared memory, so any event may search it, and one that changes it runs alone. */
static KEPT struct hsearch_data *the_table;

REWARP_EXPORT int rewarp_libc_hcreate(size_t count)
{
	handler_before_effect("hcreate");
	the_table = the_table ?: allocate_shared(sizeof *the_table);
	return the_table && create_table(count, the_table, allocate_shared);
}

REWARP_EXPORT ENTRY *rewarp_libc_hsearch(ENTRY item, ACTION action)
{
	ENTRY *found;
	access_note(NULL, 0, ACCESS_UNKNOWN);
	hsearch_r(item, action, &found, the_table);
	return found;
}

REWARP_EXPORT void rewarp_libc_hdestroy(void)
{
	handler_before_effect("hdestroy");
	if(the_table)
		hdestroy_r(the_table);
}
