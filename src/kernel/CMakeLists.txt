option(REWARP_MPI "Run across machines with MPI, if it is installed" ON)
set(REWARP_MPI_PACKAGE "" CACHE STRING "The MPI to build for, as pkg-config names it: ompi-c or mpich")

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
if(REWARP_MPI AND REWARP_MPI_PACKAGE)
	pkg_check_modules(CHOSEN_MPI REQUIRED ${REWARP_MPI_PACKAGE})
elseif(REWARP_MPI)
	pkg_search_module(CHOSEN_MPI ompi-c mpich)
endif()

# The state library drives logs with the kernel's own code, and needs no more of it.
set(logger logs/logger.c report/stopwatch.c)
rewarp_add_part(logger ${logger})

set(mpi transport/mpi_library.c transport/transport_mpi.c)
set(no_mpi transport/transport_no_mpi.c)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.c *.S)
list(REMOVE_ITEM sources ${logger} ${mpi} ${no_mpi})
rewarp_add_part(kernel ${sources})
set_source_files_properties(model/check/trial.c sharing/claims.c sharing/holding.c sharing/listener.c
	sharing/mirror.c sharing/traversals.c PROPERTIES
	COMPILE_OPTIONS "-mgeneral-regs-only;-O2;-D__NO_INLINE__;-fno-sanitize=all")
target_include_directories(kernel PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(kernel PUBLIC PkgConfig::JANSSON)

if(REWARP_MPI AND CHOSEN_MPI_FOUND)
	target_sources(kernel PRIVATE ${mpi})
	target_include_directories(kernel SYSTEM PRIVATE ${CHOSEN_MPI_INCLUDE_DIRS})
else()
	target_sources(kernel PRIVATE ${no_mpi})
endif()

# ThreadSanitizer makes libc allocate in a new thread before that thread may run instrumented code.
set_source_files_properties(saving/libc_blocks.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
