#include "driver.h"

#include "study/files.h"

#include <stdlib.h>
#include <string.h>

const char *messages;

void enter_directory(void)
{
	enter_scratch_folder();
	unsetenv("REWARP_OPTIONS");
}

/* The words travel in variables, so the shell leaves even the awkward ones alone. */
int run(const char *const *words)
{
	const char *command = "exec";
	for(int i = 0; words[i]; i++) {
		setenv(text_of("WORD_%d", i), words[i], 1);
		command = text_of("%s \"$WORD_%d\"", command, i);
	}
	const struct outcome outcome = attempt("%s", command);
	messages = outcome.output;
	cr_assert_not(outcome.killed, "%s", messages);
	return outcome.status;
}

const char rewarp[] = BUILD_DIR "/bin/rewarp";

const char *contents(const char *path)
{
	FILE *stream = fopen(path, "r");
	cr_assert_not_null(stream, "%s is missing", path);
	const char *text = read_stream(stream);
	fclose(stream);
	return text;
}

int occurrences(const char *text, const char *part)
{
	int count = 0;
	for(; (text = strstr(text, part)); text++)
		count++;
	return count;
}

void expect_in(const char *text, const char *part)
{
	cr_expect(strstr(text, part), "'%s' is not in: %.3000s", part, text);
}

static char *between(const char *text, const char *start, const char *end)
{
	const char *first = strstr(text, start), *last = first ? strstr(first + strlen(start), end) : NULL;
	if(!last)
		fail("nothing lies between '%s' and '%s'", start, end);
	first += strlen(start);
	return text_of("%.*s", (int)(last - first), first);
}

const char *figure_svg(const char *page, const char *title)
{
	return between(page, text_of("<h2>%s</h2>", title), "<figcaption>");
}

const char *figure_script(const char *page, const char *title)
{
	char *script = between(between(page, text_of("<h2>%s</h2>", title), "</figure>"), "data:text/plain,", "\"");
	char *decoded = allocate(strlen(script) + 1, 1), *to = decoded;
	for(const char *from = script; *from; from += *from == '%' ? 3 : 1)
		*to++ = *from == '%' ? (char)strtol((char[]){from[1], from[2], 0}, NULL, 16) : *from;
	return decoded;
}

double value_after(const char *script, const char *expression)
{
	write_file("figure.gp", text_of("set output 'figure.svg'\n%s\nprint 'value ', %s\n", script, expression));
	return strtod(between(must("gnuplot --default-settings figure.gp"), "value ", "\n"), NULL);
}

void write_run(const char *path, double seconds, const char *run, const char *more)
{
	write_file(
	    path,
	    text_of(
	        "{\"format\": 1, \"seconds\": %g, \"digest\": \"d\", \"events\": {\"committed\": 6}, \"run\": {%s}%s}",
	        seconds, run, more));
}
