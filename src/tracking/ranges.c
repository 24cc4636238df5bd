#include "tracking/ranges.h"

#include "alloc/memory.h"

static void append(struct ranges *ranges, struct range range)
{
	MEMORY_RESERVE(ranges->all, ranges->count, ranges->capacity);
	ranges->all[ranges->count++] = range;
}

void ranges_add(struct ranges *ranges, struct range range)
{
	ranges_cut_out(ranges, range.start, range.end);
	if(range.start < range.end)
		append(ranges, range);
}

void ranges_cut_out(struct ranges *ranges, char *start, char *end)
{
	for(size_t i = ranges->count; i--;) {
		const struct range old = ranges->all[i];
		if(old.end <= start || old.start >= end)
			continue;
		ranges->all[i] = ranges->all[--ranges->count];
		if(old.start < start)
			append(ranges, (struct range){old.start, start, old.protection, old.name});
		if(old.end > end)
			append(ranges, (struct range){end, old.end, old.protection, old.name});
	}
}

const struct range *ranges_at(const struct ranges *ranges, const void *address)
{
	for(size_t i = 0; i < ranges->count; i++)
		if((const char *)address >= ranges->all[i].start && (const char *)address < ranges->all[i].end)
			return &ranges->all[i];
	return NULL;
}
