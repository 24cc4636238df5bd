#include "cc/link.h"
#include "cc/process.h"
#include "cc/system.h"
#include "cc/words.h"
#include "rewriter/imports.h"
#include "rewriter/rewriter.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { GCC_WITHOUT_NOLTO_REL = 8 }; /* its partial links always make machine code */

struct link {
	const struct arguments *arguments;
	const char *libraries; /* lib/rewarp */
	const struct object *runtime;
	bool uses_clang;
};

#define APPEND_WORDS(command, ...)                                                                                     \
	append_all(command, &(word_list){(const char *[]){__VA_ARGS__},                                                \
	                                 .count = sizeof((const char *[]){__VA_ARGS__}) / sizeof(const char *)})

static bool is_clang(const char *compiler)
{
	word_list command = {0};
	APPEND_WORDS(&command, compiler, "--version");
	return strstr(output_line(command, "") ?: "", "clang");
}

static long major_version(const char *compiler)
{
	word_list command = {0};
	APPEND_WORDS(&command, compiler, "-dumpversion");
	return strtol(output_line(command, "") ?: "", NULL, 10);
}

static const char *write_merge_script(void)
{
	const char *path = temporary_path("merge.ld");
	FILE *file = fopen(path, "we");
	if(!file || fputs(MERGE_SCRIPT, file) < 0 || fclose(file))
		fail("cannot write %s: %s", path, strerror(errno));
	return path;
}

/* What the runtime needs of the model must be taken from archives too. */
static void append_runtime_needs(word_list *command, const struct object *runtime)
{
	APPEND(*command, "-Wl,--undefined=main");
	foreach(symbol, runtime->symbols)
		if(symbol->section == SHN_UNDEF && symbol->binding == STB_GLOBAL &&
		   (starts_with(symbol->name, "rewarp_") || is_among(symbol->name, "ProcessEvent OnGVT")))
			APPEND(*command, text_of("-Wl,--undefined=%s", symbol->name));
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

/* Returns the words of the merge, with an object in the place of each source. */
static word_list compile_sources(const struct link *link, const word_list *compile)
{
	const struct arguments *arguments = link->arguments;
	word_list merge_words = {0};
	append_all(&merge_words, &arguments->merge);
	foreach(source, arguments->sources) {
		const char **path = &merge_words.items[source->merge_index];
		const char *object = choose_object(arguments, *path, source->merge_index);
		word_list command = {0};
		append_all(&command, compile);
		append_all(&command, &arguments->compile);
		append_dependency_names(&command, arguments, *path);
		APPEND_WORDS(&command, "-c", "-x", source->language, *path, "-o", object);
		if(link->uses_clang)
			APPEND(command, "-Qunused-arguments");
		run(command);
		*path = object;
	}
	return merge_words;
}

static const char *merge(const struct link *link, const word_list *compile)
{
	const char *merged = temporary_path("model.o");
	const char *library = text_of("%s/%s/library.a", link->libraries, link->arguments->api);
	const word_list inputs = compile_sources(link, compile);
	word_list command = {0};
	append_all(&command, compile);
	append_runtime_needs(&command, link->runtime);
	APPEND(command, "-Wl,--start-group");
	append_all(&command, &inputs);
	if(access(library, F_OK) == 0)
		APPEND(command, library);
	APPEND_WORDS(&command, "-Wl,--end-group", "-r", "-nostdlib", "-Wl,--force-group-allocation,--build-id=none",
	             "-T", write_merge_script(), "-o", merged);
	/* clang would merge a sanitizer's runtime too, and gcc with -flto would make no machine code yet. */
	if(link->uses_clang)
		APPEND_WORDS(&command, "-fno-sanitize=all", "-Qunused-arguments");
	else if(major_version(link->arguments->compiler) != GCC_WITHOUT_NOLTO_REL)
		APPEND(command, "-flinker-output=nolto-rel");
	run(command);
	return merged;
}

static const char *rewrite_file(const struct link *link, const char *merged)
{
	const char *rewritten = temporary_path("rewritten-model.o");
	const char *unmarked = getenv("REWARP_TEST_OMIT_MARKS");
	const struct rewrite_options options = {
	    .assumed_pure = link->arguments->assumed_pure,
	    .system_functions = system_functions(&link->arguments->system_folders),
	    .unmarked_function = unmarked && *unmarked ? unmarked : NULL,
	};
	struct object *model = object_read(merged);
	model->path = "the model's code";
	rewrite(model, link->runtime, &options);
	object_write(model, rewritten);
	return rewritten;
}

/* The runtime must hear of libc's own allocations (modules/libc/lending.h). */
static void append_allocation_wrappers(word_list *command)
{
	static const char *const names[] = {"malloc", "calloc", "realloc", "free"};
	for(size_t i = 0; i < COUNT_OF(names); i++)
		APPEND(*command,
		       text_of("-Wl,--wrap=%s,--defsym=__wrap_%s=rewarp_inner_%s", names[i], names[i], names[i]));
}

static void link_with_runtime(const struct link *link, const char *rewritten)
{
	word_list command = {0};
	APPEND_WORDS(&command, link->arguments->compiler, "-o", link->arguments->output, rewritten,
	             link->runtime->path);
	if(!link->arguments->chooses_placement) /* a save holds the program's addresses */
		APPEND(command, "-no-pie");
	append_all(&command, &link->arguments->final_link);
	if(link->arguments->is_static && exports_function(link->runtime, "rewarp_inner_malloc"))
		append_allocation_wrappers(&command);
	append_lines(&command, text_of("%s/link-flags", link->libraries));
	APPEND_WORDS(&command, "-lm", "-pthread");
	if(link->uses_clang)
		APPEND(command, "-Qunused-arguments");
	run(command);
}

void link_model(const struct arguments *arguments, const word_list *compile, const char *root)
{
	struct link link = {arguments, text_of("%s/lib/rewarp", root), .uses_clang = is_clang(arguments->compiler)};
	const char *runtime = getenv("REWARP_TEST_RUNTIME");
	link.runtime =
	    object_read(runtime && *runtime ? runtime : text_of("%s/%s/runtime.o", link.libraries, arguments->api));
	link_with_runtime(&link, rewrite_file(&link, merge(&link, compile)));
}
