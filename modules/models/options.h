/* Command-line options for the bundled models. Arguments are kept until parsing ends and only then converted, so an
 * option overrides a scenario wherever it stands on the line. A bad argument ends the process with status 2.
 */
#pragma once

#include <argp.h>
#include <stdbool.h>

/* A model numbers its options from here. */
enum { FIRST_OPTION = 128 };

/* For a model's argp parser. Returns ARGP_ERR_UNKNOWN unless the key is one of its options. */
error_t remember_option(int key, const char *argument);

/* Each leaves the value as it is if the option was not given. */
void read_real(const struct argp_state *state, int key, double *value, double least, double most);
void read_count(const struct argp_state *state, int key, unsigned *value, unsigned least, unsigned most);

/* The index of the argument among `choices`, which ends with NULL, or 0 if the option was not given. */
unsigned read_choice(const struct argp_state *state, int key, const char *const choices[]);

bool option_is_given(int key);

#define reject_options(state, ...) argp_failure(state, 2, 0, __VA_ARGS__)
