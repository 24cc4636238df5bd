#include "kernel/model/check/usage.h"

#include "alloc/memory.h"
#include "kernel/model/handler.h"
#include "kernel/model/naming.h"
#include "tracking/shared.h"
#include "tracking/sites.h"

#include <search.h>

enum use { READS, WRITES, CHANGES, ADDS, USES };

struct byte_usage {
	uint32_t lp;           /* the first to use it, plus 1 */
	uint32_t events[USES]; /* a read counts only if the event has not written the byte first */
	bool has_other_users;
	uint8_t uses; /* of the running event, a bit for each */
	char old;
};

struct line_usage {
	const char *start;
	struct line_usage *next_used;
	bool is_used;
	struct byte_usage bytes[CACHE_LINE];
};

/* The load of a sum. It is a read, unless its store goes to the same bytes. */
static struct load {
	const struct site *site;
	const char *address;
} loads[16];
static size_t load_count;

static void *lines; /* a tree */
static struct line_usage *used_lines;
static bool passes_blocks;

static int compare_lines(const void *left, const void *right)
{
	const char *first = *(const char *const *)left, *second = *(const char *const *)right;
	return (first > second) - (first < second);
}

static struct line_usage *line_of(const char *address)
{
	const char *start = address - (uintptr_t)address % CACHE_LINE;
	struct line_usage *const *found = tfind(&start, &lines, compare_lines);
	if(found)
		return *found;
	struct line_usage *line = memory_zeroed(1, sizeof *line);
	line->start = start;
	if(!tsearch(line, &lines, compare_lines))
		memory_exhausted(sizeof *line);
	return line;
}

__attribute__((no_sanitize("address"))) static void note_bytes(const char *address, size_t size, enum use use)
{
	struct line_usage *line = NULL;
	for(const char *next = address; next < address + size; next++) {
		line = line && (uintptr_t)next % CACHE_LINE ? line : line_of(next);
		if(!line->is_used) {
			line->next_used = used_lines;
			line->is_used = true;
			used_lines = line;
		}
		struct byte_usage *byte = &line->bytes[next - line->start];
		byte->old = byte->uses ? byte->old : *next;
		byte->uses |= byte->uses & 1 << WRITES ? 0 : 1 << use;
	}
}

static void drop_load(struct load *load, enum use use)
{
	note_bytes(load->address, load->site->width, use);
	*load = loads[--load_count];
}

/* Returns whether the site has completed a tally. No use of its outcome shows here, so any that may follow counts. */
static bool close_sum(const struct site *store, const char *address)
{
	for(struct load *load = loads; load < loads + load_count; load++) {
		if(load->site + load->site->link == store + store->link && !store->number && load->address == address) {
			const bool is_tally = !load->site->has_uses;
			drop_load(load, is_tally ? ADDS : READS);
			return is_tally;
		}
	}
	return false;
}

static void note_heap(const void *address, enum access access)
{
	const struct heap *heap = owners_heap_at(address);
	passes_blocks |= access == ACCESS_WRITE && heap && heap != &running.lp->heap;
}

void usage_note(const void *address, size_t size, enum access access, const void *instruction)
{
	if(access != ACCESS_UNKNOWN && region_contains(address))
		note_heap(address, access);
	if(access == ACCESS_UNKNOWN || !shared_name_at(address))
		return;
	const struct site *site = instruction ? site_after(instruction, CODE_CHECKED) : NULL;
	const bool stores_again = site && !site->number && (site->link || site->goes_on);
	if(site && (close_sum(site, address) || stores_again))
		return;
	if(site && site->number && site->link) {
		if(load_count == COUNT_OF(loads))
			drop_load(loads, READS);
		loads[load_count++] = (struct load){site, address};
	} else if(site && site->number && !site->has_uses) {
		note_bytes(address, size, ADDS);
	} else {
		if(access == ACCESS_READ || (site && site->kind == SITE_CHANGE))
			note_bytes(address, size, READS);
		if(access == ACCESS_WRITE)
			note_bytes(address, size, WRITES);
	}
}

__attribute__((no_sanitize("address"))) void usage_end_event(void)
{
	passes_blocks |= running.caller->sharing->changed_block_count; /* by free or realloc */
	while(load_count)
		drop_load(loads, READS);
	for(; used_lines; used_lines = used_lines->next_used) {
		used_lines->is_used = false;
		for(size_t i = 0; i < CACHE_LINE; i++) {
			struct byte_usage *byte = &used_lines->bytes[i];
			if(!byte->uses)
				continue;
			byte->uses |= byte->uses & 1 << WRITES && byte->old != used_lines->start[i] ? 1 << CHANGES : 0;
			for(enum use use = READS; use < USES; use++)
				byte->events[use] += byte->uses >> use & 1;
			byte->has_other_users |= byte->lp && byte->lp != running.lp->id + 1;
			byte->lp = running.lp->id + 1;
			byte->uses = 0;
		}
	}
}

/* Of two uses that do not go together, the rarer runs alone. */
static void conclude_byte(const struct byte_usage *byte, struct treated *treated)
{
	const uint32_t reads = byte->events[READS], changes = byte->events[CHANGES], adds = byte->events[ADDS];
	uint64_t alone = 0;
	if(!byte->has_other_users) {
		treated->treatments |= 1U << TREATED_AS_OWNED;
	} else if(adds > reads + changes) {
		treated->treatments |= 1U << TREATED_AS_TALLY;
		alone = reads > changes ? reads : changes;
	} else if(changes > 2 * (reads + adds)) {
		treated->treatments |= 1U << TREATED_AS_SCRATCH;
		alone = reads + adds;
	} else {
		alone = changes + adds;
	}
	treated->alone = alone > treated->alone ? alone : treated->alone;
}

static struct treatments *concluded;

static void conclude_line(const void *node, VISIT visit, int depth)
{
	static struct model_variable object;
	const struct line_usage *line = *(const struct line_usage *const *)node;
	(void)depth;
	for(size_t i = 0; (visit == postorder || visit == leaf) && i < CACHE_LINE; i++) {
		const struct byte_usage *byte = &line->bytes[i];
		if(!byte->events[CHANGES] && !byte->events[ADDS])
			continue;
		if((uintptr_t)(line->start + i) - (uintptr_t)object.address >= object.size)
			object = naming_object_at(line->start + i);
		struct treated *treated = treatments_of(concluded, object.size ? object.address : line->start);
		if(treated)
			conclude_byte(byte, treated);
	}
}

void usage_conclude(const struct sharing *sharing, struct treatments *treatments)
{
	concluded = treatments;
	if(passes_blocks)
		treatments_of(treatments, NULL)->treatments = 1U << TREATED_AS_PACKET;
	twalk(lines, conclude_line);
	naming_treated(sharing, treatments);
}
