/* One call of the model by the kernel, and the events that it makes.
 *
 * ROSS sends a buffer without copying it, and models may fill it in afterwards. So events wait until the turn ends.
 * They do so in thread-local memory, where they cost an LP's logs nothing.
 */
#pragma once

#include "ross/keys.h"

enum { ROOM_FOR_EVENTS = 12 << 10 };

extern _Thread_local struct turn {
	struct home *home; /* NULL between turns */
	enum occasion occasion;
	bool calls_hook;
	tw_stime now;
	struct key key; /* of the running event; or empty */
	tw_event *newest;
	size_t room_used;
	_Alignas(max_align_t) char room[ROOM_FOR_EVENTS];
} ross_turn;

static inline void turn_begin(struct home *home, enum occasion occasion, double now, struct key key)
{
	ross_turn.home = home;
	ross_turn.occasion = occasion;
	ross_turn.calls_hook = false;
	ross_turn.now = now;
	ross_turn.key = key;
	ross_turn.newest = NULL;
	ross_turn.room_used = 0;
}

static inline bool turn_is(enum occasion occasion)
{
	return ross_turn.home && ross_turn.occasion == occasion;
}

/* A message moves when its turn ends, so a pointer into it goes stale, as it would not on one rank of ROSS. This
 * searches the LP's state and the messages of some turns for one, and warns once. It is part of the engine, and changes
 * nothing. */
REWARP_EXPORT void rewarp_ross_look_for_kept_pointers(const struct turn *turn, size_t message_size);

/* Hands the events that were sent to the kernel. */
void ross_turn_end(void);
