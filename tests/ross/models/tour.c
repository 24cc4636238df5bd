/* A seeded model over the whole interface. It builds against ROSS too, whose output the tests know.
 *
 * It has ties, priorities, chains of offset 0, events that sort before their causes, events filled in after they are
 * sent or never sent, several streams, and a hook. With CUSTOM_MAPPING it also looks into other LPs.
 */
#include <ross.h>

enum { LPS = 12, GID_STEP = 5, LONGEST_CHAIN = 8 };

struct state {
	uint64_t hash;
	unsigned events, commits;
};

struct message {
	unsigned chain;
	uint64_t *note; /* the handler allocates it, and commit frees it */
	uint64_t words[5];
};

static unsigned has_early_events;
static unsigned long all_events;
static unsigned long all_sends;

#ifdef CUSTOM_MAPPING
static tw_lpid gid_of(tw_lpid id)
{
	return (LPS - 1 - id) * GID_STEP;
}

static tw_lp *lp_of(tw_lpid gid)
{
	return g_tw_lp[LPS - 1 - gid / GID_STEP];
}

static void map_lps(void)
{
	for(tw_kpid id = 0; id < g_tw_nkp; id++)
		tw_kp_onpe(id, g_tw_pe);
	for(tw_lpid id = 0; id < LPS; id++) {
		tw_lp_onpe(id, g_tw_pe, gid_of(id));
		tw_lp_onkp(g_tw_lp[id], g_tw_kp[id * id % g_tw_nkp]);
	}
}

static void choose_mapping(void)
{
	g_tw_mapping = CUSTOM;
	g_tw_custom_initial_mapping = map_lps;
	g_tw_custom_lp_global_to_local_map = lp_of;
}

static double look_at(tw_lpid gid)
{
	return tw_now(tw_getlocal_lp(gid)) + ((const struct state *)tw_getstate(tw_getlocal_lp(gid)))->events;
}
#else
static tw_lpid gid_of(tw_lpid id)
{
	return id;
}

static void choose_mapping(void)
{
	g_tw_mapping = LINEAR;
}

static double look_at(tw_lpid gid)
{
	return (double)gid;
}
#endif

static void absorb(struct state *state, double value)
{
	uint64_t bits;
	memcpy(&bits, &value, sizeof bits);
	state->hash = (state->hash ^ bits) * 0x100000001b3U + (state->hash >> 29);
}

static double draw_value(tw_rng_stream *stream)
{
	unsigned draws;
	const double parameter = 0.1 + 3 * tw_rand_unif(stream);
	switch(tw_rand_integer(stream, 0, 8)) {
	case 0:
		return tw_rand_gamma(stream, parameter, 1.7);
	case 1:
		return tw_rand_weibull(stream, 1.3, parameter);
	case 2:
		return tw_rand_pareto(stream, parameter, 0.7);
	case 3:
		return tw_rand_normal_sd(stream, 1.1, parameter, &draws);
	case 4:
		return (double)tw_rand_poisson(stream, parameter);
	case 5:
		return (double)tw_rand_ulong(stream, 3, 1UL << 40);
	case 6:
		return (double)tw_rand_integer(stream, -77, LONG_MAX / 2);
	case 7:
		return (double)tw_rand_geometric(stream, parameter / 4);
	default:
		return tw_rand_reverse_unif(stream);
	}
}

static void send(tw_lp *lp, double offset, double priority, unsigned chain)
{
	tw_event *event = tw_event_new_user_prio(gid_of(tw_rand_integer(lp->rng, 0, LPS - 1)), offset, lp, priority);
	struct message *message = tw_event_data(event);
	message->chain = chain;
	tw_event_send(event);
	message->words[4] = tw_rand_ulong(&lp->rng[1], 0, 1000);
	all_sends++;
}

static void start(struct state *state, tw_lp *lp)
{
	absorb(state, tw_now(lp));
	send(lp, 0, 1, 0);
	send(lp, lp->id % 4 == 2 ? g_tw_ts_end : 1, 1, 0);
}

