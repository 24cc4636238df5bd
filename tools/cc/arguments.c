#include "cc/arguments.h"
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
static const char flags_that_stop_early[] = "-c -S -E -M -MM -r -fsyntax-only";
static const char source_suffixes[] = ".c .i .s .S .sx .ll .bc";
static const char final_link_flags[] =
    "-s -pie -no-pie -static --static -static-pie -rdynamic -nostartfiles -nodefaultlibs -nostdlib -Xlinker -z -e -T";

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

static _Noreturn void wrong_usage(const char *message)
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

static bool take_own_flag(struct arguments *arguments, const char *word)
{
	if(is_among(word, "--api --cc --assume-pure --api= --cc= --assume-pure="))
		wrong_usage(text_of("%.*s needs a value, joined to it with =", (int)strcspn(word, "="), word));
	const char *value = strchrnul(word, '=') + 1;
	if(starts_with(word, "--api="))
		arguments->api = value;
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

/* The static archive that -l`name` finds, or NULL if it finds a shared library or a part of the system. */
static const char *find_archive(const word_list *folders, const char *name, bool only_static)
{
	if(is_system_library(name))
		return NULL;
	foreach(folder, *folders) {
		if(*name != ':' && !only_static && access(text_of("%s/lib%s.so", *folder, name), R_OK) == 0)
			return NULL;
		const char *path =
		    *name == ':' ? text_of("%s/%s", *folder, name + 1) : text_of("%s/lib%s.a", *folder, name);
		if(access(path, R_OK) == 0)
			return ends_with(path, ".a") ? path : NULL;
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

static bool is_source(const char *word, const char *language)
{
	const char *suffix = strrchr(word, '.');
	return is_file(word) && (strcmp(language, "none") != 0 || (suffix && is_among(suffix, source_suffixes)));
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

static void sort_into_stages(struct arguments *arguments, const argument_list *list)
{
	const char *language = "none";
	const word_list folders = library_folders(arguments, list);
	bool only_static = arguments->is_static;
	foreach(argument, *list) {
		const char *library = value_of(argument, "-l");
		const char *archive = library ? find_archive(&folders, library, only_static) : NULL;
		language = value_of(argument, "-x") ?: language;
		arguments->output = value_of(argument, "-o") ?: arguments->output;
		only_static = wants_only_static(argument, only_static);
		if(is_source(argument->word, language))
			APPEND(arguments->sources, {language, arguments->merge.count});
		append_to_stages(arguments, archive ? &(struct argument){archive, NULL} : argument);
	}
}

struct arguments arguments_parse(int count, char **words)
{
	struct arguments arguments = {.api = "classic", .compiler = DEFAULT_COMPILER, .output = "a.out", .links = true};
	word_list expanded = {0};
	for(int i = 1; i < count; i++)
		append_expanded(&expanded, words[i]);
	const argument_list list = pair_with_values(&arguments, &expanded);
	if(!is_among(arguments.api, "classic v3 state"))
		wrong_usage(text_of("there is no interface '%s'; --api takes classic, v3 or state", arguments.api));

	bool wants_shared = false;
	foreach(argument, list) {
		append_argument(&arguments.all, argument);
		arguments.has_inputs |= is_file(argument->word) || starts_with(argument->word, "-l");
		arguments.links &= !is_among(argument->word, flags_that_stop_early);
		arguments.is_static |= is_among(argument->word, "-static --static -static-pie");
		arguments.chooses_placement |= is_among(argument->word, "-pie -no-pie -static-pie");
		arguments.names_output |= starts_with(argument->word, "-o");
		wants_shared |= strcmp(argument->word, "-shared") == 0;
	}
	arguments.links &= arguments.has_inputs;
	if(arguments.links && wants_shared)
		wrong_usage("-shared is not supported: a model is linked as a program. Build shared libraries with cc");
	if(arguments.links && !arguments.wants_help && !arguments.wants_version)
		arguments.system_folders = system_folders(arguments.compiler, &arguments.all);
	sort_into_stages(&arguments, &list);
	return arguments;
}
