# The run-time half of the rewriter.
rewarp_add_part(rewritten dispatch.S formats.c report.S report_deliver.c rewritten.c save_quickly.c
	writers_formats.c writers_guarded.c writers_memory.c writers_numbers.c writers_system.c writers_undoable.c
	writers_locales.c writers_unwinding.c)
# gcc 8 cannot compile the inline atof of <stdlib.h> with general registers only, and __NO_INLINE__ hides it.
set_source_files_properties(save_quickly.c PROPERTIES
	COMPILE_OPTIONS "-O2;-mgeneral-regs-only;-D__NO_INLINE__;-fno-sanitize=all")
