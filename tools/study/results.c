#include "study/results.h"

#include "study/files.h"
#include "study/journal.h"
#include "study/speedup.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

static json_t *must_read_statistics(const char *path)
{
	const char *problem;
	json_t *statistics = read_statistics(path, &problem);
	if(!statistics)
		fail("%s", problem);
	if(json_object_size(value_at(statistics, "results")))
		json_object_set_new(statistics, "recorded",
		                    json_string(json_dumps(value_at(statistics, "results"), JSON_SORT_KEYS)));
	/* How long the emulator took is of no interest, and the other times are the emulated ones. */
	if(json_is_number(value_at(statistics, "emulation.seconds")))
		json_object_set(statistics, "seconds", value_at(statistics, "emulation.seconds"));
	return statistics;
}

static void add_run(struct results *results, struct run run, json_t *settings, const char *scenario)
{
	while(run.group < results->groups.count && !json_equal(results->groups.items[run.group].settings, settings))
		run.group++;
	if(run.group == results->groups.count)
		APPEND(results->groups, {.settings = settings, .scenario = scenario});
	struct group *group = &results->groups.items[run.group];
	run.repetition = group->run_count++;
	if(run.statistics)
		APPEND(group->statistics, run.statistics);
	APPEND(results->runs, run);
}

static const char *scenario_of(json_t *settings)
{
	json_t *deciding = json_object(), *value;
	const char *name;
	json_object_foreach(settings, name, value)
		if(!keeps_the_result(name))
			json_object_set(deciding, name, value);
	return json_dumps(deciding, 0);
}

static void load_study(struct results *results, const char *directory, const json_t *journal, bool among_others)
{
	records_load(&results->records, journal);
	const json_t *runs = value_at(journal, "runs");
	for(size_t i = 0; i < json_array_size(runs); i++) {
		const json_t *record = json_array_get(runs, i);
		struct run run = {
		    .name = among_others ? text_of("%zu in %s", i + 1, directory) : text_of("%zu", i + 1),
		    .status = text_at(record, "status"),
		    .detail = text_at(record, "detail"),
		    .wall_seconds = number_at(record, "wall_seconds"),
		};
		if(strcmp(run.status, "ok") == 0)
			run.statistics = must_read_statistics(run_file(directory, i, "json"));
		/* On several ranks, main prints once for each. */
		if(value_at(run.statistics, "output_digest") && number_at(run.statistics, "run.ranks") <= 1)
			json_object_set_new(run.statistics, "printed",
			                    json_string(fingerprint_of_file(run_file(directory, i, "out"))));
		json_t *settings = json_object();
		if(among_others)
			json_object_set_new(settings, "study", json_string_nocheck(directory));
		json_object_update(settings, value_at(record, "settings"));
		add_run(results, run, settings, scenario_of(settings));
	}
}

static json_t *recorded_settings(const json_t *statistics)
{
	static const char *const keys[][2] = {{"lp", "run.lps"},          {"wt", "run.threads"},
	                                      {"ranks", "run.ranks"},     {"seed", "run.seed"},
	                                      {"tracker", "run.tracker"}, {"log-policy", "run.log_policy"},
	                                      {"sync", "run.sync"}};
	json_t *settings = json_object();
	for(size_t i = 0; i < COUNT_OF(keys); i++) {
		const json_t *value = value_at(statistics, keys[i][1]);
		json_object_set_new(settings, keys[i][0],
		                    json_is_number(value) ? json_sprintf("%.0f", json_number_value(value))
		                                          : json_string(text_at(statistics, keys[i][1])));
	}
	if(*text_at(statistics, "run.grain"))
		json_object_set(settings, "grain", value_at(statistics, "run.grain"));
	const char *name;
	json_t *value;
	json_object_foreach(value_at(statistics, "run.options"), name, value)
		json_object_set_new(settings, name,
		                    json_is_number(value)
		                        ? json_sprintf("%.15g", json_number_value(value))
		                        : json_string(json_is_string(value) ? json_string_value(value) : ""));
	return settings;
}

/* A statistics file records only some settings. Files count as repetitions if those and their digests are the same. */
static void load_file(struct results *results, const char *path)
{
	json_t *statistics = must_read_statistics(path), *settings = recorded_settings(statistics);
	const char *scenario = text_of("%s until %.17g", scenario_of(settings), number_at(statistics, "end_time"));
	json_object_set(settings, "digest", value_at(statistics, "digest"));
	struct run run = {.name = path, .status = "ok", .detail = "", .statistics = statistics};
	if(is_among(text_at(statistics, "end_reason"), "interrupted failure mismatch"))
		run = (struct run){.name = path, .status = "failed", .detail = text_at(statistics, "end_reason")};
	add_run(results, run, settings, scenario);
	results->has_loose_files = true;
}

static int is_json(const struct dirent *entry)
{
	return ends_with(entry->d_name, ".json");
}

static void load_directory(struct results *results, const char *directory)
{
	struct dirent **entries;
	const int count = scandir(directory, &entries, is_json, versionsort);
	if(count <= 0)
		fail("cannot read statistics from %s: %s", directory, count ? strerror(errno) : "it has no .json file");
	for(int i = 0; i < count; i++)
		load_file(results, text_of("%s/%s", directory, entries[i]->d_name));
}

