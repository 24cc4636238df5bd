#include "kernel/timewarp/gvt.h"

#include "alloc/memory.h"

/* One writer's last two reports. */
struct report_slot {
	_Alignas(CACHE_LINE) _Atomic uint64_t round;
	struct report reports[2];
};

struct gvt_board {
	size_t size;
	struct report_slot verdict; /* of all ranks */
	struct report_slot workers[];
};

struct gvt_board *gvt_board_create(uint32_t workers)
{
	const size_t size = sizeof(struct gvt_board) + workers * sizeof(struct report_slot);
	struct gvt_board *board = memory_map(size);
	board->size = size;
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
	const struct report_slot *slots = gvt->has_ranks ? &gvt->board->verdict : gvt->board->workers;
	if(!gvt->has_reported || !sum_reports(slots, gvt->has_ranks ? 1 : workers, gvt->round, verdict))
		return false;
	gvt->has_reported = false;
	gvt->moment = verdict->earliest;
	return true;
}

void gvt_report(struct gvt *gvt, const struct report *own)
{
	gvt->has_reported = true;
	publish(&gvt->board->workers[gvt->thread], ++gvt->round, own);
}

/* A rank enters a round once all that its workers sent before their reports is on the network. */
void gvt_forward(struct gvt *gvt, uint32_t workers)
{
	if(!gvt->gateway)
		return;
	struct network *network = &gvt->gateway->network;
	struct report sum;
	const bool enters = !network->in_round && sum_reports(gvt->board->workers, workers, gvt->round, &sum);
	gateway_relay_out(gvt->gateway);
	if(enters)
		network_enter_round(network, &sum);
	else
		network_flush(network);
}
