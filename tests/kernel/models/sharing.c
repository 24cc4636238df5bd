/* The ways in which LPs share memory, with results that arithmetic can check. Each of 8 LPs ticks at the times 1 to
 * TICKS, and within a time in the order of the ids. The first argument picks what a tick does. The program prints
 * `result`, and the sum of the LPs' own sums. */
#include <ROOT-Sim.h>
#include <fenv.h>
#include <inttypes.h>
#include <math.h>
#include <rewarp.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <xmmintrin.h>

enum { LPS = 8, TICK = 1, PARCEL };

struct tick {
	lp_id_t me;
	uint64_t now; /* 0 in LP_INIT */
	uint64_t *sum;
};

static uint64_t ticks, result, *slot, *table, *sums[LPS];
static void (*on_tick)(struct tick tick);
static FILE *spool;
static _Thread_local uint64_t setting, other_setting = 1;

/* Ticks before this one, of all LPs. */
static uint64_t turn_of(struct tick tick)
{
	return (tick.now - 1) * LPS + tick.me;
}

static void count_always(struct tick tick)
{
	if(tick.now)
		*tick.sum += (*slot)++ != turn_of(tick);
}

/* Everybody reads what LP 5 changes at every hundredth time. */
static void count_seldom(struct tick tick)
{
	if(tick.me == 5 && tick.now && tick.now % 100 == 0)
		++*slot;
	*tick.sum += *slot;
}

static void count_early(struct tick tick)
{
	if(tick.now && tick.now <= 100)
		*tick.sum += (*slot)++ != turn_of(tick);
}

static void read_table(struct tick tick)
{
	for(uint64_t i = 0; !tick.now && !tick.me && i < 1000; i++) {
		table = table ? table : malloc(1000 * sizeof *table);
		table[i] = i;
	}
	if(tick.me == 6 && tick.now == 500)
		table[1] = 2;
	*tick.sum += tick.now ? table[1] : 0;
}

static void read_neighbour(struct tick tick)
{
	if(!tick.now)
		sums[tick.me] = tick.sum;
	else
		*tick.sum = *sums[(tick.me + LPS - 1) % LPS] + 1;
}

/* No address stays in shared memory: each INIT hands one on to the next, and the last hands none. LP 0 counts. */
static void read_predecessor(struct tick tick)
{
	if(!tick.now) {
		tick.sum[1] = (uintptr_t)table;
		table = tick.me == LPS - 1 ? NULL : tick.sum;
	} else {
		*tick.sum = (tick.me ? *(uint64_t *)tick.sum[1] : *tick.sum) + 1;
	}
}

static void read_through_file(struct tick tick)
{
	if(tick.me == 0 && (*tick.sum = tick.now) == 5)
		fwrite(&tick.sum, sizeof tick.sum, 1, spool);
	if(tick.me == 7 && tick.now == 6 &&
	   (fseek(spool, 0, SEEK_SET) || fread(&tick.sum[1], sizeof tick.sum, 1, spool) != 1))
		abort();
	if(tick.me == 7 && tick.now > 6)
		*tick.sum += *(uint64_t *)tick.sum[1] != tick.now;
}

static void read_thread_local(struct tick tick)
{
	*tick.sum += tick.now ? setting + other_setting : 0;
}

static void use_hidden_state(struct tick tick)
{
	static char text[] = "1 2 3 4 5 6 7 8";
	static struct tm *date;
	if(!tick.now)
		*tick.sum = strtoull(strtok(tick.me ? NULL : text, " "), NULL, 10);
	if(!date)
		date = gmtime(&(time_t){0});
	if(tick.me == 0 && tick.now == 501)
		date->tm_mday++;
	*tick.sum += date->tm_mday == 2;
}

static void fork_and_wait(struct tick tick)
{
	int status = 0;
	const pid_t child = tick.now == 10 ? fork() : -1;
	if(child == 0)
		_exit(3);
	if(child > 0 && waitpid(child, &status, 0) == child)
		*tick.sum += WEXITSTATUS(status);
}

static void send_parcel(struct tick tick, uint64_t *block)
{
	char payload[40] = {0};
	memcpy(payload + 19, &block, sizeof block);
	ScheduleNewEvent((tick.me + LPS / 2) % LPS, (double)tick.now + 0.99, PARCEL, payload, sizeof payload);
}

static void pass_block(struct tick tick)
{
	uint64_t *block = malloc(sizeof *block);
	*block = 3;
	send_parcel(tick, block);
}

static void show_pointer(struct tick tick)
{
	send_parcel(tick, tick.sum);
}

