#include "kernel/settings/usage.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void usage_refuse(const char *format, ...)
{
	char message[1024];
	va_list arguments;
	va_start(arguments, format);
	vsnprintf(message, sizeof message, format, arguments);
	va_end(arguments);
	fprintf(stderr, "rewarp: %s\n", message);
	exit(EXIT_USAGE);
}
