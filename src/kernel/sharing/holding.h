/* Who holds each packet (packets.h), and how an event takes one. */
#pragma once

#include "alloc/owners.h"
#include "kernel/sharing/draft.h"
#include "tracking/access.h"

#include <stdatomic.h>

enum { PACKET_CLASSES = 36 }; /* of up to 16 KB */

#define NOBODY UINT32_MAX

struct hold {
	struct moment last_use;
	uint32_t lp;
};

struct packet {
	_Atomic uint64_t event; /* that has taken it, and so needs no lock */
	struct hold hold;
	atomic_bool lock;
	bool is_free, is_saved;
	char *block;
	struct packet *next;
	struct packet *next_batch;
};

struct travelling_area {
	struct area area;
	struct heap *home;
	struct packet *packets;
};

extern struct travelling_area *travelling_areas;

/* One worker's. It starts as zeros. */
struct packet_stock {
	struct packet_list {
		struct packet *first;
		size_t count;
	} free[PACKET_CLASSES];
	struct draft *draft;
	const struct moment *gvt;
	uint64_t event;        /* a number that no other event of any worker has */
	struct moment awaited; /* GVT must pass it before the event that was last refused is tried again */
};

/* The calling thread's, while areas travel; otherwise NULL. */
extern _Thread_local struct packet_stock *bound_stock;

/* The filter of guarded code. */
bool packets_filter(const void *address, size_t size, enum access access);

/* NULL unless the address is in one. */
static inline const struct travelling_area *travelling_area_at(const void *address)
{
	const uint32_t entry = region_contains(address) ? owners_entry_at(address) : 0;
	return entry & OWNERS_TRAVELS ? &travelling_areas[entry & ~OWNERS_TRAVELS] : NULL;
}

/* NULL if the address is not in one of its chunks. */
static inline struct packet *packet_in(const struct travelling_area *place, const void *address)
{
	const struct area *area = &place->area;
	const uint32_t index =
	    (uint32_t)((const char *)address - area->start - area->chunks_offset) / (uint32_t)area->chunk_size;
	return index < area->capacity ? &place->packets[index] : NULL;
}
