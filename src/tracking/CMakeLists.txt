option(REWARP_LIBSIGSEGV "Catch the mprotect tracker's faults with libsigsegv, which is under the GPL" ON)

if(REWARP_LIBSIGSEGV)
	find_library(SIGSEGV_LIBRARY sigsegv REQUIRED)
	set(relay relay_libsigsegv.c)
else()
	set(relay relay_direct.c)
endif()
rewarp_add_part(tracking addresses.c assembler.c guard.c guard_mprotect.c hidden.c mappings.c operands.c oracle.c patches.c ranges.c
	shared.c shared_heap.c stub_ask.S stubs.c tracker.c userfaultfd.c ${relay})
include(rewritten.cmake OPTIONAL)
