#include "study/invocation.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *quote_word(const char *word)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
	if(*word && !word[strspn(word, plain)])
		return text_of("%s", word);
	byte_list quoted = {0};
	append_bytes(&quoted, "'", 1);
	for(; *word; word++)
		append_bytes(&quoted, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
	append_text(&quoted, "'");
	return (char *)quoted.items;
}

static void add_option(word_list *words, const char *name, const char *value)
{
	if(strcmp(value, "on") == 0)
		APPEND(*words, text_of("--%s", name));
	else if(strcmp(value, "off") != 0)
		APPEND(*words, text_of("--%s=%s", name, value));
}

/* The engine's options travel in the environment, because a version 3 model reads no command line. */
static char *options_variable(const word_list *options)
{
	const char *inherited = getenv("REWARP_OPTIONS");
	char *variable = text_of("REWARP_OPTIONS=%s", inherited ? inherited : "");
	foreach(option, *options)
		variable = text_of("%s %s", variable, quote_word(*option));
	return variable;
}

/* Under Open MPI, ranks on other hosts inherit only the variables that are named. */
static void add_launcher(word_list *words, const char *launcher, const char *ranks, const word_list *variables)
{
	append_words(words, launcher);
	APPEND(*words, "-n");
	APPEND(*words, ranks);
	if(strstr(launcher, "mpich") || strstr(launcher, "hydra") || strstr(launcher, "srun"))
		return;
	foreach(variable, *variables) {
		APPEND(*words, "-x");
		APPEND(*words, text_of("%.*s", (int)strcspn(*variable, "="), *variable));
	}
}

static word_list environment_with(const word_list *variables)
{
	word_list environment = {0};
	for(char **inherited = environ; *inherited; inherited++) {
		bool replaced = false;
		foreach(variable, *variables)
			replaced |= strncmp(*inherited, *variable, strcspn(*variable, "=") + 1) == 0;
		if(!replaced)
			APPEND(environment, *inherited);
	}
	foreach(variable, *variables)
		APPEND(environment, *variable);
	APPEND(environment, NULL);
	return environment;
}

static const char *options_for(const struct factor *factor, const char *value)
{
	size_t index = 0;
	while(strcmp(factor->values.items[index], value) != 0)
		index++;
	return factor->options.items[index];
}

struct invocation invocation_of(const struct plan *plan, json_t *settings, const char *statistics_path)
{
	word_list engine_options = {0}, model_options = {0}, variables = {0}, words = {0};
	const char *ranks = plan->ranks;
	foreach(factor, plan->factors) {
		const char *value = json_string_value(json_object_get(settings, factor->name));
		const enum factor_kind kind = factor_kind(factor->name);
		if(factor->options.count)
			append_words(&model_options, options_for(factor, value));
		else if(kind == RANK_COUNT)
			ranks = value;
		else if(kind == ENVIRONMENT_VARIABLE)
			APPEND(variables, text_of("%s=%s", factor->name, value));
		else
			add_option(kind == ENGINE_OPTION ? &engine_options : &model_options, factor->name, value);
	}
	add_option(&engine_options, "stats-json", statistics_path);
	APPEND(variables, options_variable(&engine_options));

	if(ranks)
		add_launcher(&words, plan->launcher, ranks, &variables);
	foreach(word, plan->command)
		APPEND(words, *word);
	foreach(option, model_options)
		APPEND(words, *option);
	APPEND(words, NULL);
	return (struct invocation){words, environment_with(&variables)};
}
