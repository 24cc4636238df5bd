/* The grants of mirror.h. Stubs call it between any two instructions, so it keeps to general registers. */
#include "kernel/sharing/mirror.h"

#include "kernel/model/handler.h"
#include "tracking/model_image.h"

enum { LARGEST_GRANT = PAGE_BYTES / 2 };

_Thread_local struct mirror *bound_mirror;

void mirror_refuse(enum reach reach, const void *address, const struct patch *patch)
{
	const void *instruction = patch ? rewarp_model_image.code + patch->site->offsets[0] : NULL;
	__asm__ volatile("emms"); /* the model may have left values on the x87 stack */
	handler_reach((struct reason){reach, address, NULL, instruction});
	__builtin_trap();
}

void mirror_refuse_loop(const char *address)
{
	const struct site *site = traversals_last(&bound_mirror->traversals)->patch->site;
	mirror_note_lesson(bound_mirror, (struct lesson){LESSON_NO_TRAVERSAL, address, .site = site});
	mirror_refuse(REACH_DEPENDS, address, NULL);
}

struct request {
	struct mirror *mirror;
	const struct zone *zone;
	const struct patch *patch;
	size_t line; /* its offset */
	byte_mask bytes;
};

static _Noreturn void refuse(const struct request *request, enum reach reach)
{
	mirror_refuse(reach, request->zone->start + request->line + __builtin_ctzll(request->bytes), request->patch);
}

static void note_lesson(const struct request *request, struct lesson lesson)
{
	lesson.address = request->zone->start + request->line;
	mirror_note_lesson(request->mirror, lesson);
}

static void add_grant(const struct request *request, bool lasts, struct grant grant)
{
	struct mirror *mirror = request->mirror;
	size_t *count = lasts ? &mirror->lasting_count : &mirror->grant_count;
	if(*count == MOST_GRANTS)
		refuse(request, REACH_TOO_MUCH);
	grant.zone = request->zone;
	(lasts ? mirror->lasting : mirror->grants)[(*count)++] = grant;
}

static void fill(const struct request *request, const char *source, byte_mask bytes, bool lasts)
{
	if(!bytes)
		return;
	add_grant(request, lasts,
	          (struct grant){GRANT_TO_READ, request->line, .bytes = bytes, .patch = request->patch});
	char *line = mirror_at(request->zone, request->line), *readable = line + request->zone->to_readable;
	FOR_EACH_WORD(offset, bytes)
	{
		const uint64_t spread = mask_spread(bytes, offset);
		loose_word *word = (loose_word *)(line + offset);
		*word = (*word & ~spread) | (*(const volatile loose_word *)(source + request->line + offset) & spread);
		*(loose_word *)(readable + offset) |= spread;
	}
}

/* All the scratch round a byte, so that a loop over a buffer asks once. */
static void grant_scratch(const struct request *request, byte_mask seed)
{
	const struct zone *zone = request->zone;
	byte_mask first = mask_run(line_at(zone, request->line)->scratch, seed), last = first;
	size_t start = request->line, end = start;
	while(first & 1 && start % LARGEST_GRANT && line_at(zone, start - 1)->scratch >> 63)
		first = mask_run(line_at(zone, start -= CACHE_LINE)->scratch, (byte_mask)1 << 63);
	while(last >> 63 && (end + CACHE_LINE) % LARGEST_GRANT && line_at(zone, end + CACHE_LINE)->scratch & 1)
		last = mask_run(line_at(zone, end += CACHE_LINE)->scratch, 1);
	start += __builtin_ctzll(first);
	end += CACHE_LINE - __builtin_clzll(last);
	add_grant(request, false, (struct grant){GRANT_OF_SCRATCH, start, .bytes = end - start});
	flags_fill(mirror_at(zone, start) + zone->to_writable, end - start, true);
	zone_note_change(zone, start);
}

