/* The ways in which a model ends its process. In a handler they take effect only if the event commits. */
#include "kernel/model/handler.h"
#include "kernel/running.h"

#include <unistd.h>

/* <assert.h> hides it under NDEBUG. */
REWARP_EXPORT _Noreturn void __assert_fail(const char *, const char *, unsigned, const char *); // NOLINT

/* The child of a fork in an event ends only itself. */
static void leave_handler(int status)
{
	running.incident.status = status;
	if(running.lp && getpid() == running.caller->process)
		handler_escape(INCIDENT_EXIT);
}

REWARP_EXPORT _Noreturn void rewarp_libc_exit(int status)
{
	leave_handler(status);
	exit(status);
}

REWARP_EXPORT _Noreturn void rewarp_libc_quick_exit(int status)
{
	leave_handler(status);
	quick_exit(status);
}

REWARP_EXPORT _Noreturn void rewarp_libc__exit(int status)
{
	leave_handler(status);
	_exit(status);
}

REWARP_EXPORT _Noreturn void rewarp_libc__Exit(int status)
{
	rewarp_libc__exit(status);
}

REWARP_EXPORT _Noreturn void rewarp_libc_abort(void)
{
	if(running.lp)
		rewarp_lp_fail("called abort");
	abort();
}

REWARP_EXPORT _Noreturn void rewarp_libc___assert_fail(const char *claim, const char *file, unsigned line,
                                                       const char *function)
{
	if(running.lp)
		rewarp_lp_fail("failed the assertion `%s` in %s, at %s:%u", claim, function, file, line);
	__assert_fail(claim, file, line, function);
}

REWARP_EXPORT _Noreturn void rewarp_libc___stack_chk_fail(void)
{
	rewarp_lp_fail("overran a buffer on its stack");
}
