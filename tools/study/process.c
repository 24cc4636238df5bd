#include "study/process.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static const struct timespec tick_period = {.tv_nsec = 200000000};
static const double grace_seconds = 3; /* for a launcher to end its ranks */

static double now(void)
{
	struct timespec time;
	clock_gettime(CLOCK_MONOTONIC, &time);
	return time.tv_sec + time.tv_nsec * 1e-9;
}

/* Returns 0 or an errno. */
static int spawn(const struct process *process, const sigset_t *mask, pid_t *child)
{
	posix_spawn_file_actions_t files;
	posix_spawn_file_actions_init(&files);
	if(process->input)
		posix_spawn_file_actions_adddup2(&files, fileno(process->input), STDIN_FILENO);
	else
		posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
	posix_spawn_file_actions_adddup2(&files, fileno(process->output), STDOUT_FILENO);
	posix_spawn_file_actions_adddup2(&files, fileno(process->errors), STDERR_FILENO);

	posix_spawnattr_t attributes;
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
	posix_spawnattr_setsigmask(&attributes, mask);

	const int error = posix_spawnp(child, process->words[0], &files, &attributes, (char *const *)process->words,
	                               (char *const *)process->environment);
	posix_spawnattr_destroy(&attributes);
	posix_spawn_file_actions_destroy(&files);
	return error;
}

/* The child is not reaped, so its number cannot pass to another process group. */
static bool has_ended(pid_t child)
{
	siginfo_t information = {0};
	return waitid(P_PID, child, &information, WEXITED | WNOHANG | WNOWAIT) || information.si_pid;
}

static struct process_end watch(const struct process *process, pid_t child, const sigset_t *awaited)
{
	const double start = now();
	for(;;) {
		const int signal = sigtimedwait(awaited, NULL, &tick_period);
		const double seconds = now() - start;
		if(signal > 0 && signal != SIGCHLD)
			return (struct process_end){INTERRUPTED, signal, seconds};
		if(has_ended(child))
			return (struct process_end){EXITED, 0, seconds};
		if(process->timeout > 0 && seconds >= process->timeout)
			return (struct process_end){TIMED_OUT, 0, seconds};
		if(process->tick)
			process->tick(process->context, seconds);
	}
}

/* Returns the wait status. */
static int end_group(pid_t child)
{
	if(!has_ended(child))
		kill(-child, SIGTERM);
	for(const double deadline = now() + grace_seconds; !has_ended(child) && now() < deadline;)
		nanosleep(&tick_period, NULL);
	kill(-child, SIGKILL);
	int status = 0;
	waitpid(child, &status, 0);
	return status;
}

/* A signal that is ignored, as SIGHUP is under nohup, stays ignored. */
static sigset_t awaited_signals(void)
{
	sigset_t awaited;
	sigemptyset(&awaited);
	for(const int *number = (const int[]){SIGINT, SIGTERM, SIGHUP, 0}; *number; number++) {
		struct sigaction action;
		if(!sigaction(*number, NULL, &action) && action.sa_handler != SIG_IGN)
			sigaddset(&awaited, *number);
	}
	signal(SIGCHLD, SIG_DFL);
	sigaddset(&awaited, SIGCHLD);
	return awaited;
}

struct process_end process_run(const struct process *process)
{
	const sigset_t awaited = awaited_signals();
	sigset_t usual;
	sigprocmask(SIG_BLOCK, &awaited, &usual);

	pid_t child;
	struct process_end end = {NOT_STARTED, spawn(process, &usual, &child), 0};
	if(!end.code) {
		end = watch(process, child, &awaited);
		const int status = end_group(child);
		if(end.how == EXITED) {
			end.how = WIFSIGNALED(status) ? KILLED : EXITED;
			end.code = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
		}
	}
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return end;
}