static void grant_to_write(struct request request)
{
	const struct zone *zone = request.zone;
	char *writable = mirror_at(zone, request.line) + zone->to_writable;
	const byte_mask scratch = line_at(zone, request.line)->scratch;
	if(!zone_hides(zone, request.line))
		refuse(&request, REACH_WRITE);
	while((request.bytes &= ~flags_gather(writable, request.bytes)) & scratch)
		grant_scratch(&request, request.bytes & scratch);
	if(!request.bytes)
		return;
	add_grant(&request, false, (struct grant){GRANT_TO_WRITE, request.line, .bytes = 0});
	if(scratch)
		flags_set(writable, ~scratch);
	for(size_t i = 0; !scratch && i < CACHE_LINE / sizeof(loose_word); i++)
		((volatile loose_word *)writable)[i] = UINT64_MAX;
}

/* Returns the bytes that are still to be granted. Scratch must have been written by the event, if only in a loop. */
static byte_mask show_scratch(const struct request *request)
{
	const struct zone *zone = request->zone;
	const char *readable = mirror_at(zone, request->line) + zone->to_readable;
	const byte_mask scratch = line_at(zone, request->line)->scratch;
	if(!traversals_show(&request->mirror->traversals, zone, request->line, request->bytes))
		mirror_refuse_loop(zone->start + request->line + __builtin_ctzll(request->bytes));
	struct request rest = *request;
	rest.bytes &= ~flags_gather(readable, rest.bytes);
	if(rest.bytes & scratch) {
		const byte_mask unwritten = scratch & ~flags_gather(readable, scratch);
		note_lesson(&rest,
		            (struct lesson){LESSON_EXPOSED, .bytes = mask_run(unwritten, rest.bytes & unwritten)});
		refuse(&rest, REACH_DEPENDS);
	}
	return rest.bytes;
}

static void grant_to_read(struct request request)
{
	const struct zone *zone = request.zone;
	const char *readable = mirror_at(zone, request.line) + zone->to_readable;
	struct line *line = line_at(zone, request.line);
	if(!(request.bytes &= ~flags_gather(readable, request.bytes)))
		return;
	if(!zone_hides(zone, request.line)) {
		fill(&request, zone->start, WHOLE_LINE, true);
		return;
	}
	if(request.bytes & line->scratch && !(request.bytes = show_scratch(&request)))
		return;
	const struct holding holding = claims_read(line, running.lp->id, request.bytes);
	const byte_mask held = holding.own | holding.public_bytes, missing = held & ~flags_gather(readable, held);
	if(!held && request.patch && request.patch->site->number)
		note_lesson(&request, (struct lesson){LESSON_TALLY, .patch = request.patch});
	if(!held)
		refuse(&request, REACH_DEPENDS);
	fill(&request, zone->master, missing & holding.public_bytes, true);
	fill(&request, zone->master, missing & ~holding.public_bytes, false);
	if(request.bytes & holding.changed) /* it is likely to do so again */
		grant_to_write(request);
}

char *mirror_grant(const struct zone *zone, const void *address, size_t size, enum site_kind kind,
                   const struct patch *patch)
{
	const size_t start = (const char *)address - zone->start, end = start + size;
	if(size > zone->size - start)
		mirror_refuse(REACH_TOO_MUCH, address, patch);
	for(size_t next = start; next < end; next = (next | (CACHE_LINE - 1)) + 1) {
		const size_t first = next % CACHE_LINE;
		const struct request request = {bound_mirror, zone, patch, next - first, mask_of(first, end - next)};
		if(kind != SITE_OVERWRITE)
			grant_to_read(request);
		if(kind != SITE_READ)
			grant_to_write(request);
		if(kind == SITE_OVERWRITE)
			flags_set(mirror_at(zone, request.line) + zone->to_readable, request.bytes);
	}
	return mirror_at(zone, start);
}

/* What follows the terminator may be anybody's, so it goes byte by byte. */
const char *mirror_grant_text(const struct zone *zone, const char *text, size_t most)
{
	const char *copy = mirror_at(zone, text - zone->start);
	for(size_t i = 0; i < most; i++) {
		if(!copy[(ptrdiff_t)i + zone->to_readable])
			mirror_grant(zone, text + i, 1, SITE_READ, NULL);
		if(!copy[i])
			break;
	}
	return copy;
}
