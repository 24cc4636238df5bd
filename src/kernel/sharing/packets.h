/* Blocks that pass from LP to LP by pointer.
 *
 * Once events have often changed other LPs' blocks of some size, the areas of that size *travel*: they leave their
 * heaps, so that no log holds them, and every guard (tracking/access.h) stops at them. A block there is a *packet*. It
 * has one holder at a time, who uses it in place and can undo that. Another LP may take it once GVT has passed its last
 * use, so its uses come in event order, and no two workers ever undo the same one.
 *
 * Before any handler runs alone, the areas go back to their heaps.
 */
#pragma once

#include "kernel/events/lp.h"
#include "kernel/sharing/holding.h"

/* The classes that travel, each from this one of a heap's areas of the class on, counting from 1; or 0. */
struct travel_rules {
	uint16_t first_area[PACKET_CLASSES];
};

/* For the running event, while bound_stock is set. They return NULL, false or 0 for all that is not a packet's matter.
 * The last two may leave the event. */
void *packets_allocate(size_t size);
bool packets_free(void *block);
size_t packets_room(void *block);

/* Whether an event could take the packets that its payload points to. */
bool packets_are_ready_for(const struct event *event, uint32_t lp, struct moment gvt);

void packets_undo(struct packet_stock *stock, const struct update *update);
void packets_commit_free(struct packet_stock *stock, const struct update *update);

/* For one thread, while no other runs a handler, and no LP has logs. Stocks must be emptied when areas have come back.
 */
bool packets_do_travel(void);
void packets_send_off(const struct travel_rules *rules, struct lp *lps, uint32_t count);
void packets_bring_back(void);

/* Lets the area that holds an address travel from now on, with all like it. Returns whether that is new. */
bool travel_rules_add(struct travel_rules *rules, const struct heap *heap, const void *address);
