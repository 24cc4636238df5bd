#include "kernel/events/radix_sort.h"

#include "alloc/memory.h"

enum { FEW_EVENTS = 16, KEY_BITS = 32, WIDEST_DIGIT = 11, PREFETCH_DISTANCE = 12 };

/* The order as unsigned words, the most significant first. It holds 16 bytes of the payload at a time. */
enum word { TIME, GENERATION_AND_TYPE, SIZE, BYTES, MORE_BYTES, SENDER, SEQUENCE, WORDS };

/* Which bits of each word go into a key. */
struct layout {
	size_t payload_offset;
	unsigned bits;
	bool is_whole; /* events with equal keys are equal */
	unsigned field_count;
	struct field {
		enum word word;
		unsigned shift, width;
	} fields[WORDS];
};

/* A stretch of events, and as much of the space. A key's lower half is its event's index. */
struct stretch {
	struct event_ref *refs, *spare_refs;
	uint64_t *keys, *spare_keys;
	size_t count;
};

static ALWAYS_INLINE void spell_out(const struct event *event, size_t payload_offset, uint64_t words[WORDS])
{
	const uint64_t content = ties_go_by_payload() ? UINT64_MAX : 0;
	const uint64_t shape = tie_order == TIES_BY_CONTENT ? UINT64_MAX : 0;
	uint64_t bytes[2];
	memcpy(&words[TIME], &event->time, sizeof *words);
	memcpy(bytes, event_payload(event) + payload_offset, sizeof bytes);
	words[GENERATION_AND_TYPE] = (uint64_t)event->generation << 32 | (~event->type & shape);
	words[SIZE] = event->size & shape;
	words[BYTES] = ~__builtin_bswap64(bytes[0]) & content;
	words[MORE_BYTES] = ~__builtin_bswap64(bytes[1]) & content;
	words[SENDER] = event->sender;
	words[SEQUENCE] = event->sequence;
}

/* Returns the longest payload's size. */
static size_t find_differences(const struct stretch *stretch, size_t payload_offset, uint64_t differences[WORDS])
{
	uint64_t first[WORDS], words[WORDS], found[WORDS] = {0};
	size_t longest = 0;
	spell_out(stretch->refs[0].event, payload_offset, first);
	for(size_t i = 0; i < stretch->count; i++) {
		const struct event *event = stretch->refs[i].event;
		prefetch(stretch->refs[i + PREFETCH_DISTANCE < stretch->count ? i + PREFETCH_DISTANCE : i].event);
		spell_out(event, payload_offset, words);
		longest = event->size > longest ? event->size : longest;
#pragma GCC unroll 8
		for(enum word word = 0; word < WORDS; word++)
			found[word] |= words[word] ^ first[word];
	}
	memcpy(differences, found, sizeof found);
	return ties_go_by_payload() ? longest : 0;
}

/* The events agree in all that comes before `payload_offset`, unless that is 0. */
static struct layout choose_layout(const struct stretch *stretch, size_t payload_offset)
{
	struct layout layout = {.payload_offset = payload_offset};
	uint64_t differences[WORDS];
	const bool payloads_go_on =
	    find_differences(stretch, payload_offset, differences) > payload_offset + SMALL_PAYLOAD;
	layout.is_whole = !payloads_go_on;
	for(enum word word = 0; word < (payloads_go_on ? SENDER : WORDS); word++) {
		if(!differences[word])
			continue;
		const unsigned top = 64 - __builtin_clzll(differences[word]), room = KEY_BITS - layout.bits;
		const unsigned wanted = top - __builtin_ctzll(differences[word]), width = wanted < room ? wanted : room;
		layout.is_whole &= width == wanted;
		layout.bits += width;
		if(width)
			layout.fields[layout.field_count++] = (struct field){word, top - width, width};
	}
	return layout;
}

static void make_keys(const struct stretch *stretch, const struct layout *layout)
{
	for(size_t i = 0; i < stretch->count; i++) {
		uint64_t words[WORDS], key = 0;
		prefetch(stretch->refs[i + PREFETCH_DISTANCE < stretch->count ? i + PREFETCH_DISTANCE : i].event);
		spell_out(stretch->refs[i].event, layout->payload_offset, words);
		for(const struct field *field = layout->fields; field < layout->fields + layout->field_count; field++)
			key = key << field->width |
			      (words[field->word] >> field->shift & (((uint64_t)1 << field->width) - 1));
		stretch->keys[i] = key << 32 | i;
	}
}

