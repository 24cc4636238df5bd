/* Runs shell commands for the tests. A command has no input. One that hangs is killed, and fails its test. Outcomes
 * live until the test ends.
 */
#pragma once

#include <jansson.h>
#include <stdbool.h>

struct outcome {
	char *command; /* as a shell would repeat it */
	int status;    /* 128 plus the signal, if one ended it */
	bool killed;   /* a signal ended the shell, or the program that it became by `exec` */
	char *out, *err;
	const char *output; /* from attempt() only: both streams, in the order of writing */
	json_t *statistics; /* from simulate() only; NULL if none were written */
};

/* Keeps standard output and standard error apart. */
struct outcome shell(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Merges them. */
struct outcome attempt(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Fails the test unless the command succeeds. Returns its merged output. */
const char *must(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Gives each later command of this test more time before it counts as hanging. */
void extend_patience(unsigned seconds);

/* A folder that is removed when the test ends. */
const char *scratch_folder(void);
void enter_scratch_folder(void);

void write_file(const char *path, const char *text);

/* Removes a file of the scratch folder and returns its text, for the caller to free; or NULL if there is none. */
char *take_scratch_file(const char *name);
