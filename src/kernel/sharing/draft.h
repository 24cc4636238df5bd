/* What the running event has done to shared memory, as a list of updates. It keeps to general registers. */
#pragma once

#include "kernel/events/event.h"

enum { MOST_USES_IN_PLACE = 6 };

enum update_kind {
	UPDATE_NOTHING,
	UPDATE_TALLY,    /* the bytes are numbers to add at commit */
	UPDATE_STEP,     /* one addition of a stepwise sum: a double, or a real, or two factors */
	UPDATE_SCRATCH,  /* the bytes that the event has left there */
	UPDATE_OWNED,    /* a byte_mask of what it has changed in a line, and the line as it was */
	UPDATE_IN_PLACE, /* bytes of its own as they were, before it wrote them in the master */
	/* Of a packet. */
	UPDATE_HOLD,    /* a struct hold as it was */
	UPDATE_CONTENT, /* its bytes as they were */
	UPDATE_ALLOCATION,
	UPDATE_FREE,
};

/* Its bytes follow it, padded to its own size. */
struct update {
	char *address; /* in a master, or in a packet */
	uint32_t size;
	uint8_t kind, number, addition;
};

struct draft {
	char *start, *next, *end;
	bool forbids_replay; /* what the event has read will have changed by then */
};

static inline char *update_bytes(const struct update *update)
{
	return (char *)(update + 1);
}

static inline struct update *update_after(const struct update *update)
{
	return (struct update *)(update_bytes(update) + round_up(update->size, sizeof *update));
}

/* Whether so many more updates, with so many bytes in all, will fit. */
static inline bool draft_has_room(const struct draft *draft, size_t updates, size_t bytes)
{
	return 2 * updates * sizeof(struct update) + bytes <= (size_t)(draft->end - draft->next);
}

static inline struct update *draft_add(struct draft *draft, enum update_kind kind, void *address, size_t size)
{
	struct update *update = (struct update *)draft->next;
	*update = (struct update){address, size, kind, 0, 0};
	draft->next = (char *)update_after(update);
	return update;
}
