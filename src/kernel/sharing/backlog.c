#include "kernel/sharing/backlog.h"

#include "kernel/sharing/lock.h"

#include <math.h>

enum { ADDITIONS_PER_HELP = 1024 };

/* Each worker's additions end with one that is later than any. Each inner node of the tree keeps the next addition of
 * the worker that lost there, and the leaves follow those nodes. */
struct tournament {
	struct reals *lists;
	const struct real_addition **tree;
	size_t workers;
};

struct backlog {
	struct tournament tournament;
	_Atomic uint32_t unclaimed, unsorted; /* of the lists, the first so many */
	atomic_bool is_pending, is_merging;
	const struct real_addition *next; /* NULL until the merge has begun */
};

#define ADD_REAL(type, fuse)                                                                                           \
	do {                                                                                                           \
		type total, operand, factor;                                                                           \
		double wide;                                                                                           \
		memcpy(&total, addition->address, sizeof total);                                                       \
		memcpy(&operand, &addition->operand, sizeof operand);                                                  \
		memcpy(&wide, &addition->operand, sizeof wide);                                                        \
		if(likely(addition->addition == ADD_PLAINLY)) {                                                        \
			total += operand;                                                                              \
		} else if(addition->addition == ADD_WIDENED) {                                                         \
			total = (type)(total + wide);                                                                  \
		} else if(addition->addition != FIRST_FACTOR) {                                                        \
			memcpy(&factor, &addition[-1].operand, sizeof factor);                                         \
			total = fuse(addition->addition == ADD_PRODUCT ? factor : -factor, operand, total);            \
		}                                                                                                      \
		memcpy(addition->address, &total, sizeof total);                                                       \
	} while(0)

static void add(const struct real_addition *addition)
{
	if(addition->number == REAL_32)
		ADD_REAL(float, fmaf);
	else
		ADD_REAL(double, fma);
}

static ALWAYS_INLINE bool is_before(const struct tournament *tournament, const struct real_addition *left,
                                    const struct real_addition *right)
{
	if(unlikely(left->time == right->time))
		return left->address &&
		       reals_wins_tie(&tournament->lists[left->worker], left, &tournament->lists[right->worker], right);
	return left->time < right->time;
}

/* Returns the winner. Which it is is a matter of chance, so no branch depends on it. */
static ALWAYS_INLINE const struct real_addition *play(const struct tournament *tournament, size_t node,
                                                      const struct real_addition *challenger)
{
	const struct real_addition *holder = tournament->tree[node];
	const uintptr_t swap =
	    ((uintptr_t)holder ^ (uintptr_t)challenger) & -(uintptr_t)is_before(tournament, holder, challenger);
	tournament->tree[node] = (const struct real_addition *)((uintptr_t)holder ^ swap);
	return (const struct real_addition *)((uintptr_t)challenger ^ swap);
}

static const struct real_addition *play_all_below(const struct tournament *tournament, size_t node)
{
	if(node >= tournament->workers)
		return tournament->tree[node];
	tournament->tree[node] = play_all_below(tournament, 2 * node);
	return play(tournament, node, play_all_below(tournament, 2 * node + 1));
}

static const struct real_addition *begin_merge(const struct tournament *tournament)
{
	for(size_t i = 0; i < tournament->workers; i++) {
		struct reals *list = &tournament->lists[i];
		reals_append(list, (struct real_addition){UINT64_MAX, .worker = i});
		tournament->tree[tournament->workers + i] = list->additions;
	}
	return play_all_below(tournament, 1);
}

static void merge(struct backlog *backlog, size_t most)
{
	const struct tournament tournament = backlog->tournament;
	const struct real_addition *winner = backlog->next ?: begin_merge(&tournament);
	for(; most && winner->address; most--) {
		prefetch(winner + 32);
		add(winner);
		size_t node = tournament.workers + winner++->worker;
		while(node /= 2)
			winner = play(&tournament, node, winner);
	}
	backlog->next = winner;
	backlog->is_pending = winner->address;
}

static bool sort_one(struct backlog *backlog)
{
	for(uint32_t count = backlog->unclaimed; count;) {
		if(atomic_compare_exchange_weak(&backlog->unclaimed, &count, count - 1)) {
			reals_sort(&backlog->tournament.lists[count - 1]);
			backlog->unsorted--;
			return true;
		}
	}
	return false;
}

bool backlog_help(struct backlog *backlog)
{
	if(sort_one(backlog))
		return true;
	if(!backlog->is_pending || backlog->unsorted || !spin_try_lock(&backlog->is_merging))
		return false;
	merge(backlog, ADDITIONS_PER_HELP);
	spin_unlock(&backlog->is_merging);
	return true;
}

void backlog_help_to_sort(struct backlog *backlog)
{
	while(sort_one(backlog))
		;
}

void backlog_finish(struct backlog *backlog)
{
	backlog_help_to_sort(backlog);
	if(backlog->is_pending)
		merge(backlog, SIZE_MAX);
}

void backlog_refill(struct backlog *backlog, struct reals *first, size_t spacing)
{
	backlog_finish(backlog);
	const uint32_t workers = backlog->tournament.workers;
	size_t count = 0;
	for(uint32_t i = 0; i < workers; i++) {
		struct reals *kept = (struct reals *)((char *)first + i * spacing),
		             *list = &backlog->tournament.lists[i];
		count += kept->count;
		const struct reals emptied = {i, list->additions,     0, list->capacity, list->events,
		                              0, list->event_capacity};
		*list = *kept;
		*kept = emptied;
	}
	backlog->next = NULL;
	backlog->is_pending = count;
	backlog->unclaimed = backlog->unsorted = count ? workers : 0;
}

struct backlog *backlog_create(uint32_t workers)
{
	struct backlog *backlog = memory_zeroed(1, sizeof *backlog);
	backlog->tournament = (struct tournament){memory_zeroed(workers, sizeof(struct reals)),
	                                          memory_zeroed(2 * (size_t)workers, sizeof(void *)), workers};
	return backlog;
}

void backlog_destroy(struct backlog *backlog)
{
	for(size_t i = 0; i < backlog->tournament.workers; i++)
		reals_destroy(&backlog->tournament.lists[i]);
	free(backlog->tournament.lists);
	free(backlog->tournament.tree);
	free(backlog);
}
