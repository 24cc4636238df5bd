/* What the running event has done to shared memory, as a list of updates. It keeps to general registers. */
#pragma once

#include "kernel/events/event.h"
#include "kernel/sharing/masks.h"
#include "tracking/sites.h"

enum { MOST_USES_IN_PLACE = 12 };

enum update_kind {
	UPDATE_NOTHING,
	UPDATE_TALLY,    /* the bytes are numbers to add */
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

/* Scratch that the event has written. It stays in the mirror until the event's record is made. */
struct leftover {
	char *master;
	const char *bytes;
	size_t size;
};

struct draft {
	char *start, *next, *end;
	char *last_short; /* before it, there is room for an update of up to 16 bytes */
	struct leftover *leftovers;
	size_t leftover_count, leftover_bytes; /* the bytes as updates */
	const struct update *first_real;       /* or NULL */
	bool forbids_replay;                   /* what the event has read will have changed by then */
};

static inline char *update_bytes(const struct update *update)
{
	return (char *)(update + 1);
}

static inline struct update *update_after(const struct update *update)
{
	return (struct update *)(update_bytes(update) + round_up(update->size, sizeof *update));
}

static inline uint64_t update_word(const struct update *update)
{
	return *(const loose_word *)update_bytes(update);
}

/* For a tally or a step: whether it is a plain addition, and not a vector of them. */
static inline bool update_is_one_number(const struct update *update)
{
	return update->size == number_bytes(update->number);
}

/* The zero that changes no sum is the negative one. */
static inline uint64_t zeros_of(enum number number)
{
	return number == REAL_64 ? 0x8000000000000000U : number == REAL_32 ? 0x8000000080000000U : 0;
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

static inline struct update *draft_add_sum(struct draft *draft, enum update_kind kind, void *address, size_t size,
                                           enum number number)
{
	struct update *update = draft_add(draft, kind, address, size);
	update->number = number;
	if(number >= REAL_32 && !draft->first_real)
		draft->first_real = update;
	return update;
}

static inline bool draft_is_empty(const struct draft *draft)
{
	return draft->next == draft->start && !draft->leftover_count;
}

static inline void draft_clear(struct draft *draft)
{
	draft->next = draft->start;
	draft->leftover_count = draft->leftover_bytes = 0;
	draft->first_real = NULL;
	draft->forbids_replay = false;
}
