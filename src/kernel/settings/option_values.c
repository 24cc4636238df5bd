#include "kernel/settings/option_values.h"

#include "alloc/numbers.h"
#include "kernel/settings/usage.h"

#include <ctype.h>
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

uint64_t value_integer(struct option_text option, uint64_t least, uint64_t most)
{
	char *end;
	errno = 0;
	const uint64_t value = strtoull(option.text, &end, strncmp(option.text, "0x", 2) ? 10 : 16);
	if(!isdigit((unsigned char)*option.text) || *end || errno || value < least || value > most)
		usage_refuse("--%s needs a whole number from %" PRIu64 " to %" PRIu64 ", not '%s'", option.name, least,
		             most, option.text);
	return value;
}

/* A model that has set a locale may pass on numbers in that locale's form. */
static double read_either_form(const char *text, char **end)
{
	char *local_end;
	const double plain = number_read(text, end), local = strtod(text, &local_end);
	if(local_end <= *end)
		return plain;
	*end = local_end;
	return local;
}

double value_real(struct option_text option, double least, double most)
{
	char *end;
	const double value = read_either_form(option.text, &end);
	if(end != option.text && !*end && value >= least && value <= most)
		return value;
	if(most < DBL_MAX)
		usage_refuse("--%s needs a number from %s to %s, not '%s'", option.name, number_text(least).text,
		             number_text(most).text, option.text);
	usage_refuse("--%s needs a %s number, not '%s'", option.name, least > 0 ? "positive" : "non-negative",
	             option.text);
}

uint64_t value_size(struct option_text option)
{
	static const char units[] = "KMGT";
	char *end;
	double bytes = read_either_form(option.text, &end);
	const char *unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
	if(unit) {
		bytes *= (double)((uint64_t)1 << 10 * (unit - units + 1));
		end += end[1] == 'i' ? 2 : 1;
	}
	end += toupper((unsigned char)*end) == 'B';
	if(*end || !(bytes >= 0x1p20 && bytes < 0x1p62))
		usage_refuse("--%s needs a size of 1M or more, such as 512M or 4G, not '%s'", option.name, option.text);
	return (uint64_t)bytes;
}

size_t value_choice(struct option_text option, const char *const *names)
{
	char valid[256] = "";
	for(size_t i = 0; names[i]; i++) {
		if(!strcmp(names[i], option.text))
			return i;
		snprintf(valid + strlen(valid), sizeof valid - strlen(valid), "%s%s", i ? ", " : "", names[i]);
	}
	usage_refuse("--%s has no choice '%s'; the choices are %s", option.name, option.text, valid);
}
