#include "cc/compile.h"

#include "cc/process.h"
#include "cc/words.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

word_list compile_command(const struct arguments *arguments, bool is_for_cxx)
{
	word_list command = {0};
	APPEND_WORDS(&command, arguments->compiler, "-O2");
	APPEND(command, "-fno-tree-slp-vectorize"); /* it joins the stores of two sums, which are then no tallies */
	if(!is_for_cxx)
		APPEND(command, "-std=gnu11");
	if(!is_for_cxx && !arguments->interface->has_c99_inline)
		APPEND(command, "-fgnu89-inline");
	for(const char *const *flag = arguments->interface->flags; *flag; flag++)
		APPEND(command, *flag);
	APPEND(command, text_of("-I%s/include/rewarp/%s", arguments->root, arguments->interface->name));
	APPEND(command, text_of("-I%s/include/rewarp", arguments->root));
	return command;
}

static bool has_flag(const struct arguments *arguments, const char *flags)
{
	foreach(word, arguments->compile)
		if(is_among(text_of("%.*s", (int)strcspn(*word, "="), *word), flags))
			return true;
	return false;
}

static bool has_flag_starting(const struct arguments *arguments, const char *prefix)
{
	foreach(word, arguments->compile)
		if(starts_with(*word, prefix))
			return true;
	return false;
}

static const char *without_suffix(const char *path)
{
	const char *dot = strrchr(basename(path), '.');
	return dot ? text_of("%.*s", (int)(dot - path), path) : path;
}

/* What gcc calls the by-products of a source in a one-step build, without their suffixes. */
static const char *by_product_stem(const struct arguments *arguments, const char *source)
{
	const char *stem = without_suffix(basename(source));
	const char *program = arguments->names_output ? arguments->output : "a";
	if(arguments->sources.count == 1 && strcmp(basename(program), stem) == 0)
		return program;
	return text_of("%s-%s", starts_with(program, "/dev/") ? "a" : program, stem);
}

static word_list objects_in_the_open;

static void remove_objects_in_the_open(void)
{
	foreach(object, objects_in_the_open)
		unlink(*object);
}

/* Compilers name by-products after the object, and write those names into it. */
static const char *choose_object(const struct arguments *arguments, const char *source, size_t index)
{
	static const char flags_with_by_products[] =
	    "--coverage -coverage -ftest-coverage -fprofile-arcs -fprofile-generate -fprofile-use "
	    "-fbranch-probabilities "
	    "-gsplit-dwarf -fstack-usage -fcallgraph-info -fsave-optimization-record -ftime-trace -save-temps";
	if(!has_flag(arguments, flags_with_by_products) && !has_flag_starting(arguments, "-fdump-"))
		return temporary_path(text_of("%zu-%s.o", index, basename(source)));
	if(!objects_in_the_open.count)
		atexit(remove_objects_in_the_open);
	const char *object = text_of("%s.rewarp-%d-%zu", by_product_stem(arguments, source), getpid(), index);
	APPEND(objects_in_the_open, object);
	return object;
}

static void append_dependency_names(word_list *command, const struct arguments *arguments, const char *source)
{
	if(!has_flag(arguments, "-MD -MMD"))
		return;
	const bool is_named = arguments->names_output;
	if(!has_flag_starting(arguments, "-MF"))
		APPEND_WORDS(
		    command, "-MF",
		    text_of("%s.d", is_named ? without_suffix(arguments->output) : by_product_stem(arguments, source)));
	if(!has_flag_starting(arguments, "-MT") && !has_flag_starting(arguments, "-MQ"))
		APPEND_WORDS(command, "-MQ",
		             is_named ? arguments->output : text_of("%s.o", without_suffix(basename(source))));
}

void compile_sources(struct arguments *arguments, bool uses_clang)
{
	foreach(source, arguments->sources) {
		const char *path = arguments->merge.items[source->merge_index];
		const char *object = choose_object(arguments, path, source->merge_index);
		word_list command = compile_command(arguments, source->is_cxx);
		append_all(&command, &arguments->compile);
		append_dependency_names(&command, arguments, path);
		APPEND_WORDS(&command, "-c", "-x", source->language, path, "-o", object);
		if(uses_clang)
			APPEND(command, "-Qunused-arguments");
		run(command);
		arguments->merge.items[source->merge_index] = arguments->plain_link.items[source->plain_index] = object;
	}
}
