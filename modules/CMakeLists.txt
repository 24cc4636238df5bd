include(libraries.cmake)

rewarp_add_part(libc libc/allocation.c libc/chance.c libc/irrevocable.S libc/leaving.c libc/printing.c)
rewarp_add_part(classic classic/interface.c)
rewarp_add_part(v3 v3/interface.c)
foreach(part IN ITEMS libc classic v3)
	target_include_directories(${part} PRIVATE . "${PROJECT_SOURCE_DIR}/include")
endforeach()
target_include_directories(v3 PRIVATE "${PROJECT_SOURCE_DIR}/include/v3")

set(engine alloc tracking rewritten control kernel libc)
rewarp_add_runtime(classic ${engine} classic topology_file)
rewarp_add_runtime(v3 ${engine} v3)

set(link_flags -ljansson -ldl)
if(REWARP_LIBSIGSEGV)
	list(APPEND link_flags -lsigsegv)
endif()
list(JOIN link_flags "\n" link_flags)
file(GENERATE OUTPUT "${REWARP_LIB_DIR}/link-flags" CONTENT "${link_flags}\n")

add_subdirectory(models)
