#include "study/papers/quantities.h"

#include "study/files.h"

#include <math.h>

static double quotient(const json_t *run, const char *dividend, const char *divisor)
{
	return number_at(run, divisor) > 0 ? number_at(run, dividend) / number_at(run, divisor) : 0;
}

static double speed(const json_t *run)
{
	return quotient(run, "events.committed", "seconds");
}

static double efficiency(const json_t *run)
{
	return 100 * quotient(run, "events.committed", "events.executed");
}

static double coasting(const json_t *run)
{
	return quotient(run, "events.replayed", "rollbacks");
}

static double log_count(const json_t *run)
{
	return number_at(run, "logs.full") + number_at(run, "logs.incremental");
}

static double interval(const json_t *run)
{
	return number_at(run, "events.executed") / fmax(log_count(run), 1);
}

static double logged_bytes(const json_t *run)
{
	return number_at(run, "logs.bytes");
}

static double saving_share(const json_t *run)
{
	const double saving =
	    number_at(run, "time.logging") + number_at(run, "time.restoring") + number_at(run, "time.coasting");
	return 100 * saving / (number_at(run, "seconds") * fmax(number_at(run, "run.threads"), 1));
}

static const struct {
	struct quantity_words words;
	double (*of_run)(const json_t *statistics);
} quantities[QUANTITY_COUNT] = {
    [SPEED] = {{"Event rate", "Committed events a second", ""}, speed},
    [SPEEDUP] = {{"Speedup", "Speedup over one thread", ""}, NULL},
    [EFFICIENCY] = {{"Efficiency", "Executed events that committed (%)", "%"}, efficiency},
    [COASTING] = {{"Coasting length", "Events replayed for each rollback", ""}, coasting},
    [INTERVAL] = {{"Interval", "Executed events for each log", ""}, interval},
    [LOG_COUNT] = {{"Logs taken", "Logs", ""}, log_count},
    [LOGGED_BYTES] = {{"Bytes logged", "Bytes", ""}, logged_bytes},
    [SAVING_SHARE] = {{"Cost of saving state", "Time in logs, restores and coasting (%)", "%"}, saving_share},
};

struct quantity_words quantity_words(enum quantity quantity)
{
	return quantities[quantity].words;
}

/* A measured speedup is no function of one run. */
static struct summary speedup_of(const struct group *group)
{
	if(group->speedup.kind == SPEEDUP_UNKNOWN || group->speedup.kind == SPEEDUP_BASELINE)
		return (struct summary){0};
	struct summary summary = {group->seconds.count, group->speedup.value, 1};
	summary.variance_of_mean =
	    group->speedup.has_interval && summary.count > 1 ? pow(group->speedup.margin / margin_of(&summary), 2) : 0;
	return summary;
}

struct summary quantity_of(const struct group *group, enum quantity quantity)
{
	if(quantity == SPEEDUP)
		return speedup_of(group);
	LIST(double) values = {0};
	foreach(statistics, group->statistics)
		APPEND(values, quantities[quantity].of_run(*statistics));
	return summarise(values.items, values.count);
}
