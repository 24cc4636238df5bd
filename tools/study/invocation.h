/* Turns the settings of one run into its command and environment. No shell sees them. */
#pragma once

#include "study/plan.h"

struct invocation {
	word_list words, environment; /* each ends with NULL */
};

struct invocation invocation_of(const struct plan *plan, json_t *settings, const char *statistics_path);

/* The word as REWARP_OPTIONS and a shell would both read it back. */
char *quote_word(const char *word);
