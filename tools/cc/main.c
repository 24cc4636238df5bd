/* rewarp-cc: a C compiler for simulation models. It compiles as cc does, and rewrites the model when it links. */
#include "cc/link.h"
#include "cc/process.h"
#include "cc/words.h"

#include <errno.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char help[] =
    "Usage: rewarp-cc [OPTION]... FILE...\n"
    "Compile and link a simulation model. It takes the files and options of cc, and these:\n"
    "\n"
    "  --api=NAME            the interface: classic (default), v3, or state for <rewarp/state.h>\n"
    "  --cc=COMPILER         the C compiler to run (default: " DEFAULT_COMPILER ")\n"
    "  --assume-pure=SYMBOL  vouch that this library function never writes an LP's memory\n"
    "  --help                print this text\n"
    "  --version             print the version\n"
    "\n"
    "The defaults are -O2 -std=gnu11 -fgnu89-inline; your own options override them.\n";

/* The folder above the one that holds this program. */
static const char *find_root(void)
{
	char *path = realpath("/proc/self/exe", NULL);
	if(!path)
		fail("cannot find where it is installed: /proc/self/exe: %s", strerror(errno));
	return dirname(dirname(path));
}

static word_list compile_command(const struct arguments *arguments, const char *root)
{
	word_list command = {0};
	APPEND(command, arguments->compiler);
	if(!arguments->has_inputs)
		return command;
	APPEND(command, "-O2");
	APPEND(command, "-std=gnu11");
	APPEND(command, "-fgnu89-inline");
	/* clang may turn a block into a global variable. The kernel would see that; the state library would not. */
	if(strcmp(arguments->api, "state") == 0) {
		APPEND(command, "-fno-builtin-malloc");
		APPEND(command, "-fno-builtin-calloc");
	}
	APPEND(command, text_of("-I%s/include/rewarp/%s", root, arguments->api));
	APPEND(command, text_of("-I%s/include/rewarp", root));
	return command;
}

int main(int count, char **words)
{
	const struct arguments arguments = arguments_parse(count, words);
	if(arguments.wants_help || arguments.wants_version) {
		fputs(arguments.wants_help ? help : "rewarp-cc " REWARP_VERSION "\n", stdout);
		return 0;
	}

	const char *root = find_root();
	word_list command = compile_command(&arguments, root);
	if(arguments.links) {
		link_model(&arguments, &command, root);
	} else {
		append_all(&command, &arguments.all);
		run(command);
	}
	return 0;
}
