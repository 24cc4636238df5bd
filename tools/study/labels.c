#include "study/labels.h"

#include "study/plan.h"

#include <string.h>

word_list telling_factors(const group_list *groups)
{
	json_t *known = json_object(), *value;
	foreach(group, *groups)
		json_object_update(known, (*group)->settings);
	word_list all = {0}, differing = {0};
	const char *name;
	json_object_foreach(known, name, value) {
		bool differs = false;
		foreach(group, *groups)
			differs |= !json_equal(json_object_get((*group)->settings, name), value);
		APPEND(all, name);
		if(differs)
			APPEND(differing, name);
	}
	return differing.count ? differing : all;
}

const char *factor_value(const struct group *group, const char *factor)
{
	const char *value = json_string_value(json_object_get(group->settings, factor));
	return value ? value : "–";
}

const char *factors_heading(const word_list *factors)
{
	const char *heading = "";
	foreach(factor, *factors)
		heading = text_of("%s%s%s", heading, factor == factors->items ? "" : " / ", *factor);
	return heading;
}

const char *factors_label(const struct group *group, const word_list *factors)
{
	word_list values = {0};
	foreach(factor, *factors)
		APPEND(values, factor_value(group, *factor));
	return factors_heading(&values);
}

size_t shared_factors(const struct group *a, const struct group *b, const word_list *factors)
{
	size_t count = 0;
	while(count < factors->count &&
	      strcmp(factor_value(a, factors->items[count]), factor_value(b, factors->items[count])) == 0)
		count++;
	return count;
}

/* Each goes after the last of those with which it shares most. */
group_list nested_groups(const group_list *groups, const word_list *factors)
{
	group_list nested = {0};
	foreach(group, *groups) {
		size_t place = 0, most = 0;
		for(size_t i = 0; i < nested.count; i++) {
			const size_t shared = shared_factors(nested.items[i], *group, factors);
			if(shared >= most) {
				most = shared;
				place = i + 1;
			}
		}
		APPEND(nested, *group);
		memmove(nested.items + place + 1, nested.items + place, (nested.count - 1 - place) * sizeof *group);
		nested.items[place] = *group;
	}
	return nested;
}

const char *with_common_settings(const char *caption, const group_list *groups)
{
	json_t *common = groups->count ? json_copy(groups->items[0]->settings) : NULL;
	const word_list factors = telling_factors(groups);
	foreach(factor, factors)
		json_object_del(common, *factor);
	return json_object_size(common) ? text_of("%s All have %s.", caption, settings_label(common, NULL)) : caption;
}
