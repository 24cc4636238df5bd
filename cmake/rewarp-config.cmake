# What find_package(rewarp) reads: it provides the program rewarp::cc and the function rewarp_add_model.

# The real path, because /lib may be a link to /usr/lib.
get_filename_component(rewarp_PREFIX "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
get_filename_component(rewarp_PREFIX "${rewarp_PREFIX}/../../.." ABSOLUTE)
set_property(GLOBAL PROPERTY REWARP_ROOT "${rewarp_PREFIX}")

if(NOT TARGET rewarp::cc)
	add_executable(rewarp::cc IMPORTED GLOBAL)
	set_target_properties(rewarp::cc PROPERTIES IMPORTED_LOCATION "${rewarp_PREFIX}/bin/rewarp-cc")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/rewarp-model.cmake")
