/* Real numbers in options and messages. They have a decimal point, whatever locale the model has set. */
#pragma once

#include <locale.h>
#include <stdio.h>
#include <stdlib.h>

struct number_text {
	char text[32];
};

/* glibc has this one ready, so it is never allocated and needs no freeing. */
static inline locale_t plain_locale(void)
{
	return newlocale(LC_ALL_MASK, "C", (locale_t)0);
}

/* Like strtod. */
static inline double number_read(const char *text, char **end)
{
	return strtod_l(text, end, plain_locale());
}

static inline struct number_text number_with_digits(double value, int digits)
{
	struct number_text number;
	const locale_t models = uselocale(plain_locale());
	snprintf(number.text, sizeof number.text, "%.*g", digits, value);
	uselocale(models);
	return number;
}

/* With as many digits as tell it from every other double. */
static inline struct number_text number_text(double value)
{
	int digits = 15;
	while(digits < 17 && number_read(number_with_digits(value, digits).text, NULL) != value)
		digits++;
	return number_with_digits(value, digits);
}
