/* One worker's use of hidden memory (tracking/hidden.h) in a speculative event.
 *
 * An event reads a byte in its worker's mirror once that has been *granted*: claimed (claims.h) and copied from the
 * master. It may write any byte there. Only its end decides what that comes to: a byte that has kept its value was only
 * read, a changed one must be the LP's own and goes to the master, and scratch waits for the commit. Then the grants
 * lapse, except those of public bytes. An event that is refused is left, and its worker notes a *lesson* for the next
 * barrier.
 *
 * A grant pays only over many uses. So an event's first few uses of bytes that are its LP's own go straight to the
 * master, and so do all reads of such bytes once they have a label (labels.h).
 */
#pragma once

#include "kernel/model/sharing.h"
#include "kernel/sharing/claims.h"
#include "kernel/sharing/draft.h"
#include "kernel/sharing/traversals.h"

enum { MOST_GRANTS = 1 << 14, FEW_GRANTS = 16, MOST_LESSONS = 64, MOST_OPEN_SUMS = 8 };

struct grant {
	enum { GRANT_TO_READ, GRANT_TO_WRITE, GRANT_OF_SCRATCH } kind;
	uint32_t offset; /* in the zone: of a line, or of a stretch of scratch */
	const struct zone *zone;
	byte_mask bytes; /* of the line; or the size of the stretch */
	union {
		byte_mask changed;         /* at the event's end, of a line that it may write */
		const struct patch *patch; /* that asked to read, or NULL */
		unsigned idle_events;      /* since the last that wrote the scratch */
	};
};

enum lesson_kind {
	LESSON_HIDE,         /* an event writes sealed memory at `address` */
	LESSON_PATCH,        /* `instruction` has faulted on a hidden page */
	LESSON_TALLY,        /* another LP changes what `patch` adds to */
	LESSON_NO_TALLY,     /* the sum of the load `site` has stored elsewhere */
	LESSON_SCRATCH,      /* other LPs use the bytes of a line that an event has overwritten */
	LESSON_EXPOSED,      /* an event reads these bytes of scratch without writing them first */
	LESSON_NO_TRAVERSAL, /* what the loop of `site` writes is needed before its end */
};

struct lesson {
	enum lesson_kind kind;
	const char *address;
	union {
		const void *instruction;
		const struct patch *patch;
		const struct site *site;
		byte_mask bytes;
	};
};

/* The load of a sum has run, and its store has not. */
struct open_sum {
	const struct site *load;
	const char *address;
	struct update *update;
};

struct mirror {
	struct draft draft;
	struct grant *grants, *lasting;
	size_t grant_count, lasting_count;
	struct open_sum sums[MOST_OPEN_SUMS];
	unsigned sum_count;
	struct open_sum spent[MOST_OPEN_SUMS]; /* tallies whose outcome, which is not the true one, may yet be used */
	unsigned spent_count;
	unsigned uses_in_place;
	ptrdiff_t string_shifts[2]; /* of RSI and RDI, during a string instruction */

	struct traversals traversals;

	struct lesson lessons[MOST_LESSONS];
	unsigned lesson_count;
	struct reason refusal; /* of the last event that was left, if hidden memory was the cause */
};

/* The calling thread's. */
extern _Thread_local struct mirror *bound_mirror;

/* Other than a few that last, as for the settings that lie beside a counter. */
static inline bool mirror_has_grants(const struct mirror *mirror)
{
	return mirror->grant_count || mirror->lasting_count > FEW_GRANTS;
}

static inline void mirror_note_lesson(struct mirror *mirror, struct lesson lesson)
{
	if(mirror->lesson_count < MOST_LESSONS)
		mirror->lessons[mirror->lesson_count++] = lesson;
}

/* Leaves the running event, which has to run alone unless a lesson helps. */
_Noreturn void mirror_refuse(enum reach reach, const void *address, const struct patch *patch);

/* The same, and rules out the shifted copy of its latest loop. The address may be NULL. */
_Noreturn void mirror_refuse_loop(const char *address);

/* Returns the address that the running event must use in place of one in a zone. `patch` may be NULL. */
char *mirror_grant(const struct zone *zone, const void *address, size_t size, enum site_kind kind,
                   const struct patch *patch);

/* For code that uses memory on the model's behalf: the same for any address, at any time. */
static inline void *mirror_use(const void *address, size_t size, enum site_kind kind)
{
	const struct zone *zone = hidden_zone_at(address);
	return likely(!zone) || !bound_mirror || !size ? (void *)address
	                                               : mirror_grant(zone, address, size, kind, NULL);
}

const char *mirror_grant_text(const struct zone *zone, const char *text, size_t most);

/* For a string, or its first `most` bytes. */
static inline const char *mirror_use_text(const char *text, size_t most)
{
	const struct zone *zone = hidden_zone_at(text);
	return likely(!zone) || !bound_mirror ? text : mirror_grant_text(zone, text, most);
}
