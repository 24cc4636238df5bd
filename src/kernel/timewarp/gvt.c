#include "kernel/timewarp/gvt.h"

#include "alloc/memory.h"
#include "kernel/emulation/emulator.h"
#include "kernel/settings/settings.h"

/* Nobody reads more than so many reports. Beyond that, the last of each group to report sums its group up. */
enum { GROUP = 8, LEVELS = 4 };

static_assert(GROUP * GROUP * GROUP * GROUP >= MOST_THREADS, "the last level is one group");

/* The last two reports of one worker or group. */
struct report_slot {
	_Alignas(CACHE_LINE) _Atomic uint64_t round;
	_Atomic uint32_t arrivals; /* of the group's members in this round */
	struct report reports[2];
};

struct gvt_board {
	size_t size;
	uint32_t level_size;
	uint64_t last_arrivals[2];  /* of the last two rounds' reports, between emulated workers */
	struct report_slot verdict; /* of all ranks */
	struct report_slot slots[]; /* the workers', and then each level of groups */
};

struct gvt_board *gvt_board_create(uint32_t workers)
{
	const size_t size = sizeof(struct gvt_board) + (size_t)LEVELS * workers * sizeof(struct report_slot);
	struct gvt_board *board = memory_map(size);
	board->size = size;
	board->level_size = workers;
	return board;
}

void gvt_board_destroy(struct gvt_board *board)
{
	memory_unmap(board, board->size);
}

static void publish(struct report_slot *slot, uint64_t round, const struct report *report)
{
	slot->reports[round % 2] = *report;
	atomic_store_explicit(&slot->round, round, memory_order_release);
}

/* Returns false unless all have reported. */
static bool sum_reports(const struct report_slot *slots, uint32_t count, uint64_t round, struct report *sum)
{
	*sum = (struct report){NEVER, false};
	for(const struct report_slot *slot = slots; slot < slots + count; slot++) {
		if(atomic_load_explicit(&slot->round, memory_order_acquire) < round)
			return false;
		report_merge(sum, &slot->reports[round % 2]);
	}
	return true;
}

static uint32_t groups_of(uint32_t count)
{
	return (count + GROUP - 1) / GROUP;
}

static bool sum_workers(const struct gvt *gvt, uint32_t workers, struct report *sum)
{
	const struct report_slot *level = gvt->board->slots;
	for(; workers > GROUP; workers = groups_of(workers))
		level += gvt->board->level_size;
	return sum_reports(level, workers, gvt->round, sum);
}

static void report_for_groups(const struct gvt *gvt, uint32_t count)
{
	struct report_slot *level = gvt->board->slots;
	for(uint32_t index = gvt->thread; count > GROUP; count = groups_of(count)) {
		index /= GROUP;
		const uint32_t first = index * GROUP, members = count - first < GROUP ? count - first : GROUP;
		struct report_slot *group = level + gvt->board->level_size + index;
		if(atomic_fetch_add(&group->arrivals, 1) + 1 < members)
			return;
		struct report sum;
		group->arrivals = 0;
		sum_reports(level + first, members, gvt->round, &sum);
		publish(group, gvt->round, &sum);
		level += gvt->board->level_size;
	}
}

uint64_t gvt_end_of_round(const struct gvt *gvt, uint32_t workers)
{
	struct report sum;
	return sum_workers(gvt, workers, &sum) ? gvt->board->last_arrivals[gvt->round % 2] : NOT_SOON;
}

void gvt_delay_report(struct gvt *gvt, uint32_t workers, uint64_t arrival)
{
	uint64_t *last = &gvt->board->last_arrivals[gvt->round % 2];
	*last = arrival > *last ? arrival : *last;
	if(gvt_end_of_round(gvt, workers) != NOT_SOON)
		emulator_wake_all((struct awaited){0}, *last);
}

static void hear_ranks(struct gvt *gvt)
{
	struct network *network = &gvt->gateway->network;
	struct report verdict;
	gateway_relay_in(gvt->gateway);
	if(network->in_round && network_leave_round(network, &verdict))
		publish(&gvt->board->verdict, gvt->round, &verdict);
}

bool gvt_collect(struct gvt *gvt, uint32_t workers, struct report *verdict)
{
	if(gvt->gateway)
		hear_ranks(gvt);
	if(!gvt->has_reported || (unlikely(emulating) && ticks_now() < gvt_end_of_round(gvt, workers)))
		return false;
	if(gvt->has_ranks ? !sum_reports(&gvt->board->verdict, 1, gvt->round, verdict)
	                  : !sum_workers(gvt, workers, verdict))
		return false;
	gvt->has_reported = false;
	gvt->moment = verdict->earliest;
	return true;
}

void gvt_report(struct gvt *gvt, uint32_t workers, const struct report *own)
{
	gvt->has_reported = true;
	publish(&gvt->board->slots[gvt->thread], ++gvt->round, own);
	report_for_groups(gvt, workers);
}

/* A rank enters a round once all that its workers sent before their reports is on the network. */
void gvt_forward(struct gvt *gvt, uint32_t workers)
{
	if(!gvt->gateway)
		return;
	struct network *network = &gvt->gateway->network;
	struct report sum;
	const bool enters = !network->in_round && sum_workers(gvt, workers, &sum);
	gateway_relay_out(gvt->gateway);
	if(enters)
		network_enter_round(network, &sum);
	else
		network_flush(network);
}
