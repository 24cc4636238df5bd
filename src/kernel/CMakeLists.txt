option(REWARP_MPI "Run across machines with Open MPI, if it is installed" ON)

pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
if(REWARP_MPI)
	pkg_check_modules(OPEN_MPI ompi-c)
endif()

rewarp_add_part(kernel
	batch.c calendar.c check.c event.c fossils.c gate.c gathering.c gvt.c handler.c journal.c logging.c machine.c meeting.c
	network.c option_values.c options.c output.c placement.c post.c review.c rollback.c run.c running.c send.c
	sequential.c shared_files.c signals.c speculate.c spill.c statistics.c stock.c sync.c timeline.c transport_threads.c
	validation.c visits.c whole_file.c worker.c)
target_include_directories(kernel PRIVATE "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(kernel PUBLIC PkgConfig::JANSSON)

if(REWARP_MPI AND OPEN_MPI_FOUND)
	target_sources(kernel PRIVATE mpi_library.c transport_mpi.c)
	target_include_directories(kernel SYSTEM PRIVATE ${OPEN_MPI_INCLUDE_DIRS})
	# Every Open MPI from 3.0 to 5.0 has this name.
	target_compile_definitions(kernel PRIVATE REWARP_MPI_LIBRARY="libmpi.so.40")
else()
	target_sources(kernel PRIVATE transport_no_mpi.c)
endif()
