#include "ross/turn.h"

#include <stdatomic.h>

enum {
	FIRST_TURNS = 4096,
	SPACING = 1021,
	LONGEST_SEARCH = 4096,
	STRING_BUFFER = 16 /* its offset in a std::string */
};

static uintptr_t word_at(const char *place)
{
	uintptr_t word;
	memcpy(&word, place, sizeof word);
	return word;
}

static bool state_points_into_room(const struct turn *turn)
{
	const char *start = (const char *)turn->home, *end = start + ROSS_MIN(turn->home->size, LONGEST_SEARCH);
	for(const char *place = start; place + sizeof(uintptr_t) <= end; place += sizeof(uintptr_t))
		if(word_at(place) - (uintptr_t)turn->room < turn->room_used)
			return true;
	return false;
}

/* A short one points into itself. Other addresses of messages are mostly garbage from the stack, which CODES copies
 * along. */
static bool holds_string(const char *message, size_t size)
{
	for(size_t offset = 0; offset < ROSS_MIN(size, LONGEST_SEARCH); offset += sizeof(uintptr_t))
		if(word_at(message + offset) == (uintptr_t)(message + offset) + STRING_BUFFER)
			return true;
	return false;
}

static __attribute__((noinline)) void search(const struct turn *turn, size_t message_size)
{
	static atomic_bool has_warned;
	bool found = state_points_into_room(turn);
	for(const tw_event *event = turn->newest; event && !found; event = event->rewarp_older)
		found = holds_string(event->rewarp_message, message_size);
	if(found && !atomic_exchange(&has_warned, true))
		dprintf(STDERR_FILENO,
		        "rewarp: warning: LP %u seems to keep a pointer to an event or into its message, in its state "
		        "or in a message; Rewarp moves a message when its sender's handler returns, so the result is "
		        "wrong if that pointer is used\n",
		        rewarp_lp_id());
}

void rewarp_ross_look_for_kept_pointers(const struct turn *turn, size_t message_size)
{
	static _Thread_local uint64_t turns_left, searches;
	if(likely(!turn->room_used || turns_left--))
		return;
	turns_left = ++searches < FIRST_TURNS ? 0 : SPACING;
	search(turn, message_size);
}
