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

#include "tracking/hidden.h"
#include "tracking/sites.h"

enum { LONGEST_INSTRUCTION = 15 };

struct patch {
	const struct site *site;
	uint32_t zones;   /* a bit for each */
	bool always_asks; /* it is part of a sum that may be a tally */
	bool is_tally;    /* it is the load of that sum */
	bool is_no_tally; /* that sum has stored elsewhere than it loaded */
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

/* It must keep to general registers. It may leave the handler. */
extern void (*patches_listener)(struct stub_call *call);

struct stub_thread {
	char *mirrors[MOST_ZONES];
	uint64_t factors[2], sum; /* the low halves of the vectors that a stepwise sum shows. `sum` goes back */
	uint64_t spare, rax, flags;
};

extern _Thread_local struct stub_thread stub_thread;

/* These return whether they have changed anything, which they cannot if the system forbids it or the room is used up.
 */

/* For an instruction of a clone that has faulted in a zone. */
bool patches_redirect(const void *instruction, const struct zone *zone);

/* For the load of a sum: all parts of that will ask the listener. */
bool patches_make_tally(const struct patch *load);

void patches_rule_out_tally(const struct site *load);

/* Sends the calls of libc's common functions to wrappers that know of mirrors. They stay so. */
bool patches_redirect_calls(void);

void patches_remove(void);

/* The place in the model's code that an instruction of a stub stands for; any other instruction itself. Safe in a
 * signal handler. */
const void *patches_origin_of(const void *instruction);
