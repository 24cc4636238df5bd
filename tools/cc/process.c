#include "cc/process.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* Shared with the signal handler. */
static char *temporary_folder;
static volatile sig_atomic_t running_child;

/* Signals wait until their handler knows of a new child or folder. Returns the mask to go back to. */
static sigset_t block_signals(void)
{
	sigset_t all, usual;
	sigfillset(&all);
	sigprocmask(SIG_BLOCK, &all, &usual);
	return usual;
}

static pid_t start(word_list command, const posix_spawn_file_actions_t *actions)
{
	const sigset_t usual = block_signals();
	posix_spawnattr_t attributes;
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setsigmask(&attributes, &usual);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

	pid_t child;
	APPEND(command, NULL);
	const int error = posix_spawnp(&child, command.items[0], actions, &attributes, (char **)command.items, environ);
	posix_spawnattr_destroy(&attributes);
	if(error)
		fail("cannot run %s: %s; name the compiler with --cc=COMPILER", command.items[0], strerror(error));
	running_child = child;
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return child;
}

static int wait_for(pid_t child)
{
	int status = 0;
	while(waitpid(child, &status, 0) < 0 && errno == EINTR)
		continue;
	running_child = 0;
	return status;
}

static int status_of(word_list command, const posix_spawn_file_actions_t *actions)
{
	const char *name = command.items[0];
	const int status = wait_for(start(command, actions));
	if(WIFSIGNALED(status))
		fail("%s was ended by a signal: %s", name, strsignal(WTERMSIG(status)));
	return WEXITSTATUS(status);
}

int run_for_status(word_list command)
{
	return status_of(command, NULL);
}

void run(word_list command)
{
	const int status = run_for_status(command);
	if(status)
		exit(status);
}

int run_aside(word_list command, const char *messages)
{
	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, messages, O_WRONLY | O_CREAT | O_TRUNC, 0600);
	posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
	const int status = status_of(command, &actions);
	posix_spawn_file_actions_destroy(&actions);
	return status;
}

void show_messages(const char *messages)
{
	FILE *file = fopen(messages, "re");
	if(!file)
		fail("cannot read %s: %s", messages, strerror(errno));
	char bytes[4096];
	for(size_t size; (size = fread(bytes, 1, sizeof bytes, file));)
		fwrite(bytes, 1, size, stderr);
	fclose(file);
}

bool can_run(const char *program)
{
	if(strchr(program, '/'))
		return access(program, X_OK) == 0;
	char *rest = text_of("%s", getenv("PATH") ?: "/bin:/usr/bin");
	for(const char *folder; (folder = strsep(&rest, ":"));)
		if(access(text_of("%s/%s", *folder ? folder : ".", program), X_OK) == 0)
			return true;
	return false;
}

static FILE *output_of(word_list command)
{
	const char *path = temporary_path("output");
	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
	wait_for(start(command, &actions));
	posix_spawn_file_actions_destroy(&actions);
	FILE *output = fopen(path, "re");
	if(!output)
		fail("cannot read %s: %s", path, strerror(errno));
	return output;
}

char *output_line(word_list command, const char *start)
{
	FILE *output = output_of(command);
	char *line, *rest = NULL;
	while(!rest && fscanf(output, " %m[^\n]", &line) == 1)
		rest = starts_with(line, start) ? line + strlen(start) : NULL;
	fclose(output);
	return rest;
}

/* The compiler may leave files of its own beside its output. Only system calls are used, for the signal handler. */
static void remove_temporary_folder(void)
{
	_Alignas(struct dirent64) char entries[4096];
	const int folder = open(temporary_folder, O_RDONLY | O_DIRECTORY);
	for(ssize_t size; (size = syscall(SYS_getdents64, folder, entries, sizeof entries)) > 0;) {
		for(ssize_t offset = 0; offset < size;) {
			const struct dirent64 *entry = (const struct dirent64 *)(entries + offset);
			unlinkat(folder, entry->d_name, 0);
			offset += entry->d_reclen;
		}
	}
	close(folder);
	rmdir(temporary_folder);
}

static void stop(int signal_number)
{
	if(running_child) {
		kill(running_child, signal_number);
		waitpid(running_child, NULL, 0);
	}
	remove_temporary_folder();
	raise(signal_number);
}

static void create_temporary_folder(void)
{
	static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM};
	const char *parent = getenv("TMPDIR");
	if(!parent || !*parent)
		parent = "/tmp";
	const sigset_t usual = block_signals();
	temporary_folder = mkdtemp(text_of("%s/rewarp-cc.XXXXXX", parent));
	if(!temporary_folder)
		fail("cannot create a temporary folder in %s: %s", parent, strerror(errno));
	atexit(remove_temporary_folder);

	for(size_t i = 0; i < COUNT_OF(signals); i++) {
		struct sigaction previous;
		if(sigaction(signals[i], NULL, &previous) == 0 && previous.sa_handler != SIG_IGN)
			sigaction(signals[i], &(struct sigaction){.sa_handler = stop, .sa_flags = SA_RESETHAND}, NULL);
	}
	sigprocmask(SIG_SETMASK, &usual, NULL);
}

const char *temporary_path(const char *name)
{
	if(!temporary_folder)
		create_temporary_folder();
	return text_of("%s/%s", temporary_folder, name);
}