static __attribute__((noinline)) void sort_by_digit(const uint64_t *keys, uint64_t *sorted, size_t count,
                                                    unsigned shift, unsigned width)
{
	uint32_t starts[1 << WIDEST_DIGIT];
	const uint64_t mask = ((uint64_t)1 << width) - 1;
	memset(starts, 0, (mask + 1) * sizeof *starts);
	for(size_t i = 0; i < count; i++)
		starts[keys[i] >> shift & mask]++;
	for(uint32_t digit = 0, total = 0; digit <= mask; digit++) {
		total += starts[digit];
		starts[digit] = total - starts[digit];
	}
	for(size_t i = 0; i < count; i++)
		sorted[starts[keys[i] >> shift & mask]++] = keys[i];
}

/* A digit has no more values than there are keys. The two arrays of keys may change places. */
static void sort_keys(struct stretch *stretch, unsigned bits)
{
	const unsigned by_count = 63 - __builtin_clzll(stretch->count);
	const unsigned widest = by_count < WIDEST_DIGIT ? by_count : WIDEST_DIGIT;
	const unsigned digits = (bits + widest - 1) / widest, width = (bits + digits - 1) / digits;
	for(unsigned done = 0; done < bits; done += width) {
		uint64_t *sorted = stretch->spare_keys;
		sort_by_digit(stretch->keys, sorted, stretch->count, 32 + done, width);
		stretch->spare_keys = stretch->keys;
		stretch->keys = sorted;
	}
}

static void sort_by_insertion(struct event_ref *refs, size_t count)
{
	for(size_t i = 1; i < count; i++) {
		const struct event_ref ref = refs[i];
		size_t hole = i;
		for(; hole && ref_before(ref, refs[hole - 1]); hole--)
			refs[hole] = refs[hole - 1];
		refs[hole] = ref;
	}
}

static struct stretch part_of(const struct stretch *stretch, size_t start, size_t end)
{
	return (struct stretch){stretch->refs + start, stretch->spare_refs + start, stretch->keys + start,
	                        stretch->spare_keys + start, end - start};
}

static void sort(struct stretch stretch, size_t payload_offset);

/* Sorts the runs of equal keys, but for one that holds most of the events, which it returns. So recursion stays
 * shallow.
 */
static struct stretch sort_lesser_runs(const struct stretch *stretch, size_t payload_offset)
{
	struct stretch greatest = {0};
	for(size_t start = 0, end; start < stretch->count; start = end) {
		for(end = start + 1; end < stretch->count && !((stretch->keys[end] ^ stretch->keys[start]) >> 32);)
			end++;
		if(end - start > stretch->count / 2)
			greatest = part_of(stretch, start, end);
		else if(end - start > 1)
			sort(part_of(stretch, start, end), payload_offset);
	}
	return greatest;
}

static void sort(struct stretch stretch, size_t payload_offset)
{
	while(stretch.count > FEW_EVENTS) {
		const struct layout layout = choose_layout(&stretch, payload_offset);
		if(layout.bits) {
			make_keys(&stretch, &layout);
			sort_keys(&stretch, layout.bits);
			memcpy(stretch.spare_refs, stretch.refs, stretch.count * sizeof *stretch.refs);
			for(size_t i = 0; i < stretch.count; i++)
				stretch.refs[i] = stretch.spare_refs[(uint32_t)stretch.keys[i]];
		}
		if(layout.is_whole)
			return;
		if(layout.bits)
			stretch = sort_lesser_runs(&stretch, payload_offset);
		else
			payload_offset += SMALL_PAYLOAD;
	}
	sort_by_insertion(stretch.refs, stretch.count);
}

void radix_sort(struct event_ref *refs, size_t count, struct sort_space *space)
{
	if(count > space->capacity) {
		space->capacity = count + count / 4;
		space->keys = memory_resize(space->keys, 2 * space->capacity, sizeof *space->keys);
		space->refs = memory_resize(space->refs, space->capacity, sizeof *space->refs);
	}
	sort((struct stretch){refs, space->refs, space->keys, space->keys + count, count}, 0);
}
