/* A classic model whose parser prints. With --log, its LPs print to a file that the parser has opened. */
#include <ROOT-Sim.h>

static FILE *journal;

static error_t parse(int key, char *text, struct argp_state *state)
{
	if(key == 'r' && *text == '-')
		argp_error(state, "the rate is negative");
	if(key == 'l')
		journal = fopen(text, "a");
	if(key == ARGP_KEY_SUCCESS)
		puts("configured");
	return key == 'r' || key == 'l' ? 0 : ARGP_ERR_UNKNOWN;
}

static const struct argp_option options[] = {
    {"rate", 'r', "R", 0, "A rate", 0}, {"log", 'l', "FILE", 0, "A file", 0}, {0}};
struct argp model_argp = {.options = options, .parser = parse};

void ProcessEvent(unsigned me, simtime_t now, int type, void *payload, unsigned size, void *state)
{
	(void)now, (void)type, (void)payload, (void)size, (void)state;
	if(journal)
		fprintf(journal, "LP %u\n", me);
}

bool OnGVT(unsigned me, void *state)
{
	(void)me, (void)state;
	return true;
}
