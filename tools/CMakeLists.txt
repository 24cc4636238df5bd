pkg_check_modules(REWRITER_LIBRARIES REQUIRED IMPORTED_TARGET GLOBAL capstone libelf)

add_library(rewriter STATIC
	rewriter/clone.c rewriter/data.c rewriter/emitter.c rewriter/encoding.c rewriter/flow.c rewriter/frames.c
	rewriter/gates.c rewriter/guards.c rewriter/image.c rewriter/imports.c rewriter/instruction.c
	rewriter/instrument.c rewriter/liveness.c rewriter/loops.c rewriter/marks.c rewriter/notes.c rewriter/object.c
	rewriter/object_write.c rewriter/probes.c rewriter/program.c rewriter/report.c rewriter/rewriter.c
	rewriter/saves.c rewriter/self_test.c rewriter/semantics.c rewriter/support.c rewriter/undoable.c
	rewriter/counting.c rewriter/traversals.c rewriter/watch.c ../src/tracking/allowed.c ../src/tracking/operands.c)
target_sources(rewriter PRIVATE rewriter/demangle.c rewriter/handlers.c rewriter/overrides.c)
target_sources(rewriter PRIVATE rewriter/needs.c rewriter/operation.c rewriter/signatures.c rewriter/sites.c)
target_sources(rewriter PRIVATE rewriter/stacks.c rewriter/sums.c rewriter/taint.c)
target_include_directories(rewriter PUBLIC "${PROJECT_SOURCE_DIR}/tools" "${PROJECT_SOURCE_DIR}/src")
target_link_libraries(rewriter PUBLIC PkgConfig::REWRITER_LIBRARIES ${CMAKE_DL_LIBS})

# A decoder that fails its self-test stops the build.
add_executable(decoder-self-test rewriter/self_test_main.c)
target_link_libraries(decoder-self-test PRIVATE rewriter)
add_custom_command(OUTPUT decoder-passed
	COMMAND decoder-self-test COMMAND "${CMAKE_COMMAND}" -E touch decoder-passed DEPENDS decoder-self-test VERBATIM)
add_custom_target(sound-decoder DEPENDS decoder-passed)

add_executable(rewarp-cc
	cc/arguments.c cc/compile.c cc/cxx_library.c cc/interfaces.c cc/link.c cc/main.c cc/model.c cc/process.c
	cc/symbols.c cc/system.c cc/words.c)
add_executable(rewarp::cc ALIAS rewarp-cc)
target_compile_definitions(rewarp-cc PRIVATE DEFAULT_COMPILER="${CMAKE_C_COMPILER}")
target_link_libraries(rewarp-cc PRIVATE rewriter)
add_dependencies(rewarp-cc sound-decoder)
add_custom_command(TARGET rewarp-cc POST_BUILD
	COMMAND "${CMAKE_COMMAND}" -E create_symlink rewarp-cc "${REWARP_BIN_DIR}/rootsim-cc"
	COMMAND "${CMAKE_COMMAND}" -E create_symlink rewarp-cc "${REWARP_BIN_DIR}/rewarp-c++" VERBATIM)

add_executable(rewarp rewarp/inspect.c rewarp/main.c)
add_subdirectory(study)
target_link_libraries(rewarp PRIVATE rewriter study)

# tools/bench links it with a model. It is compiled here so that the linters see it.
add_library(critical-path OBJECT critical_path.c)
target_include_directories(critical-path PRIVATE "${PROJECT_SOURCE_DIR}/include/classic")

set_target_properties(rewarp-cc rewarp PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${REWARP_BIN_DIR}")

# For link-time optimisation, CMake looks for the archiver under the prefix of the compiler's name.
foreach(tool IN ITEMS gcc-ar gcc-ranlib)
	file(WRITE "${CMAKE_CURRENT_BINARY_DIR}/rewarp-${tool}" "#!/bin/sh\nexec ${tool} \"$@\"\n")
	file(COPY "${CMAKE_CURRENT_BINARY_DIR}/rewarp-${tool}" DESTINATION "${REWARP_BIN_DIR}"
		FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
endforeach()
