rewarp_add_test(policies
	SOURCES synthetic_lp.c cost_model_test.c mode_choice_test.c interval_search_test.c learning_test.c
	LIBRARIES control)
rewarp_add_test(heuristics SOURCES heuristics_test.c LIBRARIES control)
