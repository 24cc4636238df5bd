/* The start of a process that saves or resumes. It takes over before the model's constructors, since a save needs fixed
 * addresses from the beginning, and a resumed process must repeat nothing that the saved one has done.
 */
#pragma once

#include "kernel/settings/settings.h"

struct interface {
	/* Reads the engine's options into `options` without running any code of the model's, and passes the model's to
	 * launch_note_option. */
	void (*preview)(int count, char **arguments);
	/* In a resumed process: sets `options` as the start of the run would have, from what is KEPT. */
	void (*configure_again)(void);
	bool takes_options; /* of the engine's, on the command line */
};

typedef void (*constructor)(int count, char **arguments, char **environment);

/* Defines the program's first constructor, after those of sanitizers. */
#define LAUNCH_WITH(interface)                                                                                         \
	static void launch_first(int count, char **arguments, char **environment);                                     \
	__attribute__((section(".init_array.00050"), used)) static constructor first_constructor = launch_first;       \
	static void launch_first(int count, char **arguments, char **environment)                                      \
	{                                                                                                              \
		(void)environment;                                                                                     \
		launch(&(interface), &first_constructor, count, arguments);                                            \
	}

/* Returns unless an option asks for saving or resuming. Then it runs the later constructors and main itself. */
void launch(const struct interface *interface, const constructor *self, int count, char **arguments);

void launch_note_option(const char *name, const char *value);

/* For the start of a run: refuses a --save or --resume that came too late, and returns the settings with the path that
 * was checked. */
struct settings launch_settle(const struct settings *settings, bool is_resumed);

void launch_print_resuming_command(const struct settings *settings, uint32_t ranks);
