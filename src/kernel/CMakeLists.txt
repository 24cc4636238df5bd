option(REWARP_MPI "Run across machines with Open MPI, if it is installed" ON)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
if(REWARP_MPI)
	pkg_check_modules(OPEN_MPI ompi-c)
endif()

# The state library drives logs with the kernel's own code, and needs no more of it.
set(logger logs/logger.c report/stopwatch.c)
rewarp_add_part(logger ${logger})

set(mpi transport/mpi_library.c transport/transport_mpi.c)
set(no_mpi transport/transport_no_mpi.c)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.c *.S)
list(REMOVE_ITEM sources ${logger} ${mpi} ${no_mpi})
rewarp_add_part(kernel ${sources})
set_source_files_properties(model/check/trial.c PROPERTIES COMPILE_OPTIONS "-mgeneral-regs-only;-fno-sanitize=all")
target_include_directories(kernel PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(kernel PUBLIC PkgConfig::JANSSON)

if(REWARP_MPI AND OPEN_MPI_FOUND)
	target_sources(kernel PRIVATE ${mpi})
	target_include_directories(kernel SYSTEM PRIVATE ${OPEN_MPI_INCLUDE_DIRS})
	# Every Open MPI from 3.0 to 5.0 has this name.
	target_compile_definitions(kernel PRIVATE REWARP_MPI_LIBRARY="libmpi.so.40")
else()
	target_sources(kernel PRIVATE ${no_mpi})
endif()
