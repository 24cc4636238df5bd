# The random, topology and agent libraries, and the ROSS interface. rewarp-cc merges them with a model and rewrites them
# with it, so they roll back as the model's own code does.

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)

function(rewarp_add_library api)
	add_library(library-${api} STATIC ${ARGN})
	set_target_properties(library-${api} PROPERTIES
		PREFIX "" OUTPUT_NAME library ARCHIVE_OUTPUT_DIRECTORY "${REWARP_LIB_DIR}/${api}")
	target_compile_options(library-${api} PRIVATE -O2 -g -fPIE -fno-math-errno -fno-sanitize=all)
	target_include_directories(library-${api} PUBLIC
		"${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/include/${api}")
endfunction()

rewarp_add_library(classic
	random/classic.c
	topology/classic.c topology/edits.c topology/geometry.c topology/map.c topology/paths.c
	agents/dispatch.c agents/neighbours.c agents/region.c agents/travel.c agents/visits.c)
rewarp_add_library(v3 random/v3.c topology/v3.c topology/geometry.c)
rewarp_add_library(ross
	ross/distributions.c ross/events.c ross/hook.c ross/inert.c ross/keys.c ross/kps.c ross/legacy.c ross/lookups.c ross/mapping.c
	ross/options.c ross/parser.c ross/present.c ross/run.c ross/services.c ross/setup.c ross/stream.c
	ross/mpi/collectives.c ross/mpi/environment.c ross/mpi/files.c ross/mpi/messages.c ross/mpi/types.c)
target_compile_options(library-ross PRIVATE -ffp-contract=off -ftls-model=local-exec)
target_include_directories(library-ross PRIVATE "${PROJECT_SOURCE_DIR}/include")

rewarp_add_part(topology_file topology/file.c topology/text.c)
target_include_directories(topology_file PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include/classic")
target_link_libraries(topology_file PUBLIC PkgConfig::JANSSON)

# What is merged beside libstdc++.a.
add_library(library-cxx STATIC cxx/files.c cxx/insertion.c cxx/locales.c cxx/termination.c)
set_target_properties(library-cxx PROPERTIES
	PREFIX "" OUTPUT_NAME cxx ARCHIVE_OUTPUT_DIRECTORY "${REWARP_LIB_DIR}")
target_compile_options(library-cxx PRIVATE -O2 -g -fPIE -fexceptions -fno-sanitize=all)
target_include_directories(library-cxx PRIVATE "${CMAKE_CURRENT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/src")
# C's own routine for cleanups lies in libgcc_s.so, and a pointer into that would keep some systems from saving.
add_custom_command(TARGET library-cxx POST_BUILD
	COMMAND "${CMAKE_OBJCOPY}" --redefine-sym __gcc_personality_v0=__gxx_personality_v0 "$<TARGET_FILE:library-cxx>"
	VERBATIM)
