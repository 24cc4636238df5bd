find_library(ZYDIS_LIBRARY Zydis REQUIRED)

# The rewriter's run-time half around a main that compares the versions of a program.
get_target_property(rewritten_sources rewritten SOURCES)
list(TRANSFORM rewritten_sources PREPEND "${PROJECT_SOURCE_DIR}/src/tracking/")
set(alloc_sources allowance.c cards.c heap.c memory.c owners.c poison.c pool.c region.c undo_log.c)
list(TRANSFORM alloc_sources PREPEND "${PROJECT_SOURCE_DIR}/src/alloc/")
rewarp_add_part(rewriter-harness harness.c rewinder.c witness.c ${alloc_sources} ${rewritten_sources})
set_source_files_properties("${PROJECT_SOURCE_DIR}/src/tracking/save_quickly.c" PROPERTIES
	COMPILE_OPTIONS "-mgeneral-regs-only;-D__NO_INLINE__")
target_include_directories(rewriter-harness PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_compile_options(rewriter-harness PRIVATE -fno-sanitize=all) # several compilers link it
set(harness "${CMAKE_CURRENT_BINARY_DIR}/harness.o")
add_custom_command(OUTPUT "${harness}"
	COMMAND "${CMAKE_LINKER}" -r -o "${harness}" "$<TARGET_OBJECTS:rewriter-harness>"
	COMMAND "${CMAKE_OBJCOPY}" --localize-hidden "${harness}"
	DEPENDS rewriter-harness "$<TARGET_OBJECTS:rewriter-harness>"
	COMMAND_EXPAND_LISTS VERBATIM)
add_custom_target(rewriter-harness-object ALL DEPENDS "${harness}")

get_target_property(rewriter_sources rewriter SOURCES)
list(TRANSFORM rewriter_sources PREPEND "${PROJECT_SOURCE_DIR}/tools/")
add_executable(rewrite-damaged rewrite_damaged.c ${rewriter_sources})
target_include_directories(rewrite-damaged PRIVATE
	"${PROJECT_SOURCE_DIR}/src" "${PROJECT_SOURCE_DIR}/tests" "${PROJECT_SOURCE_DIR}/tools")
target_compile_options(rewrite-damaged PRIVATE -O1 -fno-sanitize=thread -fsanitize=address)
target_link_options(rewrite-damaged PRIVATE -fno-sanitize=thread -fsanitize=address)
target_link_libraries(rewrite-damaged PRIVATE PkgConfig::REWRITER_LIBRARIES ${CMAKE_DL_LIBS})

rewarp_add_test(rewriter-decoding SOURCES test_decoding.c judge.c workshop.c
	LIBRARIES test-support rewriter "${ZYDIS_LIBRARY}")
rewarp_add_test(rewriter-generated SOURCES test_generated.c generator.c workshop.c LIBRARIES test-support rewriter)
rewarp_add_test(rewriter-programs SOURCES test_programs.c workshop.c LIBRARIES test-support rewriter)
list(JOIN REWRITER_LIBRARIES_CFLAGS " " capstone_flags)
target_compile_definitions(test-rewriter-programs PRIVATE CAPSTONE_FLAGS="${capstone_flags}")
rewarp_add_test(rewriter-wrapper SOURCES test_wrapper.c workshop.c LIBRARIES test-support rewriter)
rewarp_add_test(rewriter-damaged SOURCES test_damaged.c generator.c workshop.c LIBRARIES test-support rewriter)

# The tests compile these themselves. The target is never built: it tells clang-tidy their flags.
add_library(rewriter-programs OBJECT EXCLUDE_FROM_ALL
	programs/as_model.c programs/checks.c programs/introspection.c programs/libc_writers.c programs/own_pages.c)
target_include_directories(rewriter-programs PRIVATE "${PROJECT_SOURCE_DIR}/include/classic")
