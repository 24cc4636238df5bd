# The run-time half of the rewriter.
rewarp_add_part(rewritten dispatch.S formats.c report.S report_deliver.c rewritten.c
	writers_formats.c writers_guarded.c writers_memory.c writers_numbers.c writers_system.c)
