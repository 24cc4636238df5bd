#include "kernel/sharing/reals.h"

enum { LEAP = 8 };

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

/* Moves an addition back to its place, which is at most a window away. */
static __attribute__((noinline)) void move_back(struct reals *reals, struct real_addition *last)
{
	struct real_addition *const first = reals->additions, *place = last;
	const struct real_addition addition = *last;
	while(place - first > LEAP && addition.time < place[-LEAP].time)
		place -= LEAP;
	while(place > first && (addition.time == place[-1].time ? reals_wins_tie(reals, &addition, reals, place - 1)
	                                                        : addition.time < place[-1].time))
		place--;
	memmove(place + 1, place, (last - place) * sizeof *place);
	*place = addition;
}

/* A worker runs its events nearly in order. */
void reals_sort(struct reals *reals)
{
	struct real_addition *const additions = reals->additions;
	size_t kept = 0;
	for(size_t i = 0, count = reals->count; i < count; i++) {
		if(unlikely(!additions[i].address))
			continue;
		additions[kept] = additions[i];
		if(unlikely(kept && additions[kept].time <= additions[kept - 1].time))
			move_back(reals, &additions[kept]);
		kept++;
	}
	reals->count = kept;
}

void reals_destroy(struct reals *reals)
{
	free(reals->additions);
	free(reals->events);
}
