/* Formatted text for tests that do not link the tools, which have a text_of of their own. The caller may free it. */
#pragma once

#include <criterion/criterion.h>
#include <stdarg.h>
#include <stdio.h>

static inline char *text_from(const char *format, va_list arguments)
{
	char *text;
	cr_assert(vasprintf(&text, format, arguments) >= 0);
	return text;
}

__attribute__((format(printf, 1, 2))) static inline char *text_of(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	char *text = text_from(format, arguments);
	va_end(arguments);
	return text;
}