static void prepare(struct state *state, tw_lp *lp)
{
	absorb(state, look_at(gid_of(LPS - 1)));
	send(lp, 0, 0.5 + 0.5 * (double)(lp->id % 2), 0);
}

static void handle(struct state *state, tw_bf *bits, struct message *message, tw_lp *lp)
{
	const tw_event_sig sig = tw_now_sig(lp);
	const long kind = tw_rand_integer(lp->rng, 0, message->chain < LONGEST_CHAIN ? 39 : 19);
	absorb(state,
	       tw_now(lp) + sig.priority + sig.event_tiebreaker[sig.tie_lineage_length - 1] + sig.tie_lineage_length);
	absorb(state, (float)draw_value(&lp->rng[2])); /* libm may differ in the last bit */
	absorb(state, (double)message->words[4] + bits->c3);
	*(message->note = malloc(sizeof *message->note)) = ++state->events;
	bits->c3 = kind % 2;
	all_events++;
	if(kind == 0)
		tw_output(lp, "tour: %" PRIu64 " at %g: %" PRIx64 "\n", lp->gid, tw_now(lp), state->hash);
	if(kind == 1)
		absorb(state, lp->pe->cur_event->recv_ts + lp->kp->last_sig.priority + lp->pe->GVT_sig.recv_ts);
	if(kind == 2 && state->events % 8 == 0)
		absorb(state, look_at(gid_of(state->events % LPS)));
	if(kind == 3 && state->events % 8 == 0)
		tw_event_new(lp->gid, 1, lp);
	if(kind < 20)
		send(lp, kind < 16 ? (double)(1 + kind % 2) : tw_rand_exponential(lp->rng, 1),
		     kind % 3 ? 1 : (double)kind / 32, 0);
	else if(kind < 32 || !has_early_events)
		send(lp, 0, kind % 2 ? 1 : sig.priority, message->chain + 1);
	else
		send(lp, kind % 2 && tw_now(lp) >= 1 ? 1e-30 : 0, kind < 36 ? 1 : tw_rand_unif(lp->rng),
		     message->chain + 1);
	if(kind >= 32 && has_early_events && state->events % 2)
		send(lp, 1, 1, 0); /* in place of those that are lost */
}

static void commit(struct state *state, tw_bf *bits, struct message *message, tw_lp *lp)
{
	(void)lp;
	state->commits += bits->c3 + (unsigned)*message->note;
	free(message->note);
}

static void finish(struct state *state, tw_lp *lp)
{
	printf("tour: LP %" PRIu64 " in KP %lu at %g: %u %u %lu %" PRIx64 "\n", lp->gid, lp->kp->id, tw_now(lp),
	       state->events, state->commits, lp->rng->count, state->hash);
}

static void on_hook(tw_pe *pe, bool is_past_end)
{
	printf("tour: hook at %g after %lu events%s\n", pe->GVT_sig.recv_ts, all_events,
	       is_past_end ? ", past the end" : "");
	if(!is_past_end)
		tw_trigger_gvt_hook_at(3 * pe->GVT_sig.recv_ts);
}

static void on_stage(tw_pe *pe)
{
	printf("tour: PE %lu after %lu sends\n", pe->id, all_sends);
}

static tw_peid rank_of(tw_lpid gid)
{
	(void)gid;
	return 0;
}

int main(int count, char **arguments)
{
	static const tw_optdef options[] = {TWOPT_FLAG("early", has_early_events, ""), TWOPT_END()};
	static tw_lptype types[] = {{(init_f)start, (pre_run_f)prepare, (event_f)handle, NULL, (commit_f)commit,
	                             (final_f)finish, rank_of, sizeof(struct state)}};
	tw_opt_add(options);
	tw_init(&count, &arguments);
	g_tw_nRNG_per_lp = 3;
	g_tw_lp_types = types;
	g_tw_gvt_hook = on_hook;
	choose_mapping();
	tw_define_lps(LPS, sizeof(struct message));
	tw_lp_setup_types();
	tw_pe_settype(&(tw_petype){on_stage, on_stage, NULL, on_stage});
	tw_trigger_gvt_hook_at(2);
	tw_run();
	tw_end();
}
