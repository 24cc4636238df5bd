/* Files and JSON for `rewarp study` and `rewarp report`. Unless it says otherwise, a function that fails ends the
 * process with a message that names the file. */
#pragma once

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* A file that replaces `path` whole, or not at all. */
struct draft {
	FILE *stream;
	const char *path;
	char *temporary;
};

struct draft draft_open(const char *path);
void draft_publish(struct draft *draft);

/* All that the stream holds, from its start, with a terminator. */
char *read_stream(FILE *stream);

/* Its FNV-1a hash; empty if it cannot be read. */
const char *fingerprint_of_file(const char *path);

/* False if it cannot be read. */
bool file_contains(const char *path, const char *text);

/* Reads a model's statistics. Returns NULL, and a message that names the file, if they are missing or damaged. */
json_t *read_statistics(const char *path, const char **problem);

/* A dot in `path` enters a nested object. What is missing reads as NULL, 0 or "". */
json_t *value_at(const json_t *object, const char *path);
double number_at(const json_t *object, const char *path);
const char *text_at(const json_t *object, const char *path);

/* A string of any bytes. JSON holds only UTF-8, so in other text each byte outside ASCII becomes a question mark. */
json_t *json_message(const char *message);
