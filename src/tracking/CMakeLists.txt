option(REWARP_LIBSIGSEGV "Catch the mprotect tracker's faults with libsigsegv, which is under the GPL" ON)

if(REWARP_LIBSIGSEGV)
	find_library(SIGSEGV_LIBRARY sigsegv REQUIRED)
	set(relay relay_libsigsegv.c)
else()
	set(relay relay_direct.c)
endif()
rewarp_add_part(tracking addresses.c guard.c guard_mprotect.c mappings.c oracle.c ranges.c shared.c shared_heap.c
	tracker.c userfaultfd.c ${relay})
include(rewritten.cmake OPTIONAL)
