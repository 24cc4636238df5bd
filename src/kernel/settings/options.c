#include "kernel/settings/options.h"

#include "alloc/memory.h"
#include "kernel/settings/launcher.h"
#include "kernel/settings/option_values.h"
#include "tracking/oracle.h"

#include <ctype.h>
#include <float.h>
#include <rewarp.h>

enum { FIRST_KEY = 0x10000, MOST_CHOICES = 16, MOST_WORDS = 256 };

struct settings options = {.seed = 1, .sync_threshold = 0.01, .event_timeout = 20, .watches_sharing = true};

/* The options given so far on the command line or in the variable, whichever is being read. */
static uint64_t given;
static bool sequential_given;

/* The entry of a table, which ends with NULL, that the option names. */
#define CHOOSE(option, table)                                                                                          \
	({                                                                                                             \
		const char *names[MOST_CHOICES] = {0};                                                                 \
		for(size_t i = 0; (table)[i]; i++)                                                                     \
			names[i] = (table)[i]->name;                                                                   \
		(table)[value_choice(option, names)];                                                                  \
	})

/* Defines a function that carries out an option. */
#define SETTER(name, statement)                                                                                        \
	static void set_##name(struct option_text option)                                                              \
	{                                                                                                              \
		(void)option;                                                                                          \
		statement;                                                                                             \
	}

static const char *path_in(struct option_text option)
{
	if(!*option.text)
		usage_refuse("--%s needs a path", option.name);
	return option.text;
}

SETTER(lps, options.lps = value_integer(option, 1, MOST_LPS))
SETTER(sequential, options.sequential = sequential_given = true)
SETTER(seed, options.seed = value_integer(option, 0, UINT64_MAX))
SETTER(end_time, (options.end_time = value_real(option, 0, DBL_MAX), options.has_end_time = true))
SETTER(cut_every, options.cut_every = value_real(option, DBL_TRUE_MIN, DBL_MAX))
SETTER(tracker, options.tracker = CHOOSE(option, trackers))
SETTER(oracle, options.oracle = option.text ? CHOOSE(option, oracle_guards) : oracle_guards[0])
SETTER(policy, (options.policy = CHOOSE(option, log_policies), options.has_policy = true))
SETTER(grain, options.grain = GRAIN_CARD + value_choice(option, (const char *[]){"card", "chunk", NULL}))
SETTER(interval, options.fixed_interval = value_integer(option, 1, LONGEST_INTERVAL))
SETTER(every_event, options.fixed_interval = 1)
SETTER(full, set_policy((struct option_text){option.name, "full"}))
SETTER(incremental, set_policy((struct option_text){option.name, "incremental"}))
SETTER(autonomic, set_policy((struct option_text){option.name, "autonomic"}))
SETTER(lookahead, options.lookahead = value_real(option, 0, DBL_MAX))
SETTER(threshold, options.sync_threshold = value_real(option, 0, 1))
SETTER(window, options.window = value_real(option, DBL_TRUE_MIN, __builtin_inf()))
SETTER(no_balance, options.no_balance = true)
SETTER(no_prefetch, options.no_prefetch = true)
SETTER(memory_limit, options.memory_limit = value_size(option))
SETTER(force_rollback, options.force_rollback = value_real(option, 0, 1))
SETTER(emulate, options.emulated_workers = value_integer(option, 1, MOST_THREADS))
SETTER(costs, options.stated = stated_costs_read(option))
SETTER(check, options.check = true)
SETTER(timeout, options.event_timeout = value_real(option, 0, DBL_MAX))
SETTER(stats_file, options.stats_file = path_in(option))
SETTER(save, options.save_file = path_in(option))
SETTER(save_every, options.save_every = value_real(option, DBL_TRUE_MIN, DBL_MAX))
SETTER(wall_limit, options.wall_limit = value_real(option, DBL_TRUE_MIN, DBL_MAX))
SETTER(resume, options.resume_file = path_in(option))
SETTER(output_dir, options.output_dir = path_in(option))
SETTER(quiet, options.quiet = value_choice(option, (const char *[]){"info", "debug", "no", NULL}) == 2)
SETTER(distribution, options.circular = value_choice(option, (const char *[]){"block", "circular", NULL}))
SETTER(sharing, options.watches_sharing = !value_choice(option, (const char *[]){"exact", "unchecked", NULL}))
SETTER(termination, options.agreement_is_final = value_choice(option, (const char *[]){"normal", "incremental",
                                                                                       "accurate", NULL}) == 1)

