#include "study/csv.h"

#include "study/files.h"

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

static void put_cell(FILE *stream, const char *text)
{
	const bool quoted = strpbrk(text, ",\"\r\n");
	fprintf(stream, ",%s%s", quoted ? "\"" : "", looks_like_formula(text) ? "'" : "");
	for(; *text; text++) {
		if(*text == '"')
			fputc('"', stream);
		fputc(*text, stream);
	}
	fputs(quoted ? "\"" : "", stream);
}

static void put_header(FILE *stream, json_t *settings)
{
	fputs("run,repetition", stream);
	const char *name;
	json_t *value;
	json_object_foreach(settings, name, value)
		put_cell(stream, name);
	fputs(",status,wall_seconds", stream);
	for(size_t i = 0; i < COUNT_OF(columns); i++)
		put_cell(stream, columns[i]);
	fputs(",digest_agrees,detail,output_digest\n", stream);
}

static void put_row(FILE *stream, const struct run *run, json_t *settings)
{
	fprintf(stream, "%s,%zu", run->name, run->repetition + 1);
	const char *name;
	json_t *value;
	json_object_foreach(settings, name, value)
		put_cell(stream, json_string_value(value));
	fprintf(stream, ",%s,%.6f", run->status, run->wall_seconds);
	for(size_t i = 0; i < COUNT_OF(columns); i++) {
		if(json_is_number(value_at(run->statistics, columns[i])))
			fprintf(stream, ",%.15g", number_at(run->statistics, columns[i]));
		else
			put_cell(stream, text_at(run->statistics, columns[i]));
	}
	put_cell(stream, !run->statistics ? "" : run->digest_differs ? "no" : "yes");
	put_cell(stream, run->detail);
	put_cell(stream, text_at(run->statistics, "output_digest"));
	fputc('\n', stream);
}

void csv_write(const struct results *results, const char *path)
{
	struct draft draft = draft_open(path);
	put_header(draft.stream, results->groups.count ? results->groups.items[0].settings : NULL);
	foreach(run, results->runs)
		put_row(draft.stream, run, results->groups.items[run->group].settings);
	draft_publish(&draft);
}
