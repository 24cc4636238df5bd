#include "study/estimates.h"

#include "study/files.h"
#include "study/plan.h"

#include <string.h>

static bool contains(const word_list *words, const char *word)
{
	foreach(known, *words)
		if(strcmp(*known, word) == 0)
			return true;
	return false;
}

word_list estimates_names(const struct results *results)
{
	word_list names = {0};
	foreach(run, results->runs) {
		const char *name;
		json_t *value;
		json_object_foreach(value_at(run->statistics, "results"), name, value)
			if(!contains(&names, name))
				APPEND(names, name);
	}
	return names;
}

static struct summary summarise_seeds(const struct results *results, const word_list *samples, const char *sample,
                                      const char *name)
{
	LIST(double) values = {0};
	for(size_t i = 0; i < samples->count; i++) {
		const struct group *group = &results->groups.items[i];
		if(!group->statistics.count || strcmp(samples->items[i], sample) != 0)
			continue;
		const json_t *value = json_object_get(value_at(group->statistics.items[0], "results"), name);
		if(json_is_number(value))
			APPEND(values, json_number_value(value));
	}
	return summarise(values.items, values.count);
}

estimate_list estimates_of(const struct results *results)
{
	const word_list names = estimates_names(results);
	word_list samples = {0}, seen = {0};
	foreach(group, results->groups)
		APPEND(samples, settings_label(group->settings, "seed"));

	estimate_list estimates = {0};
	foreach(sample, samples) {
		if(contains(&seen, *sample))
			continue;
		APPEND(seen, *sample);
		foreach(name, names) {
			const struct summary summary = summarise_seeds(results, &samples, *sample, *name);
			if(summary.count)
				APPEND(estimates, {*sample, *name, summary});
		}
	}
	return estimates;
}
