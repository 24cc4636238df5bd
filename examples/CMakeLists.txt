file(GLOB models CONFIGURE_DEPENDS RELATIVE "${CMAKE_CURRENT_SOURCE_DIR}" *.c)
list(REMOVE_ITEM models state_loop.c)
foreach(source IN LISTS models)
	get_filename_component(name "${source}" NAME_WE)
	rewarp_add_model(${name} SOURCES "${source}")
endforeach()

rewarp_add_model(state_loop API state SOURCES state_loop.c)
