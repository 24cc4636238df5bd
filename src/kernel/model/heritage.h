/* What the model has set up in the thread that starts a run, and a new thread would lack: its thread-local variables,
 * and the thread's locale. */
#pragma once

#include <locale.h>

struct heritage {
	char *thread_pointer;
	locale_t locale;
};

struct heritage heritage_of_this_thread(void);

/* The first thread must run no code of the model meanwhile. */
void heritage_take_up(const struct heritage *heritage);