/* Leaves out a setting without which the groups still differ, if it is the digest or the same in all. */
static void drop_if_needless(struct results *results, const char *name)
{
	const bool is_digest = strcmp(name, "digest") == 0;
	foreach(group, results->groups) {
		for(const struct group *other = results->groups.items; other < group; other++) {
			if(json_equal(value_at(group->settings, name), value_at(other->settings, name)))
				continue;
			if(!is_digest ||
			   !strcmp(settings_label(group->settings, name), settings_label(other->settings, name)))
				return;
		}
	}
	foreach(group, results->groups)
		json_object_del(group->settings, name);
}

static void drop_needless_settings(struct results *results)
{
	json_t *all = json_object(), *value;
	foreach(group, results->groups)
		json_object_update(all, group->settings);
	json_object_del(all, "digest");
	const char *name;
	json_object_foreach(all, name, value)
		drop_if_needless(results, name);
	drop_if_needless(results, "digest");
}

static int by_seconds(const void *left, const void *right)
{
	return COMPARE(number_at(*(json_t *const *)left, "seconds"), number_at(*(json_t *const *)right, "seconds"));
}

static void summarise_group(struct group *group)
{
	group->label = settings_label(group->settings, NULL);
	SORT(group->statistics, by_seconds);
	LIST(double) seconds = {0};
	foreach(statistics, group->statistics)
		APPEND(seconds, number_at(*statistics, "seconds"));
	group->seconds = summarise(seconds.items, seconds.count);
}

/* The count of runs with this run's scenario and digest, in an object of objects; NULL if it has no such digest. */
static json_t *votes_for(json_t *tally, const struct results *results, const struct run *run, const char *key)
{
	const char *scenario = results->groups.items[run->group].scenario, *digest = text_at(run->statistics, key);
	if(!*digest)
		return NULL;
	if(!json_object_get(tally, scenario))
		json_object_set_new_nocheck(tally, scenario, json_object());
	json_t *digests = json_object_get(tally, scenario);
	if(!json_object_get(digests, digest))
		json_object_set_new(digests, digest, json_integer(0));
	return json_object_get(digests, digest);
}

/* A run is flagged unless its digest has more votes than any other in its scenario. */
static void compare_digests(struct results *results, const char *key, const char *subject)
{
	json_t *tally = json_object();
	foreach(run, results->runs) {
		json_t *votes = votes_for(tally, results, run, key);
		json_integer_set(votes, json_integer_value(votes) + 1);
	}
	foreach(run, results->runs) {
		json_t *own = votes_for(tally, results, run, key), *votes;
		if(!own)
			continue;
		json_t *digests = json_object_get(tally, results->groups.items[run->group].scenario);
		const char *digest;
		json_object_foreach(digests, digest, votes)
			if(!run->digest_differs && votes != own && json_integer_value(votes) >= json_integer_value(own))
				run->digest_differs = subject;
	}
}

struct results results_load(const word_list *paths)
{
	struct results results = {0};
	foreach(path, *paths) {
		struct stat status;
		const bool is_directory = !stat(*path, &status) && S_ISDIR(status.st_mode);
		const json_t *journal = is_directory ? journal_read(*path) : NULL;
		if(journal)
			load_study(&results, *path, journal, paths->count > 1);
		else if(is_directory)
			load_directory(&results, *path);
		else
			load_file(&results, *path);
	}
	if(results.has_loose_files)
		drop_needless_settings(&results);
	foreach(group, results.groups)
		summarise_group(group);
	speedups_find(&results);
	compare_digests(&results, "digest", "events");
	compare_digests(&results, "output_digest", "output");
	compare_digests(&results, "printed", "standard output");
	compare_digests(&results, "recorded", "results");
	return results;
}

double group_mean(const struct group *group, const char *key)
{
	double mean = 0;
	foreach(statistics, group->statistics)
		mean += number_at(*statistics, key) / group->statistics.count;
	return mean;
}

/* Of the other groups that have a time: those of the same scenario, or else all. */
static const struct group *fastest_rival(const struct results *results, const struct group *group, bool any_scenario)
{
	const struct group *fastest = NULL;
	foreach(other, results->groups) {
		const bool comparable = any_scenario || strcmp(other->scenario, group->scenario) == 0;
		if(other != group && other->seconds.count && comparable &&
		   (!fastest || other->seconds.mean < fastest->seconds.mean))
			fastest = other;
	}
	return fastest;
}

static bool repeats_exactly(const struct group *group)
{
	const char *costs = text_at(group->statistics.items[0], "run.options.emulate-costs");
	return *costs && strcmp(costs, "off") != 0;
}

const char *group_verdict(const struct results *results, const struct group *group)
{
	if(!group->seconds.count)
		return "no run ended well";
	const struct group *rival = fastest_rival(results, group, false);
	rival = rival ? rival : fastest_rival(results, group, true);
	if(!rival)
		return "";

	const double own = group->seconds.mean, other = rival->seconds.mean;
	const bool leads = own <= other;
	const char *place = leads ? "fastest" : other > 0 ? text_of("%.2f× the fastest", own / other) : "slower";
	if(repeats_exactly(group) && repeats_exactly(rival))
		return place;
	if(group->seconds.count < 2 || rival->seconds.count < 2)
		return text_of("%s; too few runs to tell it from noise", place);
	if(differ_significantly(&group->seconds, &rival->seconds))
		return place;
	return text_of("%s; %swithin noise", place, leads ? "its lead is " : "");
}
