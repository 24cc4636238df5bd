#include "cc/link.h"
#include "cc/compile.h"
#include "cc/cxx_library.h"
#include "cc/model.h"
#include "cc/process.h"
#include "cc/system.h"
#include "cc/words.h"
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
	const char *runtime;
	struct symbols runtime_symbols;
	struct cxx_library cxx_library;
	bool uses_clang;
};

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

static const char *write_script(const char *name, const char *text)
{
	const char *path = temporary_path(name);
	FILE *file = fopen(path, "we");
	if(!file || fputs(text, file) < 0 || fclose(file))
		fail("cannot write %s: %s", path, strerror(errno));
	return path;
}

static void append_partial_link(word_list *command, const char *script, const char *output)
{
	APPEND_WORDS(command, "-r", "-nostdlib", "-Wl,--force-group-allocation,--build-id=none", "-T",
	             write_script("partial.ld", script), "-o", output);
}

/* What the runtime needs of the model must be taken from archives too. */
static void append_runtime_needs(word_list *command, const struct link *link)
{
	const char *const *handlers = link->arguments->interface->handlers;
	struct symbols archives = {0};
	APPEND(*command, "-Wl,--undefined=main");
	foreach(name, link->runtime_symbols.undefined)
		if(starts_with(*name, "rewarp_"))
			APPEND(*command, text_of("-Wl,--undefined=%s", *name));
	foreach(word, link->arguments->merge)
		if(*handlers && ends_with(*word, ".a"))
			symbols_add(&archives, *word);
	for(; *handlers; handlers++) {
		APPEND(*command, text_of("-Wl,--undefined=%s", *handlers));
		foreach(name, archives.defined)
			if(is_cxx_form_of(*name, *handlers))
				APPEND(*command, text_of("-Wl,--undefined=%s", *name));
	}
}

static word_list merge_command(const struct link *link, const char *merged)
{
	const struct arguments *arguments = link->arguments;
	const char *library = text_of("%s/%s/library.a", link->libraries, arguments->interface->name);
	word_list command = {0};
	APPEND_WORDS(&command, arguments->compiler, "-O2");
	append_runtime_needs(&command, link);
	APPEND(command, "-Wl,--start-group");
	append_all(&command, &arguments->merge);
	if(access(library, F_OK) == 0)
		APPEND(command, library);
	APPEND(command, "-Wl,--end-group");
	append_partial_link(&command, MERGE_SCRIPT, merged);
	/* clang would merge a sanitizer's runtime too, and gcc with -flto would make no machine code yet. */
	if(link->uses_clang)
		APPEND_WORDS(&command, "-fno-sanitize=all", "-Qunused-arguments");
	else if(major_version(arguments->compiler) != GCC_WITHOUT_NOLTO_REL)
		APPEND(command, "-flinker-output=nolto-rel");
	return command;
}

/* Returns the path of the object with the C++ library behind the model's own code. */
static const char *add_cxx_library(const struct link *link, const char *merged, const char *script)
{
	const char *part = temporary_path("cxx-library.o"), *whole = temporary_path("whole-model.o");
	word_list cut = {0}, join = {0};
	APPEND_WORDS(&cut, link->arguments->compiler, "-Wl,--gc-sections");
	append_partial_link(&cut, script, part);
	APPEND(cut, link->cxx_library.archive);
	if(is_listed(&link->runtime_symbols.defined, "rewarp_cxx_is_shared"))
		APPEND_WORDS(&cut, "-Wl,--whole-archive", text_of("%s/cxx.a", link->libraries),
		             "-Wl,--no-whole-archive");
	run(cut);

	/* Where both define a symbol, such as operator new, the model's counts. */
	APPEND_WORDS(&join, link->arguments->compiler, merged, part, "-Wl,--allow-multiple-definition");
	append_partial_link(&join, MERGE_SCRIPT, whole);
	run(join);
	return whole;
}

