#include "study/papers/findings.h"

#include "study/files.h"
#include "study/plan.h"

#include <math.h>
#include <string.h>

struct range {
	double least, most;
	bool is_noise; /* no difference in it is significant */
};

const struct group *group_of(const struct results *results, const struct experiment *experiment, const char *setting,
                             const char *method)
{
	foreach(group, results->groups)
		if(!strcmp(json_string_value(json_object_get(group->settings, experiment->setting_name)), setting) &&
		   !strcmp(text_at(group->settings, METHOD_FACTOR), method))
			return group;
	return NULL;
}

/* Returns false if a run that the claim needs is missing. Single runs are those that repeat exactly. */
static bool widen(struct range *range, const struct claim *claim, const struct group *method,
                  const struct group *baseline)
{
	const struct summary own = method ? quantity_of(method, claim->quantity) : (struct summary){0};
	const struct summary other = baseline ? quantity_of(baseline, claim->quantity) : (struct summary){0};
	if(!own.count || (claim->baseline && !other.count))
		return false;
	if(claim->baseline && other.mean == 0)
		return true;
	const double value = claim->baseline ? 100 * (own.mean / other.mean - 1) : own.mean;
	range->least = fmin(range->least, value);
	range->most = fmax(range->most, value);
	range->is_noise &= own.count > 1 && other.count > 1 && !differ_significantly(&own, &other);
	return true;
}

static const char *number_text(const struct claim *claim, double value)
{
	if(claim->baseline)
		return fabs(value) < 0.5 ? "0" : text_of("%+.0f", value);
	return text_of("%.*f", *quantity_words(claim->quantity).unit ? 0 : value < 10 ? 2 : 1, value);
}

static const char *range_text(const struct claim *claim, const struct range *range)
{
	const char *least = number_text(claim, range->least), *most = number_text(claim, range->most);
	return text_of("%s%s%s", strcmp(least, most) ? text_of("%s to %s", least, most) : least,
	               claim->baseline ? "%" : quantity_words(claim->quantity).unit, range->is_noise ? " (noise)" : "");
}

static const char *finding_in(const struct results *results, const struct experiment *experiment,
                              const struct claim *claim)
{
	struct range range = {INFINITY, -INFINITY, true};
	for(const struct choice *setting = experiment->settings; setting->label; setting++) {
		if(claim->setting && strcmp(claim->setting, setting->label) != 0)
			continue;
		const struct group *baseline =
		    claim->baseline ? group_of(results, experiment, setting->label, claim->baseline) : NULL;
		if(!widen(&range, claim, group_of(results, experiment, setting->label, claim->method), baseline))
			return "no result";
	}
	return range.least <= range.most ? range_text(claim, &range) : "-";
}

const char *finding_on(const struct findings *findings, const struct claim *claim, const char *experiment_name)
{
	const struct experiment *experiment = findings->paper->experiments;
	foreach(results, findings->of_experiments) {
		if(experiment_name && strcmp(experiment->name, experiment_name) == 0)
			return finding_in(results, experiment, claim);
		experiment++;
	}
	return "-";
}
