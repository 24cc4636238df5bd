#include "kernel/model/check/messages.h"

#include "alloc/memory.h"
#include "kernel/model/check/bytes.h"
#include "kernel/model/check/trial.h"

#include <float.h>

static struct {
	struct message {
		uint64_t sequence;
		size_t offset, size; /* of the payload, in `real` and `rehearsed` */
		bool arrives;
	} * list;
	size_t count, capacity, next;
	uint8_t *real, *rehearsed;
	size_t byte_count, byte_capacity;
	struct sends sends;

	struct stray_bytes **buckets; /* by sender and sequence */
	size_t stray_count, bucket_count;
} messages;

void messages_stop(void)
{
	for(size_t i = 0; i < messages.bucket_count; i++)
		for(struct stray_bytes *stray = messages.buckets[i], *next; stray; stray = next) {
			next = stray->next;
			free(stray);
		}
	free(messages.buckets);
	free(messages.list);
	free(messages.real);
	free(messages.rehearsed);
	memset(&messages, 0, sizeof messages);
}

static struct stray_bytes **link_to(uint32_t sender, uint64_t sequence)
{
	const uint64_t hash = hash_word((uint64_t)sender << 32, sequence) >> 1;
	struct stray_bytes **link = &messages.buckets[hash & (messages.bucket_count - 1)];
	while(*link && ((*link)->origin.lp != sender || (*link)->sequence != sequence))
		link = &(*link)->next;
	return link;
}

static void enter(struct stray_bytes *stray)
{
	stray->next = NULL;
	*link_to(stray->origin.lp, stray->sequence) = stray;
}

static void add_buckets(void)
{
	struct stray_bytes **old = messages.buckets;
	const size_t old_count = messages.bucket_count;
	messages.bucket_count = old_count ? 2 * old_count : 256;
	messages.buckets = memory_zeroed(messages.bucket_count, sizeof *messages.buckets);
	for(size_t i = 0; i < old_count; i++)
		for(struct stray_bytes *stray = old[i], *next; stray; stray = next) {
			next = stray->next;
			enter(stray);
		}
	free(old);
}

struct stray_bytes *messages_take_stray_bytes(const struct event *event)
{
	if(!messages.stray_count || !event->size)
		return NULL;
	struct stray_bytes **link = link_to(event->sender, event->sequence), *stray = *link;
	if(stray) {
		*link = stray->next;
		messages.stray_count--;
	}
	return stray;
}

size_t stray_bytes_start(const struct stray_bytes *stray)
{
	size_t offset = 0;
	while(!stray->difference[offset])
		offset++;
	return offset;
}

void messages_rewind(void)
{
	if(!trial.is_rehearsal)
		messages.count = messages.byte_count = 0;
	messages.next = 0;
	messages.sends = (struct sends){0};
}

static void keep(const void *payload, size_t size, bool arrives)
{
	if(messages.byte_count + size > messages.byte_capacity) {
		messages.byte_capacity = 2 * messages.byte_capacity + size;
		messages.real = memory_resize(messages.real, messages.byte_capacity, 1);
		messages.rehearsed = memory_resize(messages.rehearsed, messages.byte_capacity, 1);
	}
	MEMORY_RESERVE(messages.list, messages.count, messages.capacity);
	messages.list[messages.count++] =
	    (struct message){running.lp->registers.send_count, messages.byte_count, size, arrives};
	memcpy(messages.real + messages.byte_count, payload, size);
	messages.byte_count += size;
}

/* If the sizes differ, so do the hashes. */
static void compare(const void *payload, size_t size)
{
	if(messages.next == messages.count || messages.list[messages.next].size != size)
		return;
	const size_t offset = messages.list[messages.next++].offset;
	memcpy(messages.rehearsed + offset, payload, size);
	if(memcmp(messages.real + offset, payload, size) != 0)
		messages.sends.payloads = hash_bytes(messages.sends.payloads, payload, size);
}

void messages_note(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size)
{
	messages.sends.times = hash_bytes(messages.sends.times, &time, sizeof time);
	messages.sends.others = hash_word(hash_word(messages.sends.others, receiver), (uint64_t)type << 32 | size);
	if(size && trial.is_rehearsal)
		compare(payload, size);
	else if(size)
		keep(payload, size, time < DBL_MAX);
}

struct sends messages_sent(void)
{
	return messages.sends;
}

void messages_adopt_differences(void)
{
	for(size_t i = 0; i < messages.count; i++) {
		const struct message *message = &messages.list[i];
		const uint8_t *real = messages.real + message->offset,
		              *rehearsed = messages.rehearsed + message->offset;
		if(!message->arrives || !memcmp(real, rehearsed, message->size))
			continue;
		struct stray_bytes *stray = memory_resize(NULL, 1, sizeof *stray + message->size);
		*stray = (struct stray_bytes){.origin = origin_here(), .sequence = message->sequence};
		xor_bytes(stray->difference, real, rehearsed, message->size);
		if(messages.stray_count++ == messages.bucket_count)
			add_buckets();
		enter(stray);
	}
}
