#include "study/journal.h"

#include "study/files.h"
#include "study/record.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

char *run_file(const char *directory, size_t run, const char *extension)
{
	return text_of("%s/runs/%04zu.%s", directory, run + 1, extension);
}

static json_t *json_text(const char *text)
{
	json_t *string = json_string(text);
	if(!string)
		fail("'%s' is not UTF-8, so the study cannot record it", text);
	return string;
}

static json_t *json_words(const word_list *words)
{
	json_t *array = json_array();
	foreach(word, *words)
		json_array_append_new(array, json_text(*word));
	return array;
}

/* So that the runs of two builds are not mixed. Empty for one that is found through PATH. */
static const char *fingerprint(const char *program)
{
	if(!strchr(program, '/'))
		return "";
	if(access(program, X_OK | R_OK))
		fail("cannot run %s: %s", program, strerror(errno));
	return fingerprint_of_file(program);
}

/* The number of repetitions and the timeout are left out, so that a study can be extended. */
static json_t *identity_of(const struct plan *plan)
{
	json_t *factors = json_array();
	foreach(factor, plan->factors)
		json_array_append_new(
		    factors, json_pack("{s:s, s:o}", "name", factor->name, "values", json_words(&factor->values)));
	const char *inherited = getenv("REWARP_OPTIONS");
	return json_pack("{s:o, s:o, s:o, s:s?, s:o, s:s}", "command", json_words(&plan->command), "factors", factors,
	                 "REWARP_OPTIONS", json_text(inherited ? inherited : ""), "ranks", plan->ranks, "launcher",
	                 json_text(plan->launcher), "executable", fingerprint(plan->command.items[0]));
}

static bool holds_only_text(json_t *container)
{
	const char *name;
	json_t *value;
	json_object_foreach(container, name, value)
		if(!json_is_string(value))
			return false;
	for(size_t i = 0; i < json_array_size(container); i++)
		if(!json_is_string(json_array_get(container, i)))
			return false;
	return json_is_object(container) || json_is_array(container);
}

static bool is_whole(const json_t *document)
{
	const json_t *runs = value_at(document, "runs");
	for(size_t i = 0; i < json_array_size(runs); i++) {
		const json_t *run = json_array_get(runs, i);
		if(!holds_only_text(value_at(run, "settings")) ||
		   !is_among(text_at(run, "status"), "ok failed timed-out"))
			return false;
	}
	return number_at(document, "format") == 1 && json_is_array(runs) &&
	       holds_only_text(value_at(document, "study.command"));
}

json_t *journal_read(const char *directory)
{
	const char *path = text_of("%s/study.json", directory);
	if(access(path, F_OK))
		return NULL;
	json_error_t error;
	json_t *document = json_load_file(path, 0, &error);
	if(!document || !is_whole(document))
		fail("%s is damaged: %s", path, document ? "it is not the journal of a study" : error.text);
	return document;
}

static void save(const struct journal *journal)
{
	struct draft draft = draft_open(text_of("%s/study.json", journal->directory));
	json_dumpf(journal->document, draft.stream, JSON_INDENT(1) | JSON_REAL_PRECISION(9));
	fputc('\n', draft.stream);
	draft_publish(&draft);
}

static void make_directories(const char *path)
{
	char *prefix = text_of("%s/", path);
	for(char *slash = strchr(prefix + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = 0;
		if(mkdir(prefix, 0777) && errno != EEXIST)
			fail("cannot create %s: %s", prefix, strerror(errno));
		*slash = '/';
	}
	free(prefix);
}

static struct journal hold_directory(const char *path)
{
	make_directories(path);
	const int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	const char *absolute = descriptor < 0 ? NULL : realpath(path, NULL);
	if(!absolute)
		fail("cannot use %s for the results: %s", path, strerror(errno));
	if(flock(descriptor, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK)
		fail("another study is running in %s", path);
	return (struct journal){.directory = absolute, .document = journal_read(path), .lock = descriptor};
}

static int is_content(const struct dirent *entry)
{
	return !is_among(entry->d_name, ". .. study.json.part");
}

static void refuse_other_study(const char *directory, json_t *wanted, const json_t *found)
{
	const char *key;
	json_t *value;
	json_object_foreach(wanted, key, value)
		if(!json_equal(value, json_object_get(found, key)))
			fail("%s holds another study, with a difference in its %s; choose a new --out", directory, key);
}

struct journal journal_open(const struct plan *plan)
{
	json_t *identity = identity_of(plan);
	struct journal journal = hold_directory(plan->directory);
	journal.record = record_of(plan);
	if(journal.document && journal_run_count(&journal)) {
		refuse_other_study(plan->directory, identity, value_at(journal.document, "study"));
	} else {
		struct dirent **entries;
		if(!journal.document && scandir(journal.directory, &entries, is_content, NULL))
			fail("%s is not empty and holds no study; choose a new --out", plan->directory);
		journal.document = json_pack("{s:i, s:o, s:[]}", "format", 1, "study", identity, "runs");
		save(&journal);
	}
	make_directories(text_of("%s/runs", journal.directory));
	return journal;
}

void journal_close(struct journal *journal)
{
	close(journal->lock);
}

size_t journal_run_count(const struct journal *journal)
{
	return json_array_size(value_at(journal->document, "runs"));
}

void journal_add_run(struct journal *journal, json_t *settings, const char *status, const char *detail,
                     double wall_seconds)
{
	record_next_run(journal->document, journal->record);
	json_array_append_new(value_at(journal->document, "runs"),
	                      json_pack("{s:O, s:s, s:o, s:f}", "settings", settings, "status", status, "detail",
	                                json_message(detail), "wall_seconds", wall_seconds));
	save(journal);
}
