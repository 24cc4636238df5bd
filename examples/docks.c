/* Shared bicycles, as a ROSS model without reverse handlers: rewarp-cc --api=ross docks.c
 *
 * Each LP is a dock. A rider who finds it empty joins a list, and takes the next bicycle that comes back. Under ROSS,
 * the list, the sums and the random draws would each need code to undo them.
 */
#include <ross.h>

struct rider {
	tw_stime since;
	struct rider *next;
};

struct dock {
	unsigned bicycles, rides, waits;
	tw_stime time_waited;
	struct rider *first, **end;
};

struct message {
	enum { RIDER_COMES, BICYCLE_RETURNS } kind;
};

static unsigned docks = 256, bicycles = 8;
static unsigned long all_rides, all_waits;
static double all_time_waited;

static void schedule(tw_lp *lp, tw_lpid receiver, double mean_delay, struct message message)
{
	tw_event *event = tw_event_new(receiver, tw_rand_exponential(lp->rng, mean_delay), lp);
	*(struct message *)tw_event_data(event) = message;
	tw_event_send(event);
}

static void start_ride(struct dock *dock, tw_lp *lp)
{
	const tw_lpid destination = (lp->gid + docks + tw_rand_integer(lp->rng, -2, 2)) % docks;
	dock->bicycles--;
	dock->rides++;
	schedule(lp, destination, 20, (struct message){BICYCLE_RETURNS});
}

static void open_dock(struct dock *dock, tw_lp *lp)
{
	dock->bicycles = bicycles;
	dock->end = &dock->first;
	schedule(lp, lp->gid, 5, (struct message){RIDER_COMES});
}

static void handle(struct dock *dock, tw_bf *bits, const struct message *message, tw_lp *lp)
{
	(void)bits;
	if(message->kind == BICYCLE_RETURNS) {
		dock->bicycles++;
	} else {
		struct rider *rider = *dock->end = calloc(1, sizeof *rider);
		rider->since = tw_now(lp);
		dock->end = &rider->next;
		dock->waits += !dock->bicycles;
		schedule(lp, lp->gid, 5, *message);
	}
	struct rider *rider = dock->first;
	if(!rider || !dock->bicycles)
		return;
	dock->time_waited += tw_now(lp) - rider->since;
	if(!(dock->first = rider->next))
		dock->end = &dock->first;
	free(rider);
	start_ride(dock, lp);
}

static void close_dock(struct dock *dock, tw_lp *lp)
{
	(void)lp;
	all_rides += dock->rides;
	all_waits += dock->waits;
	all_time_waited += dock->time_waited;
}

static tw_peid rank_of(tw_lpid gid)
{
	return gid / g_tw_nlp;
}

int main(int count, char **arguments)
{
	static const tw_optdef options[] = {
	    TWOPT_GROUP("Shared bicycles"), TWOPT_UINT("docks", docks, "the number of docks"),
	    TWOPT_UINT("bicycles", bicycles, "at each dock, at the start"), TWOPT_END()};
	static tw_lptype type = {.init = (init_f)open_dock,
	                         .event = (event_f)handle,
	                         .final = (final_f)close_dock,
	                         .map = rank_of,
	                         .state_sz = sizeof(struct dock)};
	g_tw_ts_end = 10000;
	tw_opt_add(options);
	tw_init(&count, &arguments);
	tw_define_lps(docks, sizeof(struct message));
	for(tw_lpid id = 0; id < g_tw_nlp; id++)
		tw_lp_settype(id, &type);
	tw_run();
	printf("%lu rides, of which %lu began with a wait; %.3f minutes waited for each ride\n", all_rides, all_waits,
	       all_time_waited / (double)all_rides);
	tw_end();
}
