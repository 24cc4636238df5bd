#include "options.h"

#include <ROOT-Sim.h>
#include <math.h>

enum { MOST_OPTIONS = 32 };

static const char *arguments[MOST_OPTIONS];

error_t remember_option(int key, const char *argument)
{
	if(key < FIRST_OPTION || key >= FIRST_OPTION + MOST_OPTIONS)
		return ARGP_ERR_UNKNOWN;
	arguments[key - FIRST_OPTION] = argument ? argument : "";
	return 0;
}

bool option_is_given(int key)
{
	return arguments[key - FIRST_OPTION] != NULL;
}

static const struct argp_option *find_option(int key)
{
	const struct argp_option *option = model_argp.options;
	while(option->key != key)
		option++;
	return option;
}

static double read_number(const struct argp_state *state, int key, double least, double most, bool whole)
{
	const char *argument = arguments[key - FIRST_OPTION];
	char *end;
	const double value = strtod(argument, &end);
	if(end == argument || *end != '\0' || !(value >= least && value <= most) || (whole && value != floor(value)))
		reject_options(state, "--%s takes a %s from %.10g to %.10g, not '%s'", find_option(key)->name,
		               whole ? "whole number" : "number", least, most, argument);
	return value;
}

void read_real(const struct argp_state *state, int key, double *value, double least, double most)
{
	if(option_is_given(key))
		*value = read_number(state, key, least, most, false);
}

void read_count(const struct argp_state *state, int key, unsigned *value, unsigned least, unsigned most)
{
	if(option_is_given(key))
		*value = (unsigned)read_number(state, key, least, most, true);
}

unsigned read_choice(const struct argp_state *state, int key, const char *const choices[])
{
	const char *argument = arguments[key - FIRST_OPTION];
	if(!argument)
		return 0;
	for(unsigned i = 0; choices[i]; i++)
		if(strcmp(argument, choices[i]) == 0)
			return i;
	const struct argp_option *option = find_option(key);
	reject_options(state, "--%s takes %s, not '%s'", option->name, option->arg, argument);
	return 0;
}
