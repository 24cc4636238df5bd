#include "study/record.h"

#include "study/files.h"
#include "study/invocation.h"

#include <stdlib.h>
#include <string.h>

struct processor processor_in(FILE *cpuinfo)
{
	struct processor processor = {.name = "unknown"};
	json_t *cores = json_object();
	const char *socket = "";
	char *line = NULL;
	for(size_t size = 0; cpuinfo && getline(&line, &size, cpuinfo) > 0;) {
		line[strcspn(line, "\n")] = 0;
		const char *value = line + strcspn(line, ":");
		value += strspn(value, ": \t");
		if(starts_with(line, "processor"))
			processor.threads++;
		else if(starts_with(line, "model name") && processor.threads == 1)
			processor.name = text_of("%s", value);
		else if(starts_with(line, "physical id"))
			socket = text_of("%s", value);
		else if(starts_with(line, "core id"))
			json_object_set_new(cores, text_of("%s %s", socket, value), json_null());
	}
	processor.cores = json_object_size(cores) ? json_object_size(cores) : processor.threads;
	free(line);
	json_decref(cores);
	return processor;
}

static const char *options_prefix(const char *options)
{
	return options && *options ? text_of("REWARP_OPTIONS=%s ", quote_word(options)) : "";
}

json_t *record_of(const struct plan *plan)
{
	const char *command = text_of("%srewarp study", options_prefix(getenv("REWARP_OPTIONS")));
	foreach(word, plan->typed)
		command = text_of("%s %s", command, quote_word(*word));
	FILE *cpuinfo = fopen("/proc/cpuinfo", "re");
	const struct processor processor = processor_in(cpuinfo);
	if(cpuinfo)
		fclose(cpuinfo);
	return json_pack("{s:o, s:s, s:{s:o, s:i, s:i}}", "command", json_message(command), "version", REWARP_VERSION,
	                 "processor", "name", json_message(processor.name), "cores", (int)processor.cores, "threads",
	                 (int)processor.threads);
}

/* Each stretch says where it ends, since an older release may add runs after it and record nothing. */
void record_next_run(json_t *journal, json_t *record)
{
	if(!json_is_array(value_at(journal, "records")))
		json_object_set_new(journal, "records", json_array());
	json_t *stretches = value_at(journal, "records");
	json_t *last = json_array_get(stretches, json_array_size(stretches) - 1);
	const json_int_t run = (json_int_t)json_array_size(value_at(journal, "runs")) + 1;
	if(json_equal(value_at(last, "made"), record) && json_integer_value(value_at(last, "last_run")) == run - 1)
		json_object_set_new(last, "last_run", json_integer(run));
	else
		json_array_append_new(stretches,
		                      json_pack("{s:I, s:I, s:O}", "first_run", run, "last_run", run, "made", record));
}

static const char *model_command(const json_t *study)
{
	const char *command = options_prefix(text_at(study, "REWARP_OPTIONS")), *ranks = text_at(study, "ranks");
	if(*ranks)
		command = text_of("%s%s -n %s ", command, text_at(study, "launcher"), ranks);
	const json_t *words = value_at(study, "command");
	for(size_t i = 0; i < json_array_size(words); i++) {
		const char *word = json_string_value(json_array_get(words, i));
		command = text_of("%s%s%s", command, i ? " " : "", quote_word(word));
	}
	return command;
}

static const char *processor_words(const json_t *processor)
{
	const double cores = number_at(processor, "cores"), threads = number_at(processor, "threads");
	return text_of("%s%s%s", text_at(processor, "name"),
	               cores > 0 ? text_of(", %.0f core%s", cores, cores == 1 ? "" : "s") : "",
	               threads > cores ? text_of(", %.0f hardware threads", threads) : "");
}

/* NULL if the run, counted from 1, has no record. */
static const json_t *record_at(const json_t *journal, size_t run)
{
	const json_t *stretches = value_at(journal, "records");
	for(size_t i = 0; i < json_array_size(stretches); i++) {
		const json_t *stretch = json_array_get(stretches, i);
		if(number_at(stretch, "first_run") <= run && run <= number_at(stretch, "last_run"))
			return value_at(stretch, "made");
	}
	return NULL;
}

void records_load(record_list *records, const json_t *journal)
{
	const size_t count = json_array_size(value_at(journal, "runs"));
	for(size_t first = 1, last = 1; first <= count; first = ++last) {
		const json_t *made = record_at(journal, first);
		while(last < count && record_at(journal, last + 1) == made)
			last++;
		const char *runs = first == last ? text_of("Run %zu", first) : text_of("Runs %zu to %zu", first, last);
		struct record record = {.runs = last - first + 1 < count ? runs : NULL};
		record.command = made ? text_at(made, "command") : model_command(value_at(journal, "study"));
		if(made) {
			record.processor = processor_words(value_at(made, "processor"));
			record.version = text_at(made, "version");
		}
		APPEND(*records, record);
	}
}