static void set_threads(struct option_text option)
{
	options.threads = strcmp(option.text, "auto") ? value_integer(option, 1, MOST_THREADS) : 0;
	options.sequential = sequential_given;
}

static void set_sync(struct option_text option)
{
	const char *names[MOST_CHOICES] = {"optimistic", "conservative"};
	for(size_t i = 0; sync_heuristics[i]; i++)
		names[2 + i] = sync_heuristics[i]->name;
	const size_t choice = value_choice(option, names);
	options.conservative = choice == 1;
	options.heuristic = choice >= 2 ? sync_heuristics[choice - 2] : NULL;
}

static void set_constant(struct option_text option)
{
	const char *equals = strchr(option.text, '=');
	if(!equals || options.constant_count == MOST_CONSTANTS)
		usage_refuse("--%s needs NAME=VALUE, at most %d times, not '%s'", option.name, MOST_CONSTANTS,
		             option.text);
	options.constants[options.constant_count++] = option.text;
}

static void ignore(struct option_text option)
{
	static uint64_t mentioned;
	if(launcher_rank() == 0 && given & ~mentioned)
		fprintf(stderr, "rewarp: --%s has no effect in Rewarp and is ignored\n", option.name);
	mentioned |= given;
}

static void ignore_count(struct option_text option)
{
	value_integer(option, 1, UINT32_MAX);
	ignore(option);
}

enum trait {
	PINS = 1,     /* it chooses how to speculate */
	REPEATS = 2,  /* it may be given more than once */
	OPTIONAL = 4, /* its value may be left out */
};

/* A row without a name is a heading. */
static const struct option_row {
	const char *name, *value, *help;
	void (*set)(struct option_text option);
	unsigned traits;
} rows[] = {
    {.help = "The run:"},
    {"lp", "N", "The number of logical processes", set_lps, 0},
    {"wt", "N", "Worker threads in each rank, or auto (default: the cores available)", set_threads, 0},
    {"sequential", NULL, "One thread, and no speculation", set_sequential, 0},
    {"serial", NULL, "The same as --sequential", set_sequential, 0},
    {"seed", "N", "The seed of all random streams (default 1)", set_seed, 0},
    {"simulation-time", "T", "Run exactly the events before T (default 0: no limit)", set_end_time, 0},
    {"cut-every", "T", "Ask OnGVT at fixed steps of virtual time", set_cut_every, 0},
    {"cktrm-mode", "MODE", "normal, accurate, or incremental: an LP's agreement to end is final", set_termination, 0},
    {"lps-distribution", "NAME", "How LPs go to MPI ranks: block (default) or circular", set_distribution, 0},
    {"memory-limit", "SIZE", "Such as 512M, for each rank (default: from the machine or cgroup)", set_memory_limit, 0},
    {"event-timeout", "SECONDS", "Take a longer event for an endless loop (default 20; 0: never)", set_timeout, 0},
    {"shared-memory", "MODE", "exact (default), or unchecked: trust that events share no memory that changes",
     set_sharing, 0},
    {.help = "Long runs:"},
    {"save", "FILE", "Save the run to FILE when it ends early, and on SIGUSR1", set_save, 0},
    {"save-every", "SECONDS", "Also save it so often", set_save_every, 0},
    {"wall-limit", "SECONDS", "End the run early when the program has run so long", set_wall_limit, 0},
    {"resume", "FILE", "Go on from a save", set_resume, REPEATS},
    {.help = "State saving:"},
    {"tracker", "NAME", "rewrite (default), mprotect or userfaultfd", set_tracker, PINS},
    {"log-policy", "NAME",
     "adaptive (default), autonomic, full, incremental, evolutionary, q-learning, event-history, ronngren-ayani or "
     "fleischmann-wilsey",
     set_policy, PINS},
    {"grain", "NAME", "What an incremental log copies: card (default), 64 bytes, or chunk, a whole block", set_grain,
     PINS},
    {"policy-constant", "NAME=VALUE", "Change a constant of the policy", set_constant, REPEATS},
    {"p", "N", "Take a log every N events", set_interval, PINS},
    {"npwd", NULL, "The same as --p 1", set_every_event, PINS},
    {"full", NULL, "The same as --log-policy=full", set_full, PINS},
    {"inc", NULL, "The same as --log-policy=incremental", set_incremental, PINS},
    {"A", NULL, "The same as --log-policy=autonomic", set_autonomic, PINS},
    {.help = "Synchronisation:"},
    {"sync", "NAME", "optimistic (default), conservative, arrival-pattern, global-order or local-order", set_sync,
     PINS},
    {"lookahead", "T", "The least delay of an event from one LP to another (default 0)", set_lookahead, 0},
    {"sync-threshold", "P", "Speculate where a violation is less likely than P (default 0.01)", set_threshold, 0},
    {"window", "T", "Run no event more than T ahead of GVT (default: self-tuned)", set_window, PINS},
    {"no-balance", NULL, "Use all threads all the time, and never move an LP", set_no_balance, 0},
    {"no-prefetch", NULL, "Never fetch an LP's whole heap into the cache before its event", set_no_prefetch, 0},
    {.help = "Emulation:"},
    {"emulate", "N", "Run N workers on one core, and predict their time", set_emulate, 0},
    {"emulate-costs", "LIST", "Stated costs in place of measured ones, such as event=140us,log=300us,latency=400us",
     set_costs, 0},
    {.help = "Checking:"},
    {"check", NULL, "Find events that do not repeat, or that write outside their LP", set_check, 0},
    {"validate", "ORACLE", "Check tracking and logs with mprotect (default) or userfaultfd", set_oracle,
     PINS | OPTIONAL},
    {"force-rollback", "P", "After each event, with probability P, undo a few", set_force_rollback, PINS},
    {.help = "Reports:"},
    {"stats-json", "FILE", "Write the statistics to FILE", set_stats_file, 0},
    {"output-dir", "DIR", "Write the statistics to DIR/statistics.json", set_output_dir, 0},
    {"verbose", "LEVEL", "info (default), debug, or no: no progress line and no summary", set_quiet, 0},
    {.help = "Accepted for ROOT-Sim's sake:"},
    {"gvt", "MS", "No effect", ignore_count, 0},
    {"gvt-snapshot-cycles", "N", "No effect", ignore_count, 0},
    {"deterministic-seed", NULL, "No effect", ignore, 0},
    {"stats", "LEVEL", "No effect", ignore, 0},
    {"scheduler", "NAME", "No effect", ignore, 0},
    {"no-core-binding", NULL, "No effect", ignore, 0},
    {"no-preemption", NULL, "No effect", ignore, 0},
};

