/* Rare uses of the interface, on two LPs. The first argument chooses one. It builds against ROSS too. */
#include <ross.h>

static const char *chosen;
static int events_so_far;
static tw_lp *first_lp;

static bool is(const char *name)
{
	return strcmp(chosen, name) == 0;
}

static void *send(tw_lpid receiver, double offset, tw_lp *lp)
{
	tw_event *event = tw_event_new(receiver, offset, lp);
	tw_event_send(event);
	return tw_event_data(event);
}

static void start(void **state, tw_lp *lp)
{
	if(is("rand"))
		printf("@ %d %.6f\n", rand(), drand48());
	if(is("revived") && !lp->id)
		first_lp = lp;
	for(int i = 0; i < 3; i++) {
		void *message = send(lp->gid, 35 + 2 * i + (double)lp->gid, lp);
		*state = is("kept") ? message : NULL;
	}
}

static void handle_otherwise(void *state, tw_bf *bits, void *message, tw_lp *lp)
{
	(void)state, (void)bits, (void)message;
	printf("@ otherwise %g\n", tw_now(lp));
}

static void handle(void *state, tw_bf *bits, void *message, tw_lp *lp);

static tw_peid rank_of(tw_lpid gid)
{
	(void)gid;
	return 0;
}

static tw_lptype types[] = {{.init = (init_f)start, .event = handle, .map = rank_of, .state_sz = sizeof(void *)},
                            {.event = handle_otherwise, .map = rank_of, .state_sz = sizeof(void *)}};

static void handle(void *state, tw_bf *bits, void *message, tw_lp *lp)
{
	(void)state, (void)bits, (void)message;
	events_so_far++;
	if(is("rand"))
		printf("@ %ld %ld\n", random(), lrand48());
	if(is("types") && tw_now(lp) > 36)
		tw_lp_settype(1, &types[1]), tw_lp_settype(lp->id, &types[1]);
	if(is("end") && tw_now(lp) == 36)
		g_tw_ts_end = 38;
}

static void on_hook(tw_pe *pe, bool is_past_end)
{
	printf("@ hook %g %d %d\n", pe->GVT_sig.recv_ts, events_so_far, is_past_end);
	tw_trigger_gvt_hook_at(pe->GVT_sig.recv_ts + 10);
	if(first_lp && is_past_end && events_so_far < 7)
		send(1, 100, first_lp);
}

int main(int count, char **arguments)
{
	tw_init(&count, &arguments);
	chosen = arguments[1];
	tw_define_lps(2, sizeof(int));
	tw_lp_settype(0, types);
	tw_lp_settype(1, types);
	g_tw_gvt_hook = on_hook;
	if(is("hook") || is("revived"))
		tw_trigger_gvt_hook_at(10);
	tw_run();
	tw_end();
}
