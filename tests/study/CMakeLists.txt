add_executable(fake-model fake_model.c)
target_link_libraries(fake-model PRIVATE PkgConfig::STUDY_LIBRARIES m)

rewarp_add_test(study SOURCES driver.c figures_test.c record_test.c speedup_test.c study_test.c summary_test.c
	LIBRARIES test-support study)
target_compile_definitions(test-study PRIVATE FAKE_MODEL="$<TARGET_FILE:fake-model>")
add_dependencies(test-study fake-model rewarp)

rewarp_add_test(study-papers SOURCES driver.c papers_test.c LIBRARIES test-support study)
target_compile_definitions(test-study-papers PRIVATE FAKE_MODEL="$<TARGET_FILE:fake-model>")
add_dependencies(test-study-papers fake-model rewarp)
