#include "study/csv.h"

#include "study/estimates.h"
#include "study/files.h"
#include "study/speedup.h"

#include <stdlib.h>
#include <string.h>

static const char *const columns[] = {"seconds",
                                      "end_reason",
                                      "end_time",
                                      "digest",
                                      "events.committed",
                                      "events.executed",
                                      "events.undone",
                                      "events.replayed",
                                      "rollbacks",
                                      "anti_messages",
                                      "logs.full",
                                      "logs.incremental",
                                      "logs.bytes",
                                      "tracking.faults",
                                      "tracking.dirty_bytes",
                                      "memory.peak_bytes",
                                      "time.events",
                                      "time.tracking",
                                      "time.logging",
                                      "time.restoring",
                                      "time.coasting",
                                      "time.waiting",
                                      "time.other",
                                      "sync.decisions",
                                      "sync.right",
                                      "sync.wrong",
                                      "sync.seconds_blocked",
                                      "sync.seconds_deciding"};

static bool looks_like_formula(const char *text)
{
	char *end;
	strtod(text, &end);
	const char first = text[strspn(text, " \t\r\n")];
	return *end && first && strchr("=+-@", first);
}

static void put_text(FILE *stream, const char *text)
{
	const bool quoted = strpbrk(text, ",\"\r\n");
	fprintf(stream, "%s%s", quoted ? "\"" : "", looks_like_formula(text) ? "'" : "");
	for(; *text; text++) {
		if(*text == '"')
			fputc('"', stream);
		fputc(*text, stream);
	}
	fputs(quoted ? "\"" : "", stream);
}

static void put_cell(FILE *stream, const char *text)
{
	fputc(',', stream);
	put_text(stream, text);
}

static void put_value(FILE *stream, const json_t *value)
{
	if(json_is_number(value))
		fprintf(stream, ",%.15g", json_number_value(value));
	else
		put_cell(stream, json_is_string(value) ? json_string_value(value) : "");
}

/* The keys that only some studies have. Their columns follow the others. */
static word_list further_columns(const struct results *results)
{
	static const char *const optional[] = {"emulation.speedup", "validation.changed_bytes",
	                                       "validation.marked_bytes", "validation.page_bytes"};
	word_list keys = {0};
	for(size_t i = 0; i < COUNT_OF(optional); i++) {
		bool is_used = false;
		foreach(run, results->runs)
			is_used |= number_at(run->statistics, optional[i]) > 0;
		if(is_used)
			APPEND(keys, optional[i]);
	}
	const word_list names = estimates_names(results);
	foreach(name, names)
		APPEND(keys, text_of("results.%s", *name));
	return keys;
}

static void put_speedup(FILE *stream, const struct run *run, const struct speedup *speedup)
{
	static const char *const kinds[] = {
	    [SPEEDUP_BASELINE] = "baseline", [SPEEDUP_MEASURED] = "measured", [SPEEDUP_PREDICTED] = "predicted"};
	if(!run->statistics || speedup->kind == SPEEDUP_UNKNOWN)
		fputs(",,,,", stream);
	else if(speedup->has_interval)
		fprintf(stream, ",%.9g,%.9g,%.9g,%s", speedup->value, speedup->value - speedup->margin,
		        speedup->value + speedup->margin, kinds[speedup->kind]);
	else
		fprintf(stream, ",%.9g,,,%s", speedup->value, kinds[speedup->kind]);
}

static void put_header(FILE *stream, json_t *settings, const word_list *further)
{
	fputs("run,repetition", stream);
	const char *name;
	json_t *value;
	json_object_foreach(settings, name, value)
		put_cell(stream, name);
	fputs(",status,wall_seconds", stream);
	for(size_t i = 0; i < COUNT_OF(columns); i++)
		put_cell(stream, columns[i]);
	fputs(",digest_agrees,detail,output_digest", stream);
	foreach(key, *further)
		put_cell(stream, *key);
}

static void put_row(FILE *stream, const struct run *run, json_t *settings, const word_list *further)
{
	fprintf(stream, "%s,%zu", run->name, run->repetition + 1);
	const char *name;
	json_t *value;
	json_object_foreach(settings, name, value)
		put_cell(stream, json_string_value(value));
	fprintf(stream, ",%s,%.6f", run->status, run->wall_seconds);
	for(size_t i = 0; i < COUNT_OF(columns); i++)
		put_value(stream, value_at(run->statistics, columns[i]));
	put_cell(stream, !run->statistics ? "" : run->digest_differs ? "no" : "yes");
	put_cell(stream, run->detail);
	put_cell(stream, text_at(run->statistics, "output_digest"));
	foreach(key, *further)
		put_value(stream, value_at(run->statistics, *key));
}

void csv_write(const struct results *results, const char *path)
{
	const word_list further = further_columns(results);
	bool with_speedup = false;
	foreach(group, results->groups)
		with_speedup |= has_speedup(group);
	struct draft draft = draft_open(path);
	put_header(draft.stream, results->groups.count ? results->groups.items[0].settings : NULL, &further);
	fputs(with_speedup ? ",speedup,speedup_low,speedup_high,speedup_kind\n" : "\n", draft.stream);
	foreach(run, results->runs) {
		const struct group *group = &results->groups.items[run->group];
		put_row(draft.stream, run, group->settings, &further);
		if(with_speedup)
			put_speedup(draft.stream, run, &group->speedup);
		fputc('\n', draft.stream);
	}
	draft_publish(&draft);
}

bool csv_write_estimates(const struct results *results, const char *path)
{
	const estimate_list estimates = estimates_of(results);
	if(!estimates.count)
		return false;
	struct draft draft = draft_open(path);
	fputs("settings,result,seeds,mean,low,high\n", draft.stream);
	foreach(estimate, estimates) {
		const struct summary *summary = &estimate->summary;
		put_text(draft.stream, estimate->settings);
		put_cell(draft.stream, estimate->name);
		fprintf(draft.stream, ",%zu,%.15g", summary->count, summary->mean);
		if(summary->count > 1)
			fprintf(draft.stream, ",%.15g,%.15g\n", summary->mean - margin_of(summary),
			        summary->mean + margin_of(summary));
		else
			fputs(",,\n", draft.stream);
	}
	draft_publish(&draft);
	return true;
}
