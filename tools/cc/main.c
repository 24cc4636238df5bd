/* rewarp-cc and rewarp-c++: compilers for simulation models. They compile as cc and c++ do, and rewrite a model when
 * they link one. */
#include "cc/compile.h"
#include "cc/link.h"
#include "cc/process.h"
#include "cc/words.h"

#include <stdio.h>

static void print_help(const struct arguments *arguments)
{
	const char *stands_for = arguments->is_cxx ? "c++" : "cc";
	printf("Usage: rewarp-%s [OPTION]... FILE...\n"
	       "Compile and link a simulation model. It takes the files and options of %s, and these:\n"
	       "\n"
	       "  --api=NAME            the interface: %s (default: $REWARP_API, or classic)\n"
	       "  --cc=COMPILER         the compiler to run (now: %s)\n"
	       "  --assume-pure=SYMBOL  vouch that this library function never writes an LP's memory\n"
	       "  --ross-legacy         offer the names that ROSS has removed, such as g_tw_npe\n"
	       "  --help                print this text\n"
	       "  --version             print the compiler's version, and then Rewarp's\n"
	       "\n"
	       "The defaults are -O2 -fno-tree-slp-vectorize, and for C -std=gnu11 -fgnu89-inline;\n"
	       "your own options override them.\n"
	       "A program that does not use the interface is linked as %s would link it.\n",
	       stands_for, stands_for, interface_names(), arguments->compiler, stands_for);
}

/* Meson and libtool tell compilers apart by this text, and take the first number in it for the version. */
static void print_version(const struct arguments *arguments)
{
	word_list command = {0};
	APPEND_WORDS(&command, arguments->compiler, "--version");
	if(can_run(arguments->compiler))
		run_for_status(command);
	printf("rewarp-%s " REWARP_VERSION "\n", arguments->is_cxx ? "c++" : "cc");
}

static int pass_on(const struct arguments *arguments)
{
	word_list command = {0};
	if(arguments->has_inputs)
		command = compile_command(arguments, arguments->has_cxx_inputs);
	else
		APPEND(command, arguments->compiler);
	append_all(&command, &arguments->all);
	return run_for_status(command);
}

int main(int count, char **words)
{
	struct arguments arguments = arguments_parse(count, words);
	if(arguments.wants_help)
		print_help(&arguments);
	else if(arguments.wants_version)
		print_version(&arguments);
	else
		return arguments.links ? link_inputs(&arguments) : pass_on(&arguments);
	return 0;
}
