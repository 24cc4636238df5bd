#include "cxx/libstdcxx.h"
#include "libc/cxx_runtime.h"

OVERRIDE(void, terminate_with, (void (*handler)(void)), "_ZN10__cxxabiv111__terminateEPFvvE");

void terminate_with(void (*handler)(void))
{
	rewarp_cxx_before_terminating();
	original_terminate_with(handler);
}
