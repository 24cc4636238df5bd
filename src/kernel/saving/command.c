#include "kernel/saving/command.h"

#include "alloc/memory.h"
#include "kernel/saving/kept.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

static char **arguments, **environment;
static char *model_options; /* each after a space */
static KEPT struct kept_text *variables_read;

void command_start(char **own_arguments, char **own_environment)
{
	arguments = own_arguments;
	environment = own_environment;
}

static void append(char **text, const char *more, size_t size)
{
	const size_t length = *text ? strlen(*text) : 0;
	*text = memory_resize(*text, length + size + 1, 1);
	*(char *)mempcpy(*text + length, more, size) = '\0';
}

static void append_text(char **text, const char *more)
{
	append(text, more, strlen(more));
}

static void append_quoted(char **text, const char *word)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:";
	const char *quote = *word && !word[strspn(word, plain)] ? "" : "'";
	for(append_text(text, quote); *word; word++)
		append(text, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
	append_text(text, quote);
}

void command_note_option(const char *name, const char *value)
{
	append_text(&model_options, " ");
	append_text(&model_options, name ?: "");
	append_text(&model_options, name && value ? "=" : "");
	if(value)
		append_quoted(&model_options, value);
}

/* These describe the job or the machine, and differ from one to the next. */
void command_note_variable(const char *name)
{
	static const char *const exempt[] = {"SLURM*",   "PBS_*",     "LSB_*", "JOB_*", "OMPI_*", "PMI*",
	                                     "REWARP_*", "*THREADS*", "*TMP*", "HOST*", "PWD",    "TERM"};
	for(size_t i = 0; keeps_records && i < COUNT_OF(exempt); i++)
		if(!fnmatch(exempt[i], name, 0))
			return;
	if(keeps_records)
		kept_text_add(&variables_read, name);
}

static const char *first_value_of(const char *name)
{
	for(char **entry = environment; *entry; entry++)
		if(!strncmp(*entry, name, strlen(name)) && (*entry)[strlen(name)] == '=')
			return *entry + strlen(name) + 1;
	return NULL;
}

void command_write(struct save_file *file)
{
	save_put_text(file, model_options);
	for(const struct kept_text *name = variables_read; name; name = name->next) {
		save_put_text(file, name->text);
		save_put_text(file, first_value_of(name->text));
	}
	save_put_text(file, NULL);
}

static bool differ(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) != 0 : a != b;
}

void command_read(struct save_file *file)
{
	char *saved = save_get_text(file);
	if(differ(saved, model_options))
		save_refuse(file, "the model had other options:%s, and now has%s", saved ?: " none",
		            model_options ?: " none");
	free(saved);
	for(char *name; (name = save_get_text(file)); free(name), free(saved)) {
		const char *value = first_value_of(name);
		if(differ(saved = save_get_text(file), value))
			save_refuse(file, "the model had other options: it read %s, which was %s and now is %s", name,
			            saved ?: "not set", value ?: "not set");
	}
}

static void append_assignment(char **text, const char *name, const char *value)
{
	if(!value)
		return;
	append_text(text, name);
	append_text(text, "=");
	append_quoted(text, value);
	append_text(text, " ");
}

void command_print(FILE *stream, const char *resumed, bool takes_options)
{
	char *text = NULL, *option = NULL, *variable = NULL;
	if(resumed) {
		append_text(&option, " --resume ");
		append_quoted(&option, resumed);
	}
	if(first_value_of("REWARP_OPTIONS")) {
		append_text(&variable, first_value_of("REWARP_OPTIONS"));
		append_text(&variable, option && !takes_options ? option : "");
	}
	for(const struct kept_text *name = variables_read; name; name = name->next)
		append_assignment(&text, name->text, first_value_of(name->text));
	append_assignment(&text, "REWARP_OPTIONS", variable);
	for(char **word = arguments; *word; word++) {
		append_text(&text, word == arguments ? "" : " ");
		append_quoted(&text, *word);
	}
	fprintf(stream, "%s%s\n", text, option && takes_options ? option : "");
	free(text);
	free(option);
	free(variable);
}
