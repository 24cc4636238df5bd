#include "kernel/launch.h"

#include "alloc/memory.h"
#include "kernel/model/interrupts.h"
#include "kernel/saving/command.h"
#include "kernel/saving/descriptors.h"
#include "kernel/saving/folder.h"
#include "kernel/saving/layout.h"
#include "kernel/saving/own_stack.h"
#include "kernel/saving/save.h"
#include "kernel/saving/surroundings.h"
#include "kernel/settings/launcher.h"
#include "kernel/settings/options.h"
#include "tracking/rewritten.h"

#include <alloca.h>
#include <errno.h>
#include <limits.h>
#include <unistd.h>

extern REWARP_EXPORT const constructor __init_array_end[]; // NOLINT: the linker's name
REWARP_EXPORT int main(int count, char **arguments, char **environment);

static struct {
	const struct interface *interface;
	const constructor *self;
	int count;
	char **arguments;
	char save_path[PATH_MAX], resume_path[PATH_MAX]; /* the model may change its folder */
} start;

/* Libraries allocate in their constructors. libc has not yet set `environ`. */
static void place_rank(int count, char **arguments, char **environment)
{
	(void)count, (void)arguments;
	environ = environment;
	region_avoid_other_ranks(launcher_rank());
}

__attribute__((section(".preinit_array"), used)) static const constructor before_libraries = place_rank;

/* Options may be shortened, and only a preview can tell for sure. */
static bool may_save_or_resume(char **arguments)
{
	const char *variable = getenv("REWARP_OPTIONS") ?: "";
	bool may = strstr(variable, "--save") || strstr(variable, "--r");
	for(; *arguments; arguments++)
		may |= !strncmp(*arguments, "--save", 6) ||
		       (strcspn(*arguments, "=") > 2 && !strncmp(*arguments, "--resume", strcspn(*arguments, "=")));
	return may;
}

static void make_absolute(char absolute[PATH_MAX], const char *path)
{
	char folder[PATH_MAX] = "";
	if(!path || realpath(path, absolute))
		return;
	if((*path != '/' && !getcwd(folder, sizeof folder)) ||
	   snprintf(absolute, PATH_MAX, "%s%s%s", folder, *folder ? "/" : "", path) >= PATH_MAX)
		usage_refuse("the path %.200s is too long", path);
}

/* The model may keep pointers to these texts, and the first stack does not come back. */
static void keep_environment(void)
{
	size_t count = 0;
	while(environ[count])
		count++;
	char **copy = kept_allocate((count + 1) * sizeof *copy);
	while(count--)
		copy[count] = kept_copy(environ[count]);
	environ = copy;
	program_invocation_name = kept_copy(*start.arguments);
	program_invocation_short_name = basename(program_invocation_name);
}

/* A static program has libc's and libgcc's among them. */
static void run_later_constructors(char **arguments, bool with_the_models)
{
	const constructor *next = start.self;
	__asm__("" : "+r"(next)); /* it is part of a longer array than the compiler knows */
	while(++next < __init_array_end)
		if(with_the_models || !rewritten_contains((const void *)*next))
			(*next)(start.count, arguments, environ);
}

static void run_program(void)
{
	char **arguments = alloca((start.count + 1) * sizeof *arguments);
	for(int i = 0; i < start.count; i++)
		arguments[i] = strdupa(start.arguments[i]);
	arguments[start.count] = NULL;
	keep_environment();
	run_later_constructors(arguments, true);
	exit(main(start.count, arguments, environ));
}

static void note_paths(void)
{
	make_absolute(start.save_path, options.save_file);
	make_absolute(start.resume_path, options.resume_file);
	const char *problem = options.save_file ? save_try_path(start.save_path) : NULL;
	if(problem)
		usage_refuse("--save: cannot write %s: %s", options.save_file, problem);
}

static char **copy_of_list(char **list)
{
	size_t count = 0;
	while(list[count++])
		continue;
	return memcpy(memory_zeroed(count, sizeof *list), list, count * sizeof *list);
}

void launch(const struct interface *interface, const constructor *self, int count, char **arguments)
{
	interrupts_start_clock();
	if(!may_save_or_resume(arguments))
		return;
	const struct settings defaults = options;
	interface->preview(count, copy_of_list(arguments));
	note_paths();
	options = defaults;
	if(!*start.save_path && !*start.resume_path)
		return;

	layout_fix(arguments);
	start.interface = interface;
	start.self = self;
	start.count = count;
	start.arguments = arguments;
	keeps_records = true;
	interrupts_keep_status_requests();
	command_start(arguments, copy_of_list(environ));
	folder_note_start();
	descriptors_note_inherited();
	surroundings_note_start();
	if(*start.resume_path) {
		run_later_constructors(arguments, false);
		save_resume_process(start.resume_path);
	}
	if(!own_stack_map(OWN_STACK_TOP))
		usage_refuse("--save: the system refuses a stack for main: %s", strerror(errno));
	own_stack_enter(run_program);
}

void launch_note_option(const char *name, const char *value)
{
	if(!keeps_records)
		command_note_option(name, value);
}

struct settings launch_settle(const struct settings *settings, bool is_resumed)
{
	if(is_resumed) {
		keep_environment();
		start.interface->configure_again();
	}
	if((settings->save_file && !*start.save_path) || (settings->resume_file && !*start.resume_path))
		usage_refuse("--save and --resume must be given when the program starts");
	surroundings_note_signals();
	struct settings settled = *settings;
	settled.save_file = *start.save_path ? start.save_path : NULL;
	return settled;
}

void launch_print_resuming_command(const struct settings *settings, uint32_t ranks)
{
	if(ranks > 1)
		fprintf(stderr, "rewarp: saved; to go on, start %u ranks of: ", ranks);
	else
		fputs("rewarp: saved; to go on: ", stderr);
	command_print(stderr, strcmp(settings->save_file, start.resume_path) ? settings->save_file : NULL,
	              start.interface->takes_options);
}
