#include "kernel/barrier/watch.h"

#include "alloc/owners.h"
#include "kernel/barrier/concealment.h"
#include "kernel/model/streams.h"
#include "kernel/saving/own_stack.h"
#include "kernel/timewarp/commons.h"
#include "tracking/shared.h"

#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static int stack_protection(void)
{
	const ElfW(Phdr) *headers = (const ElfW(Phdr) *)getauxval(AT_PHDR);
	for(size_t i = getauxval(AT_PHNUM); i--;)
		if(headers[i].p_type == PT_GNU_STACK && !(headers[i].p_flags & PF_X))
			return PROT_READ | PROT_WRITE;
	return PROT_READ | PROT_WRITE | PROT_EXEC;
}

/* Linux puts the program's path at the very top of the first thread's stack. Another thread keeps its thread-local
 * variables on the same pages as its first frames, so those cannot be sealed. */
static size_t size_of_frames(const char *lowest_frame)
{
	if(own_stack_contains(lowest_frame))
		return OWN_STACK_TOP - lowest_frame;
	const char *path = (const char *)getauxval(AT_EXECFN);
	if(syscall(SYS_gettid) != getpid() || path < lowest_frame)
		return 0;
	char *top = (char *)round_up((uintptr_t)path + strlen(path) + 1, PAGE_BYTES);
	const bool is_one_stack =
	    !madvise((void *)lowest_frame, top - lowest_frame, MADV_NORMAL); /* it fails at a hole */
	return is_one_stack ? top - lowest_frame : 0;
}

void watch_start(const char *lowest_frame)
{
	const struct model_span *spans;
	for(size_t i = rewritten_data(&spans); i--;)
		shared_add(spans[i].start, spans[i].size, PROT_READ | PROT_WRITE, "the model's static data");
	shared_add((void *)lowest_frame, size_of_frames(lowest_frame), stack_protection(), "a local variable of main");
}

void watch_stop(const char *lowest_frame)
{
	shared_remove((void *)lowest_frame, size_of_frames(lowest_frame));
}

/* Where the handlers of several LPs have run while shared memory was open, one may have taken an address from it that
 * is no longer there. A lone event may have read one from a file. */
static bool finds_leak(const struct leader *leader)
{
	const struct rank *rank = leader->rank;
	const struct decision *decision = &leader->decision;
	const struct sharing *sharing = rank->sharing;
	const bool was_open_to_several = decision->asks || !rank->orders.watches;
	bool found = shared_holds_heap_address();
	if(!found && decision->runs_alone && slots_contain(rank->slots, decision->frontier->receiver))
		found = addresses_in_heap_are_foreign(&rank->lps[decision->frontier->receiver].heap);
	for(uint32_t i = 0; was_open_to_several && !found && i < sharing->lp_count; i++)
		found = addresses_in_heap_are_foreign(&sharing->lps[i].heap);
	return found;
}

static void seal(struct leader *leader)
{
	struct sharing *sharing = leader->rank->sharing;
	const struct orders *last = &leader->rank->orders;
	concealment_before_seal(leader);
	if(shared_was_opened()) {
		sharing->was_written = true;
		sharing->has_leaked = sharing->has_leaked || finds_leak(leader);
	}
	shared_seal();
	leader->decision.logs_anew = sharing->was_written;
	if(!sharing->has_leaked || last->guards)
		return;
	/* Until now, nothing has told which heaps a lone handler changed. */
	leader->decision.forgets_logs = true;
	if(!rewarp_owners.cards)
		owners_start(&sharing->lps->heap, sizeof *sharing->lps, sharing->lp_count);
}

/* A single worker may write what it likes. Shared memory stays sealed until it does, for then there is nothing to
 * search when the others come back. */
void watch_renew(struct leader *leader)
{
	struct rank *rank = leader->rank;
	struct sharing *sharing = rank->sharing;
	const bool is_uncertain = rank_is_uncertain(rank), watches = is_uncertain && sharing->is_exact;
	if(is_uncertain)
		streams_hide_buffers();
	leader->decision.logs_anew = false;
	if(!concealment_is_possible(rank))
		concealment_lift(leader);
	if(watches)
		seal(leader);
	else if(!rank->settings.check && (shared_was_opened() || !sharing->is_exact)) /* --check seals by itself */
		shared_open();
	leader->decision.minds_effects = is_uncertain || !shared_was_opened();
	rank->orders.watches = watches;
	rank->orders.guards = watches && sharing->has_leaked;
	concealment_renew(leader);
	sharing->changed_block_count = 0;
	sharing->reason = sharing->first_write = (struct reason){0};
	sharing->was_written = sharing->forgot_all_logs = false;
}

void watch_resume(struct member *member)
{
	struct scheduler *scheduler = member->scheduler;
	for(uint32_t i = 0; member->decision->logs_anew && member->has_speculated && i < scheduler->slots.count; i++)
		logger_end_interval(&scheduler->lps[scheduler->slots.first + i]);
	if(member->decision->tries_again)
		queue_unpark(&scheduler->queue);
	commons_resume(scheduler, member->thread, member->decision->claims_dropped);
	caller_resume(&scheduler->caller, member->rank->orders.watches);
	running.is_watched = member->decision->minds_effects;
}

void watch_lift(struct leader *leader)
{
	concealment_end(leader);
	leader->rank->orders.watches = leader->rank->orders.guards = false;
	streams_reveal_buffers();
	shared_open();
}
