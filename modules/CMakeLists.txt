include(libraries.cmake)

rewarp_add_part(libc
	libc/adoption.c libc/allocation.c libc/chance.c libc/dates.c libc/gate.S libc/handing.c libc/leaving.c
	libc/lending.c libc/loaded.c libc/loading.c libc/locks.c libc/mappings.c libc/memory_streams.c libc/observed.c libc/printing.c
	libc/scanning.c libc/searching.c libc/stand_ins.c libc/cxx_runtime.c libc/translations.c ../src/tracking/allowed.c)
target_sources(libc PRIVATE libc/mirrored.c libc/mirrored_formats.c)
rewarp_add_part(allocation_family libc/allocation_family.c)
rewarp_add_part(classic classic/interface.c classic/rehearsal.c)
rewarp_add_part(v3 v3/interface.c)
rewarp_add_part(ross ross/interface.c ross/kept_pointers.c)
rewarp_add_part(state_library state/allocation.c state/interface.c state/start.c)
foreach(part IN ITEMS libc allocation_family classic v3 ross state_library)
	target_include_directories(${part} PRIVATE . "${PROJECT_SOURCE_DIR}/include")
endforeach()
target_include_directories(v3 PRIVATE "${PROJECT_SOURCE_DIR}/include/v3")
target_include_directories(ross PRIVATE "${PROJECT_SOURCE_DIR}/include/ross")
target_include_directories(state_library PRIVATE "${PROJECT_SOURCE_DIR}/include/state")

set(state_manager alloc tracking rewritten control logger allocation_family)
set(engine ${state_manager} kernel libc)
rewarp_add_runtime(classic ${engine} classic topology_file)
rewarp_add_runtime(v3 ${engine} v3)
rewarp_add_runtime(ross ${engine} ross)
rewarp_add_runtime(state ${state_manager} state_library)

set(link_flags -ljansson -ldl -lrt)
if(REWARP_LIBSIGSEGV)
	list(APPEND link_flags -lsigsegv)
endif()
if(REWARP_SANITIZE)
	list(APPEND link_flags -fsanitize=${REWARP_SANITIZE})
endif()
list(JOIN link_flags "\n" link_flags)
file(GENERATE OUTPUT "${REWARP_LIB_DIR}/link-flags" CONTENT "${link_flags}\n")

# ThreadSanitizer makes libc allocate in a new thread before that thread may run instrumented code.
set_source_files_properties(libc/lending.c PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
