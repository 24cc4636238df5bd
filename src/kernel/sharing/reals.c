#include "kernel/sharing/reals.h"

#include "alloc/memory.h"
#include "kernel/sharing/masks.h"

#include <math.h>

/* A product takes two, of which the first only holds a factor. */
enum { FIRST_FACTOR = SUBTRACT_PRODUCT + 1 };
enum { LEAP = 8 };

struct real_addition {
	uint64_t time; /* its bits, which have its order and are quicker to compare */
	char *address;
	uint64_t operand;
	uint32_t event; /* its offset among the copies */
	uint16_t worker;
	uint8_t number, addition;
};

uint32_t reals_keep_event(struct reals *reals, const struct event *event, size_t size)
{
	if(unlikely(reals->event_capacity - reals->event_bytes < size)) {
		reals->event_capacity = 2 * reals->event_capacity + size;
		reals->events = memory_resize(reals->events, reals->event_capacity, 1);
	}
	struct event *copy = (struct event *)(reals->events + reals->event_bytes);
	reals->event_bytes += size;
	prefetch(copy + 8);
	event_copy_part(copy, event, size);
	return reals->event_bytes - size;
}

static bool wins_tie(const char *left, const char *right)
{
	return left != right && event_wins_tie((const struct event *)left, (const struct event *)right);
}

/* Moves the last addition to its place, which is at most a window away. */
static __attribute__((noinline)) void move_back(struct reals *reals)
{
	struct real_addition *const first = reals->additions, *const last = first + reals->count - 1, *place = last;
	const struct real_addition addition = *last;
	while(place - first > LEAP && addition.time < place[-LEAP].time)
		place -= LEAP;
	while(place > first && (addition.time == place[-1].time
	                            ? wins_tie(reals->events + addition.event, reals->events + place[-1].event)
	                            : addition.time < place[-1].time))
		place--;
	memmove(place + 1, place, (last - place) * sizeof *place);
	*place = addition;
}

/* A worker commits nearly in event order. The last barrier has left the array in another core's cache. */
static ALWAYS_INLINE void insert(struct reals *reals, struct real_addition addition)
{
	MEMORY_RESERVE(reals->additions, reals->count, reals->capacity);
	struct real_addition *place = &reals->additions[reals->count++];
	prefetch_to_write(place + LEAP);
	*place = addition;
	if(unlikely(place > reals->additions && addition.time <= place[-1].time))
		move_back(reals);
}

static __attribute__((noinline)) void keep_several(struct reals *reals, const struct update *update,
                                                   struct real_addition addition)
{
	const bool is_step = update->kind == UPDATE_STEP, is_product = is_step && update->addition >= ADD_PRODUCT;
	const size_t spacing = is_step ? sizeof(loose_word) : number_bytes(update->number);
	const size_t size = is_step && !is_product ? spacing : update->size;
	for(size_t done = 0; done < size; done += spacing) {
		addition.address = update->address + (is_step ? 0 : done);
		addition.addition = is_product && !done ? FIRST_FACTOR : update->addition;
		memcpy(&addition.operand, update_bytes(update) + done, spacing);
		insert(reals, addition);
	}
}

void reals_keep(struct reals *reals, const struct update *update, double time, uint32_t event)
{
	if(likely(update->size == number_bytes(update->number)))
		insert(reals, (struct real_addition){time_bits(&time), update->address,
		                                     *(const loose_word *)update_bytes(update), event, reals->worker,
		                                     update->number, ADD_PLAINLY});
	else
		keep_several(reals, update,
		             (struct real_addition){time_bits(&time), .event = event, reals->worker, update->number});
}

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

/* Each worker's additions end with one that is later than any. Each inner node of the tree keeps the next addition of
 * the worker that lost there, and the leaves follow those nodes. */
struct tournament {
	const char **events; /* each worker's copies */
	const struct real_addition **tree;
	size_t workers;
};

static ALWAYS_INLINE bool is_before(const struct tournament *tournament, const struct real_addition *left,
                                    const struct real_addition *right)
{
	if(unlikely(left->time == right->time))
		return left->address && wins_tie(tournament->events[left->worker] + left->event,
		                                 tournament->events[right->worker] + right->event);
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

static void merge(struct tournament tournament)
{
	for(const struct real_addition *winner = play_all_below(&tournament, 1); winner->address;) {
		prefetch(winner + 32);
		add(winner);
		size_t node = tournament.workers + winner++->worker;
		while(node /= 2)
			winner = play(&tournament, node, winner);
	}
}

void reals_apply(struct reals *first, size_t spacing, uint32_t count)
{
	const struct tournament tournament = {memory_zeroed(count, sizeof(void *)),
	                                      memory_zeroed(2 * (size_t)count, sizeof(void *)), count};
	for(size_t i = 0; i < count; i++) {
		struct reals *reals = (struct reals *)((char *)first + i * spacing);
		MEMORY_RESERVE(reals->additions, reals->count, reals->capacity);
		reals->additions[reals->count] = (struct real_addition){UINT64_MAX, .worker = i};
		tournament.events[i] = reals->events;
		tournament.tree[count + i] = reals->additions;
		reals->count = reals->event_bytes = 0;
	}
	merge(tournament);
	free(tournament.events);
	free(tournament.tree);
}

void reals_destroy(struct reals *reals)
{
	free(reals->additions);
	free(reals->events);
}
