#include "kernel/sharing/packets.h"

#include "alloc/memory.h"
#include "alloc/size_class.h"
#include "kernel/model/handler.h"
#include "kernel/settings/settings.h"
#include "kernel/sharing/lock.h"

enum {
	MOST_NEW_AREAS = 1 << 16,
	NEW_AREA_BYTES = 32 << 10,
	BATCH = 128, /* free packets, which pass from a worker that frees many to one that allocates them */
	SEARCHED_PAYLOAD = 256,
};

static struct travel_rules rules;
static _Atomic uint32_t area_count;
static size_t area_capacity;
static bool do_travel;

static atomic_bool batch_lock;
static struct packet *batches[PACKET_CLASSES];

static void push(struct packet_list *list, struct packet *packet)
{
	packet->next = list->first;
	list->first = packet;
	list->count++;
}

static struct packet *pop(struct packet_list *list)
{
	struct packet *packet = list->first;
	list->first = packet->next;
	list->count--;
	return packet;
}

static void give_batch(struct packet_list *list, unsigned size_class)
{
	struct packet_list batch = {0};
	while(list->count && batch.count < BATCH)
		push(&batch, pop(list));
	spin_lock(&batch_lock);
	batch.first->next_batch = batches[size_class];
	batches[size_class] = batch.first;
	spin_unlock(&batch_lock);
}

static void take_batch(struct packet_list *list, unsigned size_class)
{
	spin_lock(&batch_lock);
	list->first = batches[size_class];
	batches[size_class] = list->first ? list->first->next_batch : NULL;
	spin_unlock(&batch_lock);
	for(const struct packet *packet = list->first; packet; packet = packet->next)
		list->count++;
}

static void send_off(const struct area *area, struct heap *home, struct packet_list *free_packets)
{
	const uint32_t index = area_count++;
	struct packet *packets = memory_zeroed(area->capacity, sizeof *packets);
	travelling_areas[index] = (struct travelling_area){*area, home, packets};
	for(size_t i = area->capacity; i--;) {
		packets[i].block = area->start + area->chunks_offset + i * area->chunk_size;
		packets[i].hold = (struct hold){{0, 0}, NOBODY};
		packets[i].is_free = !area_uses_chunk(area, i);
		if(packets[i].is_free)
			push(free_packets, &packets[i]);
	}
	owners_enter_as(area, OWNERS_TRAVELS | index);
}

static bool restock(struct packet_list *list, unsigned size_class)
{
	struct area area;
	take_batch(list, size_class);
	if(!list->count && area_count + MOST_THREADS < area_capacity &&
	   area_make(&area, &running.caller->arena, size_class, NEW_AREA_BYTES / size_class_bytes(size_class), NULL))
		send_off(&area, &running.lp->heap, list);
	return list->count;
}

void *packets_allocate(size_t size)
{
	struct packet_stock *stock = bound_stock;
	const unsigned size_class = size_class_of(size ?: 1);
	if(size_class >= PACKET_CLASSES || !rules.first_area[size_class])
		return NULL;
	struct packet_list *list = &stock->free[size_class];
	if(running.mode != MODE_SPECULATIVE || !draft_has_room(stock->draft, 1, 0) ||
	   (!list->count && !restock(list, size_class)))
		handler_reach((struct reason){.reach = REACH_TOO_MUCH});
	struct packet *packet = pop(list);
	spin_lock(&packet->lock);
	packet->hold = (struct hold){moment_of(running.event), running.lp->id};
	packet->is_free = false;
	packet->is_saved = true;
	atomic_store_explicit(&packet->event, stock->event, memory_order_relaxed);
	spin_unlock(&packet->lock);
	draft_add(stock->draft, UPDATE_ALLOCATION, packet->block, 0);
	stock->draft->forbids_replay = true;
	return memset(packet->block, 0, size_class_bytes(size_class));
}

size_t packets_room(void *block)
{
	const struct travelling_area *place = travelling_area_at(block);
	if(!place)
		return 0;
	if(!packets_filter(block, place->area.chunk_size, ACCESS_READ))
		handler_reach((struct reason){.reach = REACH_WRITE, .address = block});
	return place->area.chunk_size;
}

static void set_free(struct packet *packet, bool is_free)
{
	spin_lock(&packet->lock);
	packet->is_free = is_free;
	spin_unlock(&packet->lock);
}

bool packets_free(void *block)
{
	if(!packets_room(block))
		return false;
	set_free(packet_in(travelling_area_at(block), block), true);
	draft_add(bound_stock->draft, UPDATE_FREE, block, 0);
	return true;
}

bool packets_are_ready_for(const struct event *event, uint32_t lp, struct moment gvt)
{
	bool is_ready = true;
	for(size_t i = 0; is_ready && i + sizeof(void *) <= event->size && i < SEARCHED_PAYLOAD; i += sizeof(void *)) {
		const void *address;
		memcpy(&address, event_payload(event) + i, sizeof address);
		const struct travelling_area *place = travelling_area_at(address);
		struct packet *packet = place ? packet_in(place, address) : NULL;
		if(!packet)
			continue;
		spin_lock(&packet->lock);
		is_ready =
		    packet->hold.lp == lp || packet->hold.lp == NOBODY || moment_before(packet->hold.last_use, gvt);
		spin_unlock(&packet->lock);
	}
	return is_ready;
}

