file(GLOB sources CONFIGURE_DEPENDS *.c policies/*.c heuristics/*.c)
if(sources)
	rewarp_add_part(control ${sources})
endif()
