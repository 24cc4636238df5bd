/* Runs a program in a process group of its own, and waits for it.
 *
 * Nothing that the program started outlives the call. While it runs, SIGINT, SIGTERM and SIGHUP end it instead of
 * the caller, who learns of them from the result.
 */
#pragma once

#include <stdio.h>

struct process {
	const char *const *words, *const *environment; /* each ends with NULL */
	FILE *input, *output, *errors;                 /* no input is an empty one */
	double timeout;                                /* in seconds; 0 for none */
	void (*tick)(void *context, double seconds);   /* optional; called a few times a second */
	void *context;
};

struct process_end {
	enum { NOT_STARTED, EXITED, KILLED, TIMED_OUT, INTERRUPTED } how;
	int code; /* the errno, the exit status, or the signal that killed the program or interrupted the caller */
	double seconds;
};

struct process_end process_run(const struct process *process);
