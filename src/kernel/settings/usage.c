#include "kernel/settings/usage.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

struct usage_listener usage_listener;

static void print_line(const char *format, va_list arguments)
{
	char message[2 * PATH_MAX];
	vsnprintf(message, sizeof message, format, arguments);
	if(usage_listener.before_line)
		usage_listener.before_line();
	fprintf(stderr, "rewarp: %s\n", message);
}

void usage_refuse(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	print_line(format, arguments);
	va_end(arguments);
	exit(EXIT_USAGE);
}

void usage_refuse_abruptly(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	print_line(format, arguments);
	va_end(arguments);
	if(usage_listener.in_place_of_exit_handlers)
		usage_listener.in_place_of_exit_handlers();
	_exit(EXIT_USAGE);
}
