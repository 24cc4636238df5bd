#include "kernel/sharing/reals.h"

enum { FEW = 16 };

void reals_keep_several(struct reals *reals, const struct update *update, uint64_t time, uint32_t copy)
{
	struct real_addition addition = {time, .event = copy, reals->worker, update->number};
	const bool is_step = update->kind == UPDATE_STEP, is_product = is_step && update->addition >= ADD_PRODUCT;
	const size_t spacing = is_step ? sizeof(loose_word) : number_bytes(update->number);
	const size_t size = is_step && !is_product ? spacing : update->size;
	for(size_t done = 0; done < size; done += spacing) {
		addition.address = update->address + (is_step ? 0 : done);
		addition.addition = is_product && !done ? FIRST_FACTOR : update->addition;
		memcpy(&addition.operand, update_bytes(update) + done, spacing);
		reals_append(reals, addition);
	}
}

void reals_strike(struct reals *reals, size_t first, size_t count)
{
	for(size_t i = first; i < first + count; i++)
		reals->additions[i].address = NULL;
}

bool reals_wins_tie(const struct reals *left_list, const struct real_addition *left, const struct reals *right_list,
                    const struct real_addition *right)
{
	const char *first = left_list->events + left->event, *second = right_list->events + right->event;
	return first != second && event_wins_tie((const struct event *)first, (const struct event *)second);
}

static bool goes_before(const struct reals *reals, const struct real_addition *left, const struct real_addition *right)
{
	return left->time == right->time ? reals_wins_tie(reals, left, reals, right) : left->time < right->time;
}

/* Where an addition belongs among the first `count`, which are in order. That is at most a window from their end. */
static size_t place_of(const struct reals *reals, const struct real_addition *addition, size_t count)
{
	size_t first = count, end = count;
	for(size_t leap = 1; first && goes_before(reals, addition, &reals->additions[first - 1]); leap *= 2) {
		end = first - 1;
		first = end > leap ? end - leap : 0;
	}
	while(first < end) {
		const size_t middle = first + (end - first) / 2;
		if(goes_before(reals, addition, &reals->additions[middle]))
			end = middle;
		else
			first = middle + 1;
	}
	return first;
}

/* Inserts one event's additions, from `next` on, among the first `kept`. Returns how many it has taken. */
static __attribute__((noinline)) size_t insert_event(struct reals *reals, size_t kept, size_t next)
{
	struct real_addition *const additions = reals->additions, few[FEW];
	size_t count = 1;
	while(next + count < reals->count && additions[next + count].event == additions[next].event)
		count++;
	const size_t place = place_of(reals, &additions[next], kept), size = count * sizeof *additions;
	struct real_addition *copy = count <= FEW ? few : memory_resize(NULL, count, sizeof *copy);
	memcpy(copy, &additions[next], size);
	memmove(&additions[place + count], &additions[place], (kept - place) * sizeof *additions);
	memcpy(&additions[place], copy, size);
	if(copy != few)
		free(copy);
	return count;
}

/* A worker runs its events nearly in order. */
void reals_sort(struct reals *reals)
{
	struct real_addition *const additions = reals->additions;
	size_t kept = 0;
	for(size_t next = 0, count = reals->count; next < count;) {
		if(unlikely(!additions[next].address)) {
			next++;
		} else if(likely(!kept || !goes_before(reals, &additions[next], &additions[kept - 1]))) {
			additions[kept++] = additions[next++];
		} else {
			const size_t taken = insert_event(reals, kept, next);
			kept += taken;
			next += taken;
		}
	}
	reals->count = kept;
}

void reals_destroy(struct reals *reals)
{
	free(reals->additions);
	free(reals->events);
}
