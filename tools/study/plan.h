/* What a study is to run: a command, and every combination of the values of some factors.
 *
 * Runs are numbered from 0 in the order in which they happen: all combinations once, then all of them again. A drift
 * in the machine's speed therefore falls on every combination alike.
 */
#pragma once

#include "rewriter/support.h"

#include <jansson.h>

/* How a value reaches the model. */
enum factor_kind { ENGINE_OPTION, MODEL_OPTION, ENVIRONMENT_VARIABLE, RANK_COUNT };

struct factor {
	const char *name;
	word_list values;
	word_list options; /* if the values are only labels, the model's arguments for each */
};

/* Its values are ways of running one simulation. No option can have this name. */
#define METHOD_FACTOR "compared method"

struct plan {
	LIST(struct factor) factors;
	word_list command;
	word_list typed; /* the words after `rewarp study` */
	const char *directory;
	const char *ranks;    /* NULL to run without the launcher */
	const char *launcher; /* words between spaces */
	size_t repeat;
	double timeout; /* in seconds; 0 for none */

	/* A paper takes the place of the command and the factors. Its experiments have their own `repeat`, if that is
	 * 0. */
	const struct paper *paper;
	double length;
};

enum factor_kind factor_kind(const char *name);

/* Whether the engine promises the same digest for every value of the factor. */
bool keeps_the_result(const char *name);

size_t combination_count(const struct plan *plan);

/* Of the text, between spaces. */
void append_words(word_list *words, const char *text);

/* An object from each factor's name to its value in that run. The last factor changes fastest. */
json_t *settings_of_run(const struct plan *plan, size_t run);

/* "tracker=rewrite, wt=2", or "default" for no settings. `left_out` may name one to skip. */
char *settings_label(json_t *settings, const char *left_out);
