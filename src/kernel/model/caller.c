#include "kernel/model/caller.h"

#include "alloc/memory.h"
#include "tracking/access.h"

#include <unistd.h>

enum { READABLE_SLACK = 64 << 10 }; /* models do read past the end of a payload */

static void map_payload(struct caller *caller, size_t capacity)
{
	caller->payload_capacity = round_up(capacity, PAGE_BYTES);
	caller->payload_end = (char *)memory_map(caller->payload_capacity + READABLE_SLACK) + caller->payload_capacity;
}

void caller_start(struct caller *caller)
{
	caller->process = getpid();
	map_payload(caller, CACHE_LINE);
}

void caller_destroy(struct caller *caller)
{
	memory_unmap(caller->payload_end - caller->payload_capacity, caller->payload_capacity + READABLE_SLACK);
}

void caller_resume(struct caller *caller, bool watches)
{
	const struct sharing *sharing = caller->sharing;
	caller->address_pattern = addresses_pattern();
	caller->searches_payloads = sharing->is_exact && !sharing->has_leaked;
	caller->guards = watches && sharing->has_leaked;
	rewarp_access.version = caller->guards ? CODE_GUARDED : CODE_PLAIN;
	caller_set_fp_control(caller, sharing->fp_control);
}

void caller_set_fp_control(struct caller *caller, struct fp_control control)
{
	const struct fp_control quiet = fp_without_traps(control);
	caller->fp_control = control;
	caller->minds_fp = !fp_equal(control, quiet) || (caller->sharing->is_exact && rewritten_sets_fp_control());
	caller->needs_care = caller->guards || caller->mirrors || caller->minds_fp;
	caller->rounds_to_nearest = control.sse == _MM_MASK_MASK;
	fp_write(quiet);
}

void caller_share_fp_control(struct caller *caller)
{
	struct sharing *sharing = caller->sharing;
	const struct fp_control control = caller->minds_fp ? caller->fp_control : fp_read();
	sharing->was_written |= !fp_equal(control, sharing->fp_control);
	sharing->fp_control = control;
	caller_set_fp_control(caller, control);
}

void caller_grow_payload(struct caller *caller, size_t size)
{
	caller_destroy(caller);
	map_payload(caller, 2 * size);
}
