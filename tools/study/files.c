#include "study/files.h"

#include "rewriter/support.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

struct draft draft_open(const char *path)
{
	char *temporary = text_of("%s.part", path);
	FILE *stream = fopen(temporary, "we");
	if(!stream)
		fail("cannot write %s: %s", path, strerror(errno));
	return (struct draft){stream, path, temporary};
}

void draft_publish(struct draft *draft)
{
	const bool written = !ferror(draft->stream);
	if(fclose(draft->stream) || !written || rename(draft->temporary, draft->path)) {
		const int cause = errno;
		remove(draft->temporary);
		fail("cannot write %s: %s", draft->path, strerror(cause));
	}
	free(draft->temporary);
}

char *read_stream(FILE *stream)
{
	byte_list text = {0};
	char block[BUFSIZ];
	rewind(stream);
	for(size_t size; (size = fread(block, 1, sizeof block, stream));)
		append_bytes(&text, block, size);
	append_text(&text, "");
	return (char *)text.items;
}

json_t *value_at(const json_t *object, const char *path)
{
	for(const char *dot; (dot = strchr(path, '.')); path = dot + 1)
		object = json_object_getn(object, path, dot - path);
	return json_object_get(object, path);
}

double number_at(const json_t *object, const char *path)
{
	return json_number_value(value_at(object, path));
}

const char *text_at(const json_t *object, const char *path)
{
	const char *text = json_string_value(value_at(object, path));
	return text ? text : "";
}

static bool is_amount(const json_t *value)
{
	return json_is_number(value) && json_number_value(value) >= 0;
}

static const char *find_damage(const json_t *statistics)
{
	if(number_at(statistics, "format") != 1)
		return "its format is not 1";
	if(!is_amount(value_at(statistics, "seconds")))
		return "`seconds` is not a time";
	if(!is_amount(value_at(statistics, "events.committed")))
		return "`events.committed` is not a count";
	if(!*text_at(statistics, "digest"))
		return "it has no digest";
	const json_t *timeline = value_at(statistics, "timeline");
	if(timeline && !json_is_array(timeline))
		return "its timeline is not an array";
	for(size_t i = 0; i < json_array_size(timeline); i++)
		if(!is_amount(value_at(json_array_get(timeline, i), "seconds")))
			return "a sample of its timeline has no time";
	return NULL;
}

json_t *read_statistics(const char *path, const char **problem)
{
	FILE *stream = fopen(path, "re");
	if(!stream) {
		*problem = text_of("cannot read the statistics file %s: %s", path, strerror(errno));
		return NULL;
	}
	json_error_t error;
	json_t *statistics = json_loadf(stream, JSON_DECODE_INT_AS_REAL, &error);
	fclose(stream);
	const char *damage = statistics ? find_damage(statistics) : text_of("line %d: %s", error.line, error.text);
	if(!damage)
		return statistics;
	*problem = text_of("the statistics file %s is damaged: %s", path, damage);
	json_decref(statistics);
	return NULL;
}

json_t *json_message(const char *message)
{
	json_t *string = json_string(message);
	if(string)
		return string;
	char *ascii = text_of("%s", message);
	for(char *byte = ascii; *byte; byte++)
		if(*byte & 0x80)
			*byte = '?';
	return json_string(ascii);
}

const char *fingerprint_of_file(const char *path)
{
	FILE *stream = fopen(path, "re");
	if(!stream)
		return "";
	uint64_t hash = 0xcbf29ce484222325;
	for(int byte; (byte = getc_unlocked(stream)) != EOF;)
		hash = (hash ^ byte) * 0x100000001b3;
	fclose(stream);
	return text_of("%016" PRIx64, hash);
}

bool file_contains(const char *path, const char *text)
{
	FILE *stream = fopen(path, "re");
	char *piece = NULL;
	size_t capacity;
	bool is_found = false;
	while(stream && !is_found && getdelim(&piece, &capacity, '\0', stream) > 0)
		is_found = strstr(piece, text);
	free(piece);
	if(stream)
		fclose(stream);
	return is_found;
}
