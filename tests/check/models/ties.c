/* Four LPs send a padded payload at every whole time. The variable HABIT says how:
 *   tie      all to LP 0 for one time, with the padding before what tells them apart
 *   behind   the same, with the padding behind it
 *   cleared  like tie, with the padding cleared
 *   apart    like tie, but each to itself
 *   printed  like apart, and each prints
 *   main     like apart, and one event counts in a variable of main */
#include <ROOT-Sim.h>
#include <string.h>

static const char *habit;
static int *count_in_main;

static bool is(const char *name)
{
	return !strcmp(habit, name);
}

static __attribute__((noinline)) void post(lp_id_t receiver, simtime_t time, int first, uint64_t second, bool clears)
{
	struct {
		char first;
		uint64_t second;
	} letters[32], *letter = letters;
	__asm__ volatile("" : "+r"(letter) : : "memory");
	if(clears)
		memset(letter, 0, sizeof *letter);
	letter->first = (char)first;
	letter->second = second;
	ScheduleNewEvent(receiver, time, 2, letter, sizeof *letter);
}

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	(void)payload, (void)size, (void)state;
	if(type == 2 && is("printed"))
		printf("%d\n", (int)me);
	if(type == 2 && is("main"))
		++*count_in_main;
	if(type == 2 || type == LP_FINI)
		return;
	const bool meets = is("tie") || is("behind") || is("cleared");
	post(meets ? 0 : me, now + 1, is("behind") ? (int)me : 0, me, is("cleared"));
	ScheduleNewEvent(me, now + 1, 1, NULL, 0);
}

static bool never(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

int main(void)
{
	int count = 0;
	count_in_main = &count;
	habit = getenv("HABIT");
	const struct simulation_configuration configuration = {
	    .lps = 4, .termination_time = 50, .dispatcher = handle, .committed = never, .log_level = LOG_INFO};
	return RootsimInit(&configuration) || RootsimRun();
}
