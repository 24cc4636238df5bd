/* A personal communication system: a GSM network with one LP for each cell. A call holds a channel and a record in
 * the cell's list. Setting one up scans that list to find the power that it needs against the others' interference.
 */
#include "scenario.h"

#include <rewarp.h>
#include <stdint.h>

enum { START_CALL = 1, END_CALL, HANDOFF_LEAVE, HANDOFF_RECEIVE, RECOMPUTE_FADING };

enum { ATTEMPTED, BLOCKED, COMPLETED, HANDED_OFF, DROPPED, COUNTERS };

/* Powers are in watts. */
static const double noise = 1e-13;
static const double least_power = 0.003, most_power = 2;
static const double target_ratio = 10; /* of signal to interference */
static const double leakage = 1e-4;    /* the share of a call's signal that reaches another channel */
static const double weather_step = 10;

struct call {
	struct call *next;
	struct call **link; /* the pointer that leads here */
	unsigned channel;
	double power;
	double path_gain;
	double fading;
	simtime_t fading_time;
};

struct cell {
	uint64_t counters[COUNTERS];
	uint64_t setups;
	double setup_power; /* summed over all set-ups */
	unsigned active;
	struct call *calls;
	struct call *records; /* with --static-state, one for each channel, after the bitmap */
	uint64_t busy[];      /* a bit for each channel */
};

struct message {
	struct call *call; /* only in what a cell sends to itself */
	simtime_t end_time;
};

/* Only --manual-marks needs these. Without it the engine finds every write by itself. */
#define MARK(object) (settings.manual_marks ? rewarp_mark_written(&(object), sizeof(object)) : (void)0)

static struct cell *create_cell(void)
{
	const size_t words = (settings.channels + 63) / 64;
	const size_t records = settings.static_state ? settings.channels : 0;
	struct cell *cell = calloc(1, sizeof *cell + words * sizeof *cell->busy + records * sizeof *cell->records);
	if(settings.static_state)
		cell->records = (struct call *)&cell->busy[words];
	return cell;
}

static void set_link(struct call **link, struct call *call)
{
	*link = call;
	MARK(*link);
	if(call) {
		call->link = link;
		MARK(call->link);
	}
}

static void toggle_channel(struct cell *cell, unsigned channel)
{
	cell->busy[channel / 64] ^= UINT64_C(1) << channel % 64;
	MARK(cell->busy[channel / 64]);
}

static unsigned first_free_channel(const struct cell *cell)
{
	unsigned word = 0;
	while(cell->busy[word] == UINT64_MAX)
		word++;
	return word * 64 + __builtin_ctzll(~cell->busy[word]);
}

/* Rayleigh fading: the gain in power is exponential. */
static void draw_fading(struct call *call, simtime_t now)
{
	call->fading = Expent(1);
	call->fading_time = now;
	MARK(*call);
}

/* Returns the power received from all calls. The weather decides how many of the records this writes. */
static double scan_calls(const struct cell *cell, simtime_t now)
{
	const simtime_t stale = now - coherence_time(now);
	double received = 0;
	for(struct call *call = cell->calls; call; call = call->next) {
		if(call->fading_time <= stale)
			draw_fading(call, now);
		received += call->power * call->path_gain * call->fading;
	}
	return received;
}

static void regulate_power(const struct cell *cell, struct call *call, simtime_t now)
{
	/* The caller is anywhere in the cell, and the signal falls with the fourth power of the distance. */
	const double squared_distance = 0.01 + 0.99 * Random();
	call->path_gain = 1e-11 / (squared_distance * squared_distance);
	draw_fading(call, now);

	const double interference = noise + leakage * scan_calls(cell, now);
	const double needed = target_ratio * interference / (call->path_gain * call->fading);
	call->power = needed < least_power ? least_power : needed > most_power ? most_power : needed;
}

static void schedule_release(unsigned me, simtime_t now, struct message message)
{
	const simtime_t leave_time = settings.mean_residence > 0 ? now + Expent(settings.mean_residence) : INFTY;
	if(leave_time + settings.handoff_delay < message.end_time)
		ScheduleNewEvent(me, leave_time, HANDOFF_LEAVE, &message, sizeof message);
	else
		ScheduleNewEvent(me, message.end_time, END_CALL, &message, sizeof message);
}

/* Returns false if every channel is busy. */
static bool set_up_call(unsigned me, simtime_t now, struct cell *cell, simtime_t end_time)
{
	if(cell->active == settings.channels)
		return false;

	const unsigned channel = first_free_channel(cell);
	struct call *call = settings.static_state ? &cell->records[channel] : malloc(sizeof *call);
	regulate_power(cell, call, now);
	call->channel = channel;
	set_link(&call->next, cell->calls);
	set_link(&cell->calls, call);
	MARK(*call);

	toggle_channel(cell, channel);
	cell->active++;
	cell->setups++;
	cell->setup_power += call->power;
	schedule_release(me, now, (struct message){.call = call, .end_time = end_time});
	return true;
}

static void release_call(struct cell *cell, struct call *call)
{
	set_link(call->link, call->next);
	toggle_channel(cell, call->channel);
	cell->active--;
	if(!settings.static_state)
		free(call);
}

static void schedule_next_call(unsigned me, simtime_t now)
{
	ScheduleNewEvent(me, now + Expent(mean_interarrival(now)), START_CALL, NULL, 0);
}

void ProcessEvent(unsigned me, simtime_t now, int type, const struct message *message, unsigned size, struct cell *cell)
{
	switch(type) {
	case INIT:
		cell = create_cell();
		SetState(cell);
		schedule_next_call(me, now);
		ScheduleNewEvent(me, Random() * weather_step, RECOMPUTE_FADING, NULL, 0);
		break;
	case START_CALL:
		cell->counters[ATTEMPTED]++;
		if(!set_up_call(me, now, cell, now + Expent(settings.mean_duration)))
			cell->counters[BLOCKED]++;
		schedule_next_call(me, now);
		break;
	case END_CALL:
		cell->counters[COMPLETED]++;
		release_call(cell, message->call);
		break;
	case HANDOFF_LEAVE:
		cell->counters[HANDED_OFF]++;
		release_call(cell, message->call);
		ScheduleNewEvent(random_neighbour(me), now + settings.handoff_delay, HANDOFF_RECEIVE,
		                 &(struct message){.end_time = message->end_time}, size);
		break;
	case HANDOFF_RECEIVE:
		if(!set_up_call(me, now, cell, message->end_time))
			cell->counters[DROPPED]++;
		break;
	case RECOMPUTE_FADING:
		scan_calls(cell, now);
		ScheduleNewEvent(me, now + weather_step, RECOMPUTE_FADING, NULL, 0);
		break;
	}
	MARK(*cell);
}

bool OnGVT(unsigned me, const struct cell *cell)
{
	static const char *const labels[COUNTERS] = {"attempted calls", "blocked calls", "completed calls", "hand-offs",
	                                             "dropped calls"};
	if(!rewarp_run_is_ending())
		return false;

	const bool is_last = me == n_prc_tot - 1;
	for(unsigned i = 0; i < COUNTERS; i++) {
		const double total = rewarp_total(i, (double)cell->counters[i]);
		if(is_last)
			printf("%s: %.0f\n", labels[i], total);
	}
	const double active = rewarp_total(COUNTERS, cell->active);
	const double setups = rewarp_total(COUNTERS + 1, (double)cell->setups);
	const double power = rewarp_total(COUNTERS + 2, cell->setup_power);
	if(is_last)
		printf("active calls: %.0f\nmean power (W): %.9f\n", active, setups > 0 ? power / setups : 0);
	return true;
}
