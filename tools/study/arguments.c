/* The command line of `rewarp study`. */
#include "rewarp/commands.h"
#include "study/papers/paper.h"
#include "study/papers/repeat.h"
#include "study/study.h"

#include <argp.h>
#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { VARY = 256, REPEAT, OUT, TIMEOUT, RANKS, LAUNCHER, PAPER, LENGTH };
enum { MOST_RUNS = 100000, MOST_RANGE = 10000, USUAL_REPEAT = 3 };

static const struct argp_option options[] = {
    {"vary", VARY, "NAME=A,B,...", 0, "Try each value of an option; may be given several times", 0},
    {"repeat", REPEAT, "N", 0, "Run each combination N times (default 3)", 0},
    {"out", OUT, "DIR", 0, "Keep the results in DIR, or resume the study that is there", 0},
    {"timeout", TIMEOUT, "SECONDS", 0, "End a run that takes longer, and go on", 0},
    {"ranks", RANKS, "N", 0, "Run under the launcher, with N MPI ranks", 0},
    {"launcher", LAUNCHER, "WORDS", 0, "The MPI launcher and its options (default mpirun)", 0},
    {"paper", PAPER, "NAME", 0,
     "Repeat a paper's experiments: autonomic, evolutionary, q-learning, event-history or synchronisation", 0},
    {"length", LENGTH, "X", 0, "Make a paper's runs X times as long (default 1)", 0},
    {0},
};

static const char help[] =
    "Runs a model with every combination of the given values, and writes results.csv, report.html and each run's "
    "statistics.\v"
    "NAME is an option of the engine or of the model without its dashes, an upper-case environment variable, or "
    "`ranks`. For an option, the value `on` gives it without a value and `off` leaves it out. Write `\\,` for a "
    "comma in a value, and 1..30 for a range of whole numbers.\n\n"
    "Example:\n  rewarp study --vary log-policy=full,incremental --vary wt=1,2 \\\n"
    "      --out policies -- build/models/pcs --lp 64";

static bool is_name(const char *name)
{
	for(const char *letter = name; *letter; letter++)
		if(!isalnum((unsigned char)*letter) && *letter != '-' && *letter != '_')
			return false;
	return *name;
}

static size_t count_from(struct argp_state *state, const char *option, const char *text)
{
	char *end;
	const long count = strtol(text, &end, 10);
	if(*end || count < 1 || count > MOST_RUNS)
		argp_error(state, "%s takes a whole number from 1 to %d, not '%s'", option, MOST_RUNS, text);
	return count;
}

static word_list split_values(const char *list)
{
	word_list values = {0};
	char *copy = allocate(strlen(list) + 1, 1);
	APPEND(values, copy);
	for(; *list; list++, copy++) {
		if(list[0] == '\\' && list[1] == ',')
			*copy = *++list;
		else if(*list == ',')
			APPEND(values, copy + 1);
		else
			*copy = *list;
	}
	return values;
}

/* Puts the whole numbers from A to B in place of each value A..B. */
static word_list expand_ranges(struct argp_state *state, const word_list *values)
{
	word_list expanded = {0};
	foreach(value, *values) {
		char *end;
		const char *dots = *value + strspn(*value, "0123456789");
		if(dots == *value || !starts_with(dots, "..") || !isdigit((unsigned char)dots[2])) {
			APPEND(expanded, *value);
			continue;
		}
		const unsigned long long first = strtoull(*value, NULL, 10), last = strtoull(dots + 2, &end, 10);
		if(*end || last < first || last - first >= MOST_RANGE || last == ULLONG_MAX)
			argp_error(state, "'%s' is not a rising range of at most %d whole numbers, such as 1..30",
			           *value, MOST_RANGE);
		for(unsigned long long number = first; number <= last; number++)
			APPEND(expanded, text_of("%llu", number));
	}
	return expanded;
}

static void check_values(struct argp_state *state, const struct factor *factor)
{
	foreach(value, factor->values) {
		if(!**value)
			argp_error(state, "--vary %s has an empty value", factor->name);
		if(factor_kind(factor->name) == RANK_COUNT)
			count_from(state, "--vary ranks", *value);
		for(const char **earlier = factor->values.items; earlier < value; earlier++)
			if(strcmp(*earlier, *value) == 0)
				argp_error(state, "--vary %s has '%s' twice; --repeat repeats runs", factor->name,
				           *value);
	}
}

static void add_factor(struct argp_state *state, struct plan *plan, const char *text)
{
	text += strspn(text, "-");
	const size_t length = strcspn(text, "=");
	const char *name = text_of("%.*s", (int)length, text);
	if(!text[length] || !is_name(name))
		argp_error(state, "--vary takes NAME=A,B,..., not '%s'", text);
	if(is_among(name, "stats-json REWARP_OPTIONS"))
		argp_error(state, "%s cannot be varied: the study sets it", name);
	foreach(factor, plan->factors)
		if(strcmp(factor->name, name) == 0)
			argp_error(state, "%s is varied twice; give all its values in one list", name);

	const word_list values = split_values(text + length + 1);
	const struct factor factor = {.name = name, .values = expand_ranges(state, &values)};
	check_values(state, &factor);
	APPEND(plan->factors, factor);
	if(combination_count(plan) > MOST_RUNS)
		argp_error(state, "a study has at most %d runs", MOST_RUNS);
}

