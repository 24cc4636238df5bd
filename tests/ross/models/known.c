/* The programs for which ROSS's answers are published, and mistakes. --case chooses one. */
#include <ross.h>

static char chosen[32], text[32] = "none";
static unsigned lps = 8, start_events = 1, flag;
static unsigned long wide;
static double mean = 1, lookahead = 1, remote = 0.25;
static uint64_t tie_hash;

static bool is(const char *name)
{
	return strcmp(chosen, name) == 0;
}

static void show_streams(void *state, tw_lp *lp)
{
	(void)state;
	printf("%" PRIu64 " in %lu: ", lp->gid, lp->kp->id);
	rng_write_state(lp->rng, stdout);
	for(int i = 0; i < 3; i++)
		printf("%.17g ", tw_rand_unif(lp->rng));
	const double back = tw_rand_reverse_unif(lp->rng);
	printf("back %.17g after %lu, core %.17g\n", back, lp->rng->count,
	       tw_event_new(0, 1, lp)->sig.event_tiebreaker[0]);
}

#define SHOW(format, value)                                                                                            \
	do {                                                                                                           \
		tw_rand_initial_seed(stream, 0, NULL);                                                                 \
		printf(format, value);                                                                                 \
		printf(" (%lu)\n", stream->count);                                                                     \
	} while(0)

static void show_distributions(tw_rng_stream *stream)
{
	unsigned draws;
	SHOW("%ld", tw_rand_integer(stream, 0, 999));
	SHOW("%ld", tw_rand_integer(stream, 5, 4));
	SHOW("%lu", tw_rand_ulong(stream, 5, 4));
	SHOW("%.17g", tw_rand_exponential(stream, 2));
	SHOW("%.17g", tw_rand_pareto(stream, 2, 3));
	SHOW("%.17g", tw_rand_weibull(stream, 2, 3));
	SHOW("%.17g", tw_rand_gamma(stream, 2.5, 2));
	SHOW("%.17g", tw_rand_gamma(stream, 0.5, 2));
	SHOW("%ld", tw_rand_geometric(stream, 0.2));
	SHOW("%ld", tw_rand_binomial(stream, 10, 0.5));
	SHOW("%ld", tw_rand_poisson(stream, 4));
	SHOW("%.17g", tw_rand_normal01(stream, &draws));
	const double second = tw_rand_normal01(stream, &draws);
	printf("%.17g (%u)\n", second, draws);
}

static void send_phold(tw_lpid receiver, tw_lp *lp)
{
	tw_event_send(tw_event_new(receiver, tw_rand_exponential(lp->rng, mean - lookahead) + lookahead, lp));
}

static void start_phold(void *state, tw_lp *lp)
{
	(void)state;
	for(unsigned i = 0; i < start_events; i++)
		send_phold(lp->gid, lp);
}

static void handle_phold(void *state, tw_bf *bits, void *message, tw_lp *lp)
{
	(void)state, (void)bits, (void)message;
	send_phold(tw_rand_unif(lp->rng) <= remote ? (tw_lpid)tw_rand_integer(lp->rng, 0, lps - 1) : lp->gid, lp);
}

static void send_hop(tw_lpid receiver, double offset, double priority, int hop, tw_lp *lp)
{
	tw_event *event = tw_event_new_user_prio(receiver, offset, lp, priority);
	*(int *)tw_event_data(event) = hop;
	tw_event_send(event);
}

static void start_ties(void *state, tw_lp *lp)
{
	(void)state;
	send_hop(lp->gid, 1, 1, 0, lp);
	send_hop(lp->gid, 0, 1, 0, lp);
}

static void handle_tie(void *state, tw_bf *bits, void *message, tw_lp *lp)
{
	(void)state, (void)bits;
	const int hop = *(int *)message;
	tie_hash = tie_hash * 1000003 + 31 * lp->gid + hop;
	const tw_lpid receiver = tw_rand_integer(lp->rng, 0, 7);
	const long kind = tw_rand_integer(lp->rng, 0, 2);
	if(kind == 0 && hop < 5)
		send_hop(receiver, 0, 1, hop + 1, lp);
	else
		send_hop(receiver, kind == 2 ? 2 : 1, kind == 2 ? 0.5 : 1, 0, lp);
}

static void make_mistake(void *state, tw_bf *bits, void *message, tw_lp *lp)
{
	tw_event **held = state;
	if(lp->gid != 3 || tw_now(lp) < 5) {
		send_phold(lp->gid, lp);
	} else if(is("held")) {
		tw_event *older = *held;
		*held = tw_event_new(0, 1, lp);
		if(older)
			tw_event_send(older);
		handle_phold(state, bits, message, lp);
	} else if(is("twice")) {
		tw_event_send(*held = tw_event_new(0, 1, lp));
		tw_event_send(*held);
	} else if(is("queue")) {
		tw_pq_dequeue(lp->pe->pq);
	} else if(is("error")) {
		tw_error("here.c", 7, "LP %d gives up", 3);
	} else {
		send_hop(is("receiver") ? 8 : 3, is("offset") ? -1 : 0, is("priority") ? 1.5 : 1, 0, lp);
	}
}

int main(int count, char **arguments)
{
	static const tw_optdef options[] = {TWOPT_GROUP("Known answers"),
	                                    TWOPT_CHAR("case", chosen, "what to run"),
	                                    TWOPT_UINT("nlp", lps, ""),
	                                    TWOPT_UINT("start-events", start_events, ""),
	                                    TWOPT_DOUBLE("mean", mean, ""),
	                                    TWOPT_DOUBLE("lookahead", lookahead, ""),
	                                    TWOPT_DOUBLE("remote", remote, ""),
	                                    TWOPT_CHAR("text", text, ""),
	                                    TWOPT_ULONG("wide", wide, ""),
	                                    TWOPT_FLAG("flag", flag, ""),
	                                    TWOPT_END()};
	static tw_lptype type = {.init = start_phold, .event = make_mistake, .state_sz = sizeof(tw_event *)};
	tw_opt_add(options);
	tw_init(&count, &arguments);
	if(is("options")) {
		printf("%u %g %s %lu %u %g;", lps, mean, text, wide, flag, g_tw_ts_end);
		for(int i = 1; i <= count; i++)
			printf(" %s", arguments[i]);
		return 0;
	}
	if(is("distributions")) {
		show_distributions(&(tw_rng_stream){0});
		return 0;
	}
	type.init = is("streams") ? show_streams : is("ties") ? start_ties : start_phold;
	type.event = is("phold") ? handle_phold : is("ties") ? handle_tie : make_mistake;
	g_tw_mapping = flag ? ROUND_ROBIN : LINEAR;
	tw_define_lps(lps, sizeof(int));
	for(tw_lpid id = is("untyped"); id < lps; id++)
		tw_lp_settype(id, &type);
	tw_run();
	printf("H = %" PRIu64 "\n", tie_hash);
	tw_end();
}