static const char *rewrite_file(const struct link *link, const char *merged, const struct symbols *program)
{
	const char *rewritten = temporary_path("rewritten-model.o");
	const char *unmarked = getenv("REWARP_TEST_OMIT_MARKS");
	struct rewrite_options options = {
	    .assumed_pure = link->arguments->assumed_pure,
	    .system_functions = system_functions(&link->arguments->system_folders),
	    .unmarked_function = unmarked && *unmarked ? unmarked : NULL,
	};
	struct object *model = object_read(merged);
	const char *script = cxx_library_script(&link->cxx_library, program);
	if(script) {
		options.own_code_size = model->sections.items[object_find_section(model, ".text")]->bytes.count;
		model = object_read(add_cxx_library(link, merged, script));
	} else if(link->cxx_library.obstacle) {
		fprintf(stderr, "%s: note: %s, so each call of the C++ library forces a full log\n",
		        program_invocation_short_name, link->cxx_library.obstacle);
	}
	model->path = "the model's code";
	name_cxx_handlers(model, link->arguments->interface);
	rewrite(model, object_read(link->runtime), &options);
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

static word_list model_link_command(const struct link *link, const char *rewritten)
{
	const struct arguments *arguments = link->arguments;
	word_list command = {0};
	APPEND_WORDS(&command, arguments->compiler, "-o", arguments->output, rewritten, link->runtime);
	if(!arguments->chooses_placement) /* a save holds the program's addresses */
		APPEND(command, "-no-pie");
	append_all(&command, &arguments->final_link);
	cxx_library_append_to_link(&command, &link->cxx_library, arguments);
	if(arguments->is_static && is_listed(&link->runtime_symbols.defined, "rewarp_inner_malloc"))
		append_allocation_wrappers(&command);
	append_lines(&command, text_of("%s/link-flags", link->libraries));
	APPEND_WORDS(&command, "-lm", "-pthread");
	if(link->uses_clang)
		APPEND(command, "-Qunused-arguments");
	return command;
}

static word_list plain_link_command(const struct link *link)
{
	word_list command = {0};
	APPEND(command, link->arguments->compiler);
	append_all(&command, &link->arguments->plain_link);
	if(link->uses_clang && link->arguments->sources.count)
		APPEND(command, "-Qunused-arguments");
	return command;
}

/* What cannot be merged is no model, but may be a program: one for another machine, say. If it is not, the merge's
 * errors are the better ones, as the plain link also misses the whole interface. */
static int link_unmerged(const struct link *link, const char *merge_messages)
{
	const char *messages = temporary_path("link-messages");
	const int status = run_aside(plain_link_command(link), messages);
	show_messages(status ? merge_messages : messages);
	return status;
}

static int link_shared_library(const struct link *link)
{
	struct symbols library = {0};
	const char *merged = temporary_path("library.o");
	if(*link->arguments->interface->handlers && !run_aside(merge_command(link, merged), "/dev/null"))
		symbols_add(&library, merged);
	const char *handler = defined_handler(&library, link->arguments->interface);
	if(handler)
		wrong_usage(text_of("-shared is not supported for code that defines %s: a model is linked as a program",
		                    handler));
	return run_for_status(plain_link_command(link));
}

static int link_program(struct link *link)
{
	struct symbols program = {0};
	foreach(library, link->arguments->shared_libraries)
		if(!starts_with(basename(*library), "libmpi_cxx.")) /* CMake adds it to all C++ with MPI, used or not */
			symbols_add(&program, *library);
	link->cxx_library = cxx_library_choose(link->arguments, &program);

	/* A build system reads what the link prints, and must not hear of a merge that comes to nothing. */
	const char *merged = temporary_path("model.o"), *messages = temporary_path("merge-messages");
	if(run_aside(merge_command(link, merged), messages))
		return link_unmerged(link, messages);
	symbols_add(&program, merged);
	const bool links_model = is_model(&program, &link->runtime_symbols);
	if(links_model)
		show_messages(messages);
	const int status = run_for_status(links_model ? model_link_command(link, rewrite_file(link, merged, &program))
	                                              : plain_link_command(link));
	if(status)
		explain_failed_link(&program, &link->runtime_symbols, link->arguments->interface);
	return status;
}

int link_inputs(struct arguments *arguments)
{
	struct link link = {arguments, text_of("%s/lib/rewarp", arguments->root), getenv("REWARP_TEST_RUNTIME"),
	                    .uses_clang = is_clang(arguments->compiler)};
	if(!link.runtime || !*link.runtime)
		link.runtime = text_of("%s/%s/runtime.o", link.libraries, arguments->interface->name);
	if(access(link.runtime, R_OK) != 0)
		fail("cannot open %s: %s", link.runtime, strerror(errno));
	symbols_add(&link.runtime_symbols, link.runtime);
	compile_sources(arguments, link.uses_clang);
	return arguments->is_shared ? link_shared_library(&link) : link_program(&link);
}
