rewarp_add_test(classic-libraries
	SOURCES fake_kernel.c laws.c classic.c classic_random.c classic_topology.c classic_paths.c topology_file.c agents.c
	LIBRARIES library-classic topology_file)
rewarp_add_test(v3-libraries SOURCES fake_kernel.c laws.c v3_random.c v3_topology.c LIBRARIES library-v3)
