set(here "${CMAKE_CURRENT_BINARY_DIR}")
set(workloads "${PROJECT_SOURCE_DIR}/tools/workloads")

foreach(model IN ITEMS order failures state saving)
	rewarp_add_model(${model} DIRECTORY "${here}" SOURCES models/${model}.c models/scenario.c)
endforeach()
rewarp_add_model(sharing API v3 DIRECTORY "${here}" SOURCES models/sharing.c)
target_compile_options(objects-sharing PRIVATE -frounding-math)
rewarp_add_model(replications API v3 DIRECTORY "${here}" SOURCES models/replications.c)
rewarp_add_model(v3-ends API v3 DIRECTORY "${here}" SOURCES models/v3_ends.c)
rewarp_add_model(job API v3 DIRECTORY "${here}" SOURCES models/job.c)
rewarp_add_model(talker DIRECTORY "${here}" SOURCES models/talker.c)
add_library(mock-system SHARED models/mock_system.c)
target_compile_options(mock-system PRIVATE -fno-sanitize=all -U_FORTIFY_SOURCE)

set(chaos models/chaos.c models/chaos_commons.c models/chaos_customs.c models/chaos_files.c models/chaos_pointers.c)
add_library(chaos-library SHARED models/chaos_library.c)
set_target_properties(chaos-library PROPERTIES C_VISIBILITY_PRESET default)
target_compile_options(chaos-library PRIVATE -fno-sanitize=all)
foreach(api IN ITEMS classic v3)
	rewarp_add_model(chaos-${api} API ${api} DIRECTORY "${here}" SOURCES ${chaos} models/chaos_${api}.c
		LINK_OPTIONS "$<TARGET_FILE:chaos-library>" "-Wl,-rpath,${here}")
endforeach()
add_executable(chaos-reference ${chaos} models/chaos_reference.c)
target_link_libraries(chaos-reference PRIVATE chaos-library m)

foreach(workload IN ITEMS hold ledger grid spikes queues herds tallies)
	set(engine models/heap_engine.c)
	if(workload MATCHES "hold|ledger")
		set(engine "${workloads}/floor/floor.c")
	endif()
	rewarp_add_model(${workload} API v3 DIRECTORY "${here}" SOURCES "${workloads}/${workload}.c")
	add_executable(${workload}-floor "${workloads}/${workload}.c" "${engine}")
	target_include_directories(${workload}-floor PRIVATE "${workloads}/floor")
	target_compile_options(${workload}-floor PRIVATE -w)
	target_link_libraries(${workload}-floor PRIVATE m)
endforeach()

# The tests link the bait themselves, with flags that deceive the rewriter.
add_library(outsider SHARED models/outsider.c)
add_library(oracle-bait STATIC models/oracle_bait.c)
target_include_directories(oracle-bait PRIVATE "${PROJECT_SOURCE_DIR}/include/classic")
target_compile_options(oracle-bait PRIVATE -fPIE -fno-sanitize=all)

# The tests build these themselves. They are compiled here so that the linters see them.
add_library(forms OBJECT models/forms.c models/forms_loops.c models/forms_main.c)
target_include_directories(forms PRIVATE "${PROJECT_SOURCE_DIR}/include/v3")

add_executable(forbid models/forbid.c)

set(parts events/bucket_width.c events/buckets.c events/calendar.c events/due.c events/event.c events/radix_sort.c events/spill.c
	transport/network.c)
list(TRANSFORM parts PREPEND "${PROJECT_SOURCE_DIR}/src/kernel/")
rewarp_add_test(queue-and-gvt SOURCES calendar_test.c network_test.c tuning_test.c ${parts} LIBRARIES alloc control)
foreach(suite IN ITEMS workloads order failures state sharing tracking options ranks chaos emulation statistics readme
		saving launchers limits forms)
	rewarp_add_test(kernel-${suite} SOURCES ${suite}_test.c LIBRARIES test-support)
	target_compile_definitions(test-kernel-${suite} PRIVATE HERE="${here}")
endforeach()

target_compile_definitions(test-kernel-forms PRIVATE PROJECT="${PROJECT_SOURCE_DIR}")
foreach(source IN ITEMS counters results statistics treatments whole_file)
	target_sources(test-kernel-statistics PRIVATE "${PROJECT_SOURCE_DIR}/src/kernel/report/${source}.c")
endforeach()
target_sources(test-kernel-statistics PRIVATE "${PROJECT_SOURCE_DIR}/src/alloc/allowance.c"
	"${PROJECT_SOURCE_DIR}/src/alloc/memory.c")
target_sources(test-kernel-saving PRIVATE "${PROJECT_SOURCE_DIR}/src/kernel/saving/checksum.c")
