#include "kernel/saving/surroundings.h"

#include "kernel/saving/folder.h"
#include "kernel/saving/kept.h"
#include "kernel/saving/layout.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

int __cxa_atexit(void (*handler)(void *), void *argument, void *dso); // NOLINT: the C++ ABI's name

enum { PLAIN_SIGNALS = 32 };

struct exit_handler {
	struct exit_handler *next;
	void (*plain)(void *);
	void (*with_status)(int, void *);
	void *argument, *dso;
};

static KEPT struct exit_handler *first_exit_handler, *last_exit_handler;
static KEPT struct kept_text *changed_variables;
static KEPT struct sigaction signal_actions[PLAIN_SIGNALS]; /* zeros for those that the model has left alone */
static struct sigaction first_actions[PLAIN_SIGNALS];
static char *libcs_random_state;
static mode_t first_mask;

void surroundings_note_signals(void)
{
	for(int signal = 1; keeps_records && signal < PLAIN_SIGNALS; signal++) {
		struct sigaction action = {0};
		sigaction(signal, NULL, &action);
		const bool is_own = action.sa_handler == SIG_IGN || layout_holds((uintptr_t)action.sa_handler);
		signal_actions[signal] =
		    is_own && action.sa_handler != first_actions[signal].sa_handler ? action : (struct sigaction){0};
	}
}

void surroundings_note_variable(const char *name_or_assignment)
{
	char name[256];
	if(!keeps_records || !name_or_assignment)
		return;
	snprintf(name, sizeof name, "%.*s", (int)strcspn(name_or_assignment, "="), name_or_assignment);
	kept_text_add(&changed_variables, name);
}

static void note_handler(struct exit_handler handler)
{
	if(!keeps_records)
		return;
	struct exit_handler *copy = memcpy(kept_allocate(sizeof handler), &handler, sizeof handler);
	*(last_exit_handler ? &last_exit_handler->next : &first_exit_handler) = copy;
	last_exit_handler = copy;
}

void surroundings_note_exit_handler(void (*handler)(void *), void *argument, void *dso)
{
	note_handler((struct exit_handler){.plain = handler, .argument = argument, .dso = dso});
}

void surroundings_note_status_handler(void (*handler)(int, void *), void *argument)
{
	note_handler((struct exit_handler){.with_status = handler, .argument = argument});
}

/* The first word of random's state tells its kind, and so its size. */
static size_t size_of_state(const void *state)
{
	static const size_t sizes[] = {8, 32, 64, 128, 256};
	uint32_t first;
	memcpy(&first, state, sizeof first);
	return sizes[first % COUNT_OF(sizes)];
}

/* Each generator shows its state only when it is given another. */
static char *state_of_random(void)
{
	int32_t other[2];
	char *state = initstate(1, (char *)other, sizeof other);
	setstate(state);
	return state;
}

static void write_generators(struct save_file *file)
{
	unsigned short seed[3] = {0};
	memcpy(seed, seed48(seed), sizeof seed);
	seed48(seed);
	SAVE_PUT(file, seed);
	const char *state = state_of_random();
	save_put_number(file, state == libcs_random_state ? 0 : (uintptr_t)state);
	save_put_number(file, size_of_state(state));
	save_put(file, state, size_of_state(state));
}

static void read_generators(struct save_file *file)
{
	unsigned short seed[3];
	int32_t other[2];
	SAVE_GET(file, seed);
	seed48(seed);
	initstate(1, (char *)other, sizeof other); /* or libc would write to the state when it lets go of it */
	char *state = (char *)save_get_number(file) ?: libcs_random_state;
	save_get(file, state, save_get_number(file));
	setstate(state);
}

/* getopt's place, for a main that starts runs from its loop. Through weak references, the linker makes no copies of
 * them. */
extern REWARP_EXPORT int optind __attribute__((weak)), opterr __attribute__((weak));

static void write_small_settings(struct save_file *file)
{
	const mode_t mask = umask(0);
	umask(mask);
	const int numbers[] = {mask == first_mask ? -1 : (int)mask, &optind ? optind : 0, &opterr ? opterr : 0};
	SAVE_PUT(file, numbers);
}

static void read_small_settings(struct save_file *file)
{
	int numbers[3];
	SAVE_GET(file, numbers);
	if(numbers[0] >= 0)
		umask(numbers[0]);
	if(&optind && &opterr) {
		optind = numbers[1];
		opterr = numbers[2];
	}
}

/* glibc hands out the lowest free key. */
static pthread_key_t next_key(bool takes_it)
{
	pthread_key_t key = PTHREAD_KEYS_MAX;
	if(!pthread_key_create(&key, NULL) && !takes_it)
		pthread_key_delete(key);
	return key;
}

void surroundings_note_start(void)
{
	for(int signal = 1; signal < PLAIN_SIGNALS; signal++)
		sigaction(signal, NULL, &first_actions[signal]);
	libcs_random_state = state_of_random();
	umask(first_mask = umask(0));
}

void surroundings_write(struct save_file *file)
{
	char folder[PATH_MAX];
	save_put_text(file, getcwd(folder, sizeof folder) ? folder_shorten(folder) : NULL);
	for(const struct kept_text *name = changed_variables; name; name = name->next)
		save_put_text(file, getenv(name->text));
	save_put_text(file, setlocale(LC_ALL, NULL));
	write_generators(file);
	write_small_settings(file);
	save_put_number(file, next_key(false));
}

void surroundings_read(struct save_file *file)
{
	char *text = save_get_text(file);
	if(text && chdir(text))
		save_refuse(file, "the model worked in %s: %s", text, strerror(errno));
	free(text);
	for(const struct kept_text *name = changed_variables; name; name = name->next) {
		unsetenv(name->text);
		if((text = save_get_text(file)))
			setenv(name->text, text, true);
		free(text);
	}
	text = save_get_text(file);
	if(!setlocale(LC_ALL, text))
		save_refuse(file, "the model used the locale %s, which this machine lacks", text);
	free(text);
	tzset();
	read_generators(file);
	read_small_settings(file);
	for(const pthread_key_t keys = save_get_number(file); next_key(false) < keys;)
		next_key(true);

	for(int signal = 1; signal < PLAIN_SIGNALS; signal++)
		if(signal_actions[signal].sa_handler)
			sigaction(signal, &signal_actions[signal], NULL);
	for(const struct exit_handler *handler = first_exit_handler; handler; handler = handler->next)
		if(handler->plain ? __cxa_atexit(handler->plain, handler->argument, handler->dso)
		                  : on_exit(handler->with_status, handler->argument))
			save_refuse(file, "libc takes no more handlers for the exit");
}
