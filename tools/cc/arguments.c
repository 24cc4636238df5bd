#include "cc/arguments.h"
#include "cc/cxx_library.h"
#include "cc/system.h"
#include "cc/words.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum stage { COMPILE = 1, MERGE = 2, FINAL_LINK = 4, ALL_STAGES = COMPILE | MERGE | FINAL_LINK };

static const char flags_with_values[] =
    "-o -x -l -L -I -D -U -A -B -T -e -u -z -MF -MT -MQ -MJ -include -imacros -idirafter -iprefix -iquote -isysroot "
    "-isystem -iwithprefix -iwithprefixbefore -imultilib -Xlinker -Xassembler -Xpreprocessor -Xclang -mllvm -target "
    "--param --sysroot -aux-info -dumpbase -dumpbase-ext -dumpdir -wrapper";
static const char flags_that_stop_early[] = "-c -S -E -M -MM -r -fsyntax-only -### -dumpversion -dumpfullversion "
                                            "-dumpmachine -dumpspecs --target-help --precompile";
static const char source_suffixes[] = ".c .i .s .S .sx .ll .bc";
static const char cxx_suffixes[] = ".cc .cp .cxx .cpp .CPP .c++ .C .ii";
static const char header_suffixes[] = ".h .hh .H .hp .hxx .hpp .HPP .h++ .tcc";
static const char final_link_flags[] = "-s -pie -no-pie -static --static -static-pie -rdynamic -nostartfiles "
                                       "-nodefaultlibs -nostdlib -Xlinker -z -e -T -shared --shared";

/* The first prefix that fits decides. Other flags go to all stages. */
static const struct {
	const char *prefix;
	enum stage stage;
} stage_by_prefix[] = {
    {"-Wl,--whole-archive", MERGE},
    {"-Wl,--no-whole-archive", MERGE},
    {"-Wl,--wrap", MERGE},
    {"-Wl,-wrap", MERGE},
    {"-Wl,", FINAL_LINK},
    {"-fuse-ld=", FINAL_LINK},
    {"-static-lib", FINAL_LINK},
    {"--coverage", COMPILE | FINAL_LINK},
    {"-coverage", COMPILE | FINAL_LINK},
    {"-fprofile-", COMPILE | FINAL_LINK},
    {"-fopenmp", COMPILE | FINAL_LINK}, /* gcc would merge its runtime */
    {"-fopenacc", COMPILE | FINAL_LINK},
    {"-M", COMPILE},
    {"-x", 0},
    {"-o", 0},
};

/* A flag with its value, if that is a separate word; or a file. */
struct argument {
	const char *word, *value;
};

typedef LIST(struct argument) argument_list;

void wrong_usage(const char *message)
{
	fprintf(stderr, "%s: error: %s\n", program_invocation_short_name, message);
	exit(2);
}

/* The value of a flag such as -L, whether attached or separate; NULL for another flag. */
static const char *value_of(const struct argument *argument, const char *flag)
{
	if(!starts_with(argument->word, flag))
		return NULL;
	return argument->value ?: argument->word + strlen(flag);
}

static const struct interface *choose_interface(const char *chooser, const char *name)
{
	if(!interface_named(name))
		wrong_usage(text_of("there is no interface '%s'; %s takes %s", name, chooser, interface_names()));
	return interface_named(name);
}

static bool take_own_flag(struct arguments *arguments, const char *word)
{
	if(is_among(word, "--api --cc --assume-pure --api= --cc= --assume-pure="))
		wrong_usage(text_of("%.*s needs a value, joined to it with =", (int)strcspn(word, "="), word));
	const char *value = strchrnul(word, '=') + 1;
	if(starts_with(word, "--api="))
		arguments->interface = choose_interface("--api", value);
	else if(starts_with(word, "--cc="))
		arguments->compiler = value;
	else if(starts_with(word, "--assume-pure="))
		APPEND(arguments->assumed_pure, value);
	else if(strcmp(word, "--help") == 0)
		arguments->wants_help = true;
	else if(strcmp(word, "--version") == 0)
		arguments->wants_version = true;
	else
		return false;
	return true;
}

/* Splits -Wl,-Bstatic,-lx and the like, as the library may belong to the merge. */
static void append_linker_options(argument_list *list, const char *word)
{
	char *rest = text_of("%s", word + strlen("-Wl,"));
	for(const char *option; (option = strsep(&rest, ","));)
		APPEND(*list, {starts_with(option, "-l") && option[2] ? option : text_of("-Wl,%s", option), NULL});
}