static void give_back(struct packet_stock *stock, const struct travelling_area *place, struct packet *packet)
{
	struct packet_list *list = &stock->free[place->area.size_class];
	push(list, packet);
	if(list->count >= 2 * BATCH)
		give_batch(list, place->area.size_class);
}

void packets_commit_free(struct packet_stock *stock, const struct update *update)
{
	const struct travelling_area *place = travelling_area_at(update->address);
	give_back(stock, place, packet_in(place, update->address));
}

void packets_undo(struct packet_stock *stock, const struct update *update)
{
	const struct travelling_area *place = travelling_area_at(update->address);
	struct packet *packet = packet_in(place, update->address);
	if(update->kind == UPDATE_CONTENT) {
		memcpy(packet->block, update_bytes(update), update->size);
	} else if(update->kind == UPDATE_HOLD) {
		spin_lock(&packet->lock);
		memcpy(&packet->hold, update_bytes(update), sizeof packet->hold);
		spin_unlock(&packet->lock);
	} else {
		set_free(packet, update->kind == UPDATE_ALLOCATION);
		if(update->kind == UPDATE_ALLOCATION)
			give_back(stock, place, packet);
	}
}

bool packets_do_travel(void)
{
	return do_travel;
}

static bool should_travel(const struct area *area, uint16_t *seen)
{
	const unsigned size_class = area->size_class;
	return size_class < PACKET_CLASSES && rules.first_area[size_class] &&
	       ++seen[size_class] >= rules.first_area[size_class] && !(owners_entry_at(area->start) & OWNERS_PUBLISHED);
}

static void send_off_from(struct heap *heap, struct packet_list *free_packets)
{
	const unsigned count = heap_area_count(heap);
	uint16_t seen[PACKET_CLASSES] = {0};
	struct area *staying = memory_zeroed(count + 1, sizeof *staying);
	unsigned kept = 0;
	for(unsigned i = 0; i < count; i++) {
		const struct area *area = &heap->table->areas[i];
		if(should_travel(area, seen))
			send_off(area, heap, &free_packets[area->size_class]);
		else
			staying[kept++] = *area;
	}
	if(kept != count)
		heap_set_areas(heap, staying, kept);
	free(staying);
}

void packets_send_off(const struct travel_rules *new_rules, struct lp *lps, uint32_t count)
{
	struct packet_list free_packets[PACKET_CLASSES] = {0};
	rules = *new_rules;
	area_capacity = MOST_NEW_AREAS;
	for(uint32_t i = 0; i < count; i++)
		area_capacity += heap_area_count(&lps[i].heap);
	travelling_areas = memory_reserve(area_capacity * sizeof *travelling_areas);
	for(uint32_t i = 0; i < count; i++)
		send_off_from(&lps[i].heap, free_packets);
	for(unsigned size_class = 0; size_class < PACKET_CLASSES; size_class++)
		while(free_packets[size_class].count)
			give_batch(&free_packets[size_class], size_class);
	do_travel = true;
}

static int compare_homes(const void *left, const void *right)
{
	const struct heap *first = ((const struct travelling_area *)left)->home,
	                  *second = ((const struct travelling_area *)right)->home;
	return (first > second) - (first < second);
}

static void bring_back(struct heap *home, const struct travelling_area *places, size_t count)
{
	const unsigned stayed = heap_area_count(home);
	struct area *areas = memory_zeroed(stayed + count, sizeof *areas);
	for(unsigned i = 0; i < stayed; i++)
		areas[i] = home->table->areas[i];
	for(size_t i = 0; i < count; i++) {
		const struct area *area = &places[i].area;
		memset(area->start, 0, area->chunks_offset);
		for(size_t k = 0; k < area->capacity; k++)
			if(!places[i].packets[k].is_free)
				area_use_chunk(area, k);
		owners_enter(home, area, false);
		areas[stayed + i] = *area;
		free(places[i].packets);
	}
	heap_set_areas(home, areas, stayed + count);
	free(areas);
}

void packets_bring_back(void)
{
	if(!do_travel)
		return;
	qsort(travelling_areas, area_count, sizeof *travelling_areas, compare_homes);
	for(size_t first = 0, end = 0; first < area_count; first = end) {
		while(end < area_count && travelling_areas[end].home == travelling_areas[first].home)
			end++;
		bring_back(travelling_areas[first].home, &travelling_areas[first], end - first);
	}
	memory_unmap(travelling_areas, area_capacity * sizeof *travelling_areas);
	memset(batches, 0, sizeof batches);
	area_count = 0;
	do_travel = false;
}

bool travel_rules_add(struct travel_rules *known, const struct heap *heap, const void *address)
{
	const struct area *area = heap_area_at(heap, address);
	if(!area || area->size_class >= PACKET_CLASSES)
		return false;
	uint16_t number = 1, *first = &known->first_area[area->size_class];
	for(const struct area *earlier = heap->table->areas; earlier < area; earlier++)
		number += earlier->size_class == area->size_class;
	const bool is_new = !*first || number < *first;
	*first = is_new ? number : *first;
	return is_new;
}
