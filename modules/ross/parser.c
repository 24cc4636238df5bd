#include "ross/parser.h"

static const tw_optdef **groups;
static size_t group_count;

#define FOR_EACH_OPTION(option)                                                                                        \
	for(const tw_optdef **group = groups; group < groups + group_count; group++)                                   \
		for(const tw_optdef *(option) = *group; (option)->type; (option)++)

void tw_opt_add(const tw_optdef *options)
{
	if(!options)
		return;
	const tw_optdef **more = realloc(groups, (group_count + 1) * sizeof *groups);
	if(!more)
		ross_fail("ran out of memory for its options");
	groups = more;
	groups[group_count++] = options;
}

void ross_refuse_usage(const char *format, ...)
{
	va_list arguments;
	va_start(arguments, format);
	fprintf(stderr, "%s: ", program_invocation_short_name);
	vfprintf(stderr, format, arguments);
	fputc('\n', stderr);
	va_end(arguments);
	exit(EXIT_FAILURE);
}

static void print_value(FILE *file, const tw_optdef *option)
{
	if(option->type == TWOPTTYPE_CHAR)
		fputs(option->value, file);
	else if(option->type == TWOPTTYPE_FLAG)
		fputs(*(unsigned *)option->value ? "on" : "off", file);
	else if(option->type == TWOPTTYPE_UINT)
		fprintf(file, "%u", *(unsigned *)option->value);
	else if(option->type == TWOPTTYPE_ULONG || option->type == TWOPTTYPE_ULONGLONG)
		fprintf(file, "%lu", *(unsigned long *)option->value);
	else
		fprintf(file, "%g", *(double *)option->value);
}

static void list_options(FILE *file, bool with_help)
{
	FOR_EACH_OPTION(option)
	{
		if(option->type == TWOPTTYPE_GROUP) {
			fprintf(file, "\n%s:\n", option->help);
			continue;
		}
		fprintf(file, "  --%-20s ", option->name);
		if(with_help)
			fprintf(file, "%s%s", option->help ?: "", option->value ? " (default: " : "");
		if(option->value)
			print_value(file, option);
		fputs(with_help && option->value ? ")\n" : "\n", file);
	}
}

void tw_opt_settings(FILE *file)
{
	list_options(file, false);
}

static _Noreturn void print_help(void)
{
	fprintf(stderr, "Usage: %s [--NAME=VALUE]... [-- ARGUMENT...]\n", program_invocation_short_name);
	list_options(stderr, true);
	fputs("\n  --args-file=PATH reads more options from a file.\n"
	      "Rewarp's own options, such as --wt 4, go in the variable REWARP_OPTIONS; --help there lists them.\n",
	      stderr);
	exit(EXIT_SUCCESS);
}

/* An option without a variable is one that is accepted and ignored. */
static void store_number(const tw_optdef *option, const char *text)
{
	const bool is_real = option->type == TWOPTTYPE_DOUBLE || option->type == TWOPTTYPE_STIME;
	char *end;
	union {
		double real;
		unsigned long whole;
	} number;
	if(is_real)
		number.real = strtod(text, &end);
	else
		number.whole = strtoul(text, &end, 10);
	if(end == text || *end)
		ross_refuse_usage("--%s needs a %snumber, not '%s'", option->name, is_real ? "" : "whole ", text);
	if(option->type == TWOPTTYPE_STIME)
		fprintf(stderr, "%s: warning: --%s is a TWOPT_STIME, which ROSS has deprecated; use TWOPT_DOUBLE\n",
		        program_invocation_short_name, option->name);
	if(option->value)
		memcpy(option->value, &number, option->type == TWOPTTYPE_UINT ? sizeof(unsigned) : sizeof number);
}

/* With a value, any beginning of a name will do. */
static const tw_optdef *find_option(const char *word)
{
	const char *name = word + strlen("--"), *equals = strchr(name, '=');
	FOR_EACH_OPTION(option)
	{
		if(option->type != TWOPTTYPE_GROUP &&
		   (equals ? strncmp(option->name, name, equals - name) : strcmp(option->name, name)) == 0)
			return option;
	}
	return NULL;
}

static void apply(const char *word)
{
	const tw_optdef *option = find_option(word);
	const char *equals = strchr(word, '=');
	if(strcmp(word, "--help") == 0)
		print_help();
	if(!option)
		ross_refuse_usage(
		    "'%s' is no option of the model or of ROSS; --help lists them, and Rewarp's go in REWARP_OPTIONS",
		    word);
	if(option->type == TWOPTTYPE_FLAG)
		*(unsigned *)option->value = 1;
	else if(!equals)
		ross_refuse_usage("--%s needs a value, joined to it with =", option->name);
	else if(option->type != TWOPTTYPE_CHAR)
		store_number(option, equals + 1);
	else if(option->value)
		memcpy(option->value, equals + 1, strlen(equals)); /* nothing says how large it is */
}

static bool is_option(const char *word)
{
	return strncmp(word, "--", 2) == 0 && word[2];
}

static const char *named_file(const char *word)
{
	const size_t length = strcspn(word, "=");
	return word[length] && strncmp(word, "--args-file", length) == 0 && !find_option(word) ? word + length + 1
	                                                                                       : NULL;
}

static void apply_file(const char *path)
{
	FILE *file = fopen(path, "re");
	char *line = NULL;
	size_t capacity = 0;
	while(file && getline(&line, &capacity, file) >= 0) {
		char *rest = line;
		line[strcspn(line, "#")] = '\0';
		for(const char *word; (word = strsep(&rest, " \t\r\n\v\f"));) {
			if(*word && (!is_option(word) || named_file(word)))
				ross_refuse_usage("%s holds '%s', but may hold only options other than --args-file",
				                  path, word);
			if(*word)
				apply(word);
		}
	}
	if(!file || ferror(file))
		ross_refuse_usage("cannot read %s: %s", path, strerror(errno));
	free(line);
	fclose(file);
}

void ross_parse(int *count, char **arguments)
{
	int next = 1;
	for(; next < *count && is_option(arguments[next]); next++) {
		if(named_file(arguments[next]))
			apply_file(named_file(arguments[next]));
		else
			apply(arguments[next]);
	}
	if(next < *count && strcmp(arguments[next], "--") == 0)
		next++;
	else if(next < *count)
		fprintf(stderr,
		        "%s: warning: '%s' does not begin with --, so it and all after it are left to the model\n",
		        program_invocation_short_name, arguments[next]);
	/* ROSS leaves the last word in every place that it frees, and CODES reads its file's name from one of those. */
	for(int i = 1; i < *count; i++)
		arguments[i] = arguments[ROSS_MIN(i + next - 1, *count - 1)];
	*count -= next - 1;
}
