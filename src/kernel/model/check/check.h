/* --check: finds what makes a model slow in parallel, or its result a matter of chance. docs/check.md has the rules.
 *
 * Each call of the model is a *trial*. It runs for real first, in the checked version, which tells of every access:
 * check/access.c applies the rules for memory, and check/undo.c saves what is overwritten. Then the call is *rehearsed*
 * from the saved state, with other garbage on the stack, and leaves no trace. Bytes that come out differently are *in
 * doubt*. Their other values are kept, and go into the rehearsals of whatever reads them, until they decide something.
 *
 * It serves one sequential run at a time. A finding fails the running event.
 */
#pragma once

#include "kernel/model/check/blocks.h"
#include "kernel/model/model.h"
#include "kernel/model/sharing.h"
#include "kernel/report/ending.h"

enum { CHECK_SLOWDOWN = 20 }; /* at most */

/* The model that the kernel should run instead. */
const struct model *check_in_place_of(const struct model *model);

/* On the thread that runs the events, once the heaps' region is there. */
void check_start(const struct sharing *sharing);
void check_stop(void);

/* What the running handler sends and prints, for real or in a rehearsal. The second may be called in any run. */
void check_note_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size);
void check_note_output(const void *text, size_t size);

/* One line on a run without a finding: what was seen, and what was not. */
const char *check_summary(enum end_reason reason);