static void receive_parcel(uint64_t *sum, const char *payload)
{
	uint64_t *block;
	memcpy(&block, payload + 19, sizeof block);
	if(on_tick == show_pointer) {
		*sum += block != NULL;
		return;
	}
	*sum += getenv("PEEK") ? *block : 0;
	block = realloc(block, 100);
	*sum += *block;
	free(block);
}

/* From LP 3's tick at 200 on, a third rounds up. */
static void round_up(struct tick tick)
{
	volatile double one = 1;
	if(tick.me == 3 && tick.now == 200 && getenv("INLINE"))
		_MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
	else if(tick.me == 3 && tick.now == 200)
		fesetround(FE_UPWARD);
	*tick.sum += one / 3 > 0.33333333333333332;
}

/* The setting from INIT must outlast a slow event, which the watchdog leaves by a jump. */
static void flush_to_zero(struct tick tick)
{
	volatile double tiny = 1e-300;
	if(!tick.me && !tick.now)
		_MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
	for(volatile long i = 0; tick.me == 6 && tick.now == 10 && i < 200000000; i++)
		continue;
	*tick.sum += tick.now && tiny * 1e-10 == 0;
}

/* The queue must cope with the far event, and only the model's own division may trap. */
static void trap(struct tick tick)
{
	volatile double zero = 0;
	if(tick.me == 2 && tick.now == 20)
		feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
	ScheduleNewEvent(tick.me, 1e307, TICK, NULL, 0);
	*tick.sum += tick.me == 7 && tick.now == 900 && isinf(1 / zero);
}

static void stop(struct tick tick)
{
	*tick.sum += tick.now > 0;
	if(tick.me == 1 && tick.now == 100)
		RootsimStop();
	if(tick.me == 6 && tick.now == 101)
		exit(7);
}

static void print_and_count_late(struct tick tick)
{
	if(tick.me == 4 && tick.now % 50 == 1)
		printf("%" PRIu64 ":%" PRIu64 " ", tick.now, *slot);
	if(tick.me == 0 && tick.now == 900)
		++*slot;
}

static void count_in_init(struct tick tick)
{
	*slot += !tick.now;
}

static void set_in_init(struct tick tick)
{
	if(!tick.now)
		*slot = 5;
}

static void handle(lp_id_t me, simtime_t now, unsigned type, const void *payload, unsigned size, void *state)
{
	(void)size;
	if(type == LP_FINI) {
		const double total = rewarp_total(0, (double)*(uint64_t *)state);
		if(me == LPS - 1)
			printf("sum %.0f\n", total);
	} else if(type == PARCEL) {
		receive_parcel(state, payload);
	} else {
		if(type == LP_INIT)
			SetState(state = calloc(2, sizeof(uint64_t)));
		on_tick((struct tick){me, (uint64_t)now, state});
		ScheduleNewEvent(me, floor(now) + 1 + (double)me / 16, TICK, NULL, 0);
	}
}

static bool never(lp_id_t me, const void *state)
{
	(void)me, (void)state;
	return false;
}

int main(int count, char **arguments)
{
	static const struct {
		const char *name;
		void (*on_tick)(struct tick tick);
	} ways[] = {
	    {"always", count_always},
	    {"seldom", count_seldom},
	    {"early", count_early},
	    {"table", read_table},
	    {"neighbour", read_neighbour},
	    {"parcel", pass_block},
	    {"spool", read_through_file},
	    {"thread-local", read_thread_local},
	    {"hidden", use_hidden_state},
	    {"fork", fork_and_wait},
	    {"chain", read_predecessor},
	    {"pointer", show_pointer},
	    {"rounding", round_up},
	    {"flush", flush_to_zero},
	    {"trap", trap},
	    {"stop", stop},
	    {"late", print_and_count_late},
	    {"init-total", count_in_init},
	    {"init-setting", set_in_init},
	};
	for(size_t i = 0; count > 1 && i < sizeof ways / sizeof *ways; i++)
		on_tick = strcmp(arguments[1], ways[i].name) ? on_tick : ways[i].on_tick;

	spool = on_tick == read_through_file ? tmpfile() : NULL;
	setting = count + 1;
	other_setting = count + 2;
	uint64_t local = 0;
	const char *place = count > 2 ? arguments[2] : "global";
	slot = !strcmp(place, "local") ? &local : !strcmp(place, "block") ? calloc(1, sizeof *slot) : &result;
	const char *length = getenv("TICKS");
	ticks = length ? strtoull(length, NULL, 10) : 1000;
	const struct simulation_configuration configuration = {
	    .lps = LPS, .termination_time = (double)ticks + 0.9, .dispatcher = handle, .committed = never};
	const int status = !on_tick || RootsimInit(&configuration) || RootsimRun();
	printf("result %" PRIu64 "\n", *slot);
	slot = NULL;
	return status;
}