static bool starts_with_option(const char *text, const char *name)
{
	const char *option = text_of("--%s", name);
	return starts_with(text, option) && strchr("= \t\n'\"", text[strlen(option)]);
}

/* The model would refuse such an option, or let it override every value of the study. */
static void refuse_given_option(struct argp_state *state, const struct plan *plan, const char *name)
{
	foreach(word, plan->command)
		if(starts_with_option(*word, name))
			argp_error(state, "the study sets --%s; remove it from the model's arguments", name);
	for(const char *rest = getenv("REWARP_OPTIONS"); rest && *rest; rest++)
		if(starts_with_option(rest, name))
			argp_error(state, "the study sets --%s; remove it from REWARP_OPTIONS", name);
}

static const struct paper *paper_named(struct argp_state *state, const char *name)
{
	const char *names = "";
	for(const struct paper *const *paper = papers; *paper; paper++) {
		if(strcmp((*paper)->name, name) == 0)
			return *paper;
		names = text_of("%s%s%s", names, *names ? ", " : "", (*paper)->name);
	}
	argp_error(state, "--paper has no choice '%s'; the choices are %s", name, names);
	return NULL;
}

static void complete_paper(struct argp_state *state, struct plan *plan)
{
	const char *inherited = getenv("REWARP_OPTIONS");
	if(plan->command.count || plan->factors.count || plan->ranks)
		argp_error(state,
		           "--paper chooses the model and its options, so it goes with no model, --vary or --ranks");
	if(inherited && *inherited)
		argp_error(state, "--paper chooses the engine's options; unset REWARP_OPTIONS");
	if(plan->directory && !*plan->directory)
		argp_error(state, "--out must name a directory for the results");
	plan->directory = plan->directory ?: plan->paper->name;
	plan->length = plan->length ?: 1;
}

static void complete_plan(struct argp_state *state, struct plan *plan)
{
	plan->repeat = plan->repeat ?: USUAL_REPEAT;
	if(plan->length)
		argp_error(state, "--length goes only with --paper");
	if(!plan->command.count)
		argp_error(state, "no model is given; put its command after --");
	if(!plan->directory || !*plan->directory)
		argp_error(state, "--out must name a directory for the results");
	if(!plan->launcher[strspn(plan->launcher, " ")])
		argp_error(state, "--launcher must name a program");
	if(combination_count(plan) * plan->repeat > MOST_RUNS)
		argp_error(state, "a study has at most %d runs", MOST_RUNS);
	refuse_given_option(state, plan, "stats-json");
	foreach(factor, plan->factors) {
		if(factor_kind(factor->name) == RANK_COUNT && plan->ranks)
			argp_error(state, "give either --ranks or --vary ranks");
		if(strcmp(factor->name, "policy-constant") != 0) /* each names its own constant */
			refuse_given_option(state, plan, factor->name);
	}
}

static double positive_from(struct argp_state *state, const char *expectation, const char *text)
{
	char *end;
	const double number = strtod(text, &end);
	if(*end || !(number > 0 && number < 1e9))
		argp_error(state, "%s, not '%s'", expectation, text);
	return number;
}

static error_t take_option(int key, char *value, struct argp_state *state)
{
	struct plan *plan = state->input;
	switch(key) {
	case VARY:
		add_factor(state, plan, value);
		return 0;
	case REPEAT:
		plan->repeat = count_from(state, "--repeat", value);
		return 0;
	case OUT:
		plan->directory = value;
		return 0;
	case TIMEOUT:
		plan->timeout = positive_from(state, "--timeout takes a positive number of seconds", value);
		return 0;
	case RANKS:
		plan->ranks = text_of("%zu", count_from(state, "--ranks", value));
		return 0;
	case LAUNCHER:
		plan->launcher = value;
		return 0;
	case PAPER:
		plan->paper = paper_named(state, value);
		return 0;
	case LENGTH:
		plan->length = positive_from(state, "--length takes a positive number", value);
		return 0;
	case ARGP_KEY_ARGS:
		while(state->next < state->argc)
			APPEND(plan->command, state->argv[state->next++]);
		return 0;
	case ARGP_KEY_END:
		(plan->paper ? complete_paper : complete_plan)(state, plan);
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

int study_command(int count, char **words)
{
	static const struct argp parser = {.options = options,
	                                   .parser = take_option,
	                                   .args_doc = "--out DIR -- MODEL [ARGUMENT]...\n--paper NAME",
	                                   .doc = help};
	struct plan plan = {.launcher = "mpirun"};
	for(int i = 1; i < count; i++)
		APPEND(plan.typed, words[i]);
	argp_err_exit_status = WRONG_USAGE;
	words[0] = text_of("rewarp study");
	argp_parse(&parser, count, words, ARGP_IN_ORDER, NULL, &plan);
	struct results results;
	return plan.paper ? paper_repeat(&plan) : study_conduct(&plan, &results);
}
