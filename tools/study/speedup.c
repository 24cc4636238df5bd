#include "study/speedup.h"

#include "study/files.h"

#include <string.h>

bool has_speedup(const struct group *group)
{
	return group->speedup.kind == SPEEDUP_MEASURED || group->speedup.kind == SPEEDUP_PREDICTED;
}

bool is_sequential(const struct group *group)
{
	const json_t *threads = group->statistics.count ? value_at(group->statistics.items[0], "run.threads") : NULL;
	return json_is_number(threads) && json_number_value(threads) == 0;
}

static bool is_slowed(const struct group *group)
{
	return group_mean(group, "logs.bytes") > 0 || group_mean(group, "validation.checked") > 0 ||
	       strcmp(text_at(group->statistics.items[0], "run.options.check"), "on") == 0;
}

/* Only their digests tell whether loose files come from the same model. */
static bool simulate_the_same(const struct results *results, const struct group *a, const struct group *b)
{
	return strcmp(a->scenario, b->scenario) == 0 &&
	       (!results->has_loose_files ||
	        strcmp(text_at(a->statistics.items[0], "digest"), text_at(b->statistics.items[0], "digest")) == 0);
}

static group_list baseline_of(const struct results *results, const struct group *group)
{
	group_list plain = {0}, all = {0};
	foreach(other, results->groups) {
		if(!is_sequential(other) || !simulate_the_same(results, group, other))
			continue;
		APPEND(all, other);
		if(!is_slowed(other))
			APPEND(plain, other);
	}
	return plain.count ? plain : all;
}

static struct summary summary_of(const group_list *groups, const char *key)
{
	LIST(double) values = {0};
	foreach(group, *groups)
		foreach(statistics, (*group)->statistics)
			APPEND(values, number_at(*statistics, key));
	return summarise(values.items, values.count);
}

static struct speedup speedup_of(const struct results *results, const struct group *group)
{
	if(!group->statistics.count)
		return (struct speedup){.kind = SPEEDUP_UNKNOWN};
	if(json_is_number(value_at(group->statistics.items[0], "emulation.speedup"))) {
		const struct summary predicted =
		    summary_of(&(group_list){.items = &group, .count = 1}, "emulation.speedup");
		return (struct speedup){SPEEDUP_PREDICTED, predicted.mean, margin_of(&predicted), predicted.count > 1};
	}
	const group_list baseline = baseline_of(results, group);
	foreach(member, baseline)
		if(*member == group)
			return (struct speedup){.kind = SPEEDUP_BASELINE, .value = 1};
	const struct summary sequential = summary_of(&baseline, "seconds"), *own = &group->seconds;
	if(!(sequential.mean > 0 && own->mean > 0))
		return (struct speedup){.kind = SPEEDUP_UNKNOWN};
	const bool has_interval = sequential.count > 1 && own->count > 1;
	return (struct speedup){SPEEDUP_MEASURED, sequential.mean / own->mean,
	                        has_interval ? margin_of_ratio(&sequential, own) : 0, has_interval};
}

void speedups_find(struct results *results)
{
	foreach(group, results->groups)
		group->speedup = speedup_of(results, group);
}