static argument_list pair_with_values(struct arguments *arguments, const word_list *words)
{
	argument_list list = {0};
	foreach(word, *words) {
		struct argument argument = {*word, NULL};
		if(take_own_flag(arguments, argument.word))
			continue;
		if(strcmp(argument.word, "--ross-legacy") == 0) { /* such models define variables in their headers */
			APPEND(list, {"-DREWARP_ROSS_LEGACY", NULL});
			APPEND(list, {"-fcommon", NULL});
			continue;
		}
		if(starts_with(argument.word, "-Wl,") && strstr(argument.word, ",-l")) {
			append_linker_options(&list, argument.word);
			continue;
		}
		if(is_among(argument.word, flags_with_values)) {
			if(++word == words->items + words->count)
				wrong_usage(text_of("%s needs a value", argument.word));
			argument.value = *word;
		}
		APPEND(list, argument);
	}
	return list;
}

/* The file that -l`name` finds, or NULL if it finds none or a part of the system. */
static const char *find_library(const word_list *folders, const char *name, bool only_static)
{
	if(is_system_library(name))
		return NULL;
	foreach(folder, *folders) {
		const char *shared = text_of("%s/lib%s.so", *folder, name);
		if(*name != ':' && !only_static && access(shared, R_OK) == 0)
			return shared;
		const char *path =
		    *name == ':' ? text_of("%s/%s", *folder, name + 1) : text_of("%s/lib%s.a", *folder, name);
		if(access(path, R_OK) == 0)
			return path;
	}
	return NULL;
}

static word_list library_folders(const struct arguments *arguments, const argument_list *list)
{
	word_list folders = {0};
	foreach(argument, *list)
		if(value_of(argument, "-L"))
			APPEND(folders, value_of(argument, "-L"));
	append_all(&folders, &arguments->system_folders);
	return folders;
}

/* Whether the linker takes only archives after this argument. */
static bool wants_only_static(const struct argument *argument, bool did_before)
{
	const char *option = value_of(argument, "-Wl,") ?: value_of(argument, "-Xlinker") ?: "";
	return is_among(option, "-Bstatic -static -dn") || (did_before && !is_among(option, "-Bdynamic -dy"));
}

static bool is_file(const char *word)
{
	return *word != '-' || !word[1];
}

static enum stage stage_of(const char *word)
{
	if(is_file(word)) {
		const char *version = strstr(basename(word), ".so.");
		const bool has_version = version && !version[3 + strspn(version + 3, ".0123456789")];
		return ends_with(word, ".so") || has_version ? FINAL_LINK : MERGE;
	}
	if(is_among(word, final_link_flags) || starts_with(word, "-l"))
		return FINAL_LINK;
	for(size_t i = 0; i < COUNT_OF(stage_by_prefix); i++)
		if(starts_with(word, stage_by_prefix[i].prefix))
			return stage_by_prefix[i].stage;
	return ALL_STAGES;
}

static void append_argument(word_list *words, const struct argument *argument)
{
	APPEND(*words, argument->word);
	if(argument->value)
		APPEND(*words, argument->value);
}

static bool has_suffix(const char *word, const char *suffixes)
{
	const char *suffix = strrchr(word, '.');
	return suffix && is_among(suffix, suffixes);
}

static bool is_source(const char *word, const char *language)
{
	return is_file(word) &&
	       (strcmp(language, "none") != 0 || has_suffix(word, source_suffixes) || has_suffix(word, cxx_suffixes));
}

static bool is_header(const char *word, const char *language)
{
	return strcmp(language, "none") == 0 ? has_suffix(word, header_suffixes) : ends_with(language, "-header");
}

static bool is_cxx(const struct arguments *arguments, const char *file, const char *language)
{
	if(strcmp(language, "none") != 0)
		return strstr(language, "c++");
	return arguments->is_cxx || has_suffix(file, cxx_suffixes) ||
	       (has_suffix(file, header_suffixes) && !ends_with(file, ".h"));
}

static void append_to_stages(struct arguments *arguments, const struct argument *argument)
{
	const enum stage stage = stage_of(argument->word);
	if(stage & COMPILE)
		append_argument(&arguments->compile, argument);
	if(stage & MERGE)
		append_argument(&arguments->merge, argument);
	if(stage & FINAL_LINK)
		append_argument(&arguments->final_link, argument);
}

