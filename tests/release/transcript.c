#include "transcript.h"

#include "support/simulation.h"
#include "support/text.h"

#include <string.h>

enum { MOST_LINES = 4096 };

struct transcript {
	const char *path;
	char *lines[MOST_LINES];
	size_t count;
};

/* A command, and the lines up to `end` that describe it. */
struct example {
	const struct transcript *transcript;
	size_t start, end;
	const char *modes;
};

static bool is_kind(const char *line, const char *kinds)
{
	return *line && strchr(kinds, *line);
}

static const char *text_in(const char *line)
{
	return line + strnlen(line, 2);
}

static void read_transcript(struct transcript *transcript, const char *path)
{
	transcript->path = path;
	transcript->count = 0;
	char *rest = text_of("%s", must("cat '%s'", path));
	for(char *line; (line = strsep(&rest, "\n")) && (rest || *line);) {
		cr_assert(transcript->count < MOST_LINES, "%s is too long", path);
		transcript->lines[transcript->count++] = line;
	}
}

/* Moves on to the next case. Returns false after the last. */
static bool next_example(struct example *example)
{
	const struct transcript *transcript = example->transcript;
	size_t i = example->end;
	for(; i < transcript->count && !is_kind(transcript->lines[i], "$%"); i++) {
		const char *line = transcript->lines[i];
		cr_assert(!*line || is_kind(line, "#@"), "%s:%zu belongs to no case", transcript->path, i + 1);
		if(*line == '@')
			example->modes = text_in(line);
	}
	if(i == transcript->count)
		return false;
	example->start = i++;
	while(i < transcript->count && is_kind(transcript->lines[i], "?|\\=<>~!"))
		i++;
	example->end = i;
	return true;
}

/* Runs the case in the first of `modes`, and moves past that one. After the last, `modes` is NULL. */
static struct outcome run_example(const struct example *example, const char **modes)
{
	const char *line = example->transcript->lines[example->start];
	if(*line == '$') {
		*modes = NULL;
		return shell("%s", text_in(line));
	}
	const char *mode = *modes + strspn(*modes, " "), *end = strchrnul(mode, ';');
	*modes = *end ? end + 1 : NULL;
	return simulate(text_of("%.*s", (int)(end - mode), mode), "%s", text_in(line));
}

/* The ? and | lines. */
static char *status_and_output(const struct outcome *outcome)
{
	char *text = text_of("? %d\n", outcome->status);
	for(const char *line = outcome->out, *end; *line; line = end + (*end != '\0')) {
		end = strchrnul(line, '\n');
		text = text_of("%s%c%s%.*s\n", text, *end ? '|' : '\\', end > line ? " " : "", (int)(end - line), line);
	}
	return text;
}

static char *key_in(const char *line)
{
	return text_of("%.*s", (int)strcspn(text_in(line), " "), text_in(line));
}

/* The = line for the key that `line` names. */
static char *statistic_line(const struct outcome *outcome, const char *line)
{
	const json_t *value = find_statistic(outcome, key_in(line));
	return text_of("= %s %s", key_in(line), value ? json_dumps(value, JSON_ENCODE_ANY) : "is missing");
}

/* Returns a line for each key of `frozen` that `present` lacks or holds another kind of value for. */
static const char *lost_keys(json_t *frozen, json_t *present, const char *path)
{
	if(!present)
		return text_of("the statistics key %s is gone\n", path);
	if(json_typeof(frozen) != json_typeof(present) && !(json_is_boolean(frozen) && json_is_boolean(present)))
		return text_of("the statistics key %s holds another kind of value\n", path);
	if(json_array_size(frozen))
		return lost_keys(json_array_get(frozen, 0), json_array_get(present, 0), text_of("%s[]", path));

	const char *lost = "", *key;
	json_t *value;
	json_object_foreach(frozen, key, value)
	{
		const char *inner = text_of("%s%s%s", path, *path ? "." : "", key);
		lost = text_of("%s%s", lost, lost_keys(value, json_object_get(present, key), inner));
	}
	return lost;
}

static bool keeps_bound(const struct outcome *outcome, const char *line)
{
	const json_t *value = find_statistic(outcome, key_in(line));
	const double bound = strtod(strrchr(line, ' '), NULL);
	return json_is_number(value) &&
	       (*line == '>' ? json_number_value(value) > bound : json_number_value(value) < bound);
}

/* Empty if the outcome fits the line. */
static const char *breach_of(const char *line, const struct outcome *outcome)
{
	if(*line == '!')
		return strstr(outcome->err, text_in(line)) ? "" : text_of("standard error lacks '%s'\n", text_in(line));
	if(*line == '~') {
		json_t *frozen = json_load_file(text_in(line), 0, NULL);
		cr_assert(frozen, "cannot read %s", text_in(line));
		return outcome->statistics ? lost_keys(frozen, outcome->statistics, "")
		                           : "no statistics were written\n";
	}
	const char *now = statistic_line(outcome, line);
	const bool fits = *line == '=' ? !strcmp(now, line) : keeps_bound(outcome, line);
	return fits ? "" : text_of("released: %s\nnow:      %s\n", line, now);
}

static void check_outcome(const struct example *example, const struct outcome *outcome)
{
	const char *released = "", *breaches = "", *now = status_and_output(outcome);
	for(size_t i = example->start + 1; i < example->end; i++) {
		const char *line = example->transcript->lines[i];
		if(is_kind(line, "?|\\"))
			released = text_of("%s%s\n", released, line);
		else
			breaches = text_of("%s%s", breaches, breach_of(line, outcome));
	}
	if(strcmp(released, now) != 0)
		breaches = text_of("released:\n%snow:\n%s", released, now);
	cr_expect(!*breaches, "%s:%zu: %s\n%s%.2000s", example->transcript->path, example->start + 1, outcome->command,
	          breaches, outcome->err);
}

unsigned transcript_check(const char *path)
{
	struct transcript transcript;
	read_transcript(&transcript, path);
	unsigned count = 0;
	for(struct example example = {&transcript, .modes = ""}; next_example(&example); count++) {
		for(const char *modes = example.modes; modes;) {
			const struct outcome outcome = run_example(&example, &modes);
			check_outcome(&example, &outcome);
		}
	}
	return count;
}

void transcript_record(const char *path)
{
	struct transcript transcript;
	read_transcript(&transcript, path);
	const char *text = "";
	size_t i = 0;
	for(struct example example = {&transcript, .modes = ""}; next_example(&example);) {
		const char *modes = example.modes;
		const struct outcome outcome = run_example(&example, &modes);
		for(; i <= example.start; i++)
			text = text_of("%s%s\n", text, transcript.lines[i]);
		text = text_of("%s%s", text, status_and_output(&outcome));
		for(; i < example.end; i++) {
			const char *line = transcript.lines[i];
			cr_expect(*line != '=' || find_statistic(&outcome, key_in(line)), "%s:%zu: no such key", path,
			          i + 1);
			if(!is_kind(line, "?|\\"))
				text = text_of("%s%s\n", text, *line == '=' ? statistic_line(&outcome, line) : line);
		}
	}
	for(; i < transcript.count; i++)
		text = text_of("%s%s\n", text, transcript.lines[i]);
	write_file(path, text);
}