static_assert(COUNT_OF(rows) <= 64, "`given` has a bit for each row");

/* argp follows each complaint with a pointer to --help, which would make two lines. */
static ssize_t drop_pointer_to_help(void *unused, const char *text, size_t size)
{
	(void)unused;
	if(size < 4 || memcmp(text, "Try ", 4) != 0)
		fwrite(text, 1, size, stderr);
	return (ssize_t)size;
}

static FILE *complaints(void)
{
	static FILE *stream;
	if(!stream && (stream = fopencookie(NULL, "w", (cookie_io_functions_t){.write = drop_pointer_to_help})))
		setvbuf(stream, NULL, _IOLBF, 0);
	return stream ? stream : stderr;
}

static error_t parse(int key, char *text, struct argp_state *state)
{
	if(key == ARGP_KEY_INIT) {
		given = sequential_given = false;
		state->err_stream = complaints();
	}
	const size_t index = (size_t)key - FIRST_KEY;
	if(index >= COUNT_OF(rows))
		return ARGP_ERR_UNKNOWN;
	const struct option_row *row = &rows[index];
	if(given >> index & 1 && !(row->traits & REPEATS))
		usage_refuse("--%s is given twice", row->name);
	given |= (uint64_t)1 << index;
	row->set((struct option_text){row->name, text});
	options.pins_speculation |= row->traits & PINS;
	return 0;
}

const struct argp *options_parser(void)
{
	static struct argp_option table[COUNT_OF(rows) + 1];
	static const struct argp parser = {.options = table, .parser = parse};
	for(size_t i = 0; i < COUNT_OF(rows); i++) {
		const struct option_row *row = &rows[i];
		table[i] = (struct argp_option){row->name,  row->name ? FIRST_KEY + (int)i : 0,
		                                row->value, row->traits & OPTIONAL ? OPTION_ARG_OPTIONAL : 0,
		                                row->help,  0};
	}
	argp_err_exit_status = EXIT_USAGE;
	return &parser;
}

