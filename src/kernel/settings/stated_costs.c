#include "kernel/settings/stated_costs.h"

#include "alloc/compiler.h"
#include "alloc/numbers.h"
#include "kernel/settings/usage.h"

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { JITTER = COST_KINDS, SEED, LONGEST_ITEM = 127 };

static const double longest_cost = 1e10;

static const char *const names[] = {
    [COST_EVENT] = "event",
    [COST_TRACKING] = "tracking",
    [COST_FAULT] = "fault",
    [COST_LOG] = "log",
    [COST_RESTORE] = "restore",
    [COST_POLL] = "poll",
    [COST_LATENCY] = "latency",
    [JITTER] = "jitter",
    [SEED] = "seed",
    NULL,
};

const struct stated_costs default_costs = {
    .costs = {[COST_EVENT] = {1000, 0},
              [COST_FAULT] = {4000, 0},
              [COST_LOG] = {40, 0.1},
              [COST_RESTORE] = {40, 0.1},
              [COST_POLL] = {100, 0},
              [COST_LATENCY] = {200, 0}},
    .seed = 1,
};

/* Reads a time such as "1.5us". Returns what follows it, or NULL. */
static const char *read_time(const char *text, double *nanoseconds)
{
	static const struct {
		const char *name;
		double nanoseconds;
	} units[] = {{"ns", 1}, {"us", 1e3}, {"µs", 1e3}, {"μs", 1e3}, {"ms", 1e6}, {"s", 1e9}};
	char *end;
	const double number = number_read(text, &end);
	if(end == text || !(number >= 0))
		return NULL;
	end += strspn(end, " ");
	for(size_t i = 0; i < COUNT_OF(units); i++) {
		if(!strncmp(end, units[i].name, strlen(units[i].name))) {
			*nanoseconds = number * units[i].nanoseconds;
			return *nanoseconds <= longest_cost ? end + strlen(units[i].name) : NULL;
		}
	}
	*nanoseconds = 0;
	return number == 0 ? end : NULL;
}

static bool goes_by_size(enum cost_kind kind)
{
	return kind == COST_LOG || kind == COST_RESTORE || kind == COST_LATENCY;
}

static struct cost read_cost(struct option_text option, enum cost_kind kind)
{
	struct cost cost = {0};
	const char *rest = option.text;
	do {
		double time;
		rest = read_time(rest, &time);
		const bool is_per_byte = rest && goes_by_size(kind) && !strncmp(rest, "/B", 2);
		if(rest) {
			*(is_per_byte ? &cost.per_byte : &cost.fixed) += time;
			rest += is_per_byte ? 2 : 0;
			rest += strspn(rest, " ");
		}
		if(!rest || (*rest && *rest != '+'))
			usage_refuse("--%s needs a time of at most 10s in ns, us, ms or s, such as 140us%s, not '%s'",
			             option.name, goes_by_size(kind) ? " or 20us+2ns/B" : "", option.text);
	} while(*rest++);
	return cost;
}

static char *trimmed(char *text)
{
	for(char *end = text + strlen(text); end > text && isspace((unsigned char)end[-1]);)
		*--end = '\0';
	return text + strspn(text, " \t");
}

/* Returns which name the item has. */
static size_t read_item(struct stated_costs *stated, const char *option_name, char *item)
{
	char *equals = strchr(item, '='), label[64];
	if(!equals)
		usage_refuse("--%s needs NAME=VALUE between its commas, not '%s'", option_name, item);
	*equals = '\0';
	const size_t which = value_choice((struct option_text){option_name, trimmed(item)}, names);
	snprintf(label, sizeof label, "%s %s", option_name, names[which]);
	const struct option_text value = {label, trimmed(equals + 1)};
	if(which == JITTER)
		stated->jitter = value_real(value, 0, 1);
	else if(which == SEED)
		stated->seed = value_integer(value, 0, UINT64_MAX);
	else
		stated->costs[which] = read_cost(value, which);
	return which;
}

struct stated_costs stated_costs_read(struct option_text option)
{
	struct stated_costs stated = default_costs;
	unsigned seen = 0;
	const char *rest = option.text;
	do {
		char item[LONGEST_ITEM + 1];
		const size_t length = strcspn(rest, ",");
		if(length > LONGEST_ITEM)
			usage_refuse("--%s has an item of more than %d characters", option.name, LONGEST_ITEM);
		snprintf(item, sizeof item, "%.*s", (int)length, rest);
		const size_t which = read_item(&stated, option.name, item);
		if(seen >> which & 1)
			usage_refuse("--%s gives %s twice", option.name, names[which]);
		seen |= 1U << which;
		rest += length;
	} while(*rest++);
	stated.text = option.text;
	stated.is_given = true;
	return stated;
}
