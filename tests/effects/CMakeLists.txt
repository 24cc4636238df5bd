pkg_check_modules(GLIB REQUIRED glib-2.0)

rewarp_add_test(effects-calls SOURCES calls_test.c LIBRARIES test-support)
rewarp_add_test(effects-libraries SOURCES libraries_test.c LIBRARIES test-support)
rewarp_add_test(effects-exports SOURCES exports_test.c "${PROJECT_SOURCE_DIR}/src/tracking/allowed.c"
	LIBRARIES test-support)

rewarp_add_model(calls DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}" SOURCES models/ring.c models/calls.c)
add_executable(libc-prober prober.c)
target_compile_options(libc-prober PRIVATE -fPIE -fno-sanitize=all)
target_link_options(libc-prober PRIVATE -pie -fno-sanitize=all)
target_link_libraries(libc-prober PRIVATE ${CMAKE_DL_LIBS})

# The tests compile these themselves. The target is never built: it tells clang-tidy their flags.
add_library(effects-models OBJECT EXCLUDE_FROM_ALL models/containers.cc models/glib.c models/gsl.c models/guarded.c
	models/jansson.c models/locate.c models/openmp.c models/own_library.c models/own_library_user.c models/zlib.c)
target_include_directories(effects-models PRIVATE "${PROJECT_SOURCE_DIR}/include" "${PROJECT_SOURCE_DIR}/include/classic")
target_include_directories(effects-models SYSTEM PRIVATE ${GLIB_INCLUDE_DIRS})
target_compile_options(effects-models PRIVATE -fopenmp)