/* Cuts the next word out of `*text`, in place, with a shell's quotes and backslashes. Returns NULL after the last. */
static char *next_word(char **text)
{
	char *from = *text, quote = 0;
	while(isspace((unsigned char)*from))
		from++;
	char *word = *from ? from : NULL, *to = from;
	for(; *from && (quote || !isspace((unsigned char)*from)); from++) {
		if(*from == '\\' && from[1] && quote != '\'')
			*to++ = *++from;
		else if(quote ? *from == quote : *from == '\'' || *from == '"')
			quote = quote ? 0 : *from;
		else
			*to++ = *from;
	}
	if(quote)
		usage_refuse("REWARP_OPTIONS has a %c that is never closed", quote);
	*text = from + (*from != '\0');
	*to = '\0';
	return word;
}

void options_read_environment(void)
{
	static char *copy; /* the settings point into it */
	const char *variable = getenv("REWARP_OPTIONS");
	if(!variable)
		return;
	const size_t size = strlen(variable) + 1;
	char *rest = copy = memcpy(memory_resize(copy, size, 1), variable, size);
	char *words[MOST_WORDS + 1] = {"REWARP_OPTIONS"};
	int count = 1;
	while(count < MOST_WORDS && (words[count] = next_word(&rest)))
		count++;
	int parsed;
	argp_parse(options_parser(), count, words, 0, &parsed, NULL);
	if(parsed < count)
		usage_refuse("REWARP_OPTIONS holds '%s', which is not an option", words[parsed]);
}

void options_resolve_constants(const struct settings *settings, double *values)
{
	const struct log_policy *policy = settings->policy;
	const char *names[MOST_CONSTANTS + 1] = {0};
	for(size_t i = 0; i < policy->constant_count; i++) {
		names[i] = policy->constants[i].name;
		values[i] = policy->constants[i].standard;
	}
	for(size_t i = 0; i < settings->constant_count; i++) {
		if(!policy->constant_count)
			usage_refuse("--policy-constant: the policy %s has no constants", policy->name);
		const char *text = settings->constants[i], *equals = strchr(text, '=');
		char name[64], label[96];
		snprintf(name, sizeof name, "%.*s", (int)(equals - text), text);
		snprintf(label, sizeof label, "policy-constant %s", name);
		const size_t index = value_choice((struct option_text){"policy-constant", name}, names);
		const struct policy_constant *constant = &policy->constants[index];
		values[index] = value_real((struct option_text){label, equals + 1}, constant->least, constant->most);
	}
}

static void check_emulation(void)
{
	if(options.stated.is_given && !options.emulated_workers)
		usage_refuse("--emulate-costs needs --emulate");
	if(options.emulated_workers && (options.check || sequential_given || launcher_ranks() > 1))
		usage_refuse("--emulate cannot go with %s", options.check      ? "--check"
		                                            : sequential_given ? "--sequential"
		                                                               : "several ranks");
	if(!options.stated.is_given)
		options.stated = default_costs;
	if(options.emulated_workers) {
		options.threads = options.emulated_workers;
		options.sequential = false;
	}
}

void options_check(void)
{
	options.tracker = options.tracker ? options.tracker : trackers[0];
	options.policy = options.policy ? options.policy : log_policies[0];
	double constants[MOST_CONSTANTS];
	options_resolve_constants(&options, constants);

	if(options.grain == GRAIN_CHUNK && options.tracker->watches_pages)
		usage_refuse("--grain=chunk needs the rewriter's marks, and --tracker=%s sees only pages",
		             options.tracker->name);
	if(options.conservative && (options.oracle || options.force_rollback > 0))
		usage_refuse("--sync=conservative takes no logs, so it cannot go with --%s",
		             options.oracle ? "validate" : "force-rollback");
	if(options.check && (options.oracle || launcher_ranks() > 1))
		usage_refuse("--check runs sequentially, and cannot go with %s",
		             options.oracle ? "--validate" : "several ranks");
	if(options.save_every > 0 && !options.save_file)
		usage_refuse("--save-every needs --save");
	if(options.check && (options.save_file || options.resume_file))
		usage_refuse("--check lays out heaps in its own way, and cannot go with --%s",
		             options.save_file ? "save" : "resume");
	check_emulation();
	options.sequential |= options.check;
}

REWARP_EXPORT void rewarp_use_manual_marks(void)
{
	options.manual_marks = true;
}
