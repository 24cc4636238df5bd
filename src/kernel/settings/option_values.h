/* Reads the value of an option, or refuses it in the option's name. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct option_text {
	const char *name, *text;
};

uint64_t value_integer(struct option_text option, uint64_t least, uint64_t most);

/* A finite number in a closed range; a `least` of DBL_TRUE_MIN means "positive". */
double value_real(struct option_text option, double least, double most);

/* Bytes, with an optional K, M, G or T. */
uint64_t value_size(struct option_text option);

/* The index of the text among the names, which end with NULL. */
size_t value_choice(struct option_text option, const char *const *names);
