/* The part of report.S that can be written in C. */
#include "tracking/model_image.h"
#include "tracking/traversal.h"

#include <errno.h>
#include <string.h>

REWARP_EXPORT _Thread_local struct access_watch rewarp_access;
REWARP_EXPORT _Thread_local struct traversal rewarp_traversal;
REWARP_EXPORT _Thread_local uint64_t rewarp_spill[SPILL_BYTES / sizeof(uint64_t)];

bool report_saves_avx;

__attribute__((constructor)) static void ask_processor(void)
{
	__builtin_cpu_init();
	report_saves_avx = __builtin_cpu_supports("avx");
}

/* A report from dispatch.S has the model's return address just above it. */
__attribute__((no_sanitize("address"))) static const void *origin_of(const struct report *report)
{
	if(rewritten_contains(report->return_address))
		return report->return_address;
	const char *caller = *(const char *const *)(report + 1);
	return rewritten_contains(caller) ? caller - 1 : NULL;
}

static void save(const struct report *report)
{
	undo_log_save(report->address, report->size);
	undo_log_make_room();
}

/* The model has called nothing, so it must find errno, and the registers that it has put aside, as they were. */
void report_deliver(const struct report *report)
{
	const int error = errno;
	uint64_t spill[COUNT_OF(rewarp_spill)];
	memcpy(spill, rewarp_spill, sizeof spill);
	if(report->access == ACCESS_SAVE)
		save(report);
	else if(rewarp_access.version == CODE_UNDOABLE)
		access_note(report->address, report->size, report->access);
	else
		rewarp_access.listener(report->address, report->size, report->access, origin_of(report));
	memcpy(rewarp_spill, spill, sizeof spill);
	errno = error;
}