static void sort_library_or_flag(struct arguments *arguments, const struct argument *argument, bool only_static)
{
	const char *name = value_of(argument, "-l");
	const char *path = is_file(argument->word) ? argument->word : NULL;
	if(name)
		path = find_library(&arguments->library_folders, name, only_static);

	if(path && strcmp(basename(path), "libstdc++.a") == 0) {
		arguments->cxx_archive = path;
	} else if(name && strcmp(name, "stdc++") == 0) {
		arguments->uses_cxx_library = true;
	} else {
		if(path && stage_of(path) == FINAL_LINK)
			APPEND(arguments->shared_libraries, path);
		append_to_stages(arguments, path && ends_with(path, ".a") ? &(struct argument){path, NULL} : argument);
	}
}

static void sort_into_stages(struct arguments *arguments, const argument_list *list)
{
	const char *language = "none";
	bool only_static = arguments->is_static, has_only_headers = true;
	foreach(argument, *list) {
		const char *word = argument->word;
		language = value_of(argument, "-x") ?: language;
		arguments->output = value_of(argument, "-o") ?: arguments->output;
		only_static = wants_only_static(argument, only_static);
		arguments->has_cxx_inputs |= is_file(word) && is_cxx(arguments, word, language);
		has_only_headers &= is_file(word) ? is_header(word, language) : !starts_with(word, "-l");
		if(is_source(word, language))
			APPEND(arguments->sources, {language, is_cxx(arguments, word, language), arguments->merge.count,
			                            arguments->plain_link.count});
		if(!value_of(argument, "-x"))
			append_argument(&arguments->plain_link, argument);
		sort_library_or_flag(arguments, argument, only_static);
	}
	arguments->links &= !has_only_headers; /* those are precompiled */
}

static void note_flag(struct arguments *arguments, const char *word)
{
	arguments->has_inputs |= is_file(word) || starts_with(word, "-l");
	arguments->links &= !is_among(word, flags_that_stop_early) && !starts_with(word, "-print-") &&
	                    !starts_with(word, "--print-") && !starts_with(word, "--help=");
	arguments->is_static |= is_among(word, "-static --static -static-pie");
	arguments->is_shared |= is_among(word, "-shared --shared");
	arguments->chooses_placement |= is_among(word, "-pie -no-pie -static-pie");
	arguments->names_output |= starts_with(word, "-o");
	arguments->uses_cxx_library &= !is_among(word, "-nostdlib -nodefaultlibs -nostdlib++ -stdlib=libc++");
	arguments->wants_static_cxx_library |= strcmp(word, "-static-libstdc++") == 0;
}

/* The folder above the one that holds this program. */
static const char *find_root(void)
{
	char *path = realpath("/proc/self/exe", NULL);
	if(!path)
		fail("cannot find where it is installed: /proc/self/exe: %s", strerror(errno));
	for(char *slash, level = 0; level < 2 && (slash = strrchr(path, '/')); level++)
		*slash = '\0';
	return path;
}

struct arguments arguments_parse(int count, char **words)
{
	struct arguments arguments = {find_root(), .compiler = DEFAULT_COMPILER, .output = "a.out", .links = true};
	word_list expanded = {0};
	for(int i = 1; i < count; i++)
		append_expanded(&expanded, words[i]);
	const argument_list list = pair_with_values(&arguments, &expanded);
	const char *usual_interface = getenv("REWARP_API");
	if(!arguments.interface)
		arguments.interface =
		    choose_interface("REWARP_API", usual_interface && *usual_interface ? usual_interface : "classic");
	const bool is_called_for_cxx = strstr(program_invocation_short_name, "++");
	if(is_called_for_cxx)
		arguments.compiler = cxx_compiler_for(arguments.compiler);
	arguments.is_cxx = arguments.uses_cxx_library = is_called_for_cxx || strstr(basename(arguments.compiler), "++");

	foreach(argument, list) {
		append_argument(&arguments.all, argument);
		note_flag(&arguments, argument->word);
	}
	arguments.links &= arguments.has_inputs;
	if(arguments.links && !arguments.wants_help && !arguments.wants_version)
		arguments.system_folders = system_folders(arguments.compiler, &arguments.all);
	arguments.library_folders = library_folders(&arguments, &list);
	sort_into_stages(&arguments, &list);
	return arguments;
}
