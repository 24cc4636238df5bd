/* The core of the classic interface: main(), the command line, and events. */
#include "alloc/memory.h"
#include "classic/rehearsal.h"
#include "kernel/kernel.h"
#include "kernel/running.h"
#include "kernel/settings/options.h"

#include <rewarp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The model's. Their real types vary from model to model, within what the calling convention lets pass. */
REWARP_EXPORT void ProcessEvent(uint64_t me, double now, unsigned type, void *content, uint64_t size, void *state);
REWARP_EXPORT unsigned char OnGVT(uint64_t me, void *snapshot);
REWARP_EXPORT extern struct argp model_argp __attribute__((weak));

/* The libraries', where the model uses them. */
REWARP_EXPORT void rewarp_topology_setup(void) __attribute__((weak));
REWARP_EXPORT bool rewarp_library_wants_events(void) __attribute__((weak));
REWARP_EXPORT void rewarp_library_dispatch(uint64_t me, double now, unsigned type, void *content, uint64_t size,
                                           void *state) __attribute__((weak));

enum { FIRST_RESERVED_TYPE = 65532 };

REWARP_EXPORT KEPT unsigned n_prc_tot;

static KEPT bool reserves_types;

/* What the model's parser has asked of the engine. */
static KEPT struct {
	unsigned lps;
	double end_time;
	bool has_manual_marks;
} defaults;

REWARP_EXPORT void ScheduleNewEvent(unsigned receiver, double time, unsigned type, void *content, unsigned size)
{
	if(unlikely(type >= FIRST_RESERVED_TYPE) && reserves_types)
		rewarp_lp_fail("scheduled an event of type %u, but the libraries reserve the types from %d on", type,
		               FIRST_RESERVED_TYPE);
	rewarp_lp_send(receiver, time, type, content, size);
}

REWARP_EXPORT void SetState(void *state)
{
	rewarp_lp_set_state(state);
}

REWARP_EXPORT void rewarp_set_defaults(unsigned lps, double simulation_time)
{
	defaults.lps = defaults.lps ? defaults.lps : lps;
	defaults.end_time = simulation_time;
	n_prc_tot = options.lps = options.lps ? options.lps : lps;
	options.end_time = options.has_end_time ? options.end_time : simulation_time;
}

static bool is_previewing;
static int own_count;
static char **own_arguments;

/* The command line as it was given. argp reorders it, and the model's parser may change it. */
static struct word {
	const char *place;
	char *text; /* NULL once it has proved to be the engine's */
} * words;

static void remember_words(int count, char **arguments)
{
	words = memory_zeroed(count + 1, sizeof *words);
	for(int i = 1; i < count; i++) {
		const size_t size = strlen(arguments[i]) + 1;
		words[i - 1] = (struct word){arguments[i], memcpy(memory_zeroed(size, 1), arguments[i], size)};
	}
}

static void strike_word(const char *place)
{
	for(struct word *word = words; word && word->place; word++) {
		if(word->place == place) {
			free(word->text);
			word->text = NULL;
		}
	}
}

static void note_models_words(void)
{
	for(struct word *word = words; word->place; word++) {
		if(word->text)
			roll_call_note_argument(word->text);
		free(word->text);
	}
	free(words);
	words = NULL;
}

/* Passes the engine's options on, and keeps n_prc_tot current for the model's parser. */
static error_t parse_engine_option(int key, char *text, struct argp_state *state)
{
	const error_t error = options_parser()->parser(key, text, state);
	n_prc_tot = options.lps;
	if(!error) {
		strike_word(state->argv[state->next - 1]);
		if(text == state->argv[state->next - 1])
			strike_word(state->argv[state->next - 2]);
	}
	return error;
}

/* argp ends the root last. */
static error_t parse_root(int key, char *text, struct argp_state *state)
{
	(void)text, (void)state;
	if(key == ARGP_KEY_END && !options.lps && !is_previewing)
		usage_refuse("--lp is missing: say how many logical processes to run");
	return ARGP_ERR_UNKNOWN;
}

static void print_version(FILE *stream, struct argp_state *state)
{
	fprintf(stream, "%s, a model built with Rewarp " REWARP_VERSION "\n", state->name);
}

/* The model's parser comes first, so that an option of its own keeps a name that the engine also has. */
static void parse_command_line(const struct argp *model, int count, char **arguments)
{
	const struct argp engine = {.options = options_parser()->options, .parser = parse_engine_option};
	const struct argp_child children[] = {{model, 0, "The model:", 1}, {&engine, 0, NULL, 2}, {0}};
	const struct argp root = {.parser = parse_root, .children = model ? children : children + 1};
	if(!argp_program_version && !argp_program_version_hook)
		argp_program_version_hook = print_version;
	const error_t error = argp_parse(&root, count, arguments, 0, NULL, NULL);
	if(error)
		usage_refuse("the model refused the command line: %s", strerror(error));
}

static void preview(int count, char **arguments)
{
	void (*const version_hook)(FILE *, struct argp_state *) = argp_program_version_hook;
	own_count = count;
	own_arguments = arguments;
	is_previewing = true;
	roll_call_begin_parsing();
	options_read_environment();
	parse_command_line(&model_argp ? rehearsal_of(&model_argp) : NULL, count, arguments);
	roll_call_end_parsing();
	is_previewing = false;
	argp_program_version_hook = version_hook;
}

static void configure_again(void)
{
	preview(own_count, own_arguments);
	rewarp_set_defaults(defaults.lps, defaults.end_time);
	options.manual_marks = defaults.has_manual_marks;
	options_check();
}

static const struct interface interface = {preview, configure_again, true};
LAUNCH_WITH(interface)

REWARP_EXPORT int main(int count, char **arguments)
{
	roll_call_begin_parsing();
	options_read_environment();
	n_prc_tot = options.lps;
	remember_words(count, arguments);
	parse_command_line(&model_argp, count, arguments);
	note_models_words();
	options_check();
	defaults.has_manual_marks = options.manual_marks;

	struct model model = {.handler = ProcessEvent, .predicate = OnGVT};
	if(rewarp_topology_setup)
		rewarp_topology_setup();
	roll_call_end_parsing();
	reserves_types = rewarp_library_wants_events && rewarp_library_wants_events();
	if(reserves_types)
		model.handler = rewarp_library_dispatch;
	kernel_run(&model, &options);
	return EXIT_SUCCESS;
}
