/* rewarp: the tools that work on linked models. */
#include "alloc/compiler.h"
#include "rewarp/commands.h"

#include <stdio.h>
#include <string.h>

static const struct command {
	const char *name, *operands, *summary;
	int (*run)(int count, char **words);
} commands[] = {
    {"inspect", "PROGRAM", "show how the stores and calls of each function are tracked", inspect_command},
    {"study", "-- MODEL ...", "run a model with every combination of some options, and compare them", study_command},
    {"report", "DIR|FILE...", "draw the page of a study from saved statistics", report_command},
};

static void print_help(FILE *stream)
{
	fputs("Usage: rewarp COMMAND [ARGUMENT]...\n       rewarp --help | --version\n\nCommands:\n", stream);
	for(size_t i = 0; i < COUNT_OF(commands); i++)
		fprintf(stream, "  %-8s %-12s %s\n", commands[i].name, commands[i].operands, commands[i].summary);
	fputs("\n`rewarp COMMAND --help` says more.\n", stream);
}

int main(int count, char **words)
{
	if(count < 2) {
		print_help(stderr);
		return WRONG_USAGE;
	}
	if(strcmp(words[1], "--help") == 0) {
		print_help(stdout);
		return 0;
	}
	if(strcmp(words[1], "--version") == 0) {
		puts("rewarp " REWARP_VERSION);
		return 0;
	}
	for(size_t i = 0; i < COUNT_OF(commands); i++)
		if(strcmp(words[1], commands[i].name) == 0)
			return commands[i].run(count - 1, words + 1);
	fprintf(stderr, "rewarp: error: there is no command '%s'; `rewarp --help` lists them\n", words[1]);
	return WRONG_USAGE;
}
