/* Changes to the clones while the model runs, by which a site (tracking/sites.h) uses its worker's mirror in place of
 * a zone (tracking/hidden.h).
 *
 * Only a site that has faulted on a hidden page is patched, so other code pays nothing. It becomes a jump to a *stub*.
 * That looks whether the mirror's bytes are readable, or writable, and asks the listener if they are not. An address
 * outside the patch's zones is used as it is.
 *
 * Patches are made and removed only while no other thread runs a handler.
 */
#pragma once

#include "tracking/assembler.h"
#include "tracking/hidden.h"
#include "tracking/sites.h"

enum { LONGEST_INSTRUCTION = 15 };

struct patch {
	const struct site *site;
	const char *address;     /* at which it last faulted */
	uint32_t zones;          /* a bit for each */
	bool always_asks;        /* it is part of a sum that may be a tally */
	const struct site *load; /* of that sum */
	bool is_tally;           /* it is the load of that sum */
	bool is_no_tally;        /* that sum has stored elsewhere than it loaded */
	bool has_traversal;      /* it is a shifted access, and its loop is patched */
	bool is_no_traversal;    /* it is the SITE_TRAVERSAL of a loop that had better not be granted */
};

/* What a stub hands the listener, which may change it. The registers are the model's. */
struct stub_call {
	uint64_t r11, r10, r9, r8;
	char *rdi, *rsi;
	uint64_t rdx, rcx;
	const struct patch *patch;
	const void *return_address;
	uint64_t rax;
	/* Of the operand, and afterwards the one to use. A string instruction asks before it runs, with NULL, and after
	 * it. */
	char *address;
};

/* Code of the listener's own, with which a stub tries to do without asking. For an access, `spare` holds the operand's
 * offset in the zone, and must be left with the address to use. It may change both registers and the flags. */
struct shortcut {
	struct code *code;
	const struct patch *patch;
	const struct zone *zone;
	unsigned spare, helper;
	struct label *if_refused;
};

typedef void (*shortcut_writer)(const struct shortcut *shortcut);

struct listener {
	/* It must keep to general registers. It may leave the handler. */
	void (*answer)(struct stub_call *call);
	/* For an access, which need not have one, and for a SITE_TRAVERSAL. */
	shortcut_writer (*shortcut_for)(const struct patch *patch);
};

extern struct listener patches_listener;

struct stub_thread {
	char *mirrors[MOST_ZONES];
	uint64_t factors[2], sum; /* the low halves of the vectors that a stepwise sum shows. `sum` goes back */
	uint64_t spare, helper, flags;
	char *address; /* for a shortcut */
};

extern _Thread_local struct stub_thread stub_thread;

static inline char *mirror_at(const struct zone *zone, size_t offset)
{
	return stub_thread.mirrors[zone - hidden.zones] + offset;
}

/* These return whether they have changed anything, which they cannot if the system forbids it or the room is used up.
 */

/* For an instruction of a clone that has faulted in a zone. */
bool patches_redirect(const void *instruction, const struct zone *zone, const char *address);

/* For the load of a sum: all parts of that will ask the listener. */
bool patches_make_tally(const struct patch *load);

void patches_rule_out_tally(const struct site *load);

/* Each loop with a shifted access that has faulted at a wanted address will ask the listener for its ranges. */
void patches_make_traversals(bool (*is_wanted)(const char *address));

void patches_rule_out_traversal(const struct site *traversal);

/* Sends the calls of libc's common functions to wrappers that know of mirrors. They stay so. */
bool patches_redirect_calls(void);

void patches_remove(void);

/* The place in the model's code that an instruction of a stub stands for; any other instruction itself. Safe in a
 * signal handler. */
const void *patches_origin_of(const void *instruction);
