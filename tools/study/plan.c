#include "study/plan.h"

#include <ctype.h>
#include <string.h>

static const char neutral_options[] =
    "wt sequential serial npwd tracker validate log-policy p policy-constant sync lookahead "
    "sync-threshold window force-rollback memory-limit lps-distribution "
    "event-timeout shared-memory no-balance no-prefetch check grain emulate emulate-costs";

/* Cuts are where a model may agree to end, so their spacing can change the result. */
static const char deciding_options[] = "lp seed simulation-time cut-every cktrm-mode";

enum factor_kind factor_kind(const char *name)
{
	if(is_among(name, neutral_options) || is_among(name, deciding_options))
		return ENGINE_OPTION;
	if(strcmp(name, "ranks") == 0)
		return RANK_COUNT;
	for(const char *letter = name; *letter; letter++)
		if(islower((unsigned char)*letter))
			return MODEL_OPTION;
	return ENVIRONMENT_VARIABLE;
}

bool keeps_the_result(const char *name)
{
	return is_among(name, neutral_options) || factor_kind(name) == RANK_COUNT || strcmp(name, METHOD_FACTOR) == 0;
}

size_t combination_count(const struct plan *plan)
{
	size_t count = 1;
	foreach(factor, plan->factors)
		count *= factor->values.count;
	return count;
}

void append_words(word_list *words, const char *text)
{
	char *rest = text_of("%s", text);
	for(const char *word; (word = strsep(&rest, " "));)
		if(*word)
			APPEND(*words, word);
}

json_t *settings_of_run(const struct plan *plan, size_t run)
{
	json_t *settings = json_object();
	size_t stride = combination_count(plan);
	foreach(factor, plan->factors) {
		stride /= factor->values.count;
		const char *value = factor->values.items[run / stride % factor->values.count];
		json_object_set_new(settings, factor->name, json_string(value));
	}
	return settings;
}

char *settings_label(json_t *settings, const char *left_out)
{
	char *label = NULL;
	const char *name;
	json_t *value;
	json_object_foreach(settings, name, value)
		if(!left_out || strcmp(name, left_out) != 0)
			label =
			    text_of("%s%s%s=%s", label ? label : "", label ? ", " : "", name, json_string_value(value));
	return label ? label : text_of("default");
}
